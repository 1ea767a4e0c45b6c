"""A short run of benchmarks/year.py, in which nearly every day has two faults."""

from datetime import date

import pytest

from benchmarks.year import OF_JOBS, OF_SOURCES, replay


@pytest.mark.slow
def test_twelve_days_of_faults_in_a_rising_season(shared_data, folder):
    job = replay(shared_data / "cdc-forecasts", folder, date(2025, 12, 14), 12, seed=1, share=1)
    assert all(job.tally[fault] for fault in OF_JOBS + OF_SOURCES)
    assert job.checks.kinds()["alert start"] and job.hook.received

"""Short runs of the replays in benchmarks/."""

from datetime import date

import pytest

from benchmarks import year_entries
from benchmarks.year import OF_JOBS, OF_SOURCES, replay


@pytest.mark.slow
def test_twelve_days_of_faults_in_a_rising_season(shared_data, folder):
    job = replay(shared_data, folder, date(2025, 12, 14), 12, seed=1, share=1)
    assert all(job.tally[fault] for fault in OF_JOBS + OF_SOURCES)
    assert job.checks.kinds()["alert start"] and job.hook.received


def test_no_entry_of_a_real_winter_goes_against_its_figures(shared_data, tmp_path):
    winter, states = (date(2024, 12, 1), date(2025, 3, 20)), ["California", "Oklahoma", "Oregon"]
    entries = year_entries.replay(shared_data, "flu", tmp_path, winter, states)
    assert {"start", "level", "end"} <= {entry.kind for entry in entries}
    oregon = {
        entry.recorded.date()
        for entry in entries
        if (entry.region, entry.kind) == ("oregon", "end")
    }
    assert date(2025, 2, 6) not in oregon

"""When a high level is news again."""

from dataclasses import replace

import pytest

from ksite.core.dataset import StatedLevels
from tests.support import dataset

LIMITS = StatedLevels((500, 900, 1000, 2000))
LOW, MODERATE, HIGH = 880, 950, 1020


@pytest.mark.parametrize(
    ("between", "weeks", "told"), [(MODERATE, 7, 1), (MODERATE, 8, 2), (LOW, 2, 1), (LOW, 3, 2)]
)
def test_it_takes_eight_weeks_under_it_or_three_at_low(job, between, weeks, told):
    first = [MODERATE] * 12 + [HIGH]
    for cases in (first[:-1], first, first + [HIGH] * 3 + [between] * weeks + [HIGH]):
        job.build(replace(dataset(cases, 7), levels=LIMITS))
    assert [entry.facts.level for entry in job.entries if entry.kind == "level"] == ["high"] * told

"""A change in what the rules find needs a new RULE_VERSION."""

import hashlib

import numpy as np

from ksite.analysis.monitor import monitor
from ksite.analysis.version import RULE_VERSION
from ksite.config.analysis import AlertSettings, GrowthSettings
from tests.support import dataset

# When this test fails, raise RULE_VERSION and add a line. Never change an old one.
FINDINGS = {2: "6f7c53c934ee"}


def waves(step):
    """Whole numbers from arithmetic alone, which no processor or library release can move."""
    day, region = np.arange(0, 840, step)[:, None], np.arange(60)
    length = 70 + 7 * region
    height = np.abs((day + 31 * region) % length - length // 2) * 2 * (region % 7) // 10
    chance = (day * day * 7919 + day * region * 104_729 + region**3 * 613) % 1009
    cases = step * (1 + 9 * (region % 4) ** 3) * (40 + height**2) * (900 + chance // 5) // 40_000
    faults = [chance < 8, chance < 20, chance < 32, chance < 44]
    return np.select(faults, [np.nan, 0, 6 * cases, cases // 2], cases)


def test_the_findings_are_those_of_this_version():
    digest = hashlib.sha256()
    for step in (1, 7):
        for rule in ("chance", "thresholds"):
            data = dataset(waves(step), step, provisional=2)
            found = monitor(data, GrowthSettings(), AlertSettings(rule=rule))
            alert, early = (found.rules[tier].on for tier in ("alert", "early"))
            for flags in (alert, early, found.unusual, found.levels.code >= 3):
                assert 0 < flags.mean() < 0.5
                digest.update(np.packbits(flags).tobytes())
    assert digest.hexdigest()[:12] == FINDINGS[RULE_VERSION]
    assert len(set(FINDINGS.values())) == len(FINDINGS)

"""Invented regions for `--demo`: overlapping SIR epidemics, with weekdays and noise."""

import numpy as np
import pandas as pd

from ksite.core.counts import Counts, Floats, Region
from ksite.core.dataset import About, Dataset
from ksite.core.slugs import unique_slug

LAST_DAY = "2025-11-28"
DAYS = 420
SEED = 2021
INFECTIOUS_DAYS = 6.0
WEEKDAYS = np.array([0.85, 1.2, 1.15, 1.1, 1.1, 0.9, 0.7])  # Monday first

# Each region's population, and its epidemics as (first day, R0, share of people at risk).
REGIONS: dict[str, tuple[int, list[tuple[int, float, float]]]] = {
    "Amberfield": (2_400_000, [(0, 1.9, 0.02), (130, 1.7, 0.03), (340, 1.65, 0.05)]),
    "Brackwater": (900_000, [(20, 2.2, 0.03), (200, 1.8, 0.02), (370, 2.0, 0.06)]),
    "Cinder Vale": (5_200_000, [(0, 1.7, 0.02), (110, 1.9, 0.015), (295, 1.7, 0.03)]),
    "Dunmarrow": (640_000, [(40, 2.0, 0.04), (230, 1.6, 0.05)]),
    "Eastmere": (3_100_000, [(10, 1.8, 0.03), (170, 2.3, 0.02), (396, 2.3, 0.05)]),
    "Fallowgate": (1_500_000, [(60, 1.7, 0.04), (320, 1.9, 0.03)]),
    "Glimmerholt": (420_000, [(0, 2.4, 0.02), (150, 2.0, 0.04), (355, 1.6, 0.09)]),
    "Harrow Sound": (7_800_000, [(0, 1.6, 0.02), (120, 1.8, 0.02), (215, 2.0, 0.01)]),
    "Ivory Coombe": (1_100_000, [(90, 2.1, 0.05), (260, 2.1, 0.02)]),
    "Juniper Isles": (30_000, [(100, 2.0, 0.02)]),
    "Kestrel Bay": (2_000_000, [(30, 1.9, 0.02), (180, 1.7, 0.04), (330, 2.2, 0.02)]),
    "Larkspur Heights": (1_300_000, [(50, 1.8, 0.03), (210, 1.9, 0.03)]),
    "Mossgrave": (800_000, [(15, 2.0, 0.03), (240, 1.7, 0.03)]),
    "Northwhistle": (4_000_000, [(5, 1.5, 0.03), (190, 1.8, 0.02), (310, 1.45, 0.06)]),
}
BACKGROUND = 1.2e-5  # cases a head and day between epidemics


def demo() -> Dataset:
    rng = np.random.default_rng(SEED)
    dates = pd.date_range(end=LAST_DAY, periods=DAYS)
    expected = np.column_stack(
        [
            people * BACKGROUND
            + sum(_epidemic(day, r0, people * share) for day, r0, share in waves)
            for people, waves in REGIONS.values()
        ]
    )
    noise = rng.gamma(150, 1 / 150, expected.shape)
    cases = rng.poisson(expected * WEEKDAYS[dates.day_of_week][:, None] * noise).astype(float)
    deaths = rng.poisson(0.01 * np.vstack([expected[:7], expected[:-7]])).astype(float)

    names = list(REGIONS)
    cases[-12, names.index("Larkspur Heights")] *= 14  # a backlog
    cases[-16:, names.index("Mossgrave")] = np.nan  # a source that has gone silent
    regions = tuple(Region(name, unique_slug(name), REGIONS[name][0]) for name in names)
    about = About("Demo", credit="Simulated by ksite. The regions are invented.", simulated=True)
    return Dataset("demo", about, Counts(dates, 1, regions, cases, deaths))


def _epidemic(first_day: int, r0: float, at_risk: float) -> Floats:
    """New cases a day of an SIR epidemic in daily steps, from ten infected people."""
    new = np.zeros(DAYS)
    susceptible, infected = at_risk, 10.0
    for day in range(first_day, DAYS):
        new[day] = r0 / INFECTIOUS_DAYS * infected * susceptible / at_risk
        susceptible -= new[day]
        infected += new[day] - infected / INFECTIOUS_DAYS
    return new

"""An invented country for `--demo`: SIR epidemics, winters seen in several ways, an outbreak."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ksite.core.counts import Counts, Floats, Region
from ksite.core.dataset import About, Dataset
from ksite.core.measure import COUNT, Measure
from ksite.core.slugs import unique_slug
from ksite.core.text import N_
from ksite.sources.builtin.source import ADMISSIONS, INFLUENZA, RSV, VISITS
from ksite.system.bundled import bundled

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

COUNTRY = "Veridia"
LAST_WEEK = "2025-11-22"
WEEKS = 4 * 52 + 20  # from July: four winters, and the start of a fifth
# Each winter's peak, in weeks from July, and its height.
FLU_WINTERS = [(30, 0.7), (26, 1.1), (32, 0.85), (29, 1.0), (23, 2.6)]
RSV_WINTERS = [(21, 0.9), (24, 1.1), (20, 0.8), (23, 1.0), (17, 1.5)]
WEEKS_LATE = [9, -4, 5, 16, -5, 1, -3, 7, 4, -2, 0, -2, 0, -1]  # in the order of REGIONS
SEWERS = ["Amberfield", "Cinder Vale", "Eastmere", "Harrow Sound", "Northwhistle"]
OUTBREAK = [2, 6, 8, 7]  # of hepatitis A, in a region that has under one case a week
ABOUT = About(
    N_("COVID-19 cases"),
    credit=N_("Simulated by ksite. The regions are invented."),
    disease=N_("COVID-19"),
    signal=N_("Reported cases"),
    simulated=True,
)


def demo_datasets() -> list[Dataset]:
    daily = demo()
    rng = np.random.default_rng(SEED + 1)
    regions, names = daily.counts.regions, daily.counts.names
    people = np.array([region.population for region in regions], dtype=float)
    nation = Region(COUNTRY, unique_slug(COUNTRY), float(people.sum()), aggregate=True)
    dates = pd.date_range(end=LAST_WEEK, periods=WEEKS, freq="7D")
    influenza, rsv = _winters(FLU_WINTERS, 3.6, rng), _winters(RSV_WINTERS, 4.4, rng)

    def noisy(values: Floats, spread: float) -> Floats:
        return values * rng.lognormal(0, spread, values.shape)

    def weekly(name: str, values: Floats, *words: str, measure: Measure = COUNT) -> Dataset:
        title, noun, disease, signal = words
        about = replace(ABOUT, title=title, noun=noun, disease=disease, signal=signal)
        whole = values.sum(axis=1) if measure.is_count else values @ people / people.sum()
        values = np.column_stack([values, whole]).round(2 if measure.kind == "percent" else 0)
        counts = Counts(dates, 7, (*regions, nation), values, measure=measure)
        return Dataset(f"demo-{name}", about, counts, boundaries=daily.boundaries)

    def admissions(name: str, per_head: Floats, title: str, disease: str) -> Dataset:
        cases = rng.poisson(noisy(per_head * people, 0.05)).astype(float)
        return weekly(name, cases, title, N_("admissions"), disease, ADMISSIONS)

    words = N_("Influenza emergency visits"), N_("visits"), INFLUENZA, VISITS
    share = Measure("percent", N_("of emergency visits"))
    visits = weekly("flu-visits", noisy(6 * influenza, 0.06), *words, measure=share)
    visits.counts.cases[-5:, names.index("Mossgrave")] = np.nan
    words = N_("Influenza in wastewater"), N_("gene copies"), INFLUENZA, N_("Wastewater")
    load = Measure("rate", N_("a litre"))
    sewage = weekly("flu-wastewater", noisy(40_000 * influenza, 0.15), *words, measure=load)
    rare = np.random.default_rng(SEED + 2).poisson(people / 2e6, influenza.shape).astype(float)
    rare[-len(OUTBREAK) :, names.index("Fallowgate")] += OUTBREAK
    return [
        daily,
        admissions("flu-admissions", 14e-5 * influenza, N_("Influenza admissions"), INFLUENZA),
        visits,
        replace(sewage, counts=sewage.counts.select([*map(names.index, SEWERS), len(names)])),
        admissions("rsv-admissions", 7e-5 * rsv, N_("RSV admissions"), RSV),
        weekly("hepatitis-a", rare, N_("Hepatitis A"), ABOUT.noun, "Hepatitis A", ABOUT.signal),
    ]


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
    boundaries = bundled("data/maps/demo.geojson").read_bytes()
    return Dataset("demo", ABOUT, Counts(dates, 1, regions, cases, deaths), boundaries=boundaries)


def _winters(peaks: list[tuple[int, float]], width: float, rng: np.random.Generator) -> Floats:
    """Weeks × regions, near 1 at a usual peak. Each winter spreads from east to west."""
    weeks = np.arange(WEEKS)[:, None]
    total = np.full((WEEKS, len(REGIONS)), 0.03)
    for year, (peak, height) in enumerate(peaks):
        late = np.array(WEEKS_LATE) * (1.0 if year == len(peaks) - 1 else 0.3)
        since = (weeks - 52 * year - peak - late) / width
        total += height * rng.lognormal(0, 0.15, len(REGIONS)) / np.cosh(0.8 * since) ** 2
    return total


def _epidemic(first_day: int, r0: float, at_risk: float) -> Floats:
    """New cases a day of an SIR epidemic in daily steps, from ten infected people."""
    new = np.zeros(DAYS)
    susceptible, infected = at_risk, 10.0
    for day in range(first_day, DAYS):
        new[day] = r0 / INFECTIOUS_DAYS * infected * susceptible / at_risk
        susceptible -= new[day]
        infected += new[day] - infected / INFECTIOUS_DAYS
    return new

"""Konishi 2021: Table S2, the world's distributions, single regions and the simulations."""

import math

import numpy as np

from ksite.analysis.windows import runs
from ksite.core.counts import Counts
from ksite.models.fit import Figures
from ksite.models.konishi.lessons import calibration, overlap
from ksite.models.konishi.patterns import patterns
from ksite.models.konishi.r0 import last_tau, r0_from_slope
from ksite.models.reproduce.lookup import analysed, between, region, series, until
from ksite.models.sir import inputs, uninfected

TABLE_DAY, LAST_DAY = "2021-07-06", "2021-08-31"
EVENTS = ("2020-05-01", "2021-07-01")
PREFECTURES = ("Tokyo", "Tottori")
COUNTRIES = ("Japan", "United Kingdom", "US", "Iceland", "New Zealand")


def figures(jhu: Counts, mhlw: Counts) -> Figures:
    return _table_s2(jhu, mhlw) | _world(jhu) | _regions(jhu, mhlw) | _simulations()


def _table_s2(jhu: Counts, mhlw: Counts) -> Figures:
    found: Figures = {}
    for name in PREFECTURES + COUNTRIES:
        one = region(mhlw if name in PREFECTURES else jhu, name, TABLE_DAY)
        cases, deaths = float(one.total_cases()[0]), float(one.total_deaths()[0])
        people = one.regions[0].population or math.nan
        values = {
            "τ in days": float(analysed(one)[1].tau[0]),
            "population": people,
            "cases": cases,
            "deaths": deaths,
            "cases / population": cases / people,
            "deaths / population": deaths / people,
            "deaths / cases": deaths / cases if cases else math.nan,
        }
        found |= {f"Table S2: {name}, {what}": value for what, value in values.items()}
    return found


def _world(jhu: Counts) -> Figures:
    counts = until(jhu, LAST_DAY)
    world = patterns(counts, *analysed(counts), periods=between(counts, *EVENTS))

    def of(pattern: str, figure: str = "slope") -> float:
        return float(world.fits[pattern].figures.get(figure, math.nan))

    background = 10 ** of("r0", "intercept")
    return {
        "Peaks of K′": world.peaks,
        "Troughs of K": world.troughs,
        "Fig. 4A: days between peaks, QQ slope": of("intervals"),
        "Fig. 4B: trough depth, QQ slope": of("depths"),
        "Fig. 4B: mean τ in days": 1 / of("depths"),
        "Fig. 4C: K-positive runs, QQ slope": of("runs"),
        "Fig. 4C: K-positive runs, mode": world.run_mode or math.nan,
        "Fig. 4D: log10 R0, QQ slope": of("r0"),
        "Fig. 4D: background R0": background,
        "Fig. 4D: mean R0, as background + 10^slope": background + 10 ** of("r0"),
        "Fig. 7E: r of log cases with K-positive days": of("positive_days_cases", "r"),
        "Fig. 7F: r of log cases with τ": of("tau_cases", "r"),
        "Fig. 8A: mortality, geometric mean": 10 ** of("mortality", "mean"),
        "Fig. S4A: r of interval with K′ peak": of("interval_slope", "r"),
        "Fig. S4B: r of interval with K trough": of("interval_trough", "r"),
    }


def _regions(jhu: Counts, mhlw: Counts) -> Figures:
    tokyo = [last - first + 1 for first, last in runs(series(mhlw, "Tokyo", LAST_DAY).k > 0)]
    south_africa = series(jhu, "South Africa", LAST_DAY).peak
    return {
        "Fig. 4F: peaks in South Africa": int(south_africa.sum()),
        "Fig. 5C: Tokyo, K-positive days in summer 2021": tokyo[-1] if tokyo else math.nan,
        "Fig. 5C: Tokyo, R0 in July 2021": _r0(mhlw, "Tokyo", "2021-07-01", "2021-07-31"),
        "Fig. 7: Tottori, R0 in July 2021": _r0(mhlw, "Tottori", "2021-07-01", "2021-07-31"),
        "Fig. 7: Taiwan, R0 in May and June 2021": _r0(jhu, "Taiwan*", "2021-05-01", "2021-06-30"),
    }


def _r0(counts: Counts, name: str, first: str, last: str) -> float:
    """From the slope, at the steepest peak of K′ between two days."""
    one, days = series(counts, name, LAST_DAY), between(counts, first, last)
    slopes = np.where(one.peak, one.k1, -np.inf)[days]
    values = r0_from_slope(one.k1, last_tau(one.trough_tau))[days]
    return float(values[slopes.argmax()]) if one.peak[days].any() else math.nan


def _simulations() -> Figures:
    (a, b), positive = calibration().figures["derived"], overlap().figures["positive_days"]
    return {
        "Fig. 2B: K-positive days, fifth epidemic": positive[-2],
        "Fig. 2B: K-positive days, tenfold epidemic": positive[-1],
        "Fig. 3B: a, slope in τ^√2": a[0],
        "Fig. 3B: a, intercept": a[1],
        "Fig. 3C: b, slope in τ^√2": b[0],
        "Fig. 3C: b, intercept": b[1],
        "Fig. S1A: uninfected at R0 = 2.1": uninfected(inputs(2.1, 15)[0]),
        "Fig. S1B: uninfected at R0 = 2.9": uninfected(inputs(2.9, 12)[0]),
    }

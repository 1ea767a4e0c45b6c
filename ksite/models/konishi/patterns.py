"""What the regions of a dataset have in common (Konishi, Figs. 4, 7E, 7F, 8A, S2B and S4)."""

from dataclasses import dataclass

import numpy as np

from ksite.analysis.k import KSeries
from ksite.analysis.peaks import Peaks
from ksite.analysis.windows import run_length
from ksite.core.counts import Counts, Flags, Floats, Ints
from ksite.core.text import N_
from ksite.models.konishi.mortality import mortality_rate
from ksite.models.konishi.qq import FEWEST, QQ, Scatter, qq, scatter
from ksite.models.konishi.r0 import HIGHEST_R0, last_tau, r0_from_slope
from ksite.models.withheld import Withheld


@dataclass(frozen=True)
class Patterns:
    regions: int  # how many were pooled
    peaks: int  # of K′
    troughs: int  # of K
    intervals: QQ | Withheld  # days between peaks of K′; shifted
    depths: QQ | Withheld  # −K at the troughs; 1 / slope is the typical τ
    slopes: QQ | Withheld  # K′ at its peaks
    runs: QQ | Withheld  # days in a row with K above 0; shifted
    r0: QQ | Withheld  # log10 R0 from the slope
    mortality: QQ | Withheld  # log10 of the rate in each region and period; normal law
    tau_r0: Scatter | Withheld  # x: τ, y: R0, at each peak of K′
    positive_days_cases: Scatter | Withheld  # x: a region's K-positive days, y: its total cases
    tau_cases: Scatter | Withheld  # x: a region's τ, y: its total cases
    interval_slope: Scatter | Withheld  # x: days since the peak before, y: K′ at the peak
    interval_trough: Scatter | Withheld  # x: days since the trough before, y: K at the trough
    run_days: Ints  # the length of every finished K-positive run, sorted
    run_mode: int | None  # the commonest of them


@dataclass(frozen=True)
class Standing:
    shorter: float  # the share of finished runs that were shorter than the streak
    as_long: int  # how many reached its length
    runs: int  # out of this many


def patterns(
    counts: Counts,
    paper: KSeries,
    peaks: Peaks,
    *,
    periods: slice = slice(None),
) -> Patterns:
    """Pool the events in `periods`, leaving out aggregate regions unless no other has a K."""
    pooled = np.array([not region.aggregate for region in counts.regions])
    pooled |= np.isnan(paper.k[:, pooled]).all()
    inside = np.zeros(paper.k.shape, dtype=bool)
    inside[periods] = pooled
    peak, trough = peaks.peak & inside, peaks.trough & inside
    interval, slope, peak_columns = _events(peak, paper.k1, counts.step)
    trough_interval, trough_k, trough_columns = _events(trough, paper.k, counts.step)
    tau = last_tau(peaks.trough_tau).T[peak.T]
    r0 = r0_from_slope(np.where(slope > 0, slope, np.nan), tau)
    r0[r0 > HIGHEST_R0] = np.nan
    run_days = _finished_runs(paper.k, inside) * counts.step
    columns = np.flatnonzero(pooled)
    totals = counts.total_cases()[columns]
    positive_days = (paper.k[:, columns] > 0).sum(axis=0) * float(counts.step)
    return Patterns(
        regions=len(columns),
        peaks=len(slope),
        troughs=len(trough_k),
        intervals=qq(interval, shifted=True),
        depths=qq(-trough_k),
        slopes=qq(slope),
        runs=qq(run_days.astype(float), shifted=True),
        r0=qq(np.log10(r0)),
        mortality=_mortality(counts, inside),
        tau_r0=scatter(tau, r0, peak_columns, log_y=True),
        positive_days_cases=scatter(positive_days.astype(float), totals, columns, log_y=True),
        tau_cases=scatter(peaks.tau[columns], totals, columns, log_y=True),
        interval_slope=scatter(interval, slope, peak_columns),
        interval_trough=scatter(trough_interval, trough_k, trough_columns),
        run_days=run_days,
        run_mode=int(np.bincount(run_days).argmax()) if len(run_days) else None,
    )


def streak_standing(streak: int, run_days: Ints) -> Standing | Withheld:
    """Where a streak of so many days stands among `Patterns.run_days`."""
    if streak <= 0:
        return Withheld(N_("K is not above zero now."))
    if len(run_days) < FEWEST:
        return Withheld(N_("There are too few past runs to compare with."))
    shorter = int(run_days.searchsorted(streak))
    return Standing(shorter / len(run_days), len(run_days) - shorter, len(run_days))


def _events(flags: Flags, values: Floats, step: int) -> tuple[Floats, Floats, Ints]:
    """For each event: days since the region's last (NaN for its first), its value, its region."""
    columns, periods = np.nonzero(flags.T)
    same = np.diff(columns, prepend=-1) == 0
    interval = np.where(same, np.diff(periods, prepend=0) * step, np.nan)
    return interval, values[periods, columns], columns


def _finished_runs(k: Floats, inside: Flags) -> Ints:
    """Periods in each K-positive run that was seen to end, on a flagged period."""
    ended = (k[:-1] > 0) & (k[1:] <= 0) & inside[:-1]
    return np.sort(run_length(k > 0)[:-1][ended])


def _mortality(counts: Counts, inside: Flags) -> QQ | Withheld:
    if counts.deaths is None:
        return Withheld(N_("Deaths are not reported."))
    cases = counts.events
    return qq(np.log10(mortality_rate(cases, counts.deaths, counts.step)[inside]), "normal")

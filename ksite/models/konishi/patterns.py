"""What the regions of a dataset have in common (Konishi, Figs. 4, 7E, 7F, 8A, S2B and S4)."""

from dataclasses import dataclass

import numpy as np

from ksite.analysis.k import KSeries, Peaks
from ksite.analysis.windows import run_length
from ksite.core.counts import Counts, Flags, Floats, Ints
from ksite.models.fit import Fit
from ksite.models.konishi.mortality import mortality_rate
from ksite.models.konishi.qq import FEWEST, qq, scatter
from ksite.models.konishi.r0 import HIGHEST_R0, last_tau, r0_from_slope
from ksite.models.withheld import NO_DEATHS, Withheld


@dataclass(frozen=True)
class Patterns:
    regions: int  # how many were pooled
    peaks: int  # of K′
    troughs: int  # of K
    fits: dict[str, Fit | Withheld]  # QQ plots, then scatter plots
    run_days: Ints  # the length of every finished K-positive run, sorted
    run_mode: int | None  # the commonest of them


def patterns(
    counts: Counts, paper: KSeries, peaks: Peaks, periods: slice = slice(None)
) -> Patterns:
    """Pool the events in `periods`, leaving out aggregate regions unless no other has a K."""
    pooled = counts.parts | np.isnan(paper.k[:, counts.parts]).all()
    inside = np.zeros(paper.k.shape, dtype=bool)
    inside[periods] = pooled
    peak, trough = peaks.peak & inside, peaks.trough & inside
    interval, slope = _events(peak, paper.k1, counts.step)
    trough_interval, trough_k = _events(trough, paper.k, counts.step)
    tau = last_tau(peaks.trough_tau).T[peak.T]
    r0 = r0_from_slope(np.where(slope > 0, slope, np.nan), tau)
    r0[r0 > HIGHEST_R0] = np.nan
    run_days = _finished_runs(paper.k, inside) * counts.step
    totals = counts.total_cases()[pooled]
    positive_days = (paper.k[:, pooled] > 0).sum(axis=0, dtype=float) * counts.step
    fits = {
        "intervals": qq(interval, shifted=True),
        "depths": qq(-trough_k),
        "slopes": qq(slope),
        "runs": qq(run_days.astype(float), shifted=True),
        "r0": qq(np.log10(r0)),
        "mortality": _mortality(counts, inside),
        "tau_r0": scatter(tau, r0, log_y=True),
        "positive_days_cases": scatter(positive_days, totals, log_y=True),
        "tau_cases": scatter(peaks.tau[pooled], totals, log_y=True),
        "interval_slope": scatter(interval, slope),
        "interval_trough": scatter(trough_interval, trough_k),
    }
    if isinstance(fit := fits["depths"], Fit) and fit.figures["slope"] > 0:
        fit.caption["tau"] = 1 / fit.figures["slope"]
    for name, average in (("r0", "median"), ("mortality", "mean")):
        if isinstance(fit := fits[name], Fit):
            fit.caption["typical"] = 10 ** fit.figures[average]
    mode = int(np.bincount(run_days).argmax()) if len(run_days) else None
    return Patterns(int(pooled.sum()), len(slope), len(trough_k), fits, run_days, mode)


def share_of_shorter_runs(streak: int, run_days: Ints) -> float | None:
    """Of `Patterns.run_days`, rounded down to a hundredth. None if there are too few to compare."""
    shorter = int(run_days.searchsorted(streak))
    return 100 * shorter // len(run_days) / 100 if len(run_days) >= FEWEST else None


def _events(flags: Flags, values: Floats, step: int) -> tuple[Floats, Floats]:
    """For each event: days since the region's last (NaN for its first), and its value."""
    columns, periods = np.nonzero(flags.T)
    same = np.diff(columns, prepend=-1) == 0
    return np.where(same, np.diff(periods, prepend=0) * step, np.nan), values[periods, columns]


def _finished_runs(k: Floats, inside: Flags) -> Ints:
    """Periods in each K-positive run that was seen to end, on a flagged period."""
    ended = (k[:-1] > 0) & (k[1:] <= 0) & inside[:-1]
    return np.sort(run_length(k > 0)[:-1][ended])


def _mortality(counts: Counts, inside: Flags) -> Fit | Withheld:
    if counts.deaths is None:
        return NO_DEATHS
    rates = mortality_rate(counts.events, counts.deaths, counts.step)
    return qq(np.log10(rates[inside]), normal=True)

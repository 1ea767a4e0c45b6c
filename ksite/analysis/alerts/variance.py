"""For `rule = "thresholds"`: the last four weeks, and how much such totals vary by chance.

A week's total with mean μ is given the variance μ + c·μ². The excess c is learnt from the past.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from ksite.analysis.evening.reports import BATCH_DAYS, Reports
from ksite.analysis.windows import ratio, shift, trailing_ratio, trailing_sum, trailing_total
from ksite.core.counts import Floats

DAILY_MEMORY = 21  # days over which c is learnt from single days
WEEKLY_MEMORY = 16  # weeks over which it is learnt from weekly totals
TYPICAL_EXCESS = 0.01  # 10% noise: sets the weights, and stands in until c is learnt


@dataclass(frozen=True)
class FourWeeks:
    """Arrays of periods × regions, as of each period's latest report."""

    totals: tuple[Floats, ...]  # the last 7 days, then the three weeks before, newest first
    excess: Floats  # c


def four_weeks(reports: Reports, per_unit: Floats) -> FourWeeks:
    """Rates are turned into events at the newest `per_unit`, so a change in it is no growth."""
    week = 7 // reports.step
    total = trailing_sum(reports.even, week)
    totals = [shift(total, back * week) * per_unit for back in range(4)]
    excess = _excess_between_weeks(totals, WEEKLY_MEMORY * week, week)
    if week > 1:
        batched = trailing_total(reports.span >= BATCH_DAYS, 14) > 0
        excess = np.where(batched, excess, _excess_between_days(reports.even * per_unit))
    return FourWeeks(
        tuple(reports.at_last(values) for values in totals),
        reports.at_last(np.maximum(np.nan_to_num(excess, nan=TYPICAL_EXCESS), 0.0)),
    )


def z_score(new: Floats, old: Floats, excess: Floats, old_weeks: int = 1) -> Floats:
    """Standard errors by which a week stands above the mean `old` of some earlier weeks.

    The signed root of the likelihood-ratio statistic, which also holds for small counts.
    """
    mean = (new + old * old_weeks) / (1 + old_weeks) + 1e-12
    deviance = 2 * (xlogy(new, new / mean) + old_weeks * xlogy(old, old / mean))
    z: Floats = np.sign(new - old) * np.sqrt(np.maximum(deviance, 0) / (1 + excess * mean))
    return z


def _excess_between_weeks(totals: list[Floats], memory: int, week: int) -> Floats:
    """From third differences of log totals, which have the variance Poisson + 20c.

    They are 0 on any exponential, and on a wave whose growth rate changes steadily.
    """
    a, b, c, d = (values + 0.5 for values in totals)
    poisson = 1 / a + 9 / b + 9 / c + 1 / d
    typical = poisson + 20 * TYPICAL_EXCESS
    # One freak week must not blind the next sixteen, so it counts as 4 standard errors at most.
    bend = np.minimum(np.log(a / d * (c / b) ** 3) ** 2, 16 * typical)
    weight = typical**-2
    learnt = trailing_ratio(weight * (bend - poisson) / 20, weight, memory)
    return np.where(trailing_total(~np.isnan(bend), memory) >= 2 * week, learnt, np.nan)


def _excess_between_days(days: Floats) -> Floats:
    """From how unevenly the seven weekdays changed since the week before (Pearson's χ², 6 df)."""
    pair = days + shift(days, 7)
    both = trailing_sum(pair, 7)
    share = (trailing_sum(days, 7) + 0.5) / (both + 1)
    binomial = share * (1 - share)
    chi2 = sum(
        np.nan_to_num(ratio((shift(days, lag) - shift(pair, lag) * share) ** 2, shift(pair, lag)))
        for lag in range(7)
    )
    leverage = 2 * both * binomial * 6 / 7  # χ² has the mean 6 + leverage × a single day's excess
    weight = leverage / (6 + 7 * TYPICAL_EXCESS * leverage) ** 2
    of_a_day = trailing_ratio(weight * (chi2 / binomial - 6), weight * leverage, DAILY_MEMORY)
    return of_a_day * ratio(trailing_sum(pair**2, 7), both**2)

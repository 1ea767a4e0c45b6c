"""The weighted interval score (WIS) of past outlooks, beside that of "no change"."""

from dataclasses import astuple, dataclass

import numpy as np

from ksite.analysis.outlook.memory import fading_mean
from ksite.analysis.outlook.network import QUANTILES
from ksite.analysis.outlook.weekly import Weekly
from ksite.analysis.windows import shift
from ksite.core.counts import Floats

MEMORY = 0.95  # weekly decay of the changes from which "no change" takes its bands
LAPLACE = np.log([0.05, 0.5, 1, 2, 20])  # its quantiles, for a mean absolute change of 1


@dataclass(frozen=True)
class OutlookScore:
    weeks: int  # ahead
    forecasts: int
    wis: float  # the mean, in the dataset's unit; smaller is better
    wis_no_change: float
    log_wis: float  # the same, of ln(count + 1)
    log_wis_no_change: float
    coverage50: float  # the share of outcomes inside the band
    coverage95: float

    @property
    def relative(self) -> float:
        return self.wis / self.wis_no_change if self.wis_no_change else np.nan

    @property
    def log_relative(self) -> float:
        return self.log_wis / self.log_wis_no_change if self.log_wis_no_change else np.nan


def interval_score(quantiles: Floats, outcome: Floats) -> Floats:
    """The WIS of the median and two bands, which is twice the mean pinball loss."""
    error = outcome[..., None] - quantiles
    return np.asarray((error @ QUANTILES - np.minimum(error, 0) @ np.ones(len(QUANTILES))) / 2.5)


def no_change(values: Floats, last: Floats, ahead: int) -> Floats:
    """Quantiles about the `last` value, as wide as the region's recent changes over such a time."""
    steps = np.abs(values - shift(values, 1)) * np.sqrt(ahead)
    changes = np.abs(values - shift(values, ahead))
    usual = fading_mean(np.where(np.isnan(changes), steps, changes), MEMORY)
    return np.asarray(np.maximum(last[..., None] + usual[..., None] * LAPLACE, 0))


def score(quantiles: Floats, weekly: Weekly, ahead: int) -> OutlookScore | None:
    """Of every forecast that has an outcome. A sum of other regions would count them twice."""
    outcome = np.where(weekly.pooled, weekly.outcome(ahead), np.nan)
    logs, last = weekly.logs, weekly.last
    log_plain = no_change(logs, last, ahead)
    scored = ~np.isnan(quantiles[..., 0] + log_plain[..., 0] + outcome)
    if not scored.any():
        return None
    made, seen, units = quantiles[scored], outcome[scored], weekly.unit[scored]
    plain = no_change(np.expm1(logs), np.expm1(last), ahead)[scored] / units[:, None]
    log_seen = np.log1p(seen * units)
    return OutlookScore(
        weeks=ahead,
        forecasts=len(seen),
        wis=float(interval_score(made, seen).mean()),
        wis_no_change=float(interval_score(plain, seen).mean()),
        log_wis=float(interval_score(np.log1p(made * units[:, None]), log_seen).mean()),
        log_wis_no_change=float(interval_score(log_plain[scored], log_seen).mean()),
        coverage50=float(((made[:, 1] <= seen) & (seen <= made[:, 3])).mean()),
        coverage95=float(((made[:, 0] <= seen) & (seen <= made[:, 4])).mean()),
    )


def overall(scores: tuple[OutlookScore, ...]) -> OutlookScore:
    """All weeks ahead together, with `weeks` 0."""
    counts = [each.forecasts for each in scores]
    means = np.average([astuple(each)[2:] for each in scores], axis=0, weights=counts)
    return OutlookScore(0, sum(counts), *means.tolist())

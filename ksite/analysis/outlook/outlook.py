"""Each region's next four weeks, its past outlooks, and how well such outlooks have done."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from ksite.analysis.outlook import distribution, learning
from ksite.analysis.outlook.evidence import AHEAD, evidence
from ksite.analysis.outlook.network import MEDIAN, Network, fitted, forecast
from ksite.analysis.outlook.scoring import OutlookScore, no_change, overall, score
from ksite.analysis.outlook.weekly import Weekly, weekly
from ksite.analysis.windows import shift
from ksite.core.counts import Counts, Floats
from ksite.core.dataset import Dataset
from ksite.core.text import N_

PAST_WEEKS = 52
FEWEST_SCORED = 40  # forecasts, before a record says anything

SILENT = N_("Nothing has been reported lately.")
TOO_SHORT = N_("There is not yet a week of reports.")
HIDDEN = N_("The recent counts are all too small to be shown.")
RELEARNT = ("last report", "growth", "shared growth", "recent level", "season's course", "drift")
LARGEST = 690  # ln of a count, beyond which numbers overflow
# Settled data do not show how far a provisional week may yet move, so this comes from CDC's
# releases of 2024–25. In ln, for each quantile:
REVISION = np.array([-0.2, -0.055, 0, 0.055, 0.25])
LATE = 0.02  # and the weeks before it are still a little short


def backtest(weekly: Weekly, network: Network, ceiling: Floats) -> Iterator[Floats]:
    """For each number of weeks ahead: weeks × regions × quantiles, NaN where there is none."""
    found = evidence(weekly)
    level = np.where(weekly.unseen, np.nan, found.level)
    changes, clear = forecast(found, network), found.clear
    relearnt = [found.terms[name] for name in RELEARNT]
    del found
    for index, ahead in enumerate(AHEAD):
        logs: Floats = level[..., None] + changes[:, :, index].astype(float)
        seen = np.log1p(weekly.outcome(ahead) * weekly.unit)
        record = learning.Record(seen, logs[..., MEDIAN], weekly.pooled, ahead)
        logs = record.centred(logs, np.stack([term[..., index] for term in relearnt], -1))
        plain = no_change(weekly.logs, weekly.last, ahead)
        logs = record.mixed(record.calibrated(logs), plain, clear)
        if weekly.provisional:
            median = logs[-1, :, MEDIAN, None]
            logs[-1] = median + LATE + np.copysign(np.hypot(logs[-1] - median, REVISION), REVISION)
        yield np.minimum(_values(logs, weekly), ceiling[:, None])


def _values(logs: Floats, weekly: Weekly) -> Floats:
    """In the dataset's unit. Under half an event, and half the least report so far, is none."""
    events = np.expm1(np.clip(logs, 0, LARGEST))
    least = np.minimum.accumulate(np.where(weekly.logs > 0, np.expm1(weekly.logs), 1).clip(max=1))
    values = np.where(events < least[..., None] / 2, 0, events) / weekly.unit[..., None]
    return values.round() if weekly.whole else values


@dataclass(frozen=True)
class Outlook:
    """Values are a week's total for counts, and its mean for rates. NaN where there is none."""

    origin: date  # the last day of the newest week
    quantiles: Floats  # regions × weeks ahead × `QUANTILES`
    withheld: tuple[str, ...]  # for each region, why it has no outlook, or ""
    last_week: Floats  # as reported
    observed: Floats  # the last weeks × regions
    past: Floats  # those weeks × regions × weeks ahead × `QUANTILES`: what had been said of them
    scores: tuple[OutlookScore, ...]  # by weeks ahead; empty if the record is too short
    fitted_until: date  # the constants know nothing of later data
    unit: Floats  # for each region, the events in one unit of its values
    ceiling: Floats  # and the most that a value can be
    whole: bool  # values are whole numbers

    def week_ending(self, ahead: int) -> date:
        return self.origin + timedelta(weeks=ahead)

    @property
    def overall(self) -> OutlookScore | None:
        return overall(self.scores) if self.scores else None

    def at(self, shares: Sequence[float]) -> Floats:
        """Regions × weeks ahead × these quantiles."""
        unit = self.unit[:, None, None]
        logs = distribution.more_quantiles(np.log1p(self.quantiles * unit), shares)
        values = np.expm1(np.clip(logs, 0, LARGEST)) / unit
        return np.minimum(values.round() if self.whole else values, self.ceiling[:, None, None])

    def chance_of_reaching(self, column: int, limit: float) -> float:
        """That at least one of the four weeks reaches `limit`, as the bands imply."""
        if self.withheld[column] or np.isnan(limit):
            return np.nan
        if limit > self.ceiling[column]:
            return 0.0
        unit = self.unit[column]
        least = np.ceil(limit) - 0.5 if self.whole else limit
        logs = np.log1p(self.quantiles[column] * unit)
        return distribution.chance_of_reaching(logs, np.log1p(max(least, 0) * unit))


def outlook(dataset: Dataset, network: Network | None = None) -> Outlook:
    """Forecast from every past week as if it were the last, score those, and keep the newest.

    The back-test reads today's data, so it does not see how reports were later revised.
    """
    weeks, network = weekly(dataset), network or fitted()
    ceiling = ceiling_of(dataset.counts)
    newest, past, scores = [], [], []
    for ahead, made in zip(AHEAD, backtest(weeks, network, ceiling), strict=True):
        newest.append(made[-1].copy())
        said = shift(made[-PAST_WEEKS - ahead :], ahead)[-PAST_WEEKS:]
        same = (shift(weeks.unit, ahead) == weeks.unit)[-PAST_WEEKS:]
        past.append(np.where(same[..., None], said, np.nan))
        scores.append(score(made, weeks, ahead))
    quantiles, scored = np.stack(newest, axis=1), tuple(filter(None, scores))
    return Outlook(
        origin=dataset.counts.last_day,
        quantiles=quantiles,
        withheld=tuple(
            _why_not(weeks, column) if np.isnan(made[0, 0]) else ""
            for column, made in enumerate(quantiles)
        ),
        last_week=weeks.newest,
        observed=weeks.reported[-PAST_WEEKS:].copy(),
        past=np.stack(past, axis=2),
        scores=scored if sum(each.forecasts for each in scored) >= FEWEST_SCORED else (),
        fitted_until=network.fitted_until,
        unit=weeks.unit[-1].copy(),
        ceiling=ceiling,
        whole=weeks.whole,
    )


def ceiling_of(counts: Counts) -> Floats:
    if counts.measure.is_count:
        return np.array([region.population or np.inf for region in counts.regions], dtype=float)
    return np.full(len(counts.regions), 100.0 if counts.measure.kind == "percent" else np.inf)


def _why_not(weeks: Weekly, column: int) -> str:
    if weeks.unseen[-1, column]:
        return HIDDEN
    return TOO_SHORT if np.isnan(weeks.last[-1, column]) else SILENT

"""Each region's count two and four weeks on, and how well such outlooks have done."""

from dataclasses import dataclass

import numpy as np

from ksite.analysis.outlook.forecasts import damped_k, k_value_projection, no_change, usable
from ksite.analysis.outlook.scoring import Bands, bands, covered, interval_score
from ksite.analysis.windows import ratio, shift, trailing_sum
from ksite.core.counts import Counts, Floats
from ksite.models.withheld import Withheld

WEEKS_AHEAD = (2, 4)
METHODS = {"damped K": damped_k, "no change": no_change, "K value": k_value_projection}
WIDEST_BAND = 1000  # a 95% band whose top is more times its bottom than this says nothing
FEWEST_FORECASTS = 50  # scored, before a horizon can be said to beat "no change"


@dataclass(frozen=True)
class Forecast:
    """The total of one week, in the dataset's unit."""

    weeks: int  # after the origin
    period: int  # the last period of that week, beyond the data
    median: float
    band50: tuple[float, float]
    band95: tuple[float, float]


@dataclass(frozen=True)
class RegionOutlook:
    last_week: float  # the total of the week that ends at the origin
    forecasts: tuple[Forecast, ...]  # only for the horizons that beat "no change"


@dataclass(frozen=True)
class Score:
    method: str  # one of METHODS
    weeks: int
    forecasts: int  # region-weeks scored: the same for each method
    wis: float  # mean weighted interval score of ln(count + 1); smaller is better
    relative: float  # over that of "no change"
    coverage50: float  # share of outcomes inside the band
    coverage95: float


@dataclass(frozen=True)
class Outlook:
    origin: int  # the last period used
    regions: tuple[RegionOutlook | Withheld, ...]  # one for each column
    scores: tuple[Score, ...]  # empty if the record is too short
    horizons: tuple[int, ...]  # the weeks ahead at which damped K beats "no change" here


def outlook(counts: Counts, provisional: int = 0) -> Outlook:
    """Forecast from every past week as if it were the last, score those, and keep the newest.

    The back-test reads today's data, so it does not see how reports were later revised.
    """
    origin = len(counts.dates) - 1 - provisional
    weekly, unit = weekly_events(counts, origin)
    logs, ready = np.log1p(weekly), usable(weekly)
    pooled = np.array([not region.aggregate for region in counts.regions])
    pooled |= ready[:, pooled].sum() < FEWEST_FORECASTS  # the parts have no record of their own
    scores: list[Score] = []
    shown: dict[int, Bands] = {}
    for ahead in WEEKS_AHEAD:
        made = {
            name: bands(method(weekly, ahead), logs, ahead, ready, pooled)
            for name, method in METHODS.items()
        }
        scored = _scores(made, np.where(pooled, shift(logs, -ahead), np.nan), ahead)
        scores += scored
        if scored and scored[0].forecasts >= FEWEST_FORECASTS and scored[0].relative < 1:
            shown[ahead] = made["damped K"]
    regions = tuple(
        _withheld(weekly[:, column], bool(ready[-1, column]), shown, scores)
        or _region(shown, column, weekly[-1, column], unit[column], origin, counts.step)
        for column in range(len(counts.regions))
    )
    return Outlook(origin, regions, tuple(scores), tuple(shown))


def weekly_events(counts: Counts, origin: int) -> tuple[Floats, Floats]:
    """Totals of the weeks that end at `origin`, and each region's unit.

    A rate is multiplied by its region's first known events per unit, to be on the scale of a count.
    """
    week, columns = 7 // counts.step, np.arange(len(counts.regions))
    unit = np.ones(len(columns))
    if not counts.measure.is_count:
        units = ratio(counts.events, counts.cases)
        first = units[(units > 0).argmax(axis=0), columns]
        unit = np.where(first > 0, first, 1.0)
    if origin < 0:
        return np.full((1, len(columns)), np.nan), unit
    sums = trailing_sum(np.maximum(counts.cases[: origin + 1], 0), week)
    return sums[origin % week :: week] * unit, unit


def _scores(made: dict[str, Bands], outcome: Floats, ahead: int) -> list[Score]:
    each = {name: interval_score(forecast, outcome) for name, forecast in made.items()}
    common = ~np.isnan(sum(each.values()))
    if not common.any():
        return []
    means = {name: float(score[common].mean()) for name, score in each.items()}
    baseline = means["no change"]
    return [
        Score(
            method=name,
            weeks=ahead,
            forecasts=int(common.sum()),
            wis=means[name],
            relative=means[name] / baseline if baseline > 1e-9 else 1.0,
            coverage50=float(covered(forecast, outcome, 0)[common].mean()),
            coverage95=float(covered(forecast, outcome, 1)[common].mean()),
        )
        for name, forecast in made.items()
    ]


def _withheld(
    weekly: Floats, ready: bool, shown: dict[int, Bands], scores: list[Score]
) -> Withheld | None:
    if not (weekly[-2:] > 0).all():
        return Withheld("One of the last two weeks has no cases, or lacks a report.")
    if not ready:
        return Withheld("The last week's numbers are too small for an outlook.")
    if not scores or scores[0].forecasts < FEWEST_FORECASTS:
        return Withheld("The record is too short to test an outlook on.")
    if not shown:
        return Withheld("On these data, the outlook has done no better than assuming no change.")
    if any(np.isnan(each.half_widths[0][-1]).all() for each in shown.values()):
        return Withheld("There are too few recent outlooks to say how far one can err.")
    return None


def _region(
    shown: dict[int, Bands], column: int, last: float, unit: float, origin: int, step: int
) -> RegionOutlook | Withheld:
    forecasts = []
    for ahead, made in shown.items():
        inner, outer = (half[-1, column] for half in made.half_widths)
        if 2 * outer > np.log(WIDEST_BAND):
            continue
        logs = made.centre[-1, column] + np.array([0, -inner, inner, -outer, outer])
        median, *edges = (np.expm1(np.clip(logs, 0, 700)) / unit).tolist()
        period = origin + ahead * 7 // step
        forecasts.append(
            Forecast(ahead, period, median, (edges[0], edges[1]), (edges[2], edges[3]))
        )
    if not forecasts:
        return Withheld("Recent outlooks for this region erred too much for one to be of use.")
    return RegionOutlook(float(last / unit), tuple(forecasts))

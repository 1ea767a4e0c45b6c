"""What the charts need beyond the downloads, and what their captions say."""

from dataclasses import dataclass

import numpy as np

from ksite.analysis.monitor import TIERS
from ksite.analysis.status import State
from ksite.analysis.windows import runs
from ksite.core.counts import Floats, Region
from ksite.core.text import N_
from ksite.results.formats import json_text
from ksite.results.result import Result
from ksite.results.seasons import Season, seasons
from ksite.results.small_counts import counted_weeks
from ksite.site.writer import Writer
from ksite.wording.language import Language

HEAT_WEEKS = 52
HEAT_REGIONS = 60
PER_PERIOD = {1: N_("%(noun)s a day"), 7: N_("%(noun)s a week")}


@dataclass(frozen=True)
class RegionCharts:
    unit: str  # of one period
    weekly_unit: str
    counted_unit: str  # of the bars, which are cases even where the data are a rate
    has_bars: bool
    has_band: bool
    seasons: list[Season]
    limits: Floats  # where each level above the lowest begins; empty if there is no level
    has_hidden: bool
    highest: int | None  # the period of the highest mean that holds no hidden count


def write_region_charts(writer: Writer, result: Result, column: int, mean: Floats) -> RegionCharts:
    monitor, counts, days = result.monitor, result.dataset.counts, result.monitor.days
    region, found = counts.regions[column], seasons(counts, monitor.reported, column)
    limits = monitor.levels.limits(column, monitor.current)
    limits = limits if np.isfinite(limits).all() else limits[:0]
    hidden = limits[:0] if counts.hidden is None else counts.hidden[:, column]
    under = {str(days[period]): hidden[period] for period in np.flatnonzero(hidden > 0)}
    alert, early = (monitor.rules[rule].on[:, column] for rule in TIERS)
    content: dict[str, object] = {
        "episodes": [
            (rule, days[first], days[last])
            for rule, on in (("alert", alert), ("early", early & ~alert))
            for first, last in runs(on)
        ],
        "hidden": under,
        "limits": limits,
        "seasons": [
            {"name": each.name, "start": each.start, "first": each.first, "values": each.values}
            | ({"under": each.under} if under else {})
            for each in found
        ],
        "settled": days[monitor.settled],
    }
    has_bars = result.statuses[column].status == State.ABOVE or bool(result.waveless[column])
    has_bars |= bool(result.small[column]) and not result.about.ended
    if has_bars:
        weeks = counted_weeks(monitor, column)
        content["weeks"] = vars(weeks) | {"observed": weeks.observed.tolist()}
    writer.json(result.path(region) + "charts.json", content)
    unit, weekly = (_unit(writer.render.language, result, region, n) for n in (result.step, 7))
    highest = int(np.nanargmax(mean)) if (mean > 0).any() else None
    language, has_band = writer.render.language, bool((monitor.excess.high[:, column] > 0).any())
    cases = language.t(PER_PERIOD[7]) % {"noun": language.t(N_("cases"))}
    counted = weekly if counts.measure.is_count else cases
    return RegionCharts(
        unit, weekly, counted, has_bars, has_band, found, limits, bool(under), highest
    )


def _unit(language: Language, result: Result, region: Region, days: int) -> str:
    measure = result.dataset.counts.measure
    words = {"noun": language.t(result.about.noun), "unit": language.t(region.unit or measure.unit)}
    if measure.kind == "percent":
        return f"% {words['unit'].lstrip('% ')}".strip()
    if measure.is_count:
        return language.t(PER_PERIOD[days]) % words
    return (language.t(N_("%(noun)s %(unit)s")) % words).strip()


def write_heat_map(writer: Writer, result: Result) -> dict[str, object]:
    """K as it was known in each week that had a report, for the largest regions."""
    monitor, counts, week = result.monitor, result.dataset.counts, 7 // result.step
    periods = np.arange(monitor.settled, -1, -week)[:HEAT_WEEKS][::-1]
    reported = monitor.last_report[periods] > periods[:, None] - week
    k = np.where(reported, monitor.paper.k_now[periods], np.nan)
    if counts.measure.has_events:
        size = np.nansum(counts.events[periods[0] :], axis=0)
    else:
        size = np.array([region.population or 0.0 for region in counts.regions])
    usable = [c for c in np.argsort(-size, kind="stable").tolist() if np.isfinite(k[:, c]).any()]
    newest = np.nan_to_num(k[-1], nan=-np.inf)
    columns = sorted(usable[:HEAT_REGIONS], key=lambda column: -newest[column])
    regions = [counts.regions[column] for column in columns]
    content = {
        "weeks": [monitor.days[period] for period in periods],
        "regions": [region.name for region in regions],
        "K": k[:, columns].T.round(3),
        "positive": int((k[-1, columns] > 0).sum()),
        "known": int(np.isfinite(k[-1, columns]).sum()),
    }
    writer.json(f"{result.name}/heatmap.json", content)
    names = json_text(list(map(writer.render.language.place, regions)))
    return content | {"names": names, "is_selection": len(usable) > HEAT_REGIONS}

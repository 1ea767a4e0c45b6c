"""What the numbers are: new counts, running totals or rates, and whether zeros are written."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ksite.config.dataset import option
from ksite.core.counts import Floats
from ksite.sources.choices import Answer, Weight
from ksite.sources.decode import headings as says
from ksite.sources.decode.headings import mentions
from ksite.sources.guess import vocabulary as words
from ksite.sources.guess.changes import Changes
from ksite.sources.guess.draft import Draft
from ksite.sources.layout import CASES, DEATHS, DENOMINATOR
from ksite.sources.notes import listed, quoted
from ksite.sources.tidy.grids import Grids
from ksite.sources.tidy.records import GAP, SLACK

_MEAN = frozenset({"average", "avg", "smoothed"})
_NEW = Answer({"cumulative": False}, "new counts")
_RUNNING = Answer({"cumulative": True}, "running totals")


def settle_values(draft: Draft, grids: Sequence[Grids]) -> None:
    layout = draft.layout
    if layout.is_line_list:
        return
    heading = layout.cases_column
    if layout.layout == "across" and any(c.says({"lat", "latitude"}) for c in draft.columns):
        heading = "total"  # laid out like the Johns Hopkins files
    cases = Changes(_exact(grids, CASES))
    _settle_cumulative(draft, cases, heading, [n for each in grids for n in each.counts.names])
    if layout.deaths_column:
        _settle_deaths(draft, Changes(_exact(grids, DEATHS)), cases, heading)
    if layout.denominator_column:
        running = draft.layout.cumulative and not says.names_population(layout.denominator_column)
        tests = Changes(_exact(grids, DENOMINATOR))
        draft.settle(cumulative_denominator=running and tests.rises > 10 * tests.falls)
    if layout.measure == "count":
        _settle_measure(draft, cases.values, heading)
    if not draft.layout.cumulative and layout.measure == "count":
        for each in grids if draft.lacks("absent") else ():
            _settle_absent(draft, each)
        whole = not (np.nan_to_num(cases.values) % 1).any()
        if layout.step == 1 and not draft.spec.period and whole and cases.is_moving:
            problem = "the numbers move like sums of 7 days, which would count each case 7 times"
            draft.doubt(problem, [Answer({"period": "day"}, "they are daily counts, or averages")])
    for each in grids if layout.step == 1 and len(grids) > 1 and not draft.spec.period else ():
        days = np.flatnonzero(~np.isnan(each.counts.cases).all(axis=1))
        if len(days) > 4 and not (np.diff(days) % 7).any():
            problem = f"{quoted(each.value)} has dates a week apart, but is read as daily"
            alone = Answer({"where": (f"{layout.split_by}={each.value}",)}, "read it on its own")
            draft.doubt(problem, [alone, {"period": "day"}])
    draft.settle(measure="count", absent="missing")


def _exact(grids: Sequence[Grids], role: str) -> Floats:
    """All the datasets' series side by side, without hidden counts."""
    longest, found = max(len(each.counts.dates) for each in grids), []
    for each in grids:
        if (values := each.layers.get(role)) is not None:
            values = np.where(each.layers.get(role + SLACK, 0) > 0, np.nan, values)
            found.append(pd.DataFrame(values).reindex(range(longest)).to_numpy())
    return np.hstack(found)


def _settle_cumulative(draft: Draft, changes: Changes, heading: str, names: list[str]) -> None:
    said_new, said_total = mentions(heading, says.NEW), mentions(heading, says.TOTAL)
    if words.says_cumulative(heading):
        draft.settle(cumulative=True)
    elif draft.lacks("cumulative") and said_total and not said_new:
        # A total may be over time, or over sexes and ages.
        rough = not changes.is_smooth and changes.length < 50
        clear = (changes.hardly_falls and not rough) or changes.often_falls
        problem = f"the numbers could be new counts or running totals {changes}"
        if not clear and changes.rises + changes.falls > 0:
            running = changes.share <= 0.05 or changes.is_corrected
            answers = [_RUNNING, _NEW] if running else [_NEW, _RUNNING]
            draft.record(problem, answers, Weight.STOP if changes.share > 0.05 else Weight.ADVISE)
        draft.settle(cumulative=not changes.often_falls)
    if draft.layout.cumulative:
        return _check_running(draft, changes)
    if weight := _like_totals(changes, said_new):
        problem = f"the numbers seldom fall {changes}, like running totals"
        stops = weight is Weight.STOP
        if draft.lacks("cumulative"):
            problem += f", but {'could be' if stops else 'are read as'} new counts"
            ways = [_NEW, _RUNNING] if weight is Weight.ADVISE else [_RUNNING, _NEW]
            draft.record(problem, ways, weight)
        elif stops:
            draft.misfit(f"{problem}, but `cumulative` is false", _RUNNING.settings)
    elif changes.often_falls:
        rising = ((changes.steps > 0).sum(axis=0) >= 20) & ~(changes.steps < 0).any(axis=0)
        suspects = {names[n]: Changes(changes.values[:, [n]]) for n in np.flatnonzero(rising)[:50]}
        found = [n for n, each in suspects.items() if _like_totals(each, False) is Weight.STOP]
        if found and draft.spec.cumulative is None:
            problem = f"{listed(found, 5)} never falls, like a running total, but is read as new"
            draft.warn(problem, f"Leave it out with {option('where')}")
    return draft.settle(cumulative=False)


def _like_totals(changes: Changes, said_new: bool) -> Weight | None:
    """An outbreak may rise for months, but not with less noise than chance alone gives."""
    if changes.rises < 4 or changes.often_falls or changes.is_example:
        return None
    whole = not (np.nan_to_num(changes.values) % 1).any()
    smooth, steady = whole and changes.is_smooth, changes.hardly_falls
    corrected = whole and changes.is_corrected
    noisy_rises = Changes(changes.steps).roughness > 0.6  # those of a model are not
    rising = whole and (steady or Changes(changes.values[::4]).hardly_falls)
    signs = smooth + (corrected and not steady) + rising
    longest = 26 if smooth and steady and noisy_rises else 50 if signs > 1 else 150
    if changes.length >= longest and (signs > 1 or (steady and whole)):
        return Weight.WARN if said_new else Weight.STOP
    if not said_new and (steady or (smooth and corrected)):
        return Weight.WARN
    might = changes.share < 0.17 and (smooth or (steady if said_new else changes.climbs))
    return Weight.ADVISE if might or corrected else None


def _check_running(draft: Draft, changes: Changes) -> None:
    before = np.nansum(changes.values - changes.steps, axis=1).clip(min=20)
    if changes.often_falls:
        problem = f"the numbers are read as running totals, but often fall {changes}"
        draft.misfit(problem, _NEW.settings, Weight.WARN)
    elif (np.nansum(changes.steps, axis=1) < -0.8 * before).any():
        problem = "the running totals start again from near 0, which reads as a large correction"
        draft.warn(problem, f"Give a column of new counts, or one season with {option('where')}")


def _settle_deaths(draft: Draft, deaths: Changes, cases: Changes, heading: str) -> None:
    """They are like the cases, unless their heading or their numbers say otherwise."""
    marks = says.NEW | words.CUMULATIVE | says.TOTAL
    said = marks.intersection(says.heading_words(draft.layout.deaths_column))
    if own := said - set(says.heading_words(heading)):
        running = not (own & says.NEW or (own <= says.TOTAL and deaths.often_falls))
    elif draft.layout.cumulative:
        running = not deaths.often_falls
    else:  # deaths may rise with the cases
        smooth = deaths.is_smooth and deaths.rises >= 8 and deaths.share < 0.12
        running = cases.share > 0.25 and (deaths.hardly_falls or smooth)
        unsaid = draft.lacks("cumulative_deaths") and not said & says.NEW
        if unsaid and not running and deaths.rises > 1 and deaths.share < min(0.05, cases.share):
            ways = [{"cumulative_deaths": each} for each in (False, True)]
            draft.doubt(f"the deaths seldom fall {deaths}, but are read as new", ways)
    draft.settle(cumulative_deaths=running)


def _settle_measure(draft: Draft, cases: Floats, heading: str) -> None:
    """Rates that are taken for counts seem too small, or too exact, to raise an alert."""
    kind, fractions = words.measure_in(heading), cases[np.nan_to_num(cases) % 1 != 0]
    many = len(fractions) > 0.02 * np.count_nonzero(np.nan_to_num(cases))
    if len(fractions):
        problem = f"numbers like {fractions[0]:g} are fractions, which counts are not"
    elif kind in ("rate", "percent") and draft.lacks("measure"):
        problem = f"{quoted(heading)} sounds like a {kind}"
    else:
        return
    kinds = ("percent", "rate") if kind == "percent" else ("rate", "percent")
    answers = [Answer({"measure": each}) for each in (*kinds, "count")]
    averages = kind == CASES or not heading or says.names_cases(heading) or mentions(heading, _MEAN)
    harmless = (averages and np.nanmax(cases) >= 1) or (len(fractions) and not many)
    if draft.lacks("measure"):
        draft.doubt(problem, answers, warn=not harmless)
    else:
        draft.misfit(f"{problem}, but `measure` is 'count'", answers[0].settings)


def _settle_absent(draft: Draft, grids: Grids) -> None:
    cases = grids.counts.cases
    absent = np.isnan(cases) & ~(np.asarray(grids.layers.get(CASES + GAP, 0)) > 0)
    if not absent.any() or CASES + SLACK in grids.layers or not 1 <= np.nanmin(cases) <= 2:
        return
    # Not the dates before or after a region that reports regularly, and starts or ends high.
    seen = np.cumsum(~absent, axis=0)
    regular = ~(absent & (seen > 0) & (seen < seen[-1])).any(axis=0) & (seen[-1] > 6)
    edge = np.where(absent[0], seen <= 3, seen > seen[-1] - 3)
    high = np.nansum(np.where(edge, cases, 0), axis=0) > 7
    if absent[:, ~(regular & high)].sum() >= max(3, 0.02 * cases.size):
        problem = f"{absent.sum():,} of {cases.size:,} dates × regions are empty, and none is 0"
        zero = Answer({"absent": "zero"}, "the zeros are left out")
        draft.doubt(problem, [zero, Answer({"absent": "missing"}, "they were not reported")])

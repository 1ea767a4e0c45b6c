"""From a dataset's reports to what the label and the alerts both rest on."""

from dataclasses import dataclass, replace

import numpy as np

from ksite.analysis.evening.breaks import Pieces
from ksite.analysis.evening.oddities import even_weeks
from ksite.analysis.evening.reports import Reports, daily_reports, weekly_reports
from ksite.analysis.trend.formula import WEIGHTS, Term, TermValue, terms
from ksite.analysis.weeks import week_values
from ksite.analysis.windows import lowest, pick, shift, trailing_max, trailing_total
from ksite.config.analysis import AlertSettings
from ksite.core.counts import Counts, Flags, Floats

PACE = (0.5, 0.35, 0.15)  # weights of the last three weekly changes in the region's own pace
UNUSUAL_WEEK = 2.0  # a levelled day is unusual if it makes its week this many times as large
LED_UP = 1.5  # standard errors above its baseline, for the week before a leap
HIGHER_THAN = 6  # a rise must pass the weeks from two to this many back


@dataclass(frozen=True)
class Signs:
    """Arrays of periods × regions, as of each period's latest report. Changes are of the log."""

    reports: Reports
    total: Floats  # of the last 7 days, evened
    terms: dict[Term, TermValue]  # only from the period `explained` on
    odds: Floats  # the log odds of growth. NaN where there is no estimate.
    noise: Floats
    pace: Floats  # the region's own recent weekly change
    rise: Floats  # of the last week over the baseline, the third lowest of the eight before
    rise_z: Floats  # that, in standard errors
    poisson_z: Floats  # and in Poisson's errors alone, which a misjudged noise cannot shrink
    new_high: Flags  # the last week is no mere return to an earlier level
    short: Flags  # there are not two weeks in a row
    few: Flags  # the last week has too few events
    unusual: Flags  # the latest report may be a backlog or an outbreak
    dropped: Flags  # these three as in `EvenWeeks`
    dip: Flags
    rebound: Flags

    @property
    def led_up(self) -> Flags:
        """The week before the latest report already pointed up, so that a leap is no lone one."""
        return self.reports.at_last(shift(self.rise_z, 7 // self.reports.step)) >= LED_UP


def signs(
    counts: Counts, per_unit: Floats, pieces: Pieces, settings: AlertSettings, explained: int
) -> Signs:
    step, week = counts.step, 7 // counts.step
    cases, per_unit = pieces.split(counts.cases), pieces.repeat(per_unit)
    events = (cases * per_unit).round(3)  # or a rate's 20 events might be 19.999…
    if step == 7:
        is_count = counts.measure.is_count
        reports = weekly_reports(cases, events, is_count, 1 / per_unit, counts.true_zeros)
    else:
        reports = daily_reports(cases, events, step, settings, counts.true_zeros)
    weeks = even_weeks(reports, per_unit, counts, settings)
    now, *earlier = logs = [np.log(each + weeks.offset) for each in weeks.recent]

    size, before = (each * per_unit for each in weeks.recent[:2])
    if counts.hidden is not None:
        # Only the stand-in is unsure, also in a large total that has a hidden part.
        unsure = trailing_total(np.minimum(events, pieces.repeat(counts.hidden) - events), week)
        size, before = size - unsure, before - shift(unsure, week)
    short, few = np.isnan(size + before), size.round(3) < settings.min_cases
    judged = ~short & (~few | (before.round(3) >= settings.min_cases))

    # With fewer weeks it is their lower quartile, but a daily series' first week may be short.
    rank = np.maximum(np.isfinite(earlier).sum(axis=0) // 4, step == 1)
    rise = now - np.choose(rank, lowest(earlier, 3))
    rise_z = rise / (np.sqrt(2) * weeks.noise)
    say = np.fmax(shift(weeks.total, week) * per_unit, 0) * pieces.repeat(counts.parts)
    found = terms(weeks, reports, rise, say)
    odds = sum(weight * found[term].value for term, weight in WEIGHTS[step].items())

    changes = -np.diff(logs[: len(PACE) + 1], axis=0)
    known = np.maximum(np.tensordot(PACE, np.isfinite(changes), 1), PACE[0])
    changes[np.isnan(changes)] = 0
    highest = shift(trailing_max(weeks.log, (HIGHER_THAN - 2) * week + 1), 2 * week)
    levelled = reports.spike & (week_values(cases, step)[0] >= UNUSUAL_WEEK * weeks.total)

    def number(values: Floats) -> Floats:
        return pieces.join(reports.at_last(values))

    def flag(values: Flags) -> Flags:
        return pieces.join(pick(values, reports.last) & (reports.last >= 0))

    def newest(values: Floats) -> Floats:
        return pieces.join(pick(values, reports.last[explained:]), explained)

    return Signs(
        reports=replace(reports, spike=reports.spike | weeks.jump).joined(pieces),
        total=number(weeks.total),
        terms={term: TermValue(newest(e.value), newest(e.figure)) for term, e in found.items()},
        odds=number(np.where(judged, odds, np.nan)),
        noise=number(weeks.noise),
        pace=number(np.tensordot(PACE, changes, 1) / known),
        rise=number(rise),
        rise_z=number(rise_z),
        poisson_z=number(rise * np.sqrt(per_unit * np.exp(now) / (1 + np.exp(rise)))),
        new_high=flag(~(now <= highest)),
        short=~flag(~short),
        few=flag(few),
        unusual=flag(weeks.jump | levelled),
        dropped=flag(weeks.dropped),
        dip=flag(weeks.dip),
        rebound=flag(weeks.rebound),
    )

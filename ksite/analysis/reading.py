"""From a dataset's reports to the chances that the label and the alerts both rest on."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logit

from ksite.analysis.course import Course, course
from ksite.analysis.evening.breaks import Pieces
from ksite.analysis.evening.reports import Reports, reports, weekly_reports
from ksite.analysis.evidence import BORROWED, Evidence, evidence
from ksite.analysis.network import Network
from ksite.analysis.record import caution, tempered
from ksite.analysis.trend.label import own_pace
from ksite.analysis.windows import pick, shift, trailing_sum, trailing_total
from ksite.config.analysis import AlertSettings
from ksite.core.counts import Counts, Flags, Floats

DOUBTED_ODDS = np.log(0.25 / 0.75)  # after a drop in doubt, the chance of growth is at least 25%
DOUBTED_SCALE = 0.15  # and after that or a jump, the 95% range is at least about −40% to +70%
CLIMB, CLIMBING = 1.2, 0.8  # after three weekly rises of this factor, the least chance of growth
KEPT_PACE, SOARING = 0.75, 0.98  # and after five, the last with this share of the pace before it
BEFORE_Z = 2.3  # a leap is not a lone one if the week before was up by this many errors
SETTLING_WEEKS = 5  # after a break, before the new series can end an alert
UNUSUAL_WEEK = 2.0  # a levelled day is unusual if it makes its week this many times as large


@dataclass(frozen=True)
class Prepared:
    """Arrays of periods × pieces."""

    cases: Floats
    per_unit: Floats
    reports: Reports
    course: Course
    short: Flags  # there are not two weeks in a row
    few: Flags  # the last week has too few events
    judged: Flags  # a report with enough behind it for an estimate
    pooled: Flags  # for each piece, whether it speaks for other regions

    def evidence(self) -> Iterator[Evidence]:
        return evidence(self.course, self.reports, self.per_unit, self.judged, self.pooled)


@dataclass(frozen=True)
class Reading:
    """Arrays of periods × regions, as of each period's latest report."""

    reports: Reports
    total: Floats  # of the last 7 days, evened
    odds: Floats  # of growth, as a log. NaN where there is no estimate.
    scale: Floats  # of the error in the weekly change of the log, which is odds × scale
    wave: Floats  # the odds of being in a wave, as a log
    rise: Floats  # these five as in `Evidence`
    rise_z: Floats
    chance_z: Floats
    last_z: Floats
    before_z: Floats
    short: Flags
    few: Flags
    unusual: Flags
    doubted: Flags  # these three as in `Course`
    rebound: Flags
    held: Flags  # also after a break


def prepare(
    counts: Counts, share: Floats | float, per_unit: Floats, pieces: Pieces, settings: AlertSettings
) -> Prepared:
    """Each period is taken to be `share` of what it will become."""
    cases, per_unit = pieces.split(counts.cases / share), pieces.repeat(per_unit)
    events = (cases * per_unit).round(3)  # or a rate's 20 events might be 19.999…
    if counts.step == 7:
        evened = weekly_reports(
            cases, events, counts.measure.is_count, 1 / per_unit, counts.true_zeros
        )
    else:
        evened = reports(cases, events, counts.step, settings, counts.true_zeros)
    weeks = course(evened, per_unit, counts, settings)
    size = (np.where(weeks.jump, weeks.ceiling, weeks.total) * per_unit).round(3)
    if counts.hidden is not None:
        # Only the stand-in is unsure, also in a large total that has a hidden part.
        stand_ins = np.minimum(events, pieces.repeat(counts.hidden) - events)
        size -= trailing_total(stand_ins, weeks.week)
    before = shift(size, weeks.week)
    short, least = np.isnan(size + before), settings.min_cases
    judged = (evened.span > 0) & ~short & (np.maximum(size, before) >= least)
    pooled = pieces.repeat(np.array([not region.aggregate for region in counts.regions]))
    return Prepared(cases, per_unit, evened, weeks, short, size < least, judged, pooled)


def read(data: Prepared, pieces: Pieces, network: Network) -> Reading:
    weeks, last = data.course, data.reports.last
    found = np.full((9, last.size), np.nan)
    for each in data.evidence():
        found[:3, each.cells] = network.weigh(each.inputs, each.slope, BORROWED, each.rise_z)
        found[3:5, each.cells] = each.slope, each.chance_z
        found[5:, each.cells] = each.rise, each.rise_z, each.last_z, each.before_z
    odds, scale, wave, slope, chance_z, rise, rise_z, last_z, before_z = found.reshape(
        9, *last.shape
    )

    reported = trailing_sum(np.fmax(data.cases, 0.0), weeks.week)
    unusual = weeks.jump | (data.reports.spike & (reported >= UNUSUAL_WEEK * weeks.total))
    # A lone jump, a drop in doubt and a rebound give no direction, and too few cases no rise.
    least = np.where(unusual, 0.0, np.where(weeks.doubted, DOUBTED_ODDS, -np.inf))
    lone = weeks.jump & ~(before_z >= BEFORE_Z)
    most = np.where(lone | weeks.rebound | data.few, -DOUBTED_ODDS, np.inf)
    log = np.log(np.where(weeks.jump, weeks.ceiling, weeks.total) + weeks.offset)
    counted = (data.reports.span > 0) & (data.pooled if data.pooled.any() else True)
    factor = tempered(odds, caution(np.clip(odds, least, most), log, counted, weeks.week))
    odds *= factor
    np.maximum(odds, _climbing(weeks, last_z), out=odds)
    scale[:] = own_pace(odds, scale / np.minimum(factor, 1), slope)
    np.clip(odds, least, most, out=odds)
    np.maximum(scale, DOUBTED_SCALE, out=scale, where=(least > -np.inf) & (odds <= -DOUBTED_ODDS))

    def number(values: Floats) -> Floats:
        values[:] = data.reports.at_last(values)  # in place, to spare the memory
        return pieces.join(values)

    def flag(values: Flags) -> Flags:
        return pieces.join(pick(values, last) & (last >= 0))

    return Reading(
        reports=joined(replace(data.reports, spike=data.reports.spike | weeks.jump), pieces),
        total=number(weeks.total.copy()),
        odds=number(odds),
        scale=number(scale),
        wave=number(wave),
        rise=number(rise),
        rise_z=number(rise_z),
        chance_z=number(chance_z),
        last_z=number(last_z),
        before_z=number(before_z),
        short=~flag(~data.short),
        few=flag(data.few),
        unusual=flag(unusual),
        doubted=flag(weeks.doubted),
        rebound=flag(weeks.rebound),
        held=flag(weeks.held) | pieces.within(SETTLING_WEEKS * weeks.week),
    )


def _climbing(weeks: Course, last_z: Floats) -> Floats:
    """The least log odds after a run of clear rises, which the network can take for a near peak."""
    lag = weeks.week
    change = weeks.log - shift(weeks.log, lag)
    run = up = change >= np.maximum(np.log(CLIMB), np.sqrt(2) * weeks.noise)
    least = np.full(up.shape, -np.inf)
    for length in range(2, 6):
        run = up & np.vstack([np.zeros_like(run[:lag]), run[:-lag]])
        if length == 3:
            least[run & (last_z > 0)] = logit(CLIMBING)
    least[run & (last_z >= 2) & (change >= KEPT_PACE * shift(change, lag))] = logit(SOARING)
    return least


def joined(of_pieces: Reports, pieces: Pieces) -> Reports:
    """The period of a break counts as a report, though it is not used."""
    return Reports(
        of_pieces.step,
        np.maximum(pieces.join(of_pieces.last), pieces.since),
        pieces.join(of_pieces.span),
        pieces.join(of_pieces.spike),
        pieces.join(of_pieces.even),
    )

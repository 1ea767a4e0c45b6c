"""The log odds that a region is growing: a weighted sum of six terms at most.

Every term rises with the newest count, or ignores it. docs/alerts.md gives the formula, and
scripts/fit_verdict.py its weights.
"""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum

import numpy as np

from ksite.analysis.evening.oddities import EvenWeeks
from ksite.analysis.evening.reports import Reports
from ksite.analysis.windows import correlation, ratio, shift, trailing_sum
from ksite.core.counts import Floats


class Term(StrEnum):
    LAST_WEEK = "last week"
    WEEK_BEFORE = "week before"
    PERSISTENCE = "persistence"
    LAST_DAYS = "last days"
    OTHERS = "others"
    SEASON = "season"


WEIGHTS = {  # by the days in a period
    7: {
        Term.LAST_WEEK: 3.3,
        Term.WEEK_BEFORE: 2.5,
        Term.PERSISTENCE: 2.4,
        Term.OTHERS: 3.2,
        Term.SEASON: 2.0,
    },
    1: {
        Term.LAST_WEEK: 2.1,
        Term.WEEK_BEFORE: 1.8,
        Term.PERSISTENCE: 2.9,
        Term.LAST_DAYS: 1.3,
        Term.OTHERS: 1.2,
    },
}
FITTED_UNTIL = date(2024, 7, 31)
FITTED_ON = {  # by source, the diseases; of the world's sources, only the regions from A to L
    "jhu": ("COVID-19",),
    "who": ("COVID-19",),
    "cdc-flusight": ("Influenza",),
    "rki-influenza": ("Influenza",),
    "cdc-nssp": ("COVID-19",),
    "ecdc-erviss": ("Influenza-like illness", "Influenza"),
    "jihs-idwr": (
        "Influenza",
        "COVID-19",
        "Group A streptococcal pharyngitis",
        "Infectious gastroenteritis",
        "Hand, foot and mouth disease",
    ),
}
HALF_FITTED = ("jhu", "who")

LEAST_ERROR = 0.1  # added to the noise, so that a tiny change in a smooth series says little
LAST_DAYS = 3
MEMORY = 26  # weeks over which persistence is measured
LEAST_PERSISTENCE = -0.5  # any lower, and a rise could count against growth
HALF_SAY = 20.0  # events in a week at which a region has half its say among the others
YEARS = 5


@dataclass(frozen=True)
class TermValue:
    """Arrays of periods × regions."""

    value: Floats  # from −1 to 1: what the term's weight multiplies
    figure: Floats  # what it says in plain terms: a factor a week, or persistence itself


def terms(weeks: EvenWeeks, reports: Reports, rise: Floats, size: Floats) -> dict[Term, TermValue]:
    """`size` is the events in the week before the last, and 0 for a region that speaks for none."""
    week, (now, last, second, *_) = 7 // reports.step, weeks.recent
    error = np.sqrt(2 * (weeks.noise**2 + LEAST_ERROR**2))

    def change(new: Floats, old: Floats) -> Floats:
        return np.log((new + weeks.offset) / (old + weeks.offset))

    def own(new: Floats, old: Floats) -> TermValue:
        return TermValue(np.nan_to_num(np.tanh(change(new, old) / (3 * error))), ratio(new, old))

    changes = np.tanh(2 * (weeks.log - shift(weeks.log, week)))
    persistence = reports.at_previous(correlation(changes, shift(changes, week), MEMORY * week))
    persistence = np.fmax(np.nan_to_num(persistence), LEAST_PERSISTENCE)

    latest = reports.at_last(np.tanh(2 * change(now, last)))
    say = reports.at_last(size / (size + HALF_SAY))
    say = np.where((reports.age < 7) & ~np.isnan(latest + say), say, 0.0)
    votes = say * np.nan_to_num(latest)
    others = (votes.sum(1, keepdims=True) - votes) / (say.sum(1, keepdims=True) - say + 1)
    # Their rise counts only as far as the region's own, over its baseline, bears it out.
    borne_out = np.minimum(others, np.fmax(np.tanh(2 * rise), 0))

    found = {Term.LAST_WEEK: own(now, last), Term.WEEK_BEFORE: own(last, second)}
    found[Term.PERSISTENCE] = TermValue(found[Term.LAST_WEEK].value * persistence, persistence)
    found[Term.OTHERS] = TermValue(borne_out, _factor(others))
    if week == 1:
        usual = np.broadcast_to(_usual_next(weeks.log, say), now.shape)
        return found | {Term.SEASON: TermValue(usual, _factor(usual))}
    days = trailing_sum(reports.even, LAST_DAYS)
    new, old = (shift(days, back) + reports.unsettled(back, LAST_DAYS) for back in (0, week))
    return found | {Term.LAST_DAYS: own(new, old)}


def _factor(squashed: Floats) -> Floats:
    """The weekly factor f for which tanh(2 ln f) is this."""
    return np.exp(np.arctanh(squashed) / 2)


def _usual_next(log: Floats, say: Floats) -> Floats:
    """For each week, how all regions changed over the next two in earlier years, shrunk if few."""
    change = np.tanh(log - shift(log, 2))
    total = np.where(np.isnan(change), 0.0, say).sum(axis=1)
    mean = np.where(total > 0, np.nansum(change * say, axis=1) / (total + 0.5), np.nan)
    years = np.array([shift(mean, 52 * n - 2) for n in range(1, YEARS + 1)])
    return np.asarray(np.nansum(years, axis=0) / (np.isfinite(years).sum(axis=0) + 0.5))[:, None]

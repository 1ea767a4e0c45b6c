"""Reading on trial, for `ksite check`: sure answers are taken, and other choices are left open."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ksite.core.counts import Counts
from ksite.errors import InputError
from ksite.sources.choices import Answer, Choice, Settings, with_answer
from ksite.sources.gather import Gathered, Request, gather
from ksite.sources.notes import Doubt, Note

_MOST_TRIALS = 20
_LAST, _REGIONS = 5, 8  # periods and regions that are shown

Ask = Callable[[Choice], Answer | None]


@dataclass(frozen=True)
class Trial:
    request: Request  # with the answers that were taken
    taken: list[tuple[Choice, Answer]]
    open: list[Choice]
    found: Gathered | None
    error: InputError | None  # what stands in the way of reading it
    readable: bool  # it can be read with the options that were given
    settled: Settings  # where it cannot be read, the layout with the likeliest answers


def tried(request: Request, ask: Ask = lambda choice: None) -> Trial:
    """An answer is taken only for INPUTs, and never in place of an option that was given."""
    taken, readable = list[tuple[Choice, Answer]](), False
    for number in range(_MOST_TRIALS):
        found, error, choices, settled = _read(request)
        readable |= number == 0 and found is not None
        stated = request.options.model_fields_set - {"where"}
        new = [c for c in choices if not all(stated & set(each.settings) for each in c.answers)]
        trial = Trial(request, taken, new, found, error, readable, settled)
        new = [c for c in new if request.inputs and all(c.answers != t.answers for t, _ in taken)]
        answers = [(choice, choice.answers[0]) for choice in new if choice.sure][:1]
        if new and not answers and (answer := ask(new[0])):
            answers = [(new[0], answer)]
        if not answers:
            break
        taken, request = taken + answers, _answered(request, answers[0][1])
    if error and len(trial.open) == 1 and not settled and request.inputs:
        # The file was not even opened: with the first answer, the other choices show too.
        _, _, choices, _ = _read(_answered(request, trial.open[0].answers[0]))
        return replace(trial, open=trial.open + [replace(c, sure=False) for c in choices])
    return trial


def _read(request: Request) -> tuple[Gathered | None, InputError | None, list[Choice], Settings]:
    try:
        found = gather(replace(request, strict=False))
    except Doubt as doubt:
        return None, doubt, doubt.choices, doubt.settled
    except InputError as error:
        return None, error, [], {}
    notes = [note for note in (*found.warnings, *found.advice) if isinstance(note, Note)]
    return found, None, sorted((note.choice for note in notes), key=lambda c: len(c.known)), {}


def _answered(request: Request, answer: Answer) -> Request:
    stated = request.options.model_dump(exclude_unset=True)
    options = request.options.model_validate(with_answer(stated, answer.settings))
    return replace(request, options=options)


def newest(counts: Counts) -> list[list[str]]:
    """A table of the largest regions: their totals, and their last few values."""
    totals, deaths = counts.total_cases(), counts.total_deaths()
    order = np.argsort(-np.nansum(counts.cases, axis=0), kind="stable")[:_REGIONS]
    days, with_deaths = map(str, counts.dates[-_LAST:].date), counts.deaths is not None
    rows = [["Region", *["Deaths"] * with_deaths, "Total", *days]]
    for column in order.tolist():
        values = list(map(_figure, counts.cases[-_LAST:, column].tolist()))
        if counts.hidden is not None:
            limits = counts.hidden[-_LAST:, column].tolist()
            under = "<{:g}" if counts.numerator is None else "hidden"
            values = [under.format(n) if n > 0 else v for n, v in zip(limits, values, strict=True)]
        total = "~" * bool(counts.has_hidden[column]) + _figure(totals[column])
        name = counts.names[column] + " (sum)" * counts.regions[column].aggregate
        rows.append([name, *[_figure(deaths[column])] * with_deaths, total, *values])
    return rows


def _figure(value: float) -> str:
    if np.isnan(value):
        return "-"
    return f"{value:,.0f}" if value % 1 == 0 or abs(value) >= 1000 else f"{value:.4g}"

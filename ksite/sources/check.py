"""Reading a file on trial: where it raises a doubt, the likeliest answer is given, and recorded."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from ksite.config.dataset import DatasetSettings
from ksite.core.counts import Counts
from ksite.core.dataset import Dataset
from ksite.errors import InputError
from ksite.sources.gather import Request, gather
from ksite.sources.locate.locations import shown
from ksite.sources.notes import ADVICE, Doubt, Note
from ksite.sources.own.repeats import as_flags

_MOST_TRIALS = 12
_LAST, _REGIONS = 5, 8  # periods and regions that are shown

Settings = Mapping[str, object]


@dataclass(frozen=True)
class Step:
    problem: str
    proposal: Settings

    @property
    def flags(self) -> str:
        return as_flags(self.proposal)


@dataclass(frozen=True)
class Trial:
    request: Request  # with the proposed options
    steps: list[Step]
    datasets: list[Dataset]
    warnings: list[str]
    error: InputError | None  # what still stands in the way
    readable: bool  # it can be read with the options that were given

    @property
    def settings(self) -> dict[str, object]:
        stated = self.request.options.model_dump(exclude_unset=True, exclude_none=True)
        return {name: stated[name] for name in DatasetSettings.model_fields if name in stated}

    @property
    def command(self) -> str:
        inputs = as_flags({"": tuple(map(shown, self.request.inputs))}).replace("-- ", "")
        flags = as_flags({"source": tuple(self.request.sources)} | self.settings)
        return " ".join(filter(None, ["ksite build", inputs, flags]))

    @property
    def block(self) -> list[str]:
        """The lines of a [[dataset]]. What is only advised is a comment."""
        paths = tuple(map(shown, self.request.inputs))
        place: dict[str, object] = {}
        if self.request.sources:
            place["source"] = self.request.sources[0]
        if paths:
            place["path"] = paths if len(paths) > 1 else paths[0]
        advised = [w.proposal for w in self.warnings if isinstance(w, Note) and w.rank == ADVICE]
        comments = {name: value for each in advised for name, value in each.items()}
        return [
            "[[dataset]]",
            *(f"{name} = {_toml(value)}" for name, value in (place | self.settings).items()),
            *(f"# {name} = {_toml(value)}" for name, value in comments.items()),
        ]


def tried(request: Request) -> Trial:
    """Options are proposed only for one INPUT, and never in place of one that was given."""
    stated, steps = request.options.model_fields_set, list[Step]()
    last_good, readable = None, False
    for number in range(_MOST_TRIALS):
        try:
            found = gather(replace(request, strict=False))
        except InputError as error:
            trial = Trial(request, steps, [], [], error, readable)
            doubts = [Step(str(error), error.proposal)] if isinstance(error, Doubt) else []
        else:
            readable |= number == 0
            last_good = trial = Trial(
                request, steps, found.datasets, found.warnings, None, readable
            )
            notes = [w for w in found.warnings if isinstance(w, Note) and w.rank != ADVICE]
            doubts = [Step(note, note.proposal) for note in notes]
        step = next((each for each in doubts if _is_new(each, request.options, stated)), None)
        if step is None or len(request.inputs) != 1:
            break
        steps = [*steps, replace(step, problem=without_hint(step.problem))]
        request = replace(request, options=_with(request.options, step.proposal))
    return trial if trial.error is None else last_good or trial


def without_hint(message: str) -> str:
    return re.sub(r"\n(`ksite check |Try: ).*", "", message)


def _is_new(step: Step, options: DatasetSettings, stated: set[str]) -> bool:
    return (stated - {"where"}).isdisjoint(step.proposal) and _with(
        options, step.proposal
    ) != options


def _with(options: DatasetSettings, proposal: Settings) -> DatasetSettings:
    changes = dict(proposal)
    if isinstance(more := changes.get("where"), tuple):
        changes["where"] = tuple(dict.fromkeys((*(options.where or ()), *more)))
    return options.model_copy(update=changes)


def _toml(value: object) -> str:
    if isinstance(value, date):
        return value.isoformat()
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def newest(counts: Counts) -> list[list[str]]:
    """A table of the largest regions: their totals, and their last few values."""
    totals = counts.total_cases()
    order = np.argsort(-np.nansum(counts.cases, axis=0), kind="stable")[:_REGIONS]
    rows = [["Region", "Total", *(f"{day:%Y-%m-%d}" for day in counts.dates[-_LAST:])]]
    for column in order.tolist():
        values = list(map(_figure, counts.cases[-_LAST:, column].tolist()))
        if counts.hidden is not None:
            limits = counts.hidden[-_LAST:, column].tolist()
            under = "<{:g}" if counts.numerator is None else "hidden"
            values = [under.format(n) if n > 0 else v for n, v in zip(limits, values, strict=True)]
        total = "~" * bool(counts.has_hidden[column]) + _figure(totals[column])
        rows.append(
            [counts.names[column] + " (sum)" * counts.regions[column].aggregate, total, *values]
        )
    return rows


def _figure(value: float) -> str:
    if np.isnan(value):
        return "-"
    return f"{value:,.0f}" if value % 1 == 0 or abs(value) >= 1000 else f"{value:.4g}"

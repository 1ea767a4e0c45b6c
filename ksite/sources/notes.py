"""What a reader has to say: what it assumed, what it worked around, and what stops it."""

import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Self

from ksite.core.counts import Counts
from ksite.errors import InputError
from ksite.sources.choices import Answer, Choice, Settings


class Note(str):
    """A warning or advice that a choice would answer."""

    choice: Choice

    @classmethod
    def of(cls, choice: Choice) -> "Note":
        note = cls(choice)
        note.choice = choice
        return note


class Doubt(InputError):
    """A table that cannot be read until its choices are made."""

    def __init__(self, problem: str, choices: Sequence[Choice] = ()) -> None:
        super().__init__(problem)
        self.problem, self.choices = problem, list(choices)
        self.settled: Settings = {}  # the layout, with the likeliest answers
        self.file = ""  # as it would be given to `ksite check`

    @classmethod
    def among(cls, problem: str, setting: str, values: Iterable[str], sure: bool = False) -> Self:
        answers = tuple(Answer({setting: each}) for each in values)
        return cls(problem, [Choice(problem, answers, sure=sure)] if answers else [])

    def __str__(self) -> str:
        hint = f"\n`ksite check {shlex.quote(self.file)}` shows how the file is read, and proposes"
        return f"{self.problem}{hint} options." if self.file else self.problem


@dataclass
class Notes:
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # data were lost, or may be misread
    advice: list[str] = field(default_factory=list)  # printed, and fails nothing

    def assume(self, text: str) -> None:
        self.add(Notes(assumptions=[text]))

    def warn(self, text: str) -> None:
        self.add(Notes(warnings=[text]))

    def advise(self, text: str) -> None:
        self.add(Notes(advice=[text]))

    def warn_each(
        self, texts: Iterable[str], count: int, label: str, kind: str, shown: int = 1
    ) -> None:
        """The first `shown` of `count` warnings of one kind. The last says how many more follow."""
        first = list(islice(texts, shown))
        if count > shown:
            first[-1] += f" {label} has {count - shown:,} more {kind}."
        for text in first:
            self.warn(text)

    def add(self, *others: "Notes") -> None:
        for kind, texts in vars(self).items():
            texts[:] = dict.fromkeys(chain(texts, *(getattr(each, kind) for each in others)))


@dataclass(frozen=True)
class Part:
    """One dataset's counts: all that some files hold, or those of one disease or value."""

    value: str  # empty if the files are not split
    counts: Counts
    notes: Notes
    layout: Settings = field(default_factory=dict)  # the settings that state how it was read
    account: tuple[tuple[str, float], ...] = ()


def quoted(text: str) -> str:
    """A cell as a message shows it."""
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


def listed(texts: Sequence[str], most: int = 12) -> str:
    shown = ", ".join(map(quoted, texts[:most]))
    return shown if len(texts) <= most else f"{shown} and {len(texts) - most:,} more"

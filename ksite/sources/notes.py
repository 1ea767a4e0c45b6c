"""What a reader assumed, the faults that it worked around, and the doubts that stop it."""

import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice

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
    """A table that cannot be read until its choices are made.

    A keyword makes one: of a value that is sure, or among the values of a tuple.
    """

    def __init__(self, message: str, **proposal: object) -> None:
        super().__init__(message)
        self.proposal = {name: value for name, value in proposal.items() if value is not None}
        self.settled: Settings = {}  # the layout, with the likeliest answers
        self.choices = [
            Choice(message, tuple(Answer({name: each}) for each in value))
            if isinstance(value, tuple)
            else Choice(message, (Answer({name: value}),), sure=True)
            for name, value in self.proposal.items()
        ]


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

    def add(self, other: "Notes") -> None:
        self.assumptions = list(dict.fromkeys(self.assumptions + other.assumptions))
        self.warnings = list(dict.fromkeys(self.warnings + other.warnings))
        self.advice = list(dict.fromkeys(self.advice + other.advice))


def check_hint(label: str) -> str:
    """The line that ends an error about a user's file."""
    return f"\n`ksite check {shlex.quote(label)}` shows how the file is read, and proposes options."


def quoted(text: str) -> str:
    """A cell as a message shows it."""
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


def listed(texts: Sequence[str], most: int = 12) -> str:
    shown = ", ".join(map(quoted, texts[:most]))
    return shown if len(texts) <= most else f"{shown} and {len(texts) - most:,} more"

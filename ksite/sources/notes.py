"""What a reader assumed, the faults that it worked around, and the doubts that stop it."""

import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

from ksite.errors import InputError

# The ranks of warnings: the whole table may be misread; part of it is lost; it could be better.
DOUBT, FAULT, ADVICE = range(3)


class Note(str):
    """A warning, with its rank and the settings that would most likely answer it."""

    rank: int = FAULT
    proposal: Mapping[str, object] = {}


class Doubt(InputError):
    """A table that options can mend. `proposal` holds the likeliest, for `ksite check` to try."""

    def __init__(self, message: str, **proposal: object) -> None:
        super().__init__(message)
        self.proposal = {name: value for name, value in proposal.items() if value is not None}


def rank_of(warning: str) -> int:
    return warning.rank if isinstance(warning, Note) else FAULT


@dataclass
class Notes:
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # the most important first
    advice: list[str] = field(default_factory=list)

    def advise(self, text: str) -> None:
        """Printed, and fails nothing. A warning means that data were lost or may be misread."""
        if text not in self.advice:
            self.advice.append(text)

    def assume(self, text: str) -> None:
        if text not in self.assumptions:
            self.assumptions.append(text)

    def warn(self, text: str, rank: int = FAULT, **proposal: object) -> None:
        note = Note(text)
        note.rank, note.proposal = rank, proposal
        self._keep([note])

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
        for text in other.assumptions:
            self.assume(text)
        for text in other.advice:
            self.advise(text)
        self._keep(other.warnings)

    def _keep(self, warnings: Sequence[str]) -> None:
        self.warnings = sorted(dict.fromkeys([*self.warnings, *warnings]), key=rank_of)


def check_hint(label: str) -> str:
    """The line that ends an error about a user's file."""
    return f"\n`ksite check {shlex.quote(label)}` shows how the file is read, and proposes options."


def quoted(text: str) -> str:
    """A cell as a message shows it."""
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


def listed(texts: Sequence[str], most: int = 12) -> str:
    shown = ", ".join(map(quoted, texts[:most]))
    return shown if len(texts) <= most else f"{shown} and {len(texts) - most:,} more"

"""What a reader assumed, and the faults that it worked around."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice

_SHOWN = 8


@dataclass
class Notes:
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def assume(self, text: str) -> None:
        if text not in self.assumptions:
            self.assumptions.append(text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def warn_each(self, texts: Iterable[str], count: int, label: str, kind: str) -> None:
        """The first few of `count` warnings of one kind, then how many more there are."""
        for text in islice(texts, _SHOWN):
            self.warn(text)
        if count > _SHOWN:
            self.warn(f"{label}: {count - _SHOWN:,} more {kind}.")

    def add(self, other: "Notes") -> None:
        for text in other.assumptions:
            self.assume(text)
        for text in other.warnings:
            self.warn(text)


def quoted(text: str) -> str:
    """A cell as a message shows it."""
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


def listed(texts: Sequence[str], most: int = 12) -> str:
    shown = ", ".join(map(quoted, texts[:most]))
    return shown if len(texts) <= most else f"{shown} and {len(texts) - most:,} more"

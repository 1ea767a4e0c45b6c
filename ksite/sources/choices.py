"""What a table leaves open, and the settings that would settle it."""

import json
import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from enum import Enum, auto

Settings = Mapping[str, object]
_SHOWN = 12


class Weight(Enum):
    """What a build does while a choice is open."""

    STOP = auto()
    WARN = auto()  # it goes on, although that is probably wrong
    ADVISE = auto()  # it goes on, and that is probably right


@dataclass(frozen=True)
class Answer:
    settings: Settings
    sample: str = ""

    @property
    def flags(self) -> str:
        return as_flags(self.settings)


@dataclass(frozen=True)
class Choice:
    problem: str
    answers: tuple[Answer, ...]  # the likeliest first
    weight: Weight = Weight.STOP
    sure: bool = False  # the first answer is plain enough for `ksite check` to take it
    known: frozenset[str] = frozenset()  # the settings that were settled before it arose

    @property
    def settings(self) -> set[str]:
        return {name for answer in self.answers for name in answer.settings}

    def __str__(self) -> str:
        shown, more = self.answers[:_SHOWN], len(self.answers) - _SHOWN
        if self.weight is not Weight.STOP or len(shown) == 1:
            return f"{self.problem} Give {', or '.join(each.flags for each in shown[:4])}."
        lines = [f"  {each.flags}  {each.sample}".rstrip() for each in shown]
        lines += [f"  ({more} more)"] * (more > 0)
        return "\n".join([f"{self.problem} Give one of:", *lines])


def with_answer(settings: Settings, answer: Settings) -> dict[str, object]:
    """Conditions add to those that there are. Any other setting is replaced."""
    merged = {**settings, **answer}
    old, new = settings.get("where"), answer.get("where")
    if isinstance(old, tuple) and isinstance(new, tuple):
        merged["where"] = tuple(dict.fromkeys(old + new))
    return merged


def as_toml(value: object, name: str = "") -> str:
    if name in ("path", "region_column") and isinstance(value, tuple) and len(value) == 1:
        value = value[0]
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{as_toml(key)} = {as_toml(value[key])}" for key in value) + "}"
    if isinstance(value, date):
        return value.isoformat()
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def as_alias(other: str, kept: str) -> str:
    return f"aliases = {{ {as_toml(other)} = {as_toml(kept)} }}"


def as_flags(settings: Settings) -> str:
    """Settings as they are typed on the command line."""
    flags = []
    for name, value in settings.items():
        flag = name.replace("_", "-")
        if isinstance(value, bool):
            flags.append(f"--{flag}" if value else f"--no-{flag}")
        elif isinstance(value, Mapping):
            flags.append(f"`{name} = {as_toml(value)}` in ksite.toml")
        else:
            values = value if isinstance(value, tuple) else (value,)
            flags += [f"--{flag} {shlex.quote(str(each))}" for each in values or [""]]
    return " ".join(flags)

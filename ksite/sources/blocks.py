"""A trial's result as a command, and as the [[dataset]] tables of ksite.toml."""

import os
import re
import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path

from ksite.config.dataset import DatasetSettings
from ksite.sources.check import Trial
from ksite.sources.choices import Choice, Settings, as_flags, as_toml
from ksite.sources.locate.locations import is_url, shown

_SECRET = re.compile(
    r"(?<=://)[^/@]*(?=@)|(?i:([?&][^=&]*(?:key|token|secret|sig|pass|auth)[^=&]*=))[^&]*"
)


def masked(text: str, wholly: bool = False) -> str:
    """A URL that was typed keeps its query, which says what it holds, but not its secrets."""
    if wholly or not is_url(text):
        return shown(text) + "?..." * (is_url(text) and "?" in text)
    return _SECRET.sub(lambda found: f"{found[1] or ''}...", text)


def command(trial: Trial) -> str:
    request = trial.request
    inputs = [f"./{at}" if at.startswith("-") else masked(at) for at in request.inputs]
    sources = {"source": tuple(request.sources)} if request.sources else {}
    flags = as_flags(_stated(request.options) | sources)
    return f"{shlex.join(['ksite', 'build', *inputs])} {flags}".rstrip()


def blocks(trial: Trial, secrets: bool = False) -> str:
    """With choices open, they hold those as comments, and `guess = false` stops their build."""
    request, found, tables = trial.request, trial.found, []
    read = [(request.options.model_copy(update={"path": tuple(request.inputs)}), trial.settled)]
    if found:  # a built-in source that is configured needs no more
        datasets = [each for each in found.datasets if each.layout or not request.configured]
        read = [(found.settings[each.name], each.layout) for each in datasets]
    for spec, layout in (specs := {repr(each[0]): each for each in read}).values():
        paths = [_from(request.base, at) if request.inputs else at for at in spec.paths]
        paths = paths if secrets else [masked(at, request.configured) for at in paths]
        stated = _stated(spec) | ({"path": tuple(paths)} if paths else {})
        labels = tuple(map(shown, spec.paths)) if len(specs) > 1 else ("",)
        choices = [choice for choice in trial.open if choice.problem.startswith(labels)]
        if choices or "guess" in layout:
            stated["guess"] = False
        tables.append("\n".join(["[[dataset]]", *_lines(stated, layout, choices)]))
    return "\n\n".join(tables)


def _stated(spec: DatasetSettings) -> dict[str, object]:
    return spec.model_dump(exclude_defaults=True)


def _from(base: Path, location: str) -> str:
    """As ksite.toml names it, wherever that is."""
    plain = is_url(location) or Path(location).is_absolute() or base.resolve() == Path.cwd()
    return location if plain else Path(os.path.relpath(location, base)).as_posix()


def _lines(stated: Settings, layout: Settings, choices: Sequence[Choice]) -> Iterator[str]:
    """What was settled after the first open choice may depend on it, and is left out."""
    known = choices[0].known if choices else frozenset(layout)
    asked = {name for each in choices for name in each.settings}
    settings = {n: v for n, v in layout.items() if n in known - asked - {"where"}} | dict(stated)
    for name in DatasetSettings.model_fields:
        if name in settings and not (name == "where" and name in asked):
            yield f"{name} = {as_toml(settings[name], name)}"
    several = sum("where" in each.settings for each in choices) + ("where" in stated) > 1
    offered, conditions = set[str](), list[str]()
    for number, choice in enumerate(choices, 1):
        below = " See also `where`, below." * (several and "where" in choice.settings)
        yield from ("", f"# Choice {number}: remove the # before one answer.{below}")
        for answer in choice.answers:
            lines = [f"{name} = {as_toml(value, name)}" for name, value in answer.settings.items()]
            note = f"  # {answer.sample}" * bool(answer.sample)
            if several and isinstance(texts := answer.settings.get("where"), tuple):
                conditions.append(f"  # {as_toml(texts, 'where')[1:-1]},  # choice {number}")
            elif offered.isdisjoint(lines[:1]) or len(lines) > 1:
                yield f"# {lines[0]}{note}"
                yield from (f"# {line}  # with the line above" for line in lines[1:])
            else:
                yield f"# Or {lines[0]}, as above"
        offered |= {f"{n} = {as_toml(v, n)}" for a in choice.answers for n, v in a.settings.items()}
    if conditions:
        given = stated.get("where")
        kept = [f"  {as_toml(text)}," for text in (given if isinstance(given, tuple) else ())]
        yield from ("", "where = [", *kept, *conditions, "]")

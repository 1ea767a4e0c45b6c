"""Step 1: from a request to the settings of its datasets. INPUTs that belong together make one."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ksite.config.dataset import TABLE_OPTIONS, DatasetSettings, option
from ksite.config.project import FILE_NAME
from ksite.errors import ConfigError, InputError
from ksite.sources.adjust import populations
from ksite.sources.builtin.registry import SOURCES, recognise
from ksite.sources.decode.file import File
from ksite.sources.fetch.download import Body
from ksite.sources.fetch.opener import Opener
from ksite.sources.locate.locations import digest, files_at, is_url, name_from, shown, stem
from ksite.sources.notes import listed
from ksite.sources.request import Request
from ksite.system.files import write_atomically

_OWN, _POPULATIONS, _WORLD = "own", "populations", "world populations"


@dataclass(frozen=True)
class _Found:
    given: str  # the INPUT
    location: str  # the INPUT, or a file in it
    kind: str  # a source's name, or one of the three above


def specs_for(request: Request, opener: Opener) -> list[DatasetSettings]:
    options = request.options
    if request.inputs and not request.sources:
        return _from_inputs(request, opener)
    if request.inputs and len(request.sources) > 1:
        raise ConfigError("With INPUT, --source says which source it holds. Give it once.")
    if request.sources:
        path = tuple(request.inputs) or options.path
        return [options.model_copy(update={"source": s, "path": path}) for s in request.sources]
    if not request.config.dataset:
        raise ConfigError(
            "There is nothing to read. Give a file or folder (`ksite build cases.csv`), name a "
            f"built-in source with --source (see `ksite sources`), or list datasets in {FILE_NAME} "
            "(`ksite init` writes one). To look around first, run `ksite build --demo`."
        )
    if options.model_fields_set:
        raise ConfigError(
            f"Flags that describe a file need an INPUT. For a dataset in {FILE_NAME}, set "
            f"`{min(options.model_fields_set)}` in its [[dataset]]."
        )
    return list(request.config.dataset)


def idle_options(request: Request) -> list[str]:
    """A warning for each option that cannot apply to this kind of request."""
    given = request.options.model_fields_set
    if request.demo:
        idle, why = given - {"hide_below"}, "--demo makes its own data"
    elif request.frame is not None:
        idle = given & {"path", "source", "urls", "encoding", "sheet"}
        why = "the data are a DataFrame"
    else:
        other = request.options.paths not in ((), tuple(request.inputs))
        idle = {"path"} if request.inputs and other else set()
        why = "the data are given as the first argument"
    return [f"The option `{name}` has no effect, since {why}. Remove it." for name in sorted(idle)]


def _from_inputs(request: Request, opener: Opener) -> list[DatasetSettings]:
    """One spec for each source and each table among the INPUTs, with the options that apply."""
    options, found = request.options, []
    for given in dict.fromkeys(request.inputs):
        if is_url(given):
            found.append(_Found(given, given, _url_kind(given, request, opener)))
        else:
            found += _local(given, opener)
    sizes = [each for each in found if each.kind in (_POPULATIONS, _WORLD)]
    counts = [each for each in found if each not in sizes]
    if sizes and not counts:
        labels = listed([shown(each.location) for each in sizes])
        raise InputError(f"{labels} holds only populations. Give a file of counts with it.")
    if options.layout_options and all(each.kind != _OWN for each in counts):
        counts = _as_own(counts, options)
    groups: dict[str, list[_Found]] = {}
    for each in counts:
        groups.setdefault(each.location if each.kind == _OWN else each.kind, []).append(each)
    mixed = any(each.kind == _OWN for each in counts)
    choosing = any(SOURCES[kind].diseases for kind in groups if kind in SOURCES)
    if options.disease and not (choosing or mixed):
        raise ConfigError(
            f"{option('disease')} does not apply to {listed(list(groups))}. Remove it."
        )
    specs = [_spec(group, sizes, options, mixed, choosing) for group in groups.values()]
    return _told_apart(specs)


def _as_own(counts: list[_Found], options: DatasetSettings) -> list[_Found]:
    """Options for the layout make one file a user's table, although it looks like a source's."""
    if len(counts) > 1 or any(each.location != each.given for each in counts):
        raise ConfigError(
            f"{option(options.layout_options[0])} is for your own tables, but the input is the "
            f"source {counts[0].kind}. Leave the option out."
        )
    return [replace(each, kind=_OWN) for each in counts]


def _kind(file: File) -> str:
    source, role = recognise(file)
    if source or not role:
        return source.name if source else _OWN
    return _WORLD if populations.is_world_table(file) else _POPULATIONS


def _local(given: str, opener: Opener) -> list[_Found]:
    """In a source's folder, the other files are left to the source, which says it omits them."""
    files = files_at(given, Path())
    found = [_Found(given, label, _kind(opener.local(path, label))) for path, label in files]
    if any(each.kind in SOURCES for each in found):
        return [each for each in found if each.kind != _OWN]
    return found


def _url_kind(url: str, request: Request, opener: Opener) -> str:
    """The cache remembers it, so that the dataset keeps its name through an outage.

    Only a known kind is remembered, since an error page looks like a user's table.
    """
    memory = request.cache / "inputs" / digest(url)
    with suppress(OSError, ValueError):
        if (kind := memory.read_text("ascii")) in (*SOURCES, _OWN, _POPULATIONS, _WORLD):
            return kind
    answer = None if request.offline else opener.download(url).result()
    if not isinstance(answer, Body):
        return _OWN  # loading it reports the failure
    file = opener.file(shown(url), answer.content)
    kind = _kind(file)
    with suppress(OSError, InputError):
        if kind != _OWN or len(file.top) > 2:
            write_atomically(memory, kind.encode())
    return kind


def _spec(
    group: list[_Found], sizes: list[_Found], options: DatasetSettings, mixed: bool, choosing: bool
) -> DatasetSettings:
    """Populations come first from the same INPUT, and last from a table of the whole world."""
    source = SOURCES.get(group[0].kind)
    inputs = [each.given for each in group]
    sizes = sorted(sizes, key=lambda each: (each.given not in inputs, each.kind == _WORLD))
    paths = [*(inputs if source else [group[0].location]), *(each.location for each in sizes)]
    changes: dict[str, object] = {"path": tuple(dict.fromkeys(paths))}
    if source:
        changes["source"] = source.name
        if mixed:  # the options are meant for the user's tables
            changes |= {key: getattr(DatasetSettings(), key) for key in TABLE_OPTIONS}
    if not source.diseases if source else choosing:  # it is meant for another INPUT
        changes["disease"] = None
    return options.model_copy(update=changes)


def _told_apart(specs: Sequence[DatasetSettings]) -> list[DatasetSettings]:
    """Two tables with one stem are told apart by their folders."""
    names = [spec.name or spec.source or name_from(stem(spec.paths[0], Path())) for spec in specs]
    times = Counter(names)
    for position, spec in enumerate(specs):
        if times[names[position]] > 1 and not (spec.source or spec.name):
            folder = Path(shown(spec.paths[0])).absolute().parent.name
            names[position] = name_from(f"{folder} {stem(spec.paths[0], Path())}")
    for name, count in Counter(names).items():
        if count > 1:
            clash = [shown(s.paths[0]) for s, n in zip(specs, names, strict=True) if n == name]
            raise ConfigError(
                f"{listed(clash)} would share the address {name!r}. Rename one, or list them in "
                "ksite.toml, each with its own `name`."
            )
    return [
        spec if spec.source else spec.model_copy(update={"name": name})
        for spec, name in zip(specs, names, strict=True)
    ]

"""Datasets from the INPUTs of a command: files that belong together make one."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ksite.config.dataset import TABLE_OPTIONS, DatasetSettings, DownloadSettings, option
from ksite.errors import ConfigError, InputError
from ksite.sources import populations
from ksite.sources.builtin.registry import FEEDS, recognise
from ksite.sources.locations import digest, files_at, is_url, name_from, shown, stem
from ksite.sources.notes import listed
from ksite.sources.plan import dataset_name
from ksite.sources.remote.download import Body, fetch
from ksite.sources.table.file import File
from ksite.system.files import write_atomically

_OWN, _POPULATIONS, _WORLD = "own", "populations", "world populations"


@dataclass(frozen=True)
class _Found:
    given: str  # the INPUT
    location: str  # the INPUT, or a file in it
    kind: str  # a feed's name, or one of the three above


def specs_for_inputs(
    inputs: Sequence[str],
    options: DatasetSettings,
    *,
    cache: Path | None = None,
    download: DownloadSettings | None = None,
    offline: bool = False,
) -> list[DatasetSettings]:
    """One spec for each feed and each table among the INPUTs, with `options` where they apply.

    A URL is downloaded to see what it holds, and `cache` remembers the answer.
    """
    if options.source:
        return [options.model_copy(update={"path": tuple(inputs) or None})]
    found = []
    for given in dict.fromkeys(inputs):
        if is_url(given):
            settings = None if offline else download or DownloadSettings()
            found.append(_Found(given, given, _url_kind(given, cache, settings)))
        else:
            found += _local(given)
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
    specs = [_spec(group, sizes, options, mixed) for group in groups.values()]
    if options.disease and not any(spec.disease for spec in specs):
        raise ConfigError(
            "The disease applies to the feed jihs-idwr, which is not among the inputs."
        )
    return _named(specs)


def _as_own(counts: list[_Found], options: DatasetSettings) -> list[_Found]:
    """Options for the layout make one file a user's table, although it looks like a feed's."""
    if len(counts) > 1 or any(each.location != each.given for each in counts):
        raise ConfigError(
            f"{option(options.layout_options[0])} is for your own tables, but the input is the "
            f"feed {counts[0].kind}. Leave the option out."
        )
    return [replace(each, kind=_OWN) for each in counts]


def _kind(file: File) -> str:
    feed, role = recognise(file)
    if feed or not role:
        return feed.name if feed else _OWN
    return _WORLD if populations.is_world_table(file) else _POPULATIONS


def _local(given: str) -> list[_Found]:
    """In a feed's folder, the other files are left to the feed, which says that it omits them."""
    files = files_at(given, Path())
    found = [_Found(given, label, _kind(File.open(path, label))) for path, label in files]
    if any(each.kind in FEEDS for each in found):
        return [each for each in found if each.kind != _OWN]
    return found


def _url_kind(url: str, cache: Path | None, settings: DownloadSettings | None) -> str:
    """Only a known kind is remembered, since an error page looks like a user's table."""
    memory = cache and cache / "inputs" / digest(url)
    with suppress(OSError, ValueError):
        if memory and (kind := memory.read_text("ascii")) in (*FEEDS, _OWN, _POPULATIONS, _WORLD):
            return kind
    answer = settings and fetch(url, {}, settings)
    if not isinstance(answer, Body):
        return _OWN  # loading it reports the failure
    file = File(shown(url), answer.content)
    kind = _kind(file)
    with suppress(OSError, InputError):
        if memory and (kind != _OWN or len(file.top) > 2):
            write_atomically(memory, kind.encode())
    return kind


def _spec(
    group: list[_Found], sizes: list[_Found], options: DatasetSettings, mixed: bool
) -> DatasetSettings:
    """Populations come first from the same INPUT, and last from the table of the whole world."""
    feed = FEEDS.get(group[0].kind)
    inputs = [each.given for each in group]
    sizes = sorted(sizes, key=lambda each: (each.given not in inputs, each.kind == _WORLD))
    paths = [*(inputs if feed else [group[0].location]), *(each.location for each in sizes)]
    changes: dict[str, object] = {"path": tuple(dict.fromkeys(paths))}
    if feed:
        changes["source"] = feed.name
        if mixed:  # the options are meant for the user's tables
            changes |= dict.fromkeys(TABLE_OPTIONS)
    if not (feed and feed.variant):
        changes["disease"] = None
    return options.model_copy(update=changes)


def _named(specs: list[DatasetSettings]) -> list[DatasetSettings]:
    """Two tables with one stem are told apart by their folders."""
    names = [dataset_name(spec, Path()) for spec in specs]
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
    return [s.model_copy(update={"name": name}) for s, name in zip(specs, names, strict=True)]

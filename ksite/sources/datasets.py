"""Step 4: from a plan's files, wherever they came from, to its datasets."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from ksite.config.dataset import DatasetSettings
from ksite.core.dataset import About, Dataset, StatedLevels
from ksite.core.text import N_, one_line
from ksite.errors import InputError
from ksite.sources.adjust import populations
from ksite.sources.builtin.read import Found, read_offers
from ksite.sources.builtin.registry import SOURCES, disease_spelt
from ksite.sources.builtin.source import Source
from ksite.sources.decode.file import File
from ksite.sources.frame import read_frame
from ksite.sources.guess.vocabulary import may_name_diseases
from ksite.sources.locate.locations import digest, name_from
from ksite.sources.locate.plan import Plan
from ksite.sources.notes import Notes, Part, listed
from ksite.sources.own import read_parts

_BY_DISEASE = ("excess", "excess_cases")  # these may be tables
_OF_SCHEDULE = ("ended", "overdue_days", "provisional", "completeness", "paused_until")
_OVERRIDES = ("noun", "credit", "reported_cases", "excess_limit", *_OF_SCHEDULE, *_BY_DISEASE)
_LONGEST_NAME = 64

_Named = tuple[str, About, Part]


def read_datasets(plan: Plan, found: Sequence[Found], today: date) -> list[Dataset]:
    spec = plan.spec
    sizes = [each.file for each in found if each.role == populations.ROLE]
    rest = [each for each in found if each.role != populations.ROLE]
    if sizes and not rest:
        labels = listed([file.label for file in sizes])
        raise InputError(f"{labels} holds only populations. Give a file of counts with it.")
    if plan.frame is not None:
        named = _own(plan, read_frame(plan.frame, spec, today), [], [])
    elif source := _source(spec, rest):
        named = _built_in(plan, source, read_offers(source, rest, spec, today), sizes)
    else:
        tables = [table for each in rest for table in each.file.tables]
        named = _own(plan, read_parts(tables, spec, today), [each.file for each in rest], sizes)
    return _with_settings(list(named), spec)


def _source(spec: DatasetSettings, found: list[Found]) -> Source | None:
    """An option for the layout says that the files are the user's own, whatever they resemble."""
    if spec.source:
        return SOURCES[spec.source]
    names = [] if spec.layout_options else sorted({each.owner.name for each in found if each.owner})
    if len(names) > 1:
        raise InputError(f"The files are of the sources {listed(names)}. Choose one with `source`.")
    return SOURCES[names[0]] if names else None


def _built_in(plan: Plan, source: Source, parts: list[Part], sizes: list[File]) -> Iterator[_Named]:
    several = len(source.chosen(plan.spec.diseases)) > 1
    for part in parts:
        about = source.about_of(part.value)
        if plan.spec.title:
            about = replace(about, title=source.titled(plan.spec.title, part.value, several))
        name = plan.name + (source.suffix(part.value) if several else "")
        counts = populations.with_populations(part.counts, sizes, part.notes)
        yield name, about, replace(part, counts=counts)


def _own(plan: Plan, parts: list[Part], files: list[File], sizes: list[File]) -> Iterator[_Named]:
    spec = plan.spec
    for part, name in zip(parts, _names(plan.name, [part.value for part in parts]), strict=True):
        notes = Notes()
        notes.add(*(file.notes for file in files), part.notes)
        counts = populations.with_populations(part.counts, sizes, notes)
        if sizes and not any(region.population for region in counts.regions):
            labels = listed([file.label for file in sizes])
            why = "names none of its regions" if counts.measure.is_count else "serves only counts"
            notes.assume(f"{name} has no populations: {labels} {why}.")
        if spec.noun and spec.reported_cases is None and counts.step == 1:
            notes.advise(
                f"{name} gets the quarantine model, which suits only reported cases. Say whether "
                "these are, with --reported-cases or --no-reported-cases (reported_cases in "
                "ksite.toml)."
            )
        title = ": ".join(filter(None, [spec.title, part.value])) or plan.title
        disease = spec.diseases[0] if spec.diseases else part.value
        stated = bool(spec.disease) or may_name_diseases(spec.split_by or "")
        about = About(title, disease=disease_spelt(disease, stated))
        if counts.measure.kind == "rate" and not counts.measure.unit:
            about = replace(about, noun=N_("cases (as a rate)"))
        yield name, about, replace(part, counts=counts, notes=notes)


def _names(name: str, values: list[str]) -> list[str]:
    """A name for each value of `split_by`. One that is too long or not unique gets a digest."""
    plain = [f"{name}-{name_from(value)}" if value else name for value in values]
    times = Counter(plain)
    return [
        text
        if times[text] == 1 and len(text) <= _LONGEST_NAME
        else f"{text[: _LONGEST_NAME - 7]}_{digest(value)[:6]}"
        for text, value in zip(plain, values, strict=True)
    ]


def _with_settings(named: list[_Named], spec: DatasetSettings) -> list[Dataset]:
    """A table by disease names a value of `split_by`, a source's key, or the disease itself."""
    keys = [{part.value.casefold(), about.disease.casefold()} - {""} for _, about, part in named]
    idle = [  # no warning, since an export may lack a disease until its first case
        f"`{setting}` names {disease!r}, which the data do not have. Check its spelling."
        for setting in _BY_DISEASE
        if isinstance(table := getattr(spec, setting), dict)
        for disease in table
        if not any(disease.casefold() in each for each in keys)
    ]
    return [
        _dataset(name, _overridden(about, spec, diseases), part, spec, idle)
        for (name, about, part), diseases in zip(named, keys, strict=True)
    ]


def _dataset(
    name: str, about: About, part: Part, spec: DatasetSettings, idle: list[str]
) -> Dataset:
    # `data_through` vouches that the data reach that day, so zeros before it are reports.
    counts, notes = replace(part.counts, true_zeros=bool(spec.data_through)), part.notes
    for setting in ("wave_start", "region_levels"):
        for region in sorted(getattr(spec, setting).keys() - set(counts.names)):
            notes.warn(
                f"{name}: `{setting}` names {region!r}, which is no region. Check its spelling."
            )
    return replace(
        Dataset(name, about, counts, tuple(notes.assumptions), tuple(notes.warnings)),
        advice=(*notes.advice, *idle),
        wave_starts=tuple(each for each in spec.wave_start.items() if each[0] in counts.names),
        levels=StatedLevels(spec.levels, spec.region_levels, spec.levels_by or ""),
        layout=part.layout,
        account=part.account,
    )


def _overridden(about: About, spec: DatasetSettings, diseases: set[str]) -> About:
    changes: dict[str, Any] = {}
    for key in _OVERRIDES:
        if isinstance(value := getattr(spec, key), dict):
            value = next((value[n] for n in reversed(value) if n.casefold() in diseases), None)
        if value is not None:
            changes[key] = value
    about = replace(about, title=one_line(about.title), **changes)
    if spec.completeness:
        return replace(about, provisional=len(spec.completeness))
    shares = about.completeness[: about.provisional]
    return replace(about, completeness=shares if len(shares) == about.provisional else ())

"""Step 4: from a plan's files, wherever they came from, to its datasets."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from ksite.config.dataset import DatasetSettings
from ksite.core.counts import Counts
from ksite.core.dataset import About, Dataset, StatedLevels
from ksite.core.text import N_, one_line
from ksite.errors import InputError
from ksite.sources.adjust import populations
from ksite.sources.adjust.excess_settings import with_excess_settings
from ksite.sources.assembly import Part
from ksite.sources.builtin.read import Found, read_offers
from ksite.sources.builtin.registry import SOURCES, disease_spelt, recognise
from ksite.sources.builtin.source import Source
from ksite.sources.decode.file import File
from ksite.sources.frame import read_frame
from ksite.sources.guess.vocabulary import may_name_diseases
from ksite.sources.locate.locations import digest, name_from
from ksite.sources.locate.plan import Plan
from ksite.sources.notes import Notes, listed
from ksite.sources.own import read_parts

_OVERRIDES = (
    "noun",
    "reported_cases",
    "credit",
    "ended",
    "overdue_days",
    "provisional",
    "completeness",
    "paused_until",
)
_LONGEST_NAME = 64


@dataclass(frozen=True)
class Given:
    file: File
    role: str | None = None  # where the settings say what the file is


def read_datasets(plan: Plan, given: Sequence[Given], today: date) -> list[Dataset]:
    spec = plan.spec
    if plan.frame is not None:
        return _own(plan, read_frame(plan.frame, spec, today), [], [])
    found = [_found(each, spec) for each in given]
    sizes = [each.file for each in found if each.role == populations.ROLE]
    rest = [each for each in found if each.role != populations.ROLE]
    if not rest:
        labels = listed([file.label for file in sizes])
        raise InputError(f"{labels} holds only populations. Give a file of counts with it.")
    if source := _source(spec, rest):
        return _built_in(plan, source, rest, sizes, today)
    files = [each.file for each in rest]
    tables = [table for file in files for table in file.tables]
    return _own(plan, read_parts(tables, spec, today), files, sizes)


def _found(given: Given, spec: DatasetSettings) -> Found:
    stated = SOURCES.get(spec.source or "")
    if given.role == populations.ROLE:
        return Found(given.file, None, given.role)
    owner, role = recognise(given.file, stated)
    if not given.role or (stated and stated.dated and owner is stated):  # its role is its period
        return Found(given.file, owner, role)
    if owner and (owner, role) != (stated, given.role):
        raise InputError(
            f"{given.file.label} is the {role} file of {owner.name}, not the {given.role} file of "
            f"{spec.source}. Check `urls`."
        )
    return Found(given.file, None, given.role)


def _source(spec: DatasetSettings, found: list[Found]) -> Source | None:
    """An option for the layout says that the files are the user's own, whatever they resemble."""
    if spec.source:
        return SOURCES[spec.source]
    names = [] if spec.layout_options else sorted({each.owner.name for each in found if each.owner})
    if len(names) > 1:
        raise InputError(f"The files are of the sources {listed(names)}. Choose one with `source`.")
    return SOURCES[names[0]] if names else None


def _built_in(
    plan: Plan, source: Source, found: list[Found], sizes: list[File], today: date
) -> list[Dataset]:
    spec, datasets = plan.spec, []
    several = len(source.chosen(spec.diseases)) > 1
    for part in (parts := list(read_offers(source, found, spec, today))):
        about = source.about_of(part.value)
        if spec.title:
            about = replace(about, title=source.titled(spec.title, part.value, several))
        name = plan.name + (source.suffix(part.value) if several else "")
        counts = populations.with_populations(part.counts, sizes, part.notes)
        datasets.append(_dataset(name, about, counts, spec, part.notes))
    return with_excess_settings(datasets, [part.value for part in parts], spec)


def _own(plan: Plan, parts: list[Part], files: list[File], sizes: list[File]) -> list[Dataset]:
    spec, datasets = plan.spec, []
    for part, name in zip(parts, _names(plan.name, [part.value for part in parts]), strict=True):
        notes = Notes()
        for each in (*(file.notes for file in files), part.notes):
            notes.add(each)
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
        dataset = _dataset(name, about, counts, spec, notes)
        datasets.append(replace(dataset, layout=part.layout, account=part.account))
    return with_excess_settings(datasets, [part.value for part in parts], spec)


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


def _dataset(
    name: str, about: About, counts: Counts, spec: DatasetSettings, notes: Notes
) -> Dataset:
    for setting in ("wave_start", "region_levels"):
        for region in sorted(getattr(spec, setting).keys() - set(counts.names)):
            notes.warn(
                f"{name}: `{setting}` names {region!r}, which is no region. Check its spelling."
            )
    levels = StatedLevels(spec.levels, spec.region_levels, spec.levels_by or "")
    starts = tuple(each for each in spec.wave_start.items() if each[0] in counts.names)
    assumptions, warnings = tuple(notes.assumptions), tuple(notes.warnings)
    about, advice = _overridden(about, spec), tuple(notes.advice)
    return Dataset(
        name, about, counts, assumptions, warnings, wave_starts=starts, advice=advice, levels=levels
    )


def _overridden(about: About, spec: DatasetSettings) -> About:
    changes = {key: value for key in _OVERRIDES if (value := getattr(spec, key)) is not None}
    about = replace(about, title=one_line(about.title), **changes)
    if spec.completeness:
        return replace(about, provisional=len(spec.completeness))
    shares = about.completeness[: about.provisional]
    return replace(about, completeness=shares if len(shares) == about.provisional else ())

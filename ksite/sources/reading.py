"""Step 4: from a plan's files, wherever they came from, to its datasets."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from ksite.config.dataset import DatasetSettings
from ksite.core.counts import Counts
from ksite.core.dataset import About, Dataset
from ksite.core.slugs import plain_slug, unique_slug
from ksite.errors import InputError
from ksite.sources import populations
from ksite.sources.assembly import aliases_in_use, merged
from ksite.sources.builtin.registry import SOURCES, recognise
from ksite.sources.builtin.source import Offer, Source
from ksite.sources.frame import read_frame
from ksite.sources.locations import file_name
from ksite.sources.notes import Notes, listed
from ksite.sources.own.read import read_own
from ksite.sources.plan import Plan
from ksite.sources.table.file import File

_OVERRIDES = (
    "title",
    "noun",
    "credit",
    "ended",
    "overdue_days",
    "provisional",
    "completeness",
    "paused_until",
)


@dataclass(frozen=True)
class Given:
    file: File
    role: str | None = None  # where the settings say what the file is


def read_datasets(plan: Plan, given: Sequence[Given], today: date) -> list[Dataset]:
    spec, notes = plan.spec, Notes()
    if plan.frame is not None:
        counts = read_frame(plan.frame, spec, today, notes)
        return [_dataset(plan.name, About(plan.title), counts, spec, notes)]
    sizes, rest = [], []
    for each in given:
        owner, role = _kind(each, spec)
        if role == populations.ROLE:
            sizes.append(each.file)
        else:
            rest.append((each.file, owner, role))
    if not rest:
        labels = listed([file.label for file in sizes])
        raise InputError(f"{labels} holds only populations. Give a file of counts with it.")
    if source := _source(spec, [owner for _, owner, _ in rest]):
        offer = source.offers[source.chosen((spec.disease,) if spec.disease else ())[0]]
        by_role = _by_role(source, offer, rest, notes)
        files, about = list(by_role.values()), offer.about
        counts = _read_source(offer, by_role, spec, today, notes)
    else:
        files, about = [file for file, _, _ in rest], About(plan.title)
        counts = read_own([file.table for file in files], spec, today)
    for file in files:
        notes.add(file.notes)
    counts = populations.with_populations(counts, sizes, notes)
    return [_dataset(plan.name, about, counts, spec, notes)]


def _dataset(
    name: str, about: About, counts: Counts, spec: DatasetSettings, notes: Notes
) -> Dataset:
    starts = _wave_starts(spec, name, counts.names, notes)
    assumptions, warnings = tuple(notes.assumptions), tuple(notes.warnings)
    return Dataset(name, overridden(about, spec), counts, assumptions, warnings, wave_starts=starts)


def _wave_starts(
    spec: DatasetSettings, name: str, regions: Sequence[str], notes: Notes
) -> tuple[tuple[str, date], ...]:
    for region in spec.wave_start:
        if region not in regions:
            notes.warn(
                f"{name}: `wave_start` names {region!r}, which is no region. Check its spelling."
            )
    return tuple((region, day) for region, day in spec.wave_start.items() if region in regions)


def _kind(given: Given, spec: DatasetSettings) -> tuple[Source | None, str | None]:
    owner, role = recognise(given.file)
    if not given.role or (spec.source and SOURCES[spec.source].dated):  # there, roles are periods
        return owner, role or given.role or None
    if owner and (owner.name, role) != (spec.source, given.role):
        raise InputError(
            f"{given.file.label} is the {role} file of {owner.name}, not the {given.role} file of "
            f"{spec.source}. Check `urls`."
        )
    return None, given.role


def overridden(about: About, spec: DatasetSettings) -> About:
    changes = {key: value for key in _OVERRIDES if (value := getattr(spec, key)) is not None}
    about = replace(about, **changes)
    if spec.completeness:
        return replace(about, provisional=len(spec.completeness))
    shares = about.completeness[: about.provisional]
    return replace(about, completeness=shares if len(shares) == about.provisional else ())


def _source(spec: DatasetSettings, owners: list[Source | None]) -> Source | None:
    """An option for the layout says that the files are the user's own, whatever they resemble."""
    if spec.source:
        return SOURCES[spec.source]
    names = [] if spec.layout_options else sorted({owner.name for owner in owners if owner})
    if len(names) > 1:
        raise InputError(f"The files are of the sources {listed(names)}. Choose one with `source`.")
    return SOURCES[names[0]] if names else None


def _by_role(
    source: Source, offer: Offer, found: list[tuple[File, Source | None, str | None]], notes: Notes
) -> dict[str, File]:
    """A file that is not recognised may still have the name of one of the source's, or be alone."""
    named = {file_name(url): role for role, url in source.urls.items()}
    main = offer.roles
    files: dict[str, File] = {}
    for file, owner, role in found:
        if owner not in (None, source):
            continue
        role = role or named.get(file_name(file.label)) or (main[0] if len(found) == 1 else None)
        if role is None and source.dated:
            notes.warn(
                f"{file.label} is no readable weekly table, and is left out. Fetch it again."
            )
        elif role is None:
            notes.assume(f"{file.label} is no file of the source {source.name}, and is left out.")
        elif role in files:
            raise InputError(
                f"{files[role].label} and {file.label} are both the {role} file of {source.name}. "
                "Give only one, or make a [[dataset]] of each."
            )
        else:
            files[role] = file
    if not files or not (source.dated or any(role in files for role in main)):
        raise InputError(
            f"The source {source.name} needs its {main[0]} file, "
            f"{file_name(source.urls[main[0]])}, which is not among "
            f"{listed([file.label for file, _, _ in found], 5)}. Add it."
        )
    return files


def _read_source(
    offer: Offer, files: dict[str, File], spec: DatasetSettings, today: date, notes: Notes
) -> Counts:
    label = next(iter(files.values())).label
    try:
        counts = offer.read(files, spec, notes)
    except InputError as error:  # those of Counts itself name no file
        named = any(file.label in str(error) for file in files.values())
        raise InputError(str(error) if named else f"{label}: {error}") from None
    if counts.last_day > today + timedelta(counts.step):
        raise InputError(
            f"{label} has the date {counts.last_day}, which is in the future. Check the file, "
            "and this computer's clock."
        )
    if np.isnan(counts.cases).all():
        raise InputError(f"{label}: every count is empty. Check that this is the right file.")
    aliases = aliases_in_use([counts], spec, notes)
    return merged([counts], label, aliases, lambda name: plain_slug(name) or unique_slug(name))

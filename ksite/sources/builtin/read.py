"""A built-in source's files, sorted by role and read into the counts of each disease."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from ksite.config.dataset import DatasetSettings
from ksite.core.counts import GRIDS, Counts, CountsError, Region
from ksite.core.places import known_region
from ksite.errors import InputError
from ksite.sources.adjust.populations import ROLE
from ksite.sources.builtin.registry import SOURCES, recognise
from ksite.sources.builtin.source import Offer, Source
from ksite.sources.decode.file import File
from ksite.sources.locate.locations import file_name
from ksite.sources.notes import Notes, Part, listed
from ksite.sources.tidy.grids import aliases_in_use


@dataclass(frozen=True)
class Found:
    file: File
    owner: Source | None  # the source that recognises it
    role: str | None


def identified(file: File, given: str, spec: DatasetSettings) -> Found:
    """`given` is its role, where the settings say what the file is; else it is empty."""
    stated = SOURCES.get(spec.source or "")
    owner, role = (None, None) if given == ROLE else recognise(file, stated)
    if not given or (stated and stated.dated and owner is stated):  # its role is its period
        return Found(file, owner, role)
    if owner and (owner, role) != (stated, given):
        raise InputError(
            f"{file.label} is the {role} file of {owner.name}, not the {given} file of "
            f"{spec.source}. Check `urls`."
        )
    return Found(file, None, given)


def read_offers(
    source: Source, found: Sequence[Found], spec: DatasetSettings, today: date
) -> list[Part]:
    """A part for each disease. Where none is asked for, for each whose file is there."""
    keys, shared = source.chosen(spec.diseases), Notes()
    roles = [role for key in keys for role in source.offers[key].roles]
    files = _by_role(source, roles, found, shared)
    for role, url in source.urls.items():
        wanted = role != ROLE and any(role in source.urls_of(key) for key in keys)
        if wanted and role not in files and not source.dated:
            shared.advise(f"{source.name} is read without its {role} file, {file_name(url)}.")
    parts = []
    for key in keys:
        offer, notes = source.offers[key], Notes()
        if not source.dated and files.keys().isdisjoint(offer.roles):
            continue
        own = {role: f for role, f in files.items() if source.dated or role in source.urls_of(key)}
        counts = _read(offer, own, spec, today, notes)
        notes.add(shared, *(file.notes for file in own.values()))
        parts.append(Part(key, counts, notes))
    return parts


def _by_role(
    source: Source, main: list[str], found: Sequence[Found], notes: Notes
) -> dict[str, File]:
    """A file that is not recognised may still have the name of one of the source's, or be alone."""
    named = {file_name(source.urls[role]): role for role in (*source.urls, *main)}
    files: dict[str, File] = {}
    for each in found:
        if each.owner not in (None, source):
            continue
        file = each.file
        role = each.role or named.get(file_name(file.label))
        role = role or (main[0] if len(found) == 1 else None)
        if role is None and source.dated and source.dated.period == "week":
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
            f"{listed([each.file.label for each in found], 5)}. Add it."
        )
    return files


def _read(
    offer: Offer, files: dict[str, File], spec: DatasetSettings, today: date, notes: Notes
) -> Counts:
    label = next(iter(files.values())).label
    try:
        counts = offer.read(files, notes)
    except CountsError as error:
        raise InputError(f"{label}: {error}") from None
    if counts.last_day > today + timedelta(counts.step):
        raise InputError(
            f"{label} has the date {counts.last_day}, which is in the future. Check the file, "
            "and this computer's clock."
        )
    if counts.step == 7 and len(counts.dates) > 1 and counts.last_day > today:
        notes.assume(f"{label}: the week to {counts.last_day} is not over, and is left out.")
        counts = counts.until(today)
    if np.isnan(counts.cases).all():
        raise InputError(f"{label}: every count is empty. Check that this is the right file.")
    aliases = aliases_in_use(counts.names, spec.aliases, notes)
    return _renamed(counts, [aliases.get(n, n) for n in counts.names], label) if aliases else counts


def _renamed(counts: Counts, names: list[str], label: str) -> Counts:
    """Regions that get one name fill each other's gaps and zeros, and must otherwise agree."""
    grids: dict[str, Any] = {}
    for grid in (each for each in GRIDS if getattr(counts, each) is not None):
        frame = pd.DataFrame(getattr(counts, grid).T, names, counts.dates)
        every, counted = (f.groupby(level=0, sort=False) for f in (frame, frame.mask(frame == 0)))
        for name, period in np.argwhere(counted.min() < counted.max())[:1].tolist():
            raise InputError(
                f"{label}: {counted.min().index[name]!r} has two different {grid} on "
                f"{counts.dates[period]:%Y-%m-%d}, under two names. Check the aliases."
            )
        grids[grid] = counted.first().fillna(every.first()).to_numpy().T
    regions: dict[str, Region] = {}
    for old, name in zip(counts.regions, names, strict=True):
        first = regions.get(name, replace(old, name=name, slug=known_region(name).slug))
        regions[name] = replace(first, population=old.population or first.population)
    return replace(counts, regions=tuple(regions.values()), **grids)

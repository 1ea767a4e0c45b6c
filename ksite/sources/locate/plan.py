"""Step 2: from settings to plans. A plan names a dataset, and the places to read it from."""

import re
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

import pandas as pd

from ksite.config.dataset import DatasetSettings, option
from ksite.errors import ConfigError
from ksite.sources.adjust.populations import ROLE
from ksite.sources.builtin.registry import SOURCES, source_named
from ksite.sources.builtin.source import DatedFiles, Source
from ksite.sources.locate import locations
from ksite.sources.locate.locations import digest, file_name, is_url, name_from, stem
from ksite.sources.notes import listed


@dataclass(frozen=True)
class Plan:
    """Its name follows from the settings alone, and so is the same on a day of failure.

    It gives several datasets, whose names begin with its own, where only the files can tell
    which there are: with `split_by`, or a source's files with no `disease` asked for.
    """

    spec: DatasetSettings  # with one disease at most
    name: str
    title: str
    local: list[tuple[str, str]] = field(default_factory=list)  # each with its stated role
    urls: dict[str, str] = field(default_factory=dict)  # by key in the cache
    dated: DatedFiles | None = None  # set where `urls` are a source's weeks or seasons
    may_lack_populations: bool = False  # a mirror need not copy them
    frame: pd.DataFrame | None = None

    def may_give(self, name: str) -> bool:
        """Whether a dataset of this name could come from it."""
        if self.spec.source:
            several = len(SOURCES[self.spec.source].chosen(self.spec.diseases)) > 1
        else:
            several = bool(self.spec.split_by) or not self.spec.layout_options
        return name == self.name or (several and name.startswith(f"{self.name}-"))


def plans_for(spec: DatasetSettings, base: Path, today: date) -> list[Plan]:
    """One for each disease, so that a fault in one disease's file holds back no other."""
    if not (spec.source or spec.paths):
        raise ConfigError(
            f"{spec.name or 'A [[dataset]]'} needs `source` (a built-in source) or `path` (your "
            "own data)."
        )
    if not spec.source:
        return [_unknown(spec, base)]
    source = source_named(spec.source)
    _check(spec, source)
    keys, name = source.chosen(spec.diseases), spec.name or source.name
    several = len(keys) > 1
    if several and not spec.diseases and not all(_is_pattern(at, source) for at in spec.paths):
        plan = Plan(spec, name, spec.title or source.about.title)
        return [_located(plan, source, dict(source.urls), today)]
    if idle := set(spec.urls).difference(*map(source.urls_of, keys)):
        raise ConfigError(f"{name}: its `disease` has no use for `urls.{min(idle)}`. Remove it.")
    plans = []
    for key in keys:
        title = spec.title and source.titled(spec.title, key, several)
        plan = Plan(
            spec.model_copy(update={"disease": key or None, "title": title}),
            name + (source.suffix(key) if several or not spec.name else ""),
            title or source.about_of(key).title,
        )
        plans.append(_located(plan, source, source.urls_of(key), today))
    return plans


def _unknown(spec: DatasetSettings, base: Path) -> Plan:
    """Files that may be a user's own or a source's."""
    title = stem(spec.paths[0], base)
    name = spec.name or name_from(title)
    if spec.urls:
        raise ConfigError(f"{name}: `urls` is for a built-in source. Add `source`, or use `path`.")
    if len(spec.diseases) > 1:
        raise ConfigError(
            f"{name}: several diseases need a built-in `source`. For a table of your own, name "
            f"the column of diseases with {option('split_by')}."
        )
    idwr = SOURCES["jihs-idwr"]  # published addresses have its suffixes without `source`, too
    if spec.diseases and not spec.name:
        name += idwr.suffix(idwr.disease_named(spec.diseases[0]) or "")
    local = [(at, "") for at in spec.paths if not is_url(at)]
    urls = {digest(at): at for at in spec.paths if is_url(at)}
    return Plan(spec, name, spec.title or title, local, urls)


def _check(spec: DatasetSettings, source: Source) -> None:
    name = spec.name or source.name
    if unknown := [role for role in spec.urls if role not in source.urls]:
        raise ConfigError(
            f"{name}: {source.name} has no URL {listed(unknown)}. "
            f"Its roles are {listed(list(source.urls))}."
        )
    if idle := spec.layout_options:
        raise ConfigError(f"{name}: {listed(idle)} does not apply to {source.name}. Remove it.")


def _is_pattern(location: str, source: Source) -> bool:
    """A mirror of the source's files, or a URL with a placeholder for the week or season."""
    dated = source.dated is not None and f"{{{source.dated.period}}}" in location
    return dated or (is_url(location) and location.endswith("/"))


def _located(plan: Plan, source: Source, public: dict[str, str], today: date) -> Plan:
    """A URL's key in the cache is `source/role`, or its digest if nothing states its role."""
    spec = plan.spec
    by_role = {} if spec.paths else dict(public)
    unsorted = [at for at in spec.paths if not _is_pattern(at, source)]
    for at in (at for at in spec.paths if at not in unsorted):
        if at.endswith("/"):
            by_role |= {role: at + file_name(url) for role, url in public.items()}
        else:
            by_role[next(iter(public))] = at
    if not spec.paths and any(map(locations.is_on_this_computer, spec.urls.values())):
        by_role.pop(ROLE, None)  # counts from here ask no other computer for populations
    by_role |= {role: at for role, at in spec.urls.items() if role in public}
    by_role = {role: by_role[role] for role in public if role in by_role}
    local = [(at, "") for at in unsorted if not is_url(at)]
    local += [(at, role) for role, at in by_role.items() if not is_url(at)]
    urls = {f"{source.name}/{role}": at for role, at in by_role.items() if is_url(at)}
    template = next(iter(urls.values()), "")
    if source.dated and urls and (source.dated.period == "week" or "{" in template):
        due = source.dated.due(today)
        needed = [f"{{{name}}}" for name in next(iter(due.values()), ())]
        if not all(each in template for each in needed) or any(map(is_url, unsorted)):
            raise ConfigError(f"{plan.name}: give one URL, with {' and '.join(needed)} in it.")
        urls = {f"{source.name}/{key}": _filled(template, due[key]) for key in due}
        plan = replace(plan, dated=source.dated)
    urls |= {digest(at): at for at in unsorted if is_url(at)}
    mirrored = bool(spec.paths) and ROLE not in spec.urls
    return replace(plan, local=local, urls=urls, may_lack_populations=mirrored)


def _filled(template: str, values: dict[str, str]) -> str:
    return re.sub(r"\{(\w+)\}", lambda found: values.get(found[1], found[0]), template)

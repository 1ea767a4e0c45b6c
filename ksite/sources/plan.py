"""What one [[dataset]] asks for: its name, and the places to read it from."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

from ksite.config.dataset import DatasetSettings
from ksite.errors import ConfigError
from ksite.sources.builtin.feed import Feed, WeeklyFiles
from ksite.sources.builtin.registry import FEEDS, feed_named
from ksite.sources.locations import digest, file_name, is_url, name_from, stem
from ksite.sources.notes import listed
from ksite.sources.remote.weekly import week_urls


@dataclass(frozen=True)
class Plan:
    spec: DatasetSettings
    name: str
    title: str
    feed: Feed | None
    local: list[tuple[str, str | None]]  # a file or folder, and its role if the settings give one
    urls: dict[str, str]  # by key in the cache: "feed/role", or the digest of a URL with no role
    weekly: WeeklyFiles | None  # set where `urls` are the weeks of a feed with one file a week


def dataset_name(spec: DatasetSettings, base: Path) -> str:
    """It follows from the settings and not from the data, so it is the same on a day of failure."""
    if spec.name:
        return spec.name
    if not (spec.source or spec.paths):
        raise ConfigError(
            "A [[dataset]] needs `source` (a built-in feed) or `path` (your own data)."
        )
    name = spec.source or name_from(stem(spec.paths[0], base))
    if spec.source:
        return name + feed_named(spec.source).described(spec)[0]
    return name + "".join(feed.described(spec)[0] for feed in FEEDS.values())


def plan_for(spec: DatasetSettings, base: Path, today: date) -> Plan:
    name = dataset_name(spec, base)
    feed = feed_named(spec.source) if spec.source else None
    _check(spec, name, feed)
    by_role = dict(feed.urls) if feed and not spec.paths else {}
    unsorted = []
    for location in spec.paths:
        if feed and is_url(location) and location.endswith("/"):  # a mirror of the feed's files
            by_role |= {role: location + file_name(url) for role, url in feed.urls.items()}
        elif feed and feed.weekly_files and "{week}" in location:
            by_role[next(iter(feed.urls))] = location
        else:
            unsorted.append(location)
    by_role |= spec.urls
    local: list[tuple[str, str | None]] = [(at, None) for at in unsorted if not is_url(at)]
    by_week = feed is not None and feed.weekly_files is not None  # its files' roles are their weeks
    local += [(at, None if by_week else role) for role, at in by_role.items() if not is_url(at)]
    urls = {f"{spec.source}/{role}": at for role, at in by_role.items() if is_url(at)}
    weekly = None
    if feed and feed.weekly_files and urls:
        template = next(iter(urls.values()))
        if "{year}" not in template or "{week}" not in template or any(map(is_url, unsorted)):
            raise ConfigError(f"{name}: give one URL, with {{year}} and {{week}} in it.")
        urls, weekly = week_urls(template, feed.weekly_files, feed.name, today), feed.weekly_files
    urls |= {digest(at): at for at in unsorted if is_url(at)}
    title = spec.title or (feed.described(spec)[1].title if feed else stem(spec.paths[0], base))
    return Plan(spec, name, title, feed, local, urls, weekly)


def _check(spec: DatasetSettings, name: str, feed: Feed | None) -> None:
    if not (feed or spec.paths):
        raise ConfigError(f"{name} needs `source` (a built-in feed) or `path` (your own data).")
    if spec.urls and not feed:
        raise ConfigError(f"{name}: `urls` is for a built-in feed. Add `source`, or use `path`.")
    if not feed:
        return
    if unknown := [role for role in spec.urls if role not in feed.urls]:
        raise ConfigError(
            f"{name}: {feed.name} has no URL {listed(unknown)}. "
            f"Its roles are {listed(list(feed.urls))}."
        )
    if idle := spec.layout_options + (["disease"] if spec.disease and not feed.variant else []):
        raise ConfigError(f"{name}: {listed(idle)} does not apply to {feed.name}. Remove it.")

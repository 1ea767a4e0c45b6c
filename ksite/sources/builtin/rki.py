"""What the sources of the Robert Koch Institute have in common."""

from ksite.core.counts import Region
from ksite.core.dataset import About
from ksite.core.places import GERMAN_STATES, GERMANY, known_region
from ksite.sources.builtin.source import GITHUB
from ksite.sources.layout import Layout

ALL_AGES = "Altersgruppe=00+"
THURSDAYS = "weekly, on Thursdays"
_REGIONS = {"00": GERMANY, **GERMAN_STATES, "NA": known_region("Unknown state")}


def state(key: str) -> Region | None:
    return _REGIONS.get(key.removesuffix(".0").zfill(2))


def nation(key: str) -> Region:
    """The one region of a national series. It is the sum of no others there."""
    return known_region(GERMANY.name, GERMANY.place)


def url(repository: str, file: str) -> str:
    return f"{GITHUB}/robert-koch-institut/{repository}/main/{file}"


def about(repository: str, zenodo: int, authors: str = "Robert Koch-Institut") -> About:
    """`zenodo` is the record that stands for all releases."""
    return About(
        "",
        credit=f"{authors}, doi:10.5281/zenodo.{zenodo}",
        licence="CC BY 4.0",
        homepage=f"https://github.com/robert-koch-institut/{repository}",
        overdue_days=21,
    )


def by_week(week: str, value: str, region: str | None = None, *where: str) -> Layout:
    return Layout(
        date_column=week,
        region_column=(region,) if region else (),
        cases_column=value,
        where=(ALL_AGES, *where),
        weeks="iso",
        period="week",
    )

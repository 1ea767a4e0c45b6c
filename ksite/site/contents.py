"""Every page and file of a site, as jobs that can run side by side."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from ksite.core.text import N_
from ksite.errors import ConfigError, InputError
from ksite.news.update import Update
from ksite.results.by_place import FOLDER as PLACES
from ksite.results.formats import csv_text
from ksite.results.reproduction import LAST_DAY, RULE, reproduce
from ksite.results.result import Result
from ksite.site.assets import write_vega
from ksite.site.atom import write_feeds
from ksite.site.dataset_pages import write_dataset, write_region
from ksite.site.front_pages import BRIEFING, DATASETS, write_front, write_lessons, write_maps
from ksite.site.place_pages import write_place_list, write_places
from ksite.site.site import Site
from ksite.site.writer import Writer
from ksite.wording.language import Language

Job = Callable[[], None]
Navigation = list[dict[str, "str | Navigation"]]

PLACES_IN_A_JOB = 50
SMALL_SHARE = 0.1  # of the site's regions

# No dataset may take one of these folders. A new one needs a name that no dataset can have.
TOP_FOLDERS = {"alerts", "compare", "downloads", "how-k-works", "method", "papers", "subscribe"}
TOP_FOLDERS |= {"tau", "assets", "search"}


def check_names(datasets: Sequence[str]) -> None:
    for name in sorted(TOP_FOLDERS.intersection(datasets)):
        raise ConfigError(
            f"A dataset cannot be called {name!r}: the site has a page there. "
            "Give it another with --name (name in ksite.toml)."
        )


def jobs(writer: Writer, site: Site, update: Update, cache: Path) -> tuple[list[Job], list[Job]]:
    """Those that write pages for MkDocs, and the rest, which go on while it runs."""
    places = site.place_pages
    for_mkdocs: list[Job] = [
        *([partial(_write_papers, writer, site)] if _archives(site) else []),
        partial(write_front, writer, site),
        partial(write_lessons, writer),
        partial(write_place_list, writer, site),
    ]
    regions: list[Job] = []
    total = sum(len(result.statuses) for result in site.results)
    for ranking in site.overview.rankings.values():
        result, own = ranking.result, partial(write_dataset, writer, ranking)
        pages = [partial(write_region, writer, signal) for signal in ranking.signals]
        if len(pages) <= SMALL_SHARE * total:  # one worker computes its outlook, and has all of it
            for_mkdocs.append(partial(_in_turn, [own, *pages]))
        else:
            result.complete()
            for_mkdocs.append(own)
            regions += pages
    return (
        for_mkdocs,
        [
            *regions[:1],  # ahead of the others, so that only one worker compiles their templates
            partial(write_feeds, writer, site, update),
            partial(write_maps, writer, site.results),
            *(
                partial(write_places, writer, site, places[first : first + PLACES_IN_A_JOB])
                for first in range(0, len(places), PLACES_IN_A_JOB)
            ),
            *regions[1:],
            partial(write_vega, writer, cache),  # last, since the command has given it a head start
        ],
    )


def _in_turn(jobs: Sequence[Job]) -> None:
    for job in jobs:
        job()


def navigation(site: Site, language: Language) -> Navigation:
    """The same few entries, however many datasets and regions there are."""

    def entries(folders: dict[str, str]) -> Navigation:
        return [{language.t(name): f"{folder}index.md"} for name, folder in folders.items()]

    main = {
        N_("Home"): "",
        N_("Places"): PLACES,
        N_("Alerts"): "alerts/",
        N_("Weekly briefing"): BRIEFING,
        N_("Datasets"): DATASETS,
        N_("τ table"): "tau/",
        N_("Compare"): "compare/",
        N_("Subscribe"): "subscribe/",
    }
    about = {N_("Method and limits"): "method/", N_("How K works"): "how-k-works/"}
    if _archives(site):
        about[N_("The papers reproduced")] = "papers/"
    about[N_("Sources and downloads")] = "downloads/"
    return [*entries(main), {language.t(N_("About")): entries(about)}]


def _archives(site: Site) -> list[Result]:
    """The two datasets that the papers used, if the site has both for the papers' whole time."""
    found = {result.name: result for result in site.results if result.last_day >= LAST_DAY}
    return [found["jhu"], found["mhlw"]] if {"jhu", "mhlw"} <= set(found) else []


def _write_papers(writer: Writer, site: Site) -> None:
    try:
        table = reproduce(*(result.dataset.counts for result in _archives(site)))
    except InputError as error:  # an excerpt of an archive still makes a site
        writer.page("papers/", "papers.md", figures=[], fault=str(error))
        return
    writer.file("papers/reproduced.csv", csv_text(table))
    writer.page("papers/", "papers.md", figures=table.to_dict("records"), rule=RULE)

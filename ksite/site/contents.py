"""Every page and file of a site, as jobs that can run side by side."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from ksite.errors import ConfigError, InputError
from ksite.models.odagaki.curve_type import SHAPES
from ksite.models.reproduce.table import LAST_DAY, RULE, reproduce
from ksite.news.ledger import Entry
from ksite.results.formats import SCHEMA_VERSION, csv_text
from ksite.results.result import Placed, Result
from ksite.site.assets import write_charts, write_vega
from ksite.site.atom import write_feeds
from ksite.site.pages.dataset import write_dataset
from ksite.site.pages.lessons import write_lessons
from ksite.site.pages.region import write_region
from ksite.site.site import Site
from ksite.site.writer import Writer
from ksite.wording.render import as_text

Job = Callable[[], None]
Navigation = list[dict[str, "str | Navigation"]]

# No dataset may take one of these folders.
TOP_FOLDERS = {"alerts", "compare", "downloads", "how-k-works", "method", "papers", "subscribe"}
TOP_FOLDERS |= {"tau", "assets", "search"}


def check_names(datasets: Sequence[str]) -> None:
    for name in sorted(TOP_FOLDERS.intersection(datasets)):
        raise ConfigError(
            f"A dataset cannot be called {name!r}: the site has a page there. "
            "Give it another with --name (name in ksite.toml)."
        )


def jobs(writer: Writer, site: Site, entries: Sequence[Entry], cache: Path) -> list[Job]:
    """The long ones come first, so that the workers finish together."""
    return [
        partial(write_vega, writer, cache),
        partial(write_charts, writer, site.config.k_scale),
        *([partial(_write_papers, writer, site)] if _archives(site) else []),
        *(partial(write_dataset, writer, result) for result in site.results),
        partial(_write_front, writer, site),
        partial(write_lessons, writer),
        partial(write_feeds, writer, site, entries),
        *(
            partial(write_region, writer, site, result, status.column)
            for result in site.results
            for status in result.statuses
        ),
    ]


def navigation(site: Site) -> Navigation:
    """Regions stay out of it: MkDocs repeats the navigation in every page."""
    parts = {"Overview": "", "Track record": "track-record/", "τ table": "tau/"}
    parts["Patterns"] = "patterns/"
    datasets: Navigation = [
        {str(as_text(r.about.title)): [{k: f"{r.name}/{v}index.md"} for k, v in parts.items()]}
        for r in site.results
    ]
    papers: Navigation = [{"The papers reproduced": "papers/index.md"}] if _archives(site) else []
    about: Navigation = [
        {"Method and limits": "method/index.md"},
        {"How K works": "how-k-works/index.md"},
        *papers,
        {"Data and downloads": "downloads/index.md"},
    ]
    return [
        {"Home": "index.md"},
        {"Alerts": "alerts/index.md"},
        *datasets,
        {"Compare": "compare/index.md"},
        {"τ table": "tau/index.md"},
        {"Subscribe": "subscribe/index.md"},
        {"About": about},
    ]


def _write_front(writer: Writer, site: Site) -> None:
    writer.page("", "home.md")
    for name in ("alerts", "subscribe", "compare"):
        writer.page(f"{name}/", f"{name}.md")
    writer.page("method/", "method.md", shapes=SHAPES)
    writer.page("downloads/", "downloads.md", schema_version=SCHEMA_VERSION)
    writer.page("tau/", "tau.md", chosen=_chosen(site))
    for failure in site.failures:
        writer.page(f"{failure.name}/", "unavailable.md", failure=failure)
    regions = [
        {"path": result.path(status.region), "title": result.about.title, "step": result.step}
        | {name: row[name] for name in ("region", "tau", "population", "cases", "deaths")}
        for result in site.results
        for status, row in zip(result.statuses, result.rows, strict=True)
    ]
    writer.json("compare/regions.json", {"schema_version": SCHEMA_VERSION, "regions": regions})


def _chosen(site: Site) -> list[Placed]:
    """Each listed region from the first dataset that has it; daily ones first, as in the paper."""
    first: dict[str, Placed] = {}
    for result in sorted(site.results, key=lambda result: (result.step, not result.about.ended)):
        for status in result.statuses:
            first.setdefault(status.region.name, (result, status))
    return [first[name] for name in site.config.tau_regions if name in first]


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

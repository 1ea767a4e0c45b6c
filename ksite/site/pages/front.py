"""The pages that speak for the whole site."""

from ksite.models.odagaki.curve_type import SHAPES
from ksite.results.formats import SCHEMA_VERSION
from ksite.results.result import Placed
from ksite.site.drawings import bars, sparkline
from ksite.site.maps import maps
from ksite.site.site import Site
from ksite.site.writer import Writer

# No dataset's name may hold a dot, so these two can take no dataset's address.
DATASETS, BRIEFING = "by.dataset/", "this.week/"


def write_home(writer: Writer, site: Site) -> None:
    writer.page("", "home.md", maps=maps(site.overview.mapped), sparkline=sparkline, bars=bars)


def write_front(writer: Writer, site: Site) -> None:
    for name in ("alerts", "subscribe", "compare"):
        writer.page(f"{name}/", f"{name}.md")
    writer.page(
        BRIEFING, "briefing.md", maps=maps(site.overview.mapped)[:1], sparkline=sparkline, bars=bars
    )
    writer.page(DATASETS, "datasets.md")
    writer.page("method/", "method.md", shapes=SHAPES)
    writer.page("downloads/", "downloads.md", schema_version=SCHEMA_VERSION)
    writer.page("tau/", "tau.md", chosen=_chosen(site))
    for failure in site.failures:
        writer.page(f"{failure.name}/", "unavailable.md", failure=failure)
    writer.json(
        "compare/regions.json",
        {"schema_version": SCHEMA_VERSION, "regions": _regions(writer, site)},
    )


def _regions(writer: Writer, site: Site) -> list[dict[str, object]]:
    language = writer.render.language
    return [
        {
            "path": result.path(status.region),
            "title": result.about.title,
            "step": result.step,
            "measure": measure.kind,
            "unit": " ".join(filter(None, map(language.t, words))),
            "credit": language.t(result.about.credit),
            "name": language.place(status.region),
            "heading": language.t(result.about.title),
        }
        | {name: row[name] for name in ("region", "tau", "population", "cases", "deaths")}
        for result in site.results
        for measure in [result.dataset.counts.measure]
        for status, row in zip(result.statuses, result.rows, strict=True)
        for words in [(result.about.noun, status.region.unit or measure.unit)]
    ]


def _chosen(site: Site) -> list[Placed]:
    """Each listed region from the first dataset that has it; daily ones first, as in the paper."""
    first: dict[str, Placed] = {}
    for result in sorted(site.results, key=lambda result: (result.step, not result.about.ended)):
        for status in result.statuses if result.dataset.counts.measure.has_events else []:
            first.setdefault(status.region.name, (result, status))
    return [first[name] for name in site.config.tau_regions if name in first]

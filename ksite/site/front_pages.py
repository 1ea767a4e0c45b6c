"""The pages that speak for the whole site, and the maps that they offer."""

from collections.abc import Sequence

from ksite.models.konishi.lessons import lessons
from ksite.models.odagaki.curve_type import SHAPES
from ksite.models.odagaki.policies import policies
from ksite.results.formats import SCHEMA_VERSION
from ksite.results.maps.views import maps
from ksite.results.model_figures import figures, plots
from ksite.results.result import Result
from ksite.site.site import Site
from ksite.site.writer import Writer
from ksite.system.bundled import bundled

# No dataset's name may hold a dot, so these two can take no dataset's address.
DATASETS, BRIEFING = "by.dataset/", "this.week/"


def write_front(writer: Writer, site: Site) -> None:
    for name in ("alerts", "subscribe", "compare", "tau"):
        writer.page(f"{name}/", f"{name}.md")
    found = maps(site.overview.mapped)
    writer.page("", "home.md", maps=found)
    writer.page(BRIEFING, "briefing.md", maps=found[:1])
    writer.page(DATASETS, "datasets.md")
    writer.page("method/", "method.md", shapes=SHAPES)
    writer.page("downloads/", "downloads.md", schema_version=SCHEMA_VERSION)
    for failure in site.failures:
        writer.page(f"{failure.name}/", "unavailable.md", failure=failure)
    regions = _regions(writer, site)
    writer.json("compare/regions.json", {"schema_version": SCHEMA_VERSION, "regions": regions})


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


def write_maps(writer: Writer, results: Sequence[Result]) -> None:
    """Each map as a file, which a page fetches when the reader chooses it."""
    for each in maps(results):
        writer.rendered(each.path, "parts/map.svg", map=each)
    writer.file("assets/maps/NOTICE.txt", bundled("data/maps/NOTICE.txt").read_bytes())


def write_lessons(writer: Writer) -> None:
    """The page "How K works": the papers' simulations, run afresh."""
    fits = lessons() | policies()
    writer.json("how-k-works/plots.json", {"schema_version": SCHEMA_VERSION, "plots": plots(fits)})
    writer.page("how-k-works/", "how-k-works.md", **figures(fits))

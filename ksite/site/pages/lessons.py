"""The "How K works" page: the papers' simulations, run afresh."""

from ksite.models.konishi.lessons import lessons
from ksite.models.odagaki.policies import policies
from ksite.results.formats import SCHEMA_VERSION
from ksite.site.model_files import figures, plots
from ksite.site.writer import Writer


def write_lessons(writer: Writer) -> None:
    fits = lessons() | policies()
    writer.json("how-k-works/plots.json", {"schema_version": SCHEMA_VERSION, "plots": plots(fits)})
    writer.page("how-k-works/", "how-k-works.md", **figures(fits))

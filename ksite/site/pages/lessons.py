"""The "How K works" page: the papers' simulations, run afresh."""

import pandas as pd

from ksite.models.konishi.lessons import lessons
from ksite.models.odagaki.policies import policies
from ksite.results.formats import SCHEMA_VERSION
from ksite.site.plots import Plot, grouped, trace
from ksite.site.writer import Writer


def write_lessons(writer: Writer) -> None:
    konishi, odagaki = lessons(), policies()
    one, overlap, calibration = konishi.one, konishi.overlap, konishi.calibration
    taus = konishi.tau_bias["tau"].agg(["min", "max"])
    some = calibration.points["tau"].isin(calibration.lines["tau"].iloc[::2])
    plots = {
        "one": _lines(one.table, "day", Susceptible="susceptible", Infectious="infectious"),
        "one_k": _lines(one.table, "day", K="K"),
        "overlap": _lines(overlap.table, "day", All="infectious")
        + grouped(overlap.parts, "epidemic", "day", "infectious", "Each epidemic", "part"),
        "overlap_k": _lines(overlap.table, "day", K="K"),
        "tau_bias": [
            trace("No bias", "line", taus, taus),
            *grouped(konishi.tau_bias, "r0", "tau", "estimate", "R0 = {:g}"),
        ],
        "escape": _lines(konishi.escape, "r0", Uninfected="uninfected"),
        "calibration": grouped(calibration.points[some], "tau", "slope", "r0", "τ = {:.3g}"),
        "countries": grouped(odagaki.countries, "country", "day", "infected", "Country {}"),
        "oscillation": _lines(odagaki.oscillation.table, "day", Cases="cases"),
        "herd": _lines(odagaki.herd, "n_beta", Threshold="threshold"),
    }
    writer.json("how-k-works/plots.json", {"schema_version": SCHEMA_VERSION, "plots": plots})
    writer.page("how-k-works/", "how-k-works.md", konishi=konishi, odagaki=odagaki)


def _lines(table: pd.DataFrame, x: str, **columns: str) -> Plot:
    return [trace(name, "line", table[x], table[column]) for name, column in columns.items()]

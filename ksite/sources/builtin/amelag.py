"""Viruses in Germany's wastewater: the weekly mean over the treatment plants (AMELAG)."""

from dataclasses import replace
from functools import partial

import numpy as np

from ksite.core.counts import Counts
from ksite.core.measure import Measure
from ksite.core.text import N_
from ksite.sources.builtin import rki, words
from ksite.sources.builtin.declared import Declared
from ksite.sources.builtin.source import Files, Offer, Source, headed
from ksite.sources.layout import Layout
from ksite.sources.notes import Notes, listed

_REPOSITORY = "Abwassersurveillance_AMELAG"
_LOAD = Measure("rate", N_("per litre"))
_FEW_PLANTS = 20  # the least that the publisher's own method asks for


def _column(heading: str, virus: str) -> Declared:
    table = Layout(
        date_column="datum", cases_column=heading, where=(f"typ={virus}",), period="week"
    )
    return Declared(table, rki.nation, _LOAD)


def _read(files: Files, notes: Notes, virus: str) -> Counts:
    """The measured load, since the smoothed one uses later weeks.

    When most plants drop out, the mean of the few that remain jumps. Such weeks are missing,
    for as long as that lasts.
    """
    counts = _column("viruslast", virus)(files, notes)
    plants = _column("n", virus)(files, notes).cases[:, 0]
    thin = plants < np.minimum(_FEW_PLANTS, np.fmax.accumulate(plants) / 2)
    if weeks := [f"{day:%Y-%m-%d}" for day in counts.dates[thin]]:
        (notes.advise if thin[-1] else notes.assume)(
            f"{files['cases'].label}: too few plants measured {virus} in the weeks to "
            f"{listed(weeks)}, so these are missing."
        )
    return replace(counts, cases=np.where(thin[:, None], np.nan, counts.cases))


def _offer(virus: str, title: str, disease: str) -> Offer:
    about = replace(
        rki.about(_REPOSITORY, 10782701, "Robert Koch-Institut, Umweltbundesamt"),
        title=title,
        noun=N_("gene copies"),
        disease=disease,
        signal=N_("Wastewater"),
        overdue_days=42,  # it has paused for five weeks at Christmas
    )
    return Offer(about, partial(_read, virus=virus))


SOURCE = Source(
    name="rki-amelag",
    title="Viruses in wastewater in Germany (RKI)",
    cadence="weekly",
    urls={"cases": rki.url(_REPOSITORY, "amelag_aggregierte_kurve.tsv")},
    role_of=headed("datum", "n", "anteil_bev", "viruslast", "typ"),
    offers={
        "influenza": _offer(
            "Influenza A+B", N_("Influenza in wastewater in Germany (RKI)"), words.INFLUENZA
        ),
        "covid-19": _offer(
            "SARS-CoV-2", N_("COVID-19 in wastewater in Germany (RKI)"), words.COVID
        ),
        "rsv": _offer("RSV A+B", N_("RSV in wastewater in Germany (RKI)"), words.RSV),
        "influenza-a": _offer(
            "Influenza A", N_("Influenza A in wastewater in Germany (RKI)"), N_("Influenza A")
        ),
        "influenza-b": _offer(
            "Influenza B", N_("Influenza B in wastewater in Germany (RKI)"), N_("Influenza B")
        ),
    },
    usual=("influenza", "covid-19", "rsv"),
)

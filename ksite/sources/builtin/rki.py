"""The Robert Koch Institute's weekly data: notified cases, sentinels and wastewater."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ksite.core.counts import Counts, Region
from ksite.core.dataset import About
from ksite.core.measure import Measure
from ksite.core.places import GERMAN_STATES, GERMANY, known_region
from ksite.core.text import N_
from ksite.errors import InputError
from ksite.sources.adjust.populations import JHU_URL
from ksite.sources.builtin import source
from ksite.sources.builtin.declared import PER_100K, Declared, weekly
from ksite.sources.builtin.source import ADMISSIONS, CASES, GITHUB, Files, Offer, Source, headed
from ksite.sources.layout import Layout
from ksite.sources.notes import Notes, listed

ALL_AGES = "Altersgruppe=00+"
_REGIONS = {"00": GERMANY, **GERMAN_STATES, "NA": known_region("Unknown state")}
_FEW_PLANTS = 20  # the least that the publisher's own method asks for


def state(key: str) -> Region | None:
    return _REGIONS.get(key.removesuffix(".0").zfill(2))


def _nation(key: str) -> Region:
    """The one region of a national series. It is the sum of no others there."""
    return known_region(GERMANY.name, GERMANY.place)


def url(repository: str, file: str) -> str:
    return f"{GITHUB}/robert-koch-institut/{repository}/main/{file}"


def about(repository: str, zenodo: int, title: str, partner: str = "", **more: Any) -> About:
    """`zenodo` is the record that stands for all releases."""
    credit = f"Robert Koch-Institut{partner and ', '}{partner}, doi:10.5281/zenodo.{zenodo}"
    homepage = f"https://github.com/robert-koch-institut/{repository}"
    return About(title, credit=credit, licence="CC BY 4.0", homepage=homepage, **more)


def _by_week(week: str, value: str, *region: str, where: tuple[str, ...] = ()) -> Layout:
    return replace(weekly(week, value, *region), where=(ALL_AGES, *where), weeks="iso")


_NOTIFIED = _by_week("Meldewoche", "Fallzahl", "Region_Id")
# The two sources of notified cases have the same headings, but not the same age groups.
_notified_role = partial(headed, "Meldewoche", "Region_Id", "Fallzahl")
_notified_about = partial(about, signal=CASES, provisional=1, overdue_days=21)


def _read_influenza(files: Files, notes: Notes) -> Counts:
    """Where an absent row means 0, a file that was cut off would show states at 0."""
    counts = Declared(replace(_NOTIFIED, absent="zero"), state)(files, notes)
    if GERMANY in counts.regions and len(counts.regions) > len(GERMAN_STATES):
        nation = counts.cases[-1, counts.regions.index(GERMANY)]
        if (states := np.nansum(counts.cases[-1]) - nation) < 0.9 * nation - 5:
            raise InputError(
                f"{files['cases'].label}: in the newest week the states add up to {states:,.0f} of "
                f"Germany's {nation:,.0f} cases, so the file seems to be cut off. Fetch it again."
            )
    return counts


def _read_wastewater(virus: str, files: Files, notes: Notes) -> Counts:
    """The measured load, since the smoothed one uses later weeks.

    When most plants drop out, the mean of the few that remain jumps. Such weeks are missing,
    for as long as that lasts.
    """
    layouts = (replace(weekly("datum", n), where=(f"typ={virus}",)) for n in ("viruslast", "n"))
    load = Measure("rate", N_("per litre"))
    counts, plants = (Declared(each, _nation, load)(files, notes) for each in layouts)
    thin = plants.cases < np.minimum(_FEW_PLANTS, np.fmax.accumulate(plants.cases) / 2)
    if weeks := [f"{day:%Y-%m-%d}" for day in counts.dates[thin[:, 0]]]:
        (notes.advise if thin[-1, 0] else notes.assume)(
            f"{files['cases'].label}: too few plants measured {virus} in the weeks to "
            f"{listed(weeks)}, so these are missing."
        )
    return replace(counts, cases=np.where(thin, np.nan, counts.cases))


def _wastewater(virus: str, disease: str) -> Offer:
    return Offer(partial(_read_wastewater, virus), f"{disease} in wastewater in Germany (RKI)")


def _sari(diagnosis: str, title: str) -> Offer:
    layout = _by_week("Kalenderwoche", "Hospitalisierungsinzidenz", where=(f"SARI={diagnosis}",))
    return Offer(Declared(layout, _nation, PER_100K), title)


_INFLUENZA = "Influenzafaelle_in_Deutschland"
_RSV = "Respiratorische_Synzytialvirusfaelle_in_Deutschland"
_ARE, _SARI = "ARE-Konsultationsinzidenz", "SARI-Hospitalisierungsinzidenz"
_AMELAG = "Abwassersurveillance_AMELAG"
_ARE_COLUMNS = ("Kalenderwoche", "ARE_Konsultationsinzidenz", "Bundesland_ID")
SOURCES = (
    Source(
        "rki-influenza",
        "weekly, on Thursdays",
        _notified_about(
            _INFLUENZA, 10401796, "Influenza in Germany (RKI)", disease=source.INFLUENZA
        ),
        {"cases": url(_INFLUENZA, "IfSG_Influenzafaelle.tsv"), "population": JHU_URL},
        _notified_role(Altersgruppe="15-59"),
        {"": Offer(_read_influenza)},
    ),
    Source(
        "rki-rsv",
        "weekly, on Thursdays",
        _notified_about(_RSV, 10816725, "RSV in Germany (RKI)", disease=source.RSV),
        {"cases": url(_RSV, "IfSG_RSVfaelle.tsv"), "population": JHU_URL},
        _notified_role(Altersgruppe="15-34"),
        {"": Offer(Declared(_NOTIFIED, state))},
    ),
    Source(
        "rki-are",
        "weekly",
        about(
            _ARE,
            8340315,
            "Acute respiratory infection in Germany (RKI)",
            noun="consultations",
            disease=source.ARI,
            signal="Primary care consultations",
            overdue_days=28,  # like the next, it pauses for three weeks at Christmas
        ),
        {"cases": url(_ARE, f"{_ARE}.tsv")},
        headed(*_ARE_COLUMNS, "Altersgruppe"),
        {"": Offer(Declared(_by_week(*_ARE_COLUMNS), state, PER_100K))},
    ),
    Source(
        "rki-sari",
        "weekly",
        about(
            _SARI,
            8382330,
            "Hospital admissions for severe respiratory infection in Germany (RKI)",
            noun="admissions",
            signal=ADMISSIONS,
            overdue_days=28,
            provisional=1,  # by week of admission, to which late reports are added
        ),
        {"cases": url(_SARI, f"{_SARI}.tsv")},
        headed("Kalenderwoche", "Altersgruppe", "SARI", "Hospitalisierungsinzidenz"),
        {
            "all": _sari("Gesamt", "Severe respiratory infection in Germany (RKI)"),
            "influenza": _sari("Influenza", "Influenza hospital admissions in Germany (RKI)"),
            "covid-19": _sari("COVID-19", "COVID-19 hospital admissions in Germany (RKI)"),
            "rsv": _sari("RSV", "RSV hospital admissions in Germany (RKI)"),
        },
    ),
    Source(
        "rki-amelag",
        "weekly",
        about(
            _AMELAG,
            10782701,
            "Viruses in wastewater in Germany (RKI)",
            "Umweltbundesamt",
            noun="gene copies",
            signal="Wastewater",
            overdue_days=42,  # it has paused for five weeks at Christmas
        ),
        {"cases": url(_AMELAG, "amelag_aggregierte_kurve.tsv")},
        headed("datum", "n", "anteil_bev", "viruslast", "typ"),
        {
            "influenza": _wastewater("Influenza A+B", "Influenza"),
            "covid-19": _wastewater("SARS-CoV-2", "COVID-19"),
            "rsv": _wastewater("RSV A+B", "RSV"),
            "influenza-a": _wastewater("Influenza A", "Influenza A"),
            "influenza-b": _wastewater("Influenza B", "Influenza B"),
        },
        usual=("influenza", "covid-19", "rsv"),
    ),
)

"""Germany's sentinel practices (ARE) and sentinel hospitals (SARI), as rates by ISO week."""

from dataclasses import replace

from ksite.core.text import N_
from ksite.sources.builtin import rki, words
from ksite.sources.builtin.declared import Declared
from ksite.sources.builtin.source import Offer, Source, headed

_ARE, _SARI = "ARE-Konsultationsinzidenz", "SARI-Hospitalisierungsinzidenz"
_OVERDUE_DAYS = 28  # both pause for three weeks at Christmas
_ARE_ABOUT = replace(
    rki.about(_ARE, 8340315),
    title=N_("Acute respiratory infection in Germany (RKI)"),
    noun=N_("consultations"),
    disease=words.ARI,
    signal=words.CONSULTATIONS,
    overdue_days=_OVERDUE_DAYS,
)
_ARE_TABLE = rki.by_week("Kalenderwoche", "ARE_Konsultationsinzidenz", "Bundesland_ID")
ARE = Source(
    name="rki-are",
    cadence="weekly",
    urls={"cases": rki.url(_ARE, f"{_ARE}.tsv")},
    role_of=headed("Kalenderwoche", "Bundesland_ID", "Altersgruppe", "ARE_Konsultationsinzidenz"),
    offers={"": Offer(_ARE_ABOUT, Declared(_ARE_TABLE, rki.state, words.PER_100K))},
)


def _sari(diagnosis: str, title: str, disease: str) -> Offer:
    about = replace(
        rki.about(_SARI, 8382330),
        title=title,
        noun=N_("admissions"),
        disease=disease,
        signal=words.ADMISSIONS,
        overdue_days=_OVERDUE_DAYS,
        provisional=1,  # by week of admission, to which late reports are added
    )
    table = rki.by_week("Kalenderwoche", "Hospitalisierungsinzidenz", None, f"SARI={diagnosis}")
    return Offer(about, Declared(table, rki.nation, words.PER_100K))


SARI = Source(
    name="rki-sari",
    title="Hospital admissions for severe respiratory infection in Germany (RKI)",
    cadence="weekly",
    urls={"cases": rki.url(_SARI, f"{_SARI}.tsv")},
    role_of=headed("Kalenderwoche", "Altersgruppe", "SARI", "Hospitalisierungsinzidenz"),
    offers={
        "all": _sari("Gesamt", N_("Severe respiratory infection in Germany (RKI)"), words.ARI),
        "influenza": _sari(
            "Influenza", N_("Influenza hospital admissions in Germany (RKI)"), words.INFLUENZA
        ),
        "covid-19": _sari(
            "COVID-19", N_("COVID-19 hospital admissions in Germany (RKI)"), words.COVID
        ),
        "rsv": _sari("RSV", N_("RSV hospital admissions in Germany (RKI)"), words.RSV),
    },
)

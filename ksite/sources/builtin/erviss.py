"""Consultations and laboratory detections in the EU and EEA, from the ECDC's weekly summary."""

from dataclasses import replace

from ksite.core.counts import Region
from ksite.core.dataset import About
from ksite.core.places import known_region, place_of
from ksite.core.text import N_
from ksite.sources.adjust.populations import WORLD_BANK_URL
from ksite.sources.builtin.declared import PER_100K, Declared, weekly
from ksite.sources.builtin.source import GITHUB, Offer, Source
from ksite.sources.decode.file import File

_DATA = f"{GITHUB}/EU-ECDC/Respiratory_viruses_weekly_data/main/data"
_COLUMNS = ("survtype", "countryname", "yearweek", "indicator", "age", "value")
_TABLE = replace(weekly("yearweek", "value", "countryname"), weeks="iso")
_UNITS = {
    **dict.fromkeys(("CY", "LU", "MT"), N_("per 100 consultations of any kind")),
    "FI": N_("per 100,000 consultations of any kind"),
}
_ABOUT = About(
    "Respiratory illness and viruses in Europe (ECDC)",
    credit=N_("ECDC, European Respiratory Virus Surveillance Summary (erviss.org)"),
    licence="EUPL 1.2",
    homepage="https://erviss.org/",
    comparable=False,  # countries differ in their units, case definitions and testing
    overdue_days=28,  # it pauses for three weeks at Christmas
)


def _role_of(file: File) -> str | None:
    """The ECDC's files of tests and of hospital data have the same headings."""
    if not (file.has(*_COLUMNS) and any(map(place_of, file.values("countryname")))):
        return None
    indicators = file.values("indicator")
    if indicators & {"ILIconsultationrate", "ARIconsultationrate"}:
        return "rates"
    subtyped = file.has("pathogen", "pathogensubtype") and indicators == {"detections"}
    if subtyped and "total" not in file.values("pathogensubtype"):
        return "detections" if "non-sentinel" in file.values("survtype") else None
    return None


def _country(name: str) -> Region:
    return known_region(name, place_of(name), aggregate=name == "EU/EEA")


def _country_with_unit(name: str) -> Region:
    return replace(_country(name), unit=_UNITS.get(place_of(name) or "", ""))


def _rates(indicator: str, disease: str) -> Offer:
    table = replace(_TABLE, where=("age=total", f"indicator={indicator}"))
    about = replace(_ABOUT, noun="consultations", signal="Primary care consultations")
    read = Declared(table, _country_with_unit, PER_100K, alphabetical=True)
    return Offer(read, f"{disease} in Europe (ECDC)", disease, ("rates",), about, per_head=False)


def _detections(pathogen: str) -> Offer:
    """The file never writes 0, so a week with no row may be none or no report. It is missing."""
    where = ("survtype=non-sentinel", f"pathogen={pathogen}", "indicator=detections", "age=total")
    table = replace(_TABLE, where=(*where, "pathogensubtype!=total"), add_up=True)
    about = replace(_ABOUT, noun="detections", signal="Laboratory detections", provisional=1)
    read = Declared(table, _country, alphabetical=True)
    return Offer(read, f"{pathogen} detections in Europe (ECDC)", pathogen, ("detections",), about)


SOURCE = Source(
    "ecdc-erviss",
    "weekly, on Fridays",
    _ABOUT,
    {
        "rates": f"{_DATA}/ILIARIRates.csv",
        "detections": f"{_DATA}/activityFluTypeSubtype.csv",
        "population": WORLD_BANK_URL,
    },
    _role_of,
    {
        "ili": _rates("ILIconsultationrate", "Influenza-like illness"),
        "ari": _rates("ARIconsultationrate", "Acute respiratory infection"),
        "influenza": _detections("Influenza"),
        "rsv": _detections("RSV"),
    },
)

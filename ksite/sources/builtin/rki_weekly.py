"""Influenza and RSV in Germany's states by ISO week, from the Robert Koch Institute."""

from dataclasses import replace
from functools import partial

import numpy as np

from ksite.core.counts import Counts
from ksite.core.places import GERMAN_STATES, GERMANY
from ksite.core.text import N_
from ksite.errors import InputError
from ksite.sources.adjust.populations import JHU_URL
from ksite.sources.builtin import rki, words
from ksite.sources.builtin.declared import Declared, values_in
from ksite.sources.builtin.source import Files, Offer, Source
from ksite.sources.decode.file import File
from ksite.sources.notes import Notes

_TABLE = rki.by_week("Meldewoche", "Fallzahl", "Region_Id")
_OMITS_ZEROS = Declared(replace(_TABLE, absent="zero"), rki.state)


def _role_of(file: File, age_group: str) -> str | None:
    """The two sources have the same headings, but not the same age groups."""
    if not file.has("Meldewoche", "Region_Id", "Altersgruppe", "Fallzahl"):
        return None
    return "cases" if age_group in values_in(file, "Altersgruppe") else None


def _read_influenza(files: Files, notes: Notes) -> Counts:
    """Where an absent row means 0, a file that was cut off would show states at 0."""
    counts = _OMITS_ZEROS(files, notes)
    if GERMANY in counts.regions and len(counts.regions) > len(GERMAN_STATES):
        nation = counts.cases[-1, counts.regions.index(GERMANY)]
        if (states := np.nansum(counts.cases[-1]) - nation) < 0.9 * nation - 5:
            raise InputError(
                f"{files['cases'].label}: in the newest week the states add up to {states:,.0f} of "
                f"Germany's {nation:,.0f} cases, so the file seems to be cut off. Fetch it again."
            )
    return counts


_INFLUENZA, _RSV = (
    "Influenzafaelle_in_Deutschland",
    "Respiratorische_Synzytialvirusfaelle_in_Deutschland",
)
_notified = partial(replace, signal=words.CASES, provisional=1)
_INFLUENZA_ABOUT = _notified(
    rki.about(_INFLUENZA, 10401796), title=N_("Influenza in Germany (RKI)"), disease=words.INFLUENZA
)
_RSV_ABOUT = _notified(
    rki.about(_RSV, 10816725), title=N_("RSV in Germany (RKI)"), disease=words.RSV
)
INFLUENZA = Source(
    name="rki-influenza",
    cadence=rki.THURSDAYS,
    urls={"cases": rki.url(_INFLUENZA, "IfSG_Influenzafaelle.tsv"), "population": JHU_URL},
    role_of=partial(_role_of, age_group="15-59"),
    offers={"": Offer(_INFLUENZA_ABOUT, _read_influenza)},
)
RSV = Source(
    name="rki-rsv",
    cadence=rki.THURSDAYS,
    urls={"cases": rki.url(_RSV, "IfSG_RSVfaelle.tsv"), "population": JHU_URL},
    role_of=partial(_role_of, age_group="15-34"),
    offers={"": Offer(_RSV_ABOUT, Declared(_TABLE, rki.state))},
)

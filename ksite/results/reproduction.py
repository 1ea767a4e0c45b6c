"""The published figures beside ksite's own."""

import csv
import math
from datetime import date
from decimal import Decimal

import pandas as pd

from ksite.core.counts import Counts
from ksite.core.text import N_
from ksite.models.reproduce import konishi, nakano, odagaki
from ksite.system.bundled import bundled

LAST_DAY = date.fromisoformat(konishi.LAST_DAY)  # both archives must reach it
TOLERANCE = 0.1
DAYS = 2
RULE = N_(
    "A number agrees if it is within 10% of the published one, or rounds to it. "
    "A date agrees within 2 days. A curve type must be the same."
)
MISSING = N_("The data given lack what this figure needs, such as a population.")
UNKNOWN = N_("The cause is not known.")


def reproduce(jhu: Counts, mhlw: Counts) -> pd.DataFrame:
    """Columns paper, figure, published, ksite (text), agrees (bool) and note (why it does not)."""
    computed = {
        "Konishi 2021": konishi.figures(jhu, mhlw),
        "Nakano and Ikeda 2020": nakano.figures(jhu),
        "Odagaki 2020": odagaki.siqr_figures(mhlw),
        "Odagaki 2021": odagaki.wavy_figures(jhu),
    }
    rows = []
    with bundled("data/published.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            value = computed[row["paper"]][row["figure"]]
            same = agrees(row["published"], value)
            lacking = isinstance(value, float) and not math.isfinite(value)
            note = "" if same else MISSING if lacking else row["cause"] or UNKNOWN
            text = "none" if lacking else _text(value)
            rows.append((row["paper"], row["figure"], row["published"], text, same, note))
    return pd.DataFrame(rows, columns=["paper", "figure", "published", "ksite", "agrees", "note"])


def agrees(published: str, value: float | date | str) -> bool:
    """RULE. `published` is text, because its last digit says how it was rounded."""
    if isinstance(value, str):
        return value == published
    if isinstance(value, date):
        return abs((value - date.fromisoformat(published)).days) <= DAYS
    if not math.isfinite(value):
        return False
    last_digit = 10.0 ** int(Decimal(published).as_tuple().exponent)
    allowed = max(TOLERANCE * abs(float(published)), last_digit / 2)
    return bool(abs(value - float(published)) <= allowed)


def _text(value: float | date | str) -> str:
    if isinstance(value, str | date):
        return str(value)
    return f"{value:.0f}" if abs(value) >= 100 else f"{round(value, 12) + 0.0:.3g}"

"""A site's language: its messages, and the way it writes numbers, dates and places."""

import io
import math
from datetime import date
from functools import cache
from gettext import GNUTranslations, NullTranslations
from pathlib import Path
from typing import TypeGuard

from babel import Locale, UnknownLocaleError
from babel.dates import format_date, format_skeleton
from babel.messages.mofile import write_mo
from babel.messages.pofile import PoFileError, read_po
from babel.numbers import get_decimal_symbol, get_group_symbol

from ksite.core.counts import Region
from ksite.core.places import SUBDIVISIONS
from ksite.core.text import N_
from ksite.errors import ConfigError
from ksite.system.bundled import bundled

ENGLISH = "en"
MISSING = "–"
EUROPE = N_("EU/EEA")  # which has no code


def finite(value: float | None) -> TypeGuard[float]:
    return value is not None and math.isfinite(value)


class Language:
    """Its methods are the templates' filters. The project's own `locales/` go before ksite's."""

    def __init__(self, code: str, base: Path) -> None:
        self.code = code
        try:
            self.locale = Locale.parse("en_GB" if code == ENGLISH else code)
        except (UnknownLocaleError, ValueError):
            raise ConfigError(f"`language` is {code!r}. Give a code such as en or de.") from None
        self.messages = _messages(code, base)
        marks = get_group_symbol(self.locale), get_decimal_symbol(self.locale), "−"
        self._percent = self.locale.percent_formats[None].suffix[0] or "%"  # German has a space
        self._marks = str.maketrans(dict(zip(",.-", marks, strict=True)))

    def t(self, text: str) -> str:
        """A message that Python marked with `N_`. Any other text stays as it is."""
        return text and self.messages.gettext(text)

    def place(self, region: Region) -> str:
        """A known place's name in this language. Any other region keeps the name that it has."""
        if self.code == ENGLISH or not region.place:
            return self.t(region.name) if region.name == EUROPE else region.name
        if region.place in SUBDIVISIONS:  # Babel has only the names of countries
            return self.messages.pgettext("place", SUBDIVISIONS[region.place])
        return str(self.locale.territories.get(region.place, region.name))

    def day(self, value: date | None) -> str:
        return _day(value, self.locale) if value else MISSING

    def month(self, value: date) -> str:
        return format_skeleton("yMMM", value, locale=self.locale)

    def number(self, value: float | None, digits: int = 3) -> str:
        """With thousands separators: whole from `digits` figures up, else to that many figures."""
        if not finite(value):
            return MISSING
        size = math.floor(math.log10(abs(value))) if value else 0
        text = f"{value:,.{max(digits - 1 - size, 0)}f}"
        return (text.rstrip("0").rstrip(".") if "." in text else text).translate(self._marks)

    def significant(self, value: float) -> float:
        """To two figures, for a number that is only an estimate."""
        return float(f"{value:.2g}")

    def about(self, value: float | None) -> str:
        return self.number(value and self.significant(value), 2)

    def rounded(self, value: float | None, decimals: int = 0) -> str:
        return self.number(value and round(value, decimals))

    def signed(self, value: float | None, decimals: int = 3) -> str:
        if not finite(value):
            return MISSING
        return f"{value:+,.{decimals}f}".translate(self._marks) if round(value, decimals) else "0"

    def percentage(self, value: float | None, digits: int = 3) -> str:
        return self.number(value, digits) + self._percent if finite(value) else MISSING

    def percent(self, share: float | None, digits: int = 2) -> str:
        return self.percentage(share and 100 * share, digits)

    def whole_percent(self, share: float) -> str:
        return self.percent(round(share, 2))

    def percent_of(self, part: float, total: float) -> str:
        return self.percent(part / total)

    def rise(self, factor: float) -> str:
        return self.percent(factor - 1)

    def weekly_change(self, k: float) -> str:
        """A growth rate in doublings per day, as the change in a week."""
        return self.signed(100 * (2 ** (7 * k) - 1), 0) + self._percent if finite(k) else MISSING

    def doubling_days(self, k: float) -> str:
        """Or the halving time, in a decline."""
        return self.about(1 / abs(k))

    def plural(self, count: float, noun: str) -> str:
        """For the command line, which is English. Pages use `{% pluralize %}`."""
        return f"{self.number(count)} {noun}{'' if count == 1 else 's'}"


@cache
def _day(value: date, locale: Locale) -> str:
    """Babel is slow, and the regions of a dataset name the same days."""
    return format_date(value, "long" if locale.language == "ja" else "medium", locale)


def _messages(code: str, base: Path) -> NullTranslations:
    paths = [folder / f"{code}.po" for folder in (base / "locales", bundled("locales"))]
    found = [_compiled(path) for path in dict.fromkeys(paths) if path.is_file()]
    if not found and code != ENGLISH:
        raise ConfigError(f"There is no translation into {code!r}. Add locales/{code}.po.")
    messages = NullTranslations()
    for catalogue in found:
        messages.add_fallback(catalogue)
    return messages


def _compiled(path: Path) -> GNUTranslations:
    compiled = io.BytesIO()
    try:
        text = io.StringIO(path.read_text(encoding="utf-8-sig"))
        write_mo(compiled, read_po(text, charset="utf-8", abort_invalid=True), use_fuzzy=False)
        return GNUTranslations(io.BytesIO(compiled.getvalue()))
    except (PoFileError, ValueError, LookupError) as error:
        raise ConfigError(f"{path}: {error}. Mend it, and save it as UTF-8.") from None

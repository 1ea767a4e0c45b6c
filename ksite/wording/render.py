"""The templates, and the escaping that keeps text from data as text in every format."""

import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
from markupsafe import Markup

from ksite.analysis.status import State
from ksite.analysis.trend import Label
from ksite.errors import ConfigError
from ksite.system.bundled import bundled

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")
_SPECIAL = re.compile(r"""[\\`*_{}\[\]<>&"'|#!~^$]""")
MISSING = "–"


def as_text(value: object) -> object:
    """Character references mean the same in Markdown, HTML and XML, and start nothing in any."""
    if isinstance(value, Markup) or not isinstance(value, str):
        return value
    return Markup(_SPECIAL.sub(lambda mark: f"&#{ord(mark[0])};", _CONTROL.sub(" ", value)))


def number(value: float | None, digits: int = 3) -> str:
    """With thousands separators: whole from `digits` figures up, else to that many figures."""
    if value is None or not math.isfinite(value):
        return MISSING
    size = math.floor(math.log10(abs(value))) if value else 0
    text = f"{value:,.{max(digits - 1 - size, 0)}f}"
    return (text.rstrip("0").rstrip(".") if "." in text else text).replace("-", "−")


def about(value: float | None) -> str:
    """To two significant figures, for a number that is only an estimate."""
    return MISSING if value is None else number(float(f"{value:.2g}"), 2)


def signed(value: float | None, decimals: int = 3) -> str:
    if value is None or not math.isfinite(value):
        return MISSING
    return f"{value:+,.{decimals}f}".replace("-", "−") if round(value, decimals) else "0"


def percent(share: float | None, digits: int = 2) -> str:
    text = number(None if share is None else 100 * share, digits)
    return text if text == MISSING else f"{text}%"


def weekly_change(k: float) -> str:
    """A growth rate in doublings per day, as the change in a week."""
    return f"{signed(100 * (2 ** (7 * k) - 1), 0)}%" if math.isfinite(k) else MISSING


def plural(count: float, noun: str) -> str:
    return f"{number(count)} {noun}{'' if count == 1 else 's'}"


def _finite(value: float | None) -> bool:
    return value is not None and math.isfinite(value)


class Renderer:
    """Templates in the user's `templates/` stand in for the packaged ones of the same name."""

    def __init__(self, base: Path, **shared: object) -> None:
        self._own = base / "templates"
        self._markup = self._environment(shared, autoescape=True, finalize=as_text)
        self._plain = self._environment(shared, autoescape=False, finalize=None)

    def __call__(self, template: str, /, **values: object) -> str:
        environment = self._plain if template.endswith(".txt") else self._markup
        try:
            return environment.get_template(template).render(values)
        except jinja2.TemplateError as error:
            if not self._own.is_dir() or self._own.samefile(bundled("templates")):
                raise
            line = f", line {error.lineno}" if isinstance(error, jinja2.TemplateSyntaxError) else ""
            raise ConfigError(
                f"Template {getattr(error, 'name', None) or template}{line}: {error.message}. "
                f"Mend or remove your version in {self._own}."
            ) from None

    def _environment(
        self, shared: dict[str, object], autoescape: bool, finalize: Callable[..., Any] | None
    ) -> jinja2.Environment:
        environment = jinja2.Environment(
            loader=jinja2.FileSystemLoader([self._own, bundled("templates")]),
            autoescape=autoescape,
            finalize=finalize,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
            auto_reload=False,
        )
        filters = (number, about, signed, percent, weekly_change, plural)
        environment.filters.update({function.__name__: function for function in filters}, url=quote)
        environment.tests["finite"] = _finite
        environment.globals.update(shared, State=State, Label=Label)
        return environment

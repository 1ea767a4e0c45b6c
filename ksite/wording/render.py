"""The templates, and the escaping that keeps text from data as text in every format."""

import inspect
import re
from collections.abc import Callable
from functools import lru_cache
from gettext import NullTranslations
from pathlib import Path
from urllib.parse import quote

import jinja2
from markupsafe import Markup

from ksite.analysis.status import State
from ksite.analysis.trend.label import Label
from ksite.errors import ConfigError
from ksite.system.bundled import bundled
from ksite.wording.language import ENGLISH, Language, finite

_CONTROL = re.compile(
    "[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)
_SPECIAL = re.compile(r"""[\\`*_{}\[\]<>&"'|#!~^$]""")


def as_text(value: object) -> object:
    """Character references mean the same in Markdown, HTML and XML, and start nothing in any."""
    if isinstance(value, Markup) or not isinstance(value, str):
        return value
    return _escaped(value)


@lru_cache(maxsize=20_000)
def _escaped(text: str) -> Markup:
    return Markup(_SPECIAL.sub(lambda mark: f"&#{ord(mark[0])};", _CONTROL.sub(" ", text)))


def _translators(messages: NullTranslations, markup: bool) -> dict[str, Callable[..., str]]:
    """gettext for templates. A message is trusted markup, and the values put into it are not."""

    def text(value: object) -> object:
        return as_text(value if isinstance(value, str) else str(value))

    def fill(message: str, values: dict[str, object]) -> str:
        try:
            if markup:
                return Markup(message % {name: text(value) for name, value in values.items()})
            return message % values
        except (KeyError, ValueError, TypeError):
            raise ConfigError(
                f"The translation {message!r} cannot be filled in. In its .po file, use the "
                "placeholders of the English message, and write a percent sign as %%."
            ) from None

    def gettext(message: str, /, **values: object) -> str:
        return fill(messages.gettext(message), values)

    def pgettext(context: str, message: str, /, **values: object) -> str:
        return fill(messages.pgettext(context, message), values)

    def ngettext(one: str, many: str, count: int, /, **values: object) -> str:
        return fill(messages.ngettext(one, many, count), {"num": count} | values)

    return {"_": gettext, "gettext": gettext, "pgettext": pgettext, "ngettext": ngettext}


class Renderer:
    """Templates in the user's `templates/` stand in for the packaged ones of the same name."""

    def __init__(
        self, base: Path, language: str = ENGLISH, compiled: Path | None = None, **shared: object
    ) -> None:
        """In the folder `compiled`, workers share the templates that they have compiled."""
        self.language = Language(language, base)
        self._own = base / "templates"
        self._markup = self._environment(shared, True, compiled)
        self._plain = self._environment(shared, False, compiled)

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
        self, shared: dict[str, object], markup: bool, compiled: Path | None
    ) -> jinja2.Environment:
        cache = jinja2.FileSystemBytecodeCache(str(compiled), f"%s.{markup}") if compiled else None
        environment = jinja2.Environment(
            loader=jinja2.FileSystemLoader([self._own, bundled("templates")]),
            bytecode_cache=cache,
            optimized=False,  # folding constants takes longer than it saves
            autoescape=markup,
            finalize=as_text if markup else None,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
            auto_reload=False,
            extensions=["jinja2.ext.i18n"],
        )
        environment.newstyle_gettext = True  # type: ignore[attr-defined]
        environment.policies["ext.i18n.trimmed"] = True
        environment.globals.update(_translators(self.language.messages, markup))
        environment.filters.update(inspect.getmembers(self.language, inspect.ismethod), url=quote)
        environment.tests["finite"] = finite
        environment.globals.update(shared, language=self.language.code, State=State, Label=Label)
        return environment

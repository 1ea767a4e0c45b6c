"""The builder's settings: the packaged mkdocs.yml, the user's over it, and what the pages need."""

import importlib.resources
import logging
from pathlib import Path
from typing import Any

from babel import Locale
from mkdocs.utils.yaml import get_yaml_loader, yaml_load

from ksite.core.text import N_
from ksite.errors import ConfigError
from ksite.site.contents import navigation
from ksite.site.site import Site
from ksite.system.bundled import bundled
from ksite.wording.language import ENGLISH, Language
from ksite.wording.render import as_text

_LOG = logging.getLogger("ksite")
ADDED = ("extra_css", "extra_javascript", "markdown_extensions")  # the pages need the packaged ones
FIXED = {"docs_dir": "docs", "site_dir": "html", "use_directory_urls": True}
REMEDIES = {
    "docs_dir": "Put your own pages in site_src/.",
    "site_dir": "Use --out, or `out` in ksite.toml.",
    "use_directory_urls": "Feeds link to the pages' addresses, which may not change.",
    "custom_dir": "Put your theme's files in templates/theme/.",
}
# The text in the packaged mkdocs.yml.
N_("Epidemic monitor"), N_("Switch to the dark theme"), N_("Switch to the light theme")


def settings(site: Site, source: Path, language: Language, query: str = "") -> dict[str, Any]:
    """`query` follows the addresses of the packaged styles and scripts."""
    found = _read(bundled("mkdocs.yml"))
    found["nav"] = navigation(site, language)
    own = _read(source)
    for name, remedy in REMEDIES.items():
        if (own | own["theme"]).get(name, FIXED.get(name)) != FIXED.get(name):
            _LOG.warning("Warning: %s: `%s` has no effect. %s", source, name, remedy)
    more = {name: [each for each in own[name] if each not in found[name]] for name in ADDED}
    found["extra_css"] = [path + query for path in found["extra_css"]]
    for script in found["extra_javascript"]:
        script["path"] += query
    own |= {name: found[name] + more[name] for name in ADDED}
    for name in ("theme", "extra"):
        own[name] = found[name] | own[name]
    found |= own | FIXED

    theme = found["theme"]
    theme["custom_dir"] = "theme"
    if language.code != ENGLISH:
        theme["language"] = _theme_language(language.locale)
    for palette in theme["palette"] if isinstance(theme["palette"], list) else []:
        if isinstance(palette, dict) and isinstance(toggle := palette.get("toggle"), dict):
            toggle["name"] = language.t(str(toggle.get("name", "")))
    found["site_name"] = str(as_text(site.config.title) or language.t(str(found["site_name"])))
    if site.config.site_url:
        found["site_url"] = site.config.site_url
    found["extra"]["ksite"] = _words(site, language)
    return found


def _read(path: Path) -> dict[str, Any]:
    """A key with no value is not set, and a single value stands for a list of one."""
    try:
        with path.open("rb") as file:
            values = yaml_load(file, get_yaml_loader())
    except RecursionError:
        raise ConfigError(f"{path} nests too deeply. Mend or remove it.") from None
    except (ValueError, TypeError) as error:  # an impossible date, or a tag with wrong arguments
        raise ConfigError(f"{path}: {error}. Mend it; text may need quotes.") from None
    values = _table(values, str(path))
    if isinstance(values.get("theme"), str):
        values["theme"] = {"name": values["theme"]}
    for name in ("theme", "extra"):
        values[name] = _table(values.get(name, {}), f"`{name}` in {path}")
    for name in ADDED:
        values[name] = _list(values.get(name, []), split=name == "markdown_extensions")
    for table, name in ((values, "plugins"), (values["theme"], "features")):
        if name in table:
            table[name] = _list(table[name], split=True)
    return values


def _table(value: object, where: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ConfigError(f"{where} must hold `key: value` lines. Mend or remove it.")
    return {str(key): item for key, item in value.items() if item is not None}


def _list(value: object, split: bool) -> list[Any]:
    """With `split`, each key of a table is an item, as MkDocs reads plugins and extensions."""
    if isinstance(value, dict) and split:
        return [{key: item} for key, item in value.items()]
    return [item for item in value if item is not None] if isinstance(value, list) else [value]


def _theme_language(locale: Locale) -> str:
    """The nearest that Material has words for."""
    folder = importlib.resources.files("material") / "templates/partials/languages"
    wanted = [f"{locale.language}-{part}" for part in (locale.territory, locale.script)]
    wanted.append(locale.language)
    return next((name for name in wanted if (folder / f"{name}.html").is_file()), ENGLISH)


def _words(site: Site, language: Language) -> dict[str, str]:
    """For theme/main.html, which the builder renders without the catalogues."""
    t, banners = language.t, []
    if site.simulated:
        banners.append(t(N_("Demo: the data are simulated and the places invented.")))
    if site.as_of:
        replay = t(N_("A replay: all data after %(day)s are ignored."))
        banners.append(replay % {"day": language.day(site.as_of)})
    if site.preview and not banners:
        preview = N_(
            "A preview: this is not the published site, and subscribers hear nothing of it."
        )
        banners.append(t(preview))
    words = {
        "banner": " ".join(banners),
        "alerts": t(N_("Alerts")),
        "missing": t(N_("There is no page at this address")),
        "places": t(N_("Find a place")),
        "early": t(N_("Alerts and early warnings")),
    }
    return {name: str(as_text(text)) for name, text in words.items()}

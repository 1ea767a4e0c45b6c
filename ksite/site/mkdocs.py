"""The one call to MkDocs (or Zensical): Markdown pages and site_src in, HTML out."""

import importlib.util
import logging
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import yaml
from mkdocs.commands.build import build
from mkdocs.config import load_config
from mkdocs.exceptions import MkDocsException
from mkdocs.utils.yaml import get_yaml_loader, yaml_load

from ksite.errors import ConfigError, KsiteError
from ksite.site.contents import navigation
from ksite.site.site import Site
from ksite.site.writer import Writer
from ksite.system.bundled import bundled
from ksite.wording.render import as_text


def build_html(site: Site, base: Path, writer: Writer) -> None:
    work = writer.docs.parent
    for source in (bundled(""), base):
        for name, target in (("site_src", writer.docs), ("templates/theme", work / "theme")):
            if (source / name).is_dir():
                # Without the files' permissions: an installed package may be read-only.
                shutil.copytree(
                    source / name, target, dirs_exist_ok=True, copy_function=shutil.copyfile
                )
    own = base / "mkdocs.yml"
    source = own if own.is_file() else bundled("mkdocs.yml")
    try:
        config = work / "mkdocs.yml"
        config.write_text(yaml.dump(_settings(site, source), allow_unicode=True), encoding="utf-8")
        (_zensical if site.config.builder == "zensical" else _mkdocs)(config)
    except MkDocsException as error:
        raise ConfigError(f"MkDocs stopped: {error.format_message()} Check {source}.") from None
    for folder, _, names in os.walk(work / "html"):
        target = writer.site / Path(folder).relative_to(work / "html")
        target.mkdir(exist_ok=True)
        for name in names:
            if not name.endswith(".map"):
                Path(folder, name).replace(target / name)


def _settings(site: Site, source: Path) -> dict[str, Any]:
    """The user's mkdocs.yml over the packaged one, key by key; then what the pages rely on."""
    settings: dict[str, Any] = {"nav": navigation(site)}
    for path in (bundled("mkdocs.yml"), source):
        with path.open("rb") as file:
            values = yaml_load(file, get_yaml_loader())
        if not isinstance(values, dict):
            raise ConfigError(f"{path} must hold `key: value` lines. Mend or remove it.")
        theme = values.pop("theme", {})
        theme = {"name": theme} if isinstance(theme, str) else theme
        settings["theme"] = settings.get("theme", {}) | theme | {"custom_dir": "theme"}
        for name in ("extra_css", "extra_javascript"):
            values[name] = [*settings.get(name, []), *values.get(name, [])]
            values[name] = [x for n, x in enumerate(values[name]) if x not in values[name][:n]]
        settings |= values
    if site.config.title:
        settings["site_name"] = str(as_text(site.config.title))
    if site.config.site_url:
        settings["site_url"] = site.config.site_url
    notice = {"simulated": site.simulated, "as_of": str(site.as_of or "")}
    settings["extra"] = settings.get("extra", {}) | {"ksite": notice}
    return settings | {"docs_dir": "docs", "site_dir": "html", "use_directory_urls": True}


def _mkdocs(config: Path) -> None:
    logging.getLogger("mkdocs").setLevel(logging.WARNING)
    os.environ.setdefault("NO_MKDOCS_2_WARNING", "1")  # ksite pins mkdocs<2
    build(load_config(str(config)))


def _zensical(config: Path) -> None:
    if importlib.util.find_spec("zensical") is None:
        raise ConfigError('builder = "zensical" needs Zensical: `pip install zensical`.')
    command = [sys.executable, "-m", "zensical", "build", "--config-file", config.name]
    run = subprocess.run(command, cwd=config.parent, capture_output=True, text=True, check=False)
    if run.returncode:
        raise KsiteError(f'Zensical stopped; try builder = "mkdocs".\n{run.stdout}{run.stderr}')

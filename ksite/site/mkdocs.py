"""The one call to MkDocs (or Zensical): Markdown pages and site_src in, HTML out."""

import importlib.util
import logging
import os
import shutil
import subprocess
import sys
from pathlib import Path

import yaml
from mkdocs.commands.build import build
from mkdocs.config import load_config
from mkdocs.exceptions import MkDocsException

from ksite.errors import ConfigError, KsiteError
from ksite.site.assets import add_versions
from ksite.site.page_frame import fill_frame, write_frame
from ksite.site.site import Site
from ksite.site.theme import settings
from ksite.site.writer import Writer
from ksite.system.bundled import bundled


def build_html(site: Site, base: Path, writer: Writer) -> None:
    work = writer.docs.parent
    for source in (bundled(""), base):
        for name, target in (("site_src", writer.docs), ("templates/theme", work / "theme")):
            if (folder := source / name).is_dir():
                # Without the files' permissions: an installed package may be read-only.
                shutil.copytree(folder, target, dirs_exist_ok=True, copy_function=shutil.copyfile)
    write_frame(writer.docs)
    query = add_versions(writer)
    own = base / "mkdocs.yml"
    source = own if own.is_file() else bundled("mkdocs.yml")
    try:
        config = work / "mkdocs.yml"
        values = settings(site, source, writer.render.language, query)
        config.write_text(yaml.dump(values, allow_unicode=True), encoding="utf-8")
        (_zensical if site.config.builder == "zensical" else _mkdocs)(config)
    except MkDocsException as error:
        raise ConfigError(f"MkDocs stopped: {error.format_message()} Check {source}.") from None


def finish_html(writer: Writer) -> None:
    """Writes the pages that wait for the frame, and moves what the builder made into the site."""
    html = writer.docs.with_name("html")
    fill_frame(writer.docs, html, writer.site)
    unwanted = shutil.ignore_patterns("*.map")
    shutil.copytree(html, writer.site, False, unwanted, os.replace, dirs_exist_ok=True)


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

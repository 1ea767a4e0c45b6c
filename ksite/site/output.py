"""Building beside the output folder and swapping at the end, so that a failure loses nothing."""

import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ksite.errors import ConfigError
from ksite.news.ledger.site_record import MARKER
from ksite.sources.gather import Request
from ksite.system.files import locked


def precious(request: Request, files: Iterable[Path]) -> list[Path]:
    """All that a build reads or keeps, besides these `files`."""
    config = request.config
    own = (config.ledger, config.corrections, "templates", "site_src", "locales", "mkdocs.yml")
    named = [*(request.base / each for each in own), *files]
    links = [at for each in named for at in each.glob("*") if at.is_symlink() and at.is_file()]
    return [Path.cwd(), request.base, request.cache, *named, *links]


def check_output(out: Path, precious: Iterable[Path]) -> None:
    """Refuse a folder that replacing would take anything from, but an earlier site."""
    remedy = "Choose a new or empty folder with --out."
    if out.exists() and not out.is_dir():
        raise ConfigError(f"{out} is a file. {remedy}")
    if out.is_dir() and any(out.iterdir()) and not (out / MARKER).is_file():
        raise ConfigError(f"{out} holds files that ksite did not create. {remedy}")
    for path in [*precious, *out.glob(".git")]:
        path = path.expanduser()
        # A link inside the folder goes with it, wherever it leads.
        places = path.resolve(), path.parent.resolve()
        if any(at.is_relative_to(gone) for at in places for gone in (out, _workshop_of(out))):
            raise ConfigError(f"Building in {out} would delete {path}. {remedy}")


@contextmanager
def workshop(out: Path) -> Iterator[Path]:
    """An empty folder beside `out`. What a killed run left there is put right first."""
    folder = _workshop_of(out)
    with locked(out.with_name(f".{out.name}.ksite-lock"), str(out)):
        _clear(folder, out)
        folder.mkdir()
        try:
            yield folder
        finally:
            _clear(folder, out)


def swap(site: Path, out: Path, record: bytes) -> None:
    """Put `site`, a folder in the workshop, in the place of `out`."""
    (site / MARKER).write_bytes(record)
    if out.exists():
        out.rename(site.with_name("previous"))
    site.rename(out)


def _workshop_of(out: Path) -> Path:
    return out.with_name(f".{out.name}.ksite-work")


def _clear(folder: Path, out: Path) -> None:
    if (folder / "previous").is_dir() and not out.exists():
        (folder / "previous").rename(out)
    if folder.exists():
        shutil.rmtree(folder)

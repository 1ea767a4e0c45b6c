"""Building beside the output folder and swapping at the end, so that a failure loses nothing."""

import shutil
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from ksite.errors import ConfigError, KsiteError

MARKER = ".ksite"  # in every folder that ksite made, and may therefore replace


@contextmanager
def locked(path: Path, what: str) -> Iterator[None]:
    """The lock dies with its process, so a killed run blocks nothing."""
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(path, timeout=0):
            yield
    except Timeout:
        raise KsiteError(f"Another ksite run is using {what}. Try again when it ends.") from None


def ledger_locked(ledger: Path, cache: Path) -> AbstractContextManager[None]:
    """The one lock that a build and `ksite notify` share."""
    return locked(cache / "ledger.lock", str(ledger))


def check_output(out: Path, precious: Iterable[Path]) -> None:
    """Refuse a folder that replacing would take anything from, but an earlier site."""
    remedy = "Choose a new or empty folder with --out."
    if out.exists() and not out.is_dir():
        raise ConfigError(f"{out} is a file. {remedy}")
    if out.is_dir() and any(out.iterdir()) and not (out / MARKER).is_file():
        raise ConfigError(f"{out} holds files that ksite did not create. {remedy}")
    for path in [*precious, *out.glob(".git")]:
        if path.resolve().is_relative_to(out):
            raise ConfigError(f"Building in {out} would delete {path}. {remedy}")


@contextmanager
def workshop(out: Path) -> Iterator[Path]:
    """An empty folder beside `out`. What a killed run left there is put right first."""
    folder = out.with_name(f".{out.name}.ksite-work")
    with locked(out.with_name(f".{out.name}.ksite-lock"), str(out)):
        _clear(folder, out)
        folder.mkdir()
        try:
            yield folder
        finally:
            _clear(folder, out)


def swap(site: Path, out: Path) -> None:
    """Put `site`, a folder in the workshop, in the place of `out`."""
    (site / MARKER).write_text("Built by ksite. The next build replaces this whole folder.\n")
    if out.exists():
        out.rename(site.with_name("previous"))
    site.rename(out)


def _clear(folder: Path, out: Path) -> None:
    if (folder / "previous").is_dir() and not out.exists():
        (folder / "previous").rename(out)
    if folder.exists():
        shutil.rmtree(folder)

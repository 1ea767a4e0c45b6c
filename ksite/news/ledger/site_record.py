"""The record that a build leaves in its site, for the next build and for `ksite notify`."""

from contextlib import suppress
from datetime import date
from pathlib import Path
from uuid import UUID

from pydantic import Field

from ksite.errors import KsiteError
from ksite.news.ledger.dataset_state import DatasetState
from ksite.news.ledger.entry import atom_id
from ksite.news.ledger.facts import Stored
from ksite.news.ledger.storage import FIRST_SITES, Ledger

MARKER = ".ksite"  # in every folder that ksite made, and may therefore replace


class Shown(Stored):
    last_day: date
    newest: date  # the same, unless the data went back: then where they ended before
    digest: str  # of the counts


class SiteRecord(Stored):
    notice: str = "Built by ksite. The next build replaces this whole folder."
    site: UUID
    preview: bool = False
    entries: int = 0  # the site was made from this many of the ledger's entries
    datasets: dict[str, Shown | None] = Field({})  # None: never downloaded
    written: int = 0  # and this many of its changes of state,
    waiting: tuple[DatasetState, ...] = ()  # and these, which it does not hold yet
    late: tuple[str, ...] = ()  # the datasets that are overdue, with no pause declared
    overdue: tuple[str, ...] = ()  # a sentence for each of those
    reminded: date | None = None  # when `ksite overdue --weekly` last had to fail
    remind: bool = False  # that was on the day of this build

    def content(self) -> bytes:
        return self.model_dump_json(indent=1).encode() + b"\n"


def _read(path: Path) -> SiteRecord | None:
    with suppress(OSError, ValueError):
        return SiteRecord.model_validate_json(path.read_bytes())
    return None


def with_waiting(ledger: Ledger, last: SiteRecord | None) -> Ledger:
    """With the changes that wait in the last site's record, unless it has taken others since."""
    if last and ledger.content and (last.site, last.written) == (ledger.site, len(ledger.written)):
        return ledger.extended([], last.waiting)
    return ledger


def beside(backup: Path) -> Path:
    """CI keeps no site between runs, so the last one's record lies beside the ledger's backup."""
    return backup.with_name(f"{backup.stem}-site.json")


def named_site(out: Path) -> SiteRecord:
    record = _read(out / MARKER)
    if not record or record.preview:
        found = "holds only a preview" if record else "holds no site from this version of ksite"
        raise KsiteError(f"{out} {found}. Run `ksite build`, or name the site with --out.")
    return record


def last_site(out: Path, backup: Path | None = None) -> SiteRecord | None:
    """The site in `out`, unless it is a preview. Of the first release's, only its feed tells."""
    for path in (out / MARKER, *([beside(backup)] if backup else [])):
        if (record := _read(path)) and not record.preview:
            return record
    with suppress(OSError):
        feed = b"" if _read(out / MARKER) else (out / "feed-early.xml").read_bytes()
        if atom_id(FIRST_SITES, "feed-early.xml").encode() in feed and b"(simulated" not in feed:
            return SiteRecord(site=FIRST_SITES, entries=feed.count(b"<entry>"))
    return None

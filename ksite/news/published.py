"""The record that a build leaves in its site, for the next build and for `ksite notify`."""

from contextlib import suppress
from datetime import date
from pathlib import Path
from uuid import UUID

from pydantic import Field

from ksite.errors import KsiteError
from ksite.news.facts import Stored
from ksite.news.ledger import FIRST_SITES, atom_id

MARKER = ".ksite"  # in every folder that ksite made, and may therefore replace


class Carried(Stored):
    last_day: date
    newest: date  # the same, unless the data went back: then where they ended before
    digest: str  # of the counts


class Published(Stored):
    notice: str = "Built by ksite. The next build replaces this whole folder."
    site: UUID
    preview: bool = False
    entries: int = 0  # the site was made from this many of the ledger's entries
    datasets: dict[str, Carried | None] = Field({})  # None: never downloaded
    overdue: tuple[str, ...] = ()  # a sentence for each source that should fail the run

    def content(self) -> bytes:
        return self.model_dump_json(indent=1).encode() + b"\n"


def read_record(path: Path) -> Published | None:
    with suppress(OSError, ValueError):
        return Published.model_validate_json(path.read_bytes())
    return None


def named_site(out: Path) -> Published:
    record = read_record(out / MARKER)
    if not record or record.preview:
        found = "holds only a preview" if record else "holds no site from this version of ksite"
        raise KsiteError(f"{out} {found}. Run `ksite build`, or name the site with --out.")
    return record


def last_site(out: Path) -> Published | None:
    """The site in `out`, unless it is a preview. Of the first release's, only its feed tells."""
    if record := read_record(out / MARKER):
        return None if record.preview else record
    with suppress(OSError):
        feed = (out / "feed-early.xml").read_bytes()
        if atom_id(FIRST_SITES, "feed-early.xml").encode() in feed and b"(simulated" not in feed:
            return Published(site=FIRST_SITES, entries=feed.count(b"<entry>"))
    return None

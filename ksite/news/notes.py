"""What the ledger remembers about a dataset. A note is added only when some of that changes."""

from collections.abc import Iterable
from datetime import date
from typing import Annotated

from pydantic import AwareDatetime, Field

from ksite.core.counts import Region
from ksite.news.facts import Stored

Slug = Annotated[str, Field(pattern=r"^[^./\\:]+$")]
PlaceKey = Annotated[str, Field(pattern=r"^[^./\\:][^/\\:]*$")]


class Known(Stored):
    """A region that has had a page, and so may have subscribers."""

    name: str
    place: str | None = Field(None, pattern=r"^[\w-]+$")
    aggregate: bool = False
    place_keys: tuple[PlaceKey, ...] = ()  # of every place's page that it has been on
    missing: date | None = None  # the day of the first build whose data lacked it
    last_day: date | None = None  # if it is missing: where the data ended that last held it
    same_as: Slug | None = None  # the region that it goes on as, under another name

    def region(self, slug: str) -> Region:
        return Region(self.name, slug, place=self.place, aggregate=self.aggregate)


class Note(Stored):
    dataset: str
    recorded: AwareDatetime  # in a folded note, the time of the first
    listed_as: str = ""  # the name of its [[dataset]] in ksite.toml, if it came from there
    basis: str = ""  # a digest of the rule and the settings
    basis_day: date | None = None  # where the data ended when that basis was first used
    overdue_days: int | None = None  # None for an archive
    failed: date | None = None  # since this day there has been no copy of the data at all
    regions: dict[Slug, Known] = Field({})  # those that changed; in a folded note, all

    @property
    def joined(self) -> dict[str, str]:
        """From the slug of each earlier name, to that of the region's latest."""
        found = {slug: each.same_as for slug, each in self.regions.items() if each.same_as}
        for _ in found:
            found = {slug: found.get(kept, kept) for slug, kept in found.items()}
        return found


def folded(notes: Iterable[Note]) -> dict[str, Note]:
    found: dict[str, Note] = {}
    for note in notes:
        first = found.get(note.dataset, note)
        whole = {"recorded": first.recorded, "regions": first.regions | note.regions}
        found[note.dataset] = note.model_copy(update=whole)
    return found


def difference(old: Note | None, new: Note) -> Note | None:
    """The note that turns `old` into `new` when folded, if one is needed."""
    if old is None:
        return new
    changed = {slug: each for slug, each in new.regions.items() if old.regions.get(slug) != each}
    same = new.model_copy(update={"recorded": old.recorded, "regions": old.regions}) == old
    return None if same and not changed else new.model_copy(update={"regions": changed})

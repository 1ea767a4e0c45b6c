"""What a build must know of a dataset's past besides its entries. Only changes are stored."""

from collections.abc import Iterable
from datetime import date
from typing import Annotated

from pydantic import AwareDatetime, Field

from ksite.core.counts import Region
from ksite.news.ledger.facts import Stored

Slug = Annotated[str, Field(pattern=r"^[^./\\:]+$")]
PlaceKey = Annotated[str, Field(pattern=r"^[^./\\:][^/\\:]*$")]


class KnownRegion(Stored):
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


class DatasetState(Stored):
    dataset: str
    recorded: AwareDatetime  # once folded, the time of the first change
    listed_as: str = ""  # the name of its [[dataset]] in ksite.toml, if it came from there
    disease: str = ""
    basis: str = ""  # a digest of the rule and the settings
    basis_day: date | None = None  # where the data ended when that basis was first used
    old_basis_day: date | None = None  # and when the one before it was last used
    overdue_days: int | None = None  # None for a dataset that is declared an archive
    failed: date | None = None  # since this day there has been no copy of the data at all
    regions: dict[Slug, KnownRegion] = Field({})  # those that changed; once folded, all

    @property
    def joined(self) -> dict[str, str]:
        """From the slug of each earlier name, to that of the region's latest."""
        found = {slug: each.same_as for slug, each in self.regions.items() if each.same_as}
        for _ in found:
            found = {slug: found.get(kept, kept) for slug, kept in found.items()}
        return found

    def names(self, slug: str = "") -> set[str]:
        """Every slug, name and code that a region has had; with no slug, those of all."""
        joined = self.joined
        latest = joined.get(slug, slug)
        same = ((at, r) for at, r in self.regions.items() if latest in ("", joined.get(at, at)))
        return {name for at, each in same for name in (at, each.name, each.place) if name}


def folded(changes: Iterable[DatasetState]) -> dict[str, DatasetState]:
    found: dict[str, DatasetState] = {}
    for change in changes:
        first = found.get(change.dataset, change)
        whole = {"recorded": first.recorded, "regions": first.regions | change.regions}
        found[change.dataset] = change.model_copy(update=whole)
    return found


def difference(old: DatasetState | None, new: DatasetState) -> DatasetState | None:
    """The change that turns `old` into `new` when folded, if one is needed."""
    if old is None:
        return new
    changed = {slug: each for slug, each in new.regions.items() if old.regions.get(slug) != each}
    same = new.model_copy(update={"recorded": old.recorded, "regions": old.regions}) == old
    return None if same and not changed else new.model_copy(update={"regions": changed})

"""A page for each place, the list of them all, and what the finder searches."""

from collections import Counter
from collections.abc import Iterable, Sequence

from ksite.core.places import other_names
from ksite.core.slugs import plain_slug
from ksite.core.text import N_
from ksite.results.by_place import FOLDER, Place
from ksite.site.site import Site
from ksite.site.writer import Writer


def write_places(writer: Writer, site: Site, places: Sequence[Place]) -> None:
    for place in places:
        parts = _by_name(writer, site.overview.parts.get(place, []))
        writer.page(place.folder, "place.md", place=place, parts=parts, names=_other_names(place))


def write_place_list(writer: Writer, site: Site) -> None:
    overview, name, t = site.overview, writer.render.language.place, writer.render.language.t
    places = _by_name(writer, overview.places)
    writer.page(
        FOLDER,
        "places.md",
        groups=[(p, _by_name(writer, overview.parts[p])) for p in places if p in overview.parts],
        others=[p for p in places if p not in overview.parts and p not in overview.parents],
    )
    namesakes = Counter(name(place.region) for place in places)

    def within(place: Place) -> str:
        if place in overview.parents:
            return name(overview.parents[place].region)
        if namesakes[name(place.region)] == 1:
            return ""
        return t(N_("Country") if place.is_country else place.signals[0].result.about.title)

    found = [
        {
            "name": name(place.region),
            "within": within(place),
            "also": [other for other in _other_names(place) if other != name(place.region)],
            "path": site.address(place),
        }
        # Of two names that match alike, the finder offers first the one with more to show.
        for place in sorted(places, key=lambda p: -sum(each.current for each in p.signals))
    ]
    writer.json(FOLDER + "places.json", {"places": found})


def _by_name(writer: Writer, places: Iterable[Place]) -> list[Place]:
    """In Japanese, prefectures go from north to south, which is the order of their codes."""
    language = writer.render.language

    def key(place: Place) -> str:
        code = place.region.place or ""
        by_code = language.code == "ja" and code.startswith("JP-")
        return code if by_code else plain_slug(language.place(place.region))

    return sorted(places, key=key)


def _other_names(place: Place) -> list[str]:
    code = place.region.place or ""
    names = [place.region.name, *(each.status.region.name for each in place.signals)]
    names += [*other_names(code), code[3:] if code[3:].isalpha() else ""]
    return [name for name in dict.fromkeys(names) if name]

import re

from hypothesis import given
from hypothesis import strategies as st

from ksite.core.slugs import unique_slug


def test_addresses_never_change():
    names = ["Tokyo", "New South Wales, Australia", "Isle of Man", "St Louis", "01001"]
    slugs = ["tokyo", "new-south-wales--australia", "isle-of-man", "st-louis", "01001"]
    assert [unique_slug(name) for name in names] == slugs
    assert unique_slug("St. Louis") == "st-louis_03c6bd"
    assert unique_slug("東京都") == "東京都_ce76fe"


@given(st.sets(st.text("aAOofn .,-/é\\", max_size=6) | st.text(max_size=200), max_size=40))
def test_addresses_are_unique_and_stay_in_their_folder(names):
    slugs = {unique_slug(name).casefold() for name in names}
    assert len(slugs) == len(names)
    assert all(re.fullmatch(r"[\w-]+", slug) and len(slug.encode()) < 255 for slug in slugs)

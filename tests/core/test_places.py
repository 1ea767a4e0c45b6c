import pytest

from ksite.core.places import CANADIAN_PROVINCES, US_STATES, places_of

STATES = [region.place for region in US_STATES.values()][:12]
PROVINCES = [region.place for region in CANADIAN_PROVINCES.values()]


@pytest.mark.parametrize(
    ("names", "places"),
    [
        (["Georgia", "Viet Nam", "Österreich", "ドイツ"], ["GE", "VN", "AT", "DE"]),
        (["Georgia", "Ohio", "Washington, D.C.", "USA"], ["US-GA", "US-OH", "US-DC", "US"]),
        (["Bavaria", "Thueringen", "Baden-Württemberg"], ["DE-BY", "DE-TH", "DE-BW"]),
        (["東京", "京都府", "Ōsaka", "北海道"], ["JP-13", "JP-26", "JP-27", "JP-01"]),
        (["Québec", "Ontario", "Nouvelle-Écosse", "Canada"], ["CA-QC", "CA-ON", "CA-NS", "CA"]),
        (["DR Congo", "Congo", "The Gambia", "Korea, Rep."], ["CD", "CG", "GM", "KR"]),
        (["US-CA", "US-NY", "US-TX"], ["US-CA", "US-NY", "US-TX"]),
        ([place[3:] for place in STATES], STATES),
        ([place[3:] for place in PROVINCES], PROVINCES),
    ],
)
def test_unmistakable_names_are_places(names, places):
    assert places_of(names) == places


@pytest.mark.parametrize(
    "names",
    [
        ["Washington", "Delaware"],
        ["Washington", "Delaware", "Ontario", "Albany", "Wyoming"],  # counties of New York
        ["Washington", "Delaware", "Indiana", "Wyoming"],  # of Pennsylvania
        ["NE", "NW", "SE", "SW"],
        ["Guam", "Puerto Rico", "American Samoa"],  # countries, or parts of the US
        ["AL", "AZ", "AR", "CA", "CO", "DE", "GA", "ID", "IL", "IN"],  # the same
        [f"{n:02}" for n in range(1, 48)],
    ],
)
def test_doubtful_names_are_none(names):
    assert set(places_of(names)) == {None}


def test_the_heading_tells_states_from_their_namesakes():
    assert set(places_of(["Nevada", "Utah", "Idaho"], "County name")) == {None}
    assert places_of(["Nevada", "Utah", "Idaho"], "region") == ["US-NV", "US-UT", "US-ID"]
    assert places_of(["Delaware", "Ohio", "Washington"], "State") == ["US-DE", "US-OH", "US-WA"]

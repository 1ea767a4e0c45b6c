"""A region's page says why it has its label, and whose limits its level rests on."""

import pandas as pd
import pytest

import ksite as api
from tests.support import Page, ksite

RISE = [100, 104, 97, 101, 95, 103, 99, 108, 135, 200]
SETTINGS = """
[[dataset]]
path = "flu.csv"
levels = [10, 50, 150, 300]
region_levels = { Flat = [200, 300, 400, 500] }
levels_by = "The <Ministry>"
"""


def weeks(**regions):
    days = pd.date_range("2025-01-04", periods=len(RISE), freq="7D")
    return (
        pd.DataFrame(regions, days.rename("date"))
        .rename_axis(columns="region")
        .stack()
        .rename("cases")
    )


@pytest.fixture(scope="module")
def pages(new_folder):
    folder = new_folder()
    weeks(Rising=RISE, Flat=[100] * 10, Hidden=["<5"] * 8 + [30, 60]).to_csv(folder / "flu.csv")
    (folder / "ksite.toml").write_text(SETTINGS)
    ksite(folder, "build")
    regions = folder / "site/flu/region"
    return {
        each.name: Page(each / "index.html").text for each in regions.iterdir() if each.is_dir()
    }


def test_the_weightiest_terms_are_given_in_words_and_figures(pages):
    assert (
        "The last week was up by 48%. +2.1 The week before was up by 25%. +1.0" in pages["rising"]
    )
    assert "The last week is 2 times the baseline" in pages["rising"]
    assert "Nothing points clearly either way." in pages["flat"]


def test_nothing_is_worked_out_from_hidden_counts(pages):
    assert "Points for growth" not in pages["hidden"]


def test_stated_limits_give_the_level_and_are_credited(pages):
    words = "The level is high. “Very high” begins at 300. Source of the limits: The <Ministry>."
    assert words in pages["rising"]
    assert "The level is very low. “Moderate” begins at 300." in pages["flat"]


@pytest.mark.parametrize("levels", [[1, 2, 3], [4, 3, 2, 1], [-1, 2, 3, 4]])
def test_limits_must_be_four_rising_numbers(levels):
    with pytest.raises(api.KsiteError, match="four rising numbers"):
        api.summary(weeks(Rising=RISE).reset_index(), levels=levels)


def test_limits_for_a_region_that_is_not_there_are_a_warning():
    with pytest.warns(UserWarning, match="`region_levels` names 'Risng'"):
        api.summary(weeks(Rising=RISE).reset_index(), region_levels={"Risng": [1, 2, 3, 4]})

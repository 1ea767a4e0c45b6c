import math
from dataclasses import replace
from datetime import date

import pytest

from ksite.errors import InputError
from ksite.results.reproduction import MISSING, agrees, reproduce
from ksite.sources.builtin.archives import read_archives
from tests.support import ROOT

# From a separate calculation on the same files. Each must hold to the digits given.
CHECKED = {
    "Table S2: Tokyo, τ in days": "17.1",
    "Table S2: Tottori, τ in days": "7.5",
    "Table S2: Japan, τ in days": "12.6",
    "Table S2: United Kingdom, τ in days": "14.2",
    "Table S2: US, τ in days": "16.8",
    "Table S2: Iceland, τ in days": "7.5",
    "Table S2: New Zealand, τ in days": "10.6",
    "Table S2: Tokyo, cases": "177410",
    "Table S2: US, cases": "33868137",
    "Table S2: Tokyo, deaths": "2241",
    "Table S2: United Kingdom, deaths": "154903",
    "Peaks of K′": "3821",
    "Troughs of K": "3280",
    "Fig. 4A: days between peaks, QQ slope": "8.7",
    "Fig. 4B: trough depth, QQ slope": "0.078",
    "Fig. 4C: K-positive runs, mode": "9",
    "Fig. 4F: peaks in South Africa": "20",
    "Fig. 5C: Tokyo, K-positive days in summer 2021": "66",
    "Fig. 5C: Tokyo, R0 in July 2021": "1.1",
    "Fig. 7: Tottori, R0 in July 2021": "2.0",
    "Fig. 7: Taiwan, R0 in May and June 2021": "5.7",
    "Fig. 1: China, slope from 01-26 to 03-10": "-0.0438",
    "Fig. 1: US, slope from 03-24 to 04-28": "-0.0253",
    "Fig. 1: Italy, slope from 03-01 to 03-23": "-0.0145",
    "Fig. 1: Italy, slope from 03-24 to 04-28": "-0.0264",
    "Fig. 1: Germany, slope from 03-20 to 04-28": "-0.0247",
    "Fig. 1: Sweden, slope from 03-21 to 04-28": "-0.0182",
    "Fig. 1: Russia, slope from 04-20 to 04-30": "-0.0220",
    "Fig. 1: Japan, slope from 04-01 to 04-30": "-0.0276",
    "Fig. 1: Taiwan, slope from 03-19 to 04-30": "-0.0566",
    "Fig. 1: Korea, South, slope from 03-01 to 03-17": "-0.0840",
    "Fig. 2: US, a": "0.358",
    "Fig. 2: Japan, a": "0.237",
    "Table 2: λ in period 1": "0.066",
    "Table 2: λ in period 2": "0.097",
    "Table 2: λ in period 3": "-0.008",
    "Table 2: λ in period 4": "-0.066",
}


@pytest.mark.parametrize(
    ("published", "value", "expected"),
    [
        ("100", 109.9, True),
        ("100", 110.1, False),
        ("-0.020", -0.0219, True),
        ("-0.020", 0.02, False),
        ("3", 3.4, True),
        ("3.0", 3.4, False),
        ("0.2e3", 249, True),
        ("0.000", -0.008, False),
        ("5", math.nan, False),
        ("2020-03-01", date(2020, 2, 28), True),
        ("2020-03-01", date(2020, 2, 27), False),
        ("II", "II", True),
        ("II", "III", False),
        ("II", math.nan, False),
    ],
)
def test_the_rule_of_agreement(published, value, expected):
    assert agrees(published, value) is expected


@pytest.mark.parametrize(("figure", "checked"), CHECKED.items())
def test_a_figure_matches_the_separate_calculation(table, figure, checked):
    half_digit = 0.501 * 10 ** -len(checked.partition(".")[2])
    ours = table.set_index("figure").loc[figure, "ksite"]
    assert float(ours) == pytest.approx(float(checked), abs=half_digit)


def test_the_peaks_of_the_sources_match_the_separate_calculation(table):
    days = table[table["figure"].str.contains("peak of source")]["ksite"].str[5:]
    assert " ".join(days) == "03-25 04-03 04-12 04-23 02-19 03-10 04-03 04-14"


def test_every_figure_is_computed_and_every_disagreement_has_a_note(table):
    assert len(table) >= 60 and table["paper"].nunique() == 4 and table["figure"].is_unique
    assert "none" not in set(table["ksite"])
    assert list(table["note"] == "") == list(table["agrees"])


def test_figures_follow_the_data(archives, table):
    jhu, mhlw = archives
    nobody = tuple(replace(region, population=None) for region in mhlw.regions)
    changed = reproduce(jhu, replace(mhlw, cases=2 * mhlw.cases, regions=nobody))
    rows = changed.set_index("figure")
    assert rows.loc["Table S2: Tottori, cases", "ksite"] == "986"
    assert rows.loc["Table S2: Tottori, population", "note"] == MISSING


def test_part_of_an_archive_is_refused(archives):
    jhu, mhlw = archives
    with pytest.raises(InputError, match="2021-07-06"):
        reproduce(jhu.until(date(2021, 1, 1)), mhlw)
    with pytest.raises(InputError, match="Tokyo"):
        reproduce(jhu, mhlw.select([0, 1]))


def test_a_folder_without_the_archives_is_refused(tmp_path):
    with pytest.raises(InputError, match="has no folder jhu"):
        read_archives(tmp_path)


def test_the_docs_give_this_score(table):
    figure = table["figure"].str
    totals = figure.startswith("Table S2") & ~figure.contains("τ")
    kinds = table["agrees"].groupby([table["paper"], totals, figure.startswith("Table 1")])
    page = (ROOT / "docs/validation.md").read_text("utf-8").split("## The papers' figures")[1]
    assert all(f"| {len(rows)} | {rows.sum()} |" in page for _, rows in kinds)
    assert (
        f"{len(table)} [published figures](papers.md) afresh, and {sum(table['agrees'])} " in page
    )

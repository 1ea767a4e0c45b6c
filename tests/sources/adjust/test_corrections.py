from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from ksite.core.dataset import Break
from ksite.errors import InputError
from ksite.sources.adjust.corrections import corrected, read_corrections
from tests.support import dataset

HEADER = "dataset,region,date,cases,reason\n"


@pytest.fixture
def rows(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "corrections.csv").write_text(text, encoding=encoding)
        return read_corrections(tmp_path / "corrections.csv")

    return read


def test_days_are_set_or_excluded_and_the_original_is_kept(rows):
    text = (
        HEADER + "test,R0,2025-01-02,12,Typo\ntest,R0,2025-01-03,,Backlog\nelse,R0,2025-01-01,0,x"
    )
    data = corrected(dataset([10, 1200, 900]), rows(text))
    np.testing.assert_array_equal(data.counts.cases[:, 0], [10, 12, np.nan])
    assert [(c.reported, c.reason) for c in data.corrections] == [(1200, "Typo"), (900, "Backlog")]
    assert repr(rows(text.replace(",", ";"), "utf-16")) == repr(rows(text))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_file_of_headings_alone_corrects_nothing(rows, encoding):
    assert rows(HEADER, encoding) == rows("", encoding) == []


@pytest.mark.parametrize("lines", [1, 3])
def test_a_file_without_headings_is_refused(rows, lines):
    with pytest.raises(InputError, match="dataset,region,date,cases,reason"):
        rows("".join(f"test,R0,2025-01-0{n + 1},5,Typo\n" for n in range(lines)))


def test_a_break_changes_no_count_and_may_hold_for_every_region(rows):
    text = "test,R1,2025-01-02,break,New test\ntest,*,2025-03-01,BREAK,New law\n"
    data = corrected(dataset([[1, 2], [3, 4]]), rows(HEADER + text + "test,R1,2025-01-02,9,Lump"))
    assert data.counts.cases.tolist() == [[1, 2], [3, 9]] and not data.warnings
    assert data.breaks == (
        Break("R1", date(2025, 1, 2), "New test"),
        *(Break(name, date(2025, 3, 1), "New law") for name in ("R0", "R1")),
    )
    assert len(rows(HEADER + text)) == 2


def test_a_corrected_hidden_count_is_hidden_no_more_and_had_no_report(rows):
    data = dataset([2, 2])
    data = replace(data, counts=replace(data.counts, hidden=np.full((2, 1), 5.0)))
    data = corrected(data, rows(HEADER + "test,R0,2025-01-02,7,Late reports"))
    np.testing.assert_array_equal(data.counts.hidden[:, 0], [5, np.nan])
    assert np.isnan(data.corrections[0].reported)


def test_a_row_that_fits_no_data_is_a_warning(rows):
    data = corrected(dataset([1]), rows(HEADER + "test,R9,2025-01-01,5,x\ntest,R0,2024-01-01,5,x"))
    assert "row 2: there is no region 'R9'" in data.warnings[0]
    assert "row 3: no period ends on 2024-01-01" in data.warnings[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("test,R0,2025-01-01,5,", "row 2: give a dataset, a region and a reason"),
        ("test,R0,01/02/2025,5,x", "ISO dates"),
        ("test,R0,2025-01-01,five,x", "row 2, column 'cases'"),
        ("test,R0,2025-01-01,5,x\ntest,R0,2025-01-01,6,y", "row 3 corrects the same day"),
    ],
)
def test_a_bad_row_is_named(rows, text, message):
    with pytest.raises(InputError, match=message):
        rows(HEADER + text)

"""A file as people really save it gives the same result as a clean one, or a clear error."""

import codecs
import io
from datetime import date, datetime

import pandas as pd
import pytest
from openpyxl import Workbook

from ksite.errors import InputError
from ksite.sources import limits
from ksite.sources.decode.file import File
from tests.sources.reading import series

CLEAN = "date,region,cases\n2025-01-13,Zürich,1200\n2025-01-14,Zürich,\n2025-01-15,Zürich,340\n"
HEAD, *ROWS = CLEAN.splitlines(keepends=True)
FORMS = {
    "byte-order mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "cp1252": CLEAN.encode("cp1252"),
    "accents apart": CLEAN.replace("ü", "u\u0308", 1),
    "semicolons": CLEAN.replace(",", ";"),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "stray spaces": CLEAN.replace(",", " , ").replace("\n", "\xa0\n"),
    "capitals": HEAD.upper() + "".join(ROWS),
    "other headings": "Report Date,Canton,Number of new cases\n" + "".join(ROWS),
    "title rows": "Weekly report, draft\nDate,2025-01-16\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,\n \n"),
    "units": HEAD + "day,text,persons\n" + "".join(ROWS),
    "totals and a footnote": CLEAN + "Total,,1540\n\nSource: the health office\n",
    "two files joined": HEAD + ROWS[0] + HEAD + ROWS[1] + ROWS[2],
    "rows in reverse": HEAD + "".join(reversed(ROWS)),
    "thousands commas": CLEAN.replace("1200", '"1,200"'),
    "thousands points": CLEAN.replace(",", ";").replace("1200", "1.200"),
    "thousands spaces": CLEAN.replace("1200", "1\u202f200"),
    "decimal comma": CLEAN.replace(",", ";").replace("1200", "1200,0"),
    "exponent": CLEAN.replace("1200", "1.2E+03"),
    "full-width digits": CLEAN.replace("340", "３４０"),
    "R's missing value": CLEAN.replace(",\n", ",NA\n"),
}


def assert_clean(dataset):
    assert dataset.counts.names == ["Zürich"]
    assert series(dataset, "Zürich") == [1200, None, 340]
    assert (dataset.counts.last_day, dataset.warnings) == (date(2025, 1, 15), ())


@pytest.mark.parametrize("form", FORMS)
def test_saved_forms(read, form):
    assert_clean(read(FORMS[form]))


def test_shift_jis(read):
    dataset = read("日付,都道府県,感染者数\n2025年1月13日,東京都,5\n".encode("cp932"))
    assert series(dataset, "東京都") == [5]
    assert any("read as cp932" in text for text in dataset.assumptions)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Москва", "cp1251"), ("北京市", "gbk"), ("서울특별시", "cp949"), ("Łódź", "cp1250")],
)
def test_another_code_page_must_be_named(read, name, encoding):
    content = CLEAN.replace("Zürich", name).encode(encoding)
    with pytest.raises(InputError, match=r"row 2.*--encoding"):
        read(content)
    assert read(content, encoding=encoding).counts.names == [name]


def test_a_number_that_can_be_read_two_ways(read):
    text = "date;region;cases\n2025-01-01;A;1.234\n2025-01-02;A;2.500\n"
    with pytest.raises(InputError, match=r"'1\.234'.*\s*--decimal ,  1234\s*--decimal \.  1\.234"):
        read(text)
    assert series(read(text, decimal="."), "A") == [1.234, 2.5]
    assert series(read(text, decimal=","), "A") == [1234, 2500]


def test_one_stray_fraction_does_not_rescale_the_thousands(read):
    text = "date;cases\n2025-01-01;1.234\n2025-01-02;2.500\n2025-01-03;12.5\n"
    with pytest.raises(InputError, match="--decimal"):
        read(text)


@pytest.mark.parametrize(
    ("cell", "problem"),
    [("*", "suppressed"), ("ca. 30", "not a number"), ("-", "not a number"), ("inf", "not a")],
)
def test_text_in_a_number_cell_is_named_and_missing(read, cell, problem):
    dataset = read(f"{CLEAN}\n2025-01-13,Bern,{cell}\n2025-01-14,Bern,7\n")
    (warning,) = dataset.warnings
    assert warning.startswith(f"counts.csv, row 6, column 'cases': '{cell}' is ")
    assert problem in warning
    assert (series(dataset, "Bern"), series(dataset, "Zürich")[0]) == ([None, 7, None], 1200)


def test_many_warnings_are_counted(read):
    rows = "".join(f"2025-01-13,Town {n},?\n" for n in range(30))
    (warning,) = read(CLEAN + rows).warnings
    assert "row 5, column 'cases': '?'" in warning
    assert "29 more cells" in warning


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (HEAD, "no rows of data"),
        ("".join(ROWS), "no row of headings"),
        (CLEAN.replace("1200", "1,200"), "row 2, column 4 has no heading"),
        (CLEAN.replace("15,Z", '15,"Z'), "row 4: a quotation mark"),
        (CLEAN + "2025-01-16,Zür", "row 5 has 2 of 3 cells, so the file seems to be cut off"),
        (CLEAN + ROWS[0].replace("1200", "7"), "rows 2 and 5 have the same date and region"),
        (CLEAN.replace("Zürich", "", 2), "row 2, column 'region': the region has no name"),
        (CLEAN.replace("cases", "tests"), "expected a column 'cases'.*--cases-column tests"),
        (HEAD + ROWS[1], "every count is empty"),
        (HEAD + "2025-01-13,A,many\n", "'many' is not a number, nor is any other"),
        ("<!DOCTYPE html><p>Moved", "web page"),
        ('[{"date": "2025-01-01"}, {"da', "line 1: the JSON is faulty or cut off"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "no readable workbook"),
        (b"PK\x03\x04 and no more", "no readable workbook"),
        (b"PAR1 and no more", "cut off or damaged"),
    ],
)
def test_faults_are_named(read, content, message):
    with pytest.raises(InputError, match=f"counts.csv.*{message}"):
        read(content)


def test_a_short_row_is_reported(read):
    (warning,) = read(CLEAN.replace("Zürich,\n", "Zürich\n")).warnings
    assert "row 3 has 2 of 3 cells" in warning


@pytest.mark.parametrize(
    ("limit", "value"), [("MAX_BYTES", 50), ("MAX_FILE_CELLS", 11), ("MAX_COUNTS", 2)]
)
def test_limits(read, monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match="limit"):
        read(CLEAN)


def test_too_many_regions(read):
    with pytest.raises(InputError, match="20,001 regions"):
        read(HEAD + "".join(f"2025-01-01,r{n},1\n" for n in range(20_001)))


def workbook(**sheets):
    book, content = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def sheet(values):
    rows = [[datetime(2025, 1, 13 + n), "Zürich", value] for n, value in enumerate(values)]
    return [["Cases by canton"], [], ["date", "region", "cases"], *rows]


def test_excel(read):
    assert_clean(read(workbook(About=[["Made by the office"]], Data=sheet([1200, None, 340]))))
    assert series(read(workbook(Data=sheet([1.234, 500]))), "Zürich") == [1.234, 500]


def test_two_sheets_of_data_need_a_choice(read):
    content = workbook(Old=sheet([1, 2, 1]), New=sheet([1200, None, 340]))
    with pytest.raises(InputError, match=r"'Old', 'New'.*--sheet"):
        read(content)
    assert_clean(read(content, sheet="new"))


def test_a_formula_with_no_result_is_not_an_empty_cell(read):
    with pytest.raises(InputError, match="row 5: a formula has no saved result"):
        read(workbook(Data=sheet([1200, "=C4+1"])))


def test_parquet(read):
    assert_clean(read(pd.read_csv(io.StringIO(CLEAN), parse_dates=["date"]).to_parquet()))


def test_any_small_table_is_read_with_row_numbers(tmp_path):
    path = tmp_path / "corrections.csv"
    path.write_text("Region;Date;Reason\n\nNA;2025-01-02;a backlog, now spread\n", "utf-16")
    table = File.open(path, path.name).table
    cells = [table.text(column).tolist() for column in table.require("reason", "region")]
    assert (table.rows.tolist(), cells) == ([3], [["a backlog, now spread"], ["NA"]])

"""A small file that stands for a huge table is refused, with the limit named."""

import gzip
import io
import zipfile
from datetime import date, timedelta

import numpy as np
import pyarrow
import pyarrow.parquet
import pytest

from ksite.errors import InputError
from ksite.sources.decode import excel
from tests.sources.decode.test_saved_forms import CLEAN, assert_clean, sheet, workbook
from tests.sources.reading import days, series


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def edited_workbook(old, new):
    with zipfile.ZipFile(io.BytesIO(workbook(Data=sheet([1, 2, 3])))) as book:
        return zipped({name: book.read(name).replace(old, new) for name in book.namelist()})


def parquet(columns, **options):
    content = io.BytesIO()
    table = pyarrow.table(columns)
    pyarrow.parquet.write_table(table, content, compression="zstd", store_schema=False, **options)
    return content.getvalue()


def repeated(text, times):
    return pyarrow.DictionaryArray.from_arrays(np.zeros(times, np.int32), [text])


HUGE = {
    "row two billion": lambda: edited_workbook(b'<row r="6"', b'<row r="2000000000"'),
    "200,000 columns": lambda: "date," + ",".join(f"r{n}" for n in range(200_000)) + "\n1,2\n",
    "20,000 regions on 1,250 days": lambda: (
        "date,region,cases\n"
        + "".join(f"{day},r{n},1\n" for n, day in enumerate(days(1250, date(2020, 1, 1)) * 16))
    ),
    "4,000 regions on 1,250 days": lambda: (
        "date,region,cases\n"
        + "".join(f"{date(2020, 1, 1) + timedelta(n % 1250)},r{n},1\n" for n in range(4000))
    ),
    "one long row above many short": lambda: "date" + ",a" * 20_000 + "\n" + "1\n" * 4_000,
    "gzip of 25 MB": lambda: gzip.compress(b"0," * 12_500_000),
    "gzip of empty rows": lambda: gzip.compress(CLEAN.encode() + b"\n" * 6_000_000),
    "zip of 25 MB": lambda: zipped({"a.csv": b"0," * 12_500_000}),
    "parquet of many rows": lambda: parquet({"date": repeated("2025-01-01", 6_000_000)}),
    "parquet of texts as differences": lambda: parquet(
        {"date": ["x" * 100_000] * 300}, use_dictionary=False, column_encoding="DELTA_BYTE_ARRAY"
    ),
}


@pytest.mark.parametrize("name", HUGE)
def test_the_limit_is_named(read, name, monkeypatch):
    monkeypatch.setattr(excel, "MAX_SHEET_ROWS", 10_000)  # a million empty rows take a second
    with pytest.raises(InputError, match=r"counts\.csv.*limit"):
        read(HUGE[name]())


def test_a_long_text_in_every_row_is_kept_once(read):
    """Unpacked, it would take 4 GB."""
    rows = 4_000
    columns = {"date": days(rows, date(2010, 1, 1)), "cases": np.arange(rows) % 7}
    content = parquet(columns | {"note": repeated("x" * 1_000_000, rows)})
    pool = pyarrow.default_memory_pool()
    before = pool.max_memory()
    assert series(read(content), "All")[:3] == [0, 1, 2]
    assert pool.max_memory() - before < 100e6


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        lambda text: zipped({"data/a.csv": text, "README.txt": "x", "__MACOSX/._a.csv": "x"}),
        lambda text: zipped({"a.xlsx": workbook(Data=sheet([1200, None, 340]))}),
    ],
)
def test_archives(read, pack):
    assert_clean(read(pack(CLEAN.encode())))


def test_an_archive_of_several_tables(read):
    content = zipped({"2024.csv": CLEAN.replace("2025-01-1", "2025-01-0"), "2025.csv": CLEAN})
    with pytest.raises(InputError, match=r"'2024.csv', '2025.csv'.*--sheet"):
        read(content)
    assert_clean(read(content, sheet="2025.csv"))
    assert np.nansum(read(content, sheet="*").counts.cases) == 2 * 1540


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(CLEAN.encode())[:-9], "cut-off"),
        (gzip.compress(gzip.compress(CLEAN.encode())), "an archive inside an archive"),
        (zipped({"a.pdf": "x"}), "holds no CSV"),
    ],
    ids=["cut", "nested", "no table"],
)
def test_faulty_archives(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)

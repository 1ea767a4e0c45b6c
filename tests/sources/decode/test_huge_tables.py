"""A small file that stands for a huge table is refused, with the limit named."""

import bz2
import gzip
import io
import lzma
from datetime import date, timedelta

import numpy as np
import pyarrow
import pyarrow.parquet
import pytest

from ksite.errors import InputError
from ksite.sources import limits
from tests.sources.decode.test_saved_forms import CLEAN, assert_clean, sheet, workbook
from tests.sources.decode.test_workbooks import edited_workbook, ods, zipped
from tests.sources.reading import days, series


def parquet(columns, **options):
    content = io.BytesIO()
    table = pyarrow.table(columns)
    pyarrow.parquet.write_table(table, content, compression="zstd", store_schema=False, **options)
    return content.getvalue()


def repeated(text, times):
    return pyarrow.DictionaryArray.from_arrays(np.zeros(times, np.int32), [text])


HUGE = {
    "the last cell of a sheet": lambda: edited_workbook(b'r="C6"', b'r="XFD1048576"'),
    "a far cell that would cost 3 GB": lambda: edited_workbook(b'r="C6"', b'r="XFD6000"'),
    "a far cell just over the limit": lambda: edited_workbook(b'r="C6"', b'r="XFD400"'),
    "one cell repeated in a .ods": lambda: ods(
        '<table:table-row table:number-rows-repeated="6000"><table:table-cell office:value="1" '
        'office:value-type="float" table:number-columns-repeated="16000"/></table:table-row>'
    ),
    "xz of 25 MB": lambda: lzma.compress(b"0," * 12_500_000, preset=0),
    "JSON with a new key in each record": lambda: str([{str(n): 1} for n in range(3000)]).replace(
        "'", '"'
    ),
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
def test_the_limit_is_named(read, name):
    with pytest.raises(InputError, match=r"counts\.csv.*limit"):
        read(HUGE[name]())


def test_a_full_table_may_be_larger_than_a_sparse_one():
    limits.check_shape("f", 2500, 10_000)
    limits.check_filled("f", 2500, 10_000, 2_500_000)
    with pytest.raises(InputError, match="so sparse a table is 5,000,000"):
        limits.check_filled("f", 2500, 10_000, 400_000)
    with pytest.raises(InputError, match="25,000,000"):
        limits.check_shape("f", 2501, 10_000)


@pytest.mark.slow
def test_a_full_table_of_over_five_million_counts_is_read(read):
    values = np.random.default_rng(0).integers(0, 10, (2600, 2000))
    cells = np.full((2600, 4000), ord(","), np.uint8)
    cells[:, 1::2] = values + ord("0")
    rows = [f"R{n}{row.tobytes().decode()}" for n, row in enumerate(cells)]
    heading = ",".join(["region", *map(str, days(2000, date(2019, 1, 1)))])
    assert (read("\n".join([heading, *rows])).counts.cases == values.T).all()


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
        lzma.compress,
        bz2.compress,
        lambda text: zipped({"a.csv": text, "datapackage.json": "{}", "old.xls": "x"}),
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

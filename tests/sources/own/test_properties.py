"""However a table is written, the reader gives the right counts or a clear error."""

import csv
import io
from contextlib import suppress
from datetime import date

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from ksite.config.dataset import DatasetSettings
from ksite.errors import InputError
from ksite.sources.decode.file import File
from ksite.sources.own import read_parts
from tests.sources.loading import TODAY
from tests.sources.reading import days, long_csv

NAMES = ["North", "NA", "01001", "Korea, South", "=1+1", 'The "Isles"', "a;b", "Zürich", "1,5"]
ORDERS = {
    "%Y-%m-%d": None,
    "%d %b %Y": None,
    "%d/%m/%Y": "dmy",
    "%m/%d/%y": "mdy",
    "%y.%m.%d": "ymd",
}


def counts_in(content, **options):
    spec = DatasetSettings(**options)
    return read_parts(File("counts.csv", content, spec).tables, spec, TODAY)[0].counts


@st.composite
def saved_tables(draw):
    """The true dates, names and counts; the file; and the options that settle every doubt."""
    first = draw(st.dates(date(2019, 1, 1), date(2025, 12, 31)))
    dates = days(draw(st.integers(3, 25)), first, draw(st.sampled_from([1, 7])))
    names = draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=4, unique=True))
    random = np.random.default_rng(draw(st.integers(0, 999)))
    values = random.integers(0, draw(st.sampled_from([9, 1500, 10**7])), (len(dates), len(names)))
    blank = random.random(values.shape) < draw(st.sampled_from([0, 0.2]))
    blank[0] = False
    pattern, thousands = draw(st.sampled_from(list(ORDERS))), draw(st.sampled_from(["", *",. "]))
    texts = [day.strftime(pattern) for day in dates]
    cells = [[f"{value:,}".replace(",", thousands) for value in row] for row in values.tolist()]
    cells = np.where(blank, "", cells)
    layout = draw(st.sampled_from(["long", "down", "across"]))
    if layout == "long":
        rows = [["Date", "Region", "Cases"]]
        rows += [[texts[t], names[r], cells[t, r]] for t, r in np.ndindex(cells.shape)]
    elif layout == "down":
        rows = [["Date", *names], *([text, *row] for text, row in zip(texts, cells, strict=True))]
    else:
        rows = [
            ["Region", *texts],
            *([name, *row] for name, row in zip(names, cells.T, strict=True)),
        ]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=draw(st.sampled_from(",;\t")))
    writer.writerows(draw(st.sampled_from([[], [["Cases by region"], []]])) + rows)
    content = text.getvalue().encode(
        draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    )
    decimal = "," if thousands == "." else "."
    options = {"date_order": ORDERS[pattern], "decimal": decimal, "cumulative": False}
    return (dates, names, np.where(blank, np.nan, values)), content, options


def assert_true(counts, truth):
    dates, names, values = truth
    assert (counts.dates.date.tolist(), counts.names) == (dates, names)
    np.testing.assert_array_equal(counts.cases, values)


@settings(max_examples=150)
@given(saved_tables())
def test_the_right_counts_or_an_error_that_names_the_flag(saved):
    truth, content, options = saved
    try:
        counts = counts_in(content)
    except InputError as error:
        assert any(f"--{name.replace('_', '-')}" in str(error) for name in options)
    else:
        assert_true(counts, truth)
    assert_true(counts_in(content, **options), truth)


@settings(max_examples=150)
@given(saved_tables(), st.data())
def test_a_damaged_file_never_gives_a_traceback(saved, data):
    content = bytearray(saved[1])
    for _ in range(data.draw(st.integers(1, 4))):
        at = data.draw(st.integers(0, len(content)))
        content[at : at + data.draw(st.sampled_from([0, 1, 9, 999]))] = data.draw(
            st.sampled_from([b"", b"\n", b",", b'"', b"9", b"\xff", b"\0", b"W", b"-"])
        )
    with suppress(InputError):
        counts_in(bytes(content))


@given(st.lists(st.none() | st.integers(0, 10**6), max_size=40))
def test_running_totals_add_up_to_the_last_one(increments):
    increments = [3, *increments]
    running = np.cumsum([5] + [n or 0 for n in increments]).tolist()
    cells = ["" if n is None else total for n, total in zip([0, *increments], running, strict=True)]
    counts = counts_in(long_csv({"A": cells}, "cumulative").encode())
    assert counts.total_cases().tolist() == [running[-1]]
    assert np.isnan(counts.cases[1:, 0]).tolist() == [n is None for n in increments]

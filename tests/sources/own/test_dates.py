from datetime import date, timedelta

import pytest

from ksite.errors import InputError
from ksite.sources.decode.dates import week_end
from tests.sources.loading import TODAY
from tests.sources.reading import days, series


def table(dates, heading="date"):
    return f"{heading};cases\n" + "".join(f"{day};{n % 3}\n" for n, day in enumerate(dates))


@pytest.mark.parametrize(
    "pattern",
    [
        *("%Y/%m/%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y", "%d-%b-%y"),
        *("%B %d, %Y", "%a %d %b %Y", "%Y年%m月%d日", "%Y-%m-%dT23:30:00-08:00", "%m/%d/%Y 0:00"),
    ],
)
def test_spellings(read, pattern):
    expected = days(20, date(2025, 1, 25))
    counts = read(table(day.strftime(pattern) for day in expected)).counts
    assert counts.dates.date.tolist() == expected


def test_spreadsheet_day_numbers(read):
    assert read(table([45658, 45659])).counts.last_day == date(2025, 1, 2)


def test_an_unclear_order_needs_the_flag(read):
    text = table(f"{day:%d/%m/%Y}" for day in days(12))
    with pytest.raises(InputError, match=r"dmy  2 January 2025\s*--date-order mdy  1 Feb"):
        read(text)
    assert read(text, date_order="dmy").counts.last_day == date(2025, 1, 12)


def test_two_spellings_in_two_orders(read):
    dates = [f"{day:%m/%d/%Y}" for day in days(19, date(2025, 1, 13))]
    with pytest.raises(InputError, match="--date-order"):
        read(table([*dates, "01.02.2025", "02.02.2025"]))


def test_dates_that_a_spreadsheet_half_converted(read):
    dates = [f"{d:%Y-%d-%m}" if d.day <= 12 else f"{d:%m/%d/%Y}" for d in days(40)]
    with pytest.raises(InputError, match="swapped by a spreadsheet"):
        read(table(dates))


@pytest.mark.parametrize(
    ("odd", "message"),
    [
        ("2205-01-21", "'{}' is in the future, so it is left out"),
        ("1025-01-21", "'{}' is too far away"),
        ("2025-02-30", "'{}' is not in the calendar"),
        ("soon", "the row has no date"),
        ("2025-W04", "'{}' mixes weeks with days"),
    ],
)
def test_an_odd_date_is_named(read, odd, message):
    dataset = read(table([*days(20), odd]))
    (warning,) = dataset.warnings
    assert f"row 22, column 'date': {message.format(odd)}" in warning
    assert dataset.counts.dates.date.tolist() == days(20)


def test_many_odd_dates_are_an_error(read):
    with pytest.raises(InputError, match="row 22, column 'date': '2205-01-01' is in the future"):
        read(table([*days(20), *days(5, date(2205, 1, 1))]))


def test_a_mistyped_year_is_reported(read):
    (warning,) = read(table([*days(20), "2024-01-21"])).warnings
    assert "row 22" in warning
    assert "Check its year" in warning


def test_months_are_refused(read):
    with pytest.raises(InputError, match="daily or weekly"):
        read(table(date(2025, month, 1) for month in range(1, 9)))


def test_iso_weeks_match_the_standard_library():
    for day in days(52 * 30, date(2000, 1, 2), step=7):
        assert week_end(*day.isocalendar()[:2], "iso") == day


@pytest.mark.parametrize(
    ("heading", "weeks", "options", "last_day"),
    [
        ("week", ["2026-W52", "2026-W53", "2027-W01"], {}, date(2027, 1, 10)),
        ("MMWR week", ["202552", "202553", "202601"], {}, date(2026, 1, 10)),
        ("week", ["2025-W52", "2025-W53", "2026-W01"], {"weeks": "mmwr"}, date(2026, 1, 10)),
        ("year;week", ["2025;52", "2026;1", "2026;2"], {"weeks": "iso"}, date(2026, 1, 11)),
        ("week ending", days(3, date(2025, 1, 4), 7), {}, date(2025, 1, 18)),
        ("week starting", days(3, date(2025, 1, 5), 7), {}, date(2025, 1, 25)),
        ("week", days(3, date(2025, 1, 6), 7), {}, date(2025, 1, 26)),
        ("date", days(3, date(2025, 1, 6), 7), {"week_dates": "start"}, date(2025, 1, 26)),
    ],
)
def test_a_week_carries_its_last_day(read, heading, weeks, options, last_day):
    dataset = read(table(weeks, heading), **options)
    assert (dataset.counts.step, dataset.counts.last_day) == (7, last_day)
    assert series(dataset, "All") == [0, 1, 2]


@pytest.mark.parametrize(
    ("heading", "weeks", "message"),
    [
        ("year;week", ["2025;1", "2025;2"], "(?s)ISO week.*MMWR week.*--weeks"),
        ("epiweek", ["2025-W01", "2025-W02"], "--weeks"),
        ("week", ["2025-W52", "2025-W53"], "row 3.*no ISO week"),
        ("week", ["1", "2"], "has no year"),
        ("date", [*days(3, step=7), "2025-01-23"], "row 5.*Thursday.*weekly, on Wednesdays"),
    ],
)
def test_unclear_weeks(read, heading, weeks, message):
    with pytest.raises(InputError, match=message):
        read(table(weeks, heading))


def test_a_week_that_is_not_over_is_left_out(read):
    dataset = read(table(days(3, TODAY - timedelta(14), 7), "week starting"))
    assert dataset.counts.last_day == TODAY - timedelta(1)
    assert any("is not over" in text for text in dataset.assumptions)

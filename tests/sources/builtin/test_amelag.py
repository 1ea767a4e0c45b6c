"""The national mean of wastewater, as plants come and go. The figures are invented."""

from datetime import date

import pytest

from tests.sources.loading import from_inputs, only
from tests.sources.reading import days, series


@pytest.mark.parametrize(
    ("plants", "missing"),
    [([40] * 10 + [9] * 70, 70), ([40] * 10 + [9] * 12 + [38] * 3, 12), ([8] * 9 + [40] * 9, 0)],
)
def test_a_thin_series_never_continues_the_full_one(tmp_path, plants, missing):
    weeks = days(len(plants), date(2025, 1, 1), 7)
    rows = [f"{day}\t{n}\t0.1\t{100 + n}\tRSV A+B\n" for day, n in zip(weeks, plants, strict=True)]
    (tmp_path / "a.tsv").write_text("datum\tn\tanteil_bev\tviruslast\ttyp\n" + "".join(rows))
    dataset = only(from_inputs(tmp_path / "a.tsv", disease="rsv"))
    values = series(dataset, "Germany")
    assert (values.count(None), 109 in values) == (missing, False)
    assert bool(dataset.advice) == (plants[-1] == 9)

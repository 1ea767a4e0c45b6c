import json

import numpy as np
import pandas as pd

from ksite.results.formats import csv_text, json_text


def test_arrays_keep_four_figures_and_print_short():
    assert json_text(np.array([0, np.nan, np.inf, 0.012345678])) == "[0.0,null,null,0.01235]"
    values = np.random.default_rng(0).normal(size=2000) * 10.0 ** (np.arange(2000) % 30 - 12)
    assert json.loads(json_text(values)) == [float(f"{each:.4g}") for each in values]


def test_other_values_are_plain_json():
    values = [np.float64(3), 1 / 3, 1e30, np.nan, np.int64(2), pd.Timestamp("2025-01-02"), pd.NaT]
    assert json.loads(json_text({"é": values})) == {
        "é": [3, 0.333333, 1e30, None, 2, "2025-01-02", None]
    }


def test_csv_has_iso_dates_empty_gaps_and_no_formulas():
    table = pd.DataFrame(
        {
            "region": ["=1+1", 'a, "b"', None],
            "date": pd.to_datetime(["2025-01-02", None, "2025-01-02"]),
            "K": [-0.5, np.nan, 1e7],
            "streak": [1, -2, 3],
            "agrees": [True, False, True],
        }
    )
    assert csv_text(table).splitlines() == [
        "region,date,K,streak,agrees",
        "'=1+1,2025-01-02,-0.5,1,True",
        '"a, ""b""",,,-2,False',
        ",2025-01-02,10000000,3,True",
    ]

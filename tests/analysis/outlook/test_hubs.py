import runpy

import pytest

from tests.support import ROOT


@pytest.mark.slow
@pytest.mark.parametrize("hub", ["flu", "covid", "rsv"])
def test_the_outlook_beats_the_hubs_ensemble_with_honest_bands(shared_data, hub):
    table = runpy.run_path(ROOT / "benchmarks/hubs.py")["compare"](shared_data, hub, 2025)
    ours, theirs = table.loc["ksite"], table.loc["ensemble"]
    assert ours["tasks"] == theirs["tasks"] > 5000
    assert ours["counts"] < theirs["counts"] and ours["log"] < theirs["log"]
    assert 0.44 <= ours["in50"] <= 0.56 and 0.9 <= ours["in95"] <= 0.97

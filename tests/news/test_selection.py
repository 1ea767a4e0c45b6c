"""What [notify] lets through."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

from ksite.config.project import Config
from ksite.news.deliver.selection import chosen
from ksite.news.update import updating
from ksite.sources.gather import Gathered, Request, gather
from tests.news.test_feeds import FLAT, RISING, TEXAS, UTAH, disease
from tests.support import long_csv


def update(folder, day, utah=RISING, **notify):
    flu, rsv = disease("flu", {TEXAS: RISING, UTAH: utah}), disease("rsv", {TEXAS: RISING})
    flu = replace(flu, about=replace(flu.about, disease="Influenza"))
    data, now = Gathered([flu, rsv], [], [], []), datetime(2025, 3, day, tzinfo=UTC)
    with updating(Request(Config(notify=notify), folder), data, folder / "site", now) as found:
        found.save()
    return found


@pytest.fixture(scope="module")
def ledger(tmp_path_factory):
    """Three alerts start, Utah's is retracted, and both datasets stop."""
    folder = tmp_path_factory.mktemp("ledger")
    update(folder, 12)
    return update(folder, 20, utah=np.array(FLAT)).ledger


@pytest.mark.parametrize(
    ("notify", "sent"),
    [
        ({"places": ["utah"]}, ["flu utah start", "flu  stopped", "flu utah retraction"]),
        ({"places": ["US-TX"], "diseases": ["rsv"]}, ["rsv texas start", "rsv  stopped"]),
        ({"kinds": ["stopped"]}, ["flu  stopped", "rsv  stopped"]),
        (
            {"diseases": ["influenza"], "kinds": ["start"]},
            ["flu texas start", "flu utah start", "flu utah retraction"],
        ),
    ],
)
def test_places_diseases_and_kinds_combine(ledger, notify, sent):
    ids = chosen(Config(notify=notify).notify, ledger)
    assert [f"{e.dataset} {e.region} {e.kind}" for e in ledger.entries if e.id in ids] == sent


def test_a_choice_that_fits_nothing_is_a_warning_of_the_build(tmp_path):
    found = update(tmp_path, 12, places=["Texas", "Texsa"], diseases=["Influenza", "Mumps"])
    assert len(found.warnings) == 2
    assert "'Texsa'" in found.warnings[0] and "'Mumps'" in found.warnings[1]


def test_a_split_table_s_diseases_are_chosen_by_their_values(tmp_path):
    header, *rows = long_csv(North=RISING).splitlines()
    lines = [f"{row},{name}" for name in ("Q fever", "Mumps") for row in rows]
    (tmp_path / "all.csv").write_text("\n".join([f"{header},illness", *lines]))
    table = {"path": "all.csv", "split_by": "illness"}
    request = Request(Config(dataset=[table], notify={"diseases": ["Q fever"]}), tmp_path)
    now = datetime(2025, 3, 12, tzinfo=UTC)
    with updating(request, gather(request), tmp_path / "site", now) as found:
        ids = chosen(request.config.notify, found.ledger)
    assert [(e.dataset, e.id in ids) for e in found.new] == [
        ("all-mumps", False),
        ("all-q-fever", True),
    ]
    assert not found.warnings

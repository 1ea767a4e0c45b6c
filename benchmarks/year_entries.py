"""Every entry that CDC's real releases bring in every state, checked against its own figures.

    python -m benchmarks.year_entries ../shared/data

It replays each hub's releases in order, without pages or faults, and then counts what a subscriber
to one state is sent in a year.
"""

import argparse
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

import pandas as pd

from benchmarks.year_data import NAMES, SOURCES, Releases
from benchmarks.year_stops import FIRST_DAY, RUN_AT
from ksite.core.counts import Counts, Region
from ksite.core.dataset import Dataset
from ksite.core.slugs import unique_slug
from ksite.sources.builtin.registry import SOURCES as BUILT_IN
from tests.news.job import Job


def replay(data, disease, folder, days=None, states=None):
    """The ledger's entries. `Job` fails at one that contradicts itself or the page."""
    releases, job = Releases(data, disease), Job(folder)
    about = BUILT_IN[SOURCES[disease]].about
    for day in sorted(releases.newest):
        if days is None or days[0] <= day <= days[1]:
            grid = releases.rows(day).pivot(index="date", columns="region", values="cases")
            grid = grid.set_axis(pd.to_datetime(grid.index)).asfreq("7D")[states or list(grid)]
            regions = tuple(Region(name, unique_slug(name)) for name in grid)
            counts = Counts(grid.index, 7, regions, grid.to_numpy(copy=True))
            job.now = datetime.combine(day, RUN_AT)
            job.build(Dataset("test", about, counts), later=0)
    return job.entries


def sent_in_a_year(entries):
    """By disease: each kind's mean for a state, then each feed's median and most."""
    rows = pd.DataFrame(
        (disease, each.region, each.rule, each.kind)
        for disease, found in entries.items()
        for each in found
        if each.region and timedelta(0) <= each.recorded.date() - FIRST_DAY < timedelta(365)
    ).set_axis(["disease", "region", "rule", "kind"], axis=1)
    states = sorted({unique_slug(name) for name in NAMES.values()} & set(rows.region) - {"us"})
    rows, table = rows[rows.region.isin(states)], {}
    for disease, part in [*rows.groupby("disease"), ("all three", rows)]:
        column = ((part.rule + " " + part.kind).value_counts().sort_index() / len(states)).round(2)
        feeds = {"feed.xml": part[part.rule == "alert"], "feed-early.xml": part}
        for name, found in (feeds | {"excess": part[part.kind == "excess"]}).items():
            each = found.region.value_counts().reindex(states, fill_value=0)
            column[f"{name}, median"], column[f"{name}, most"] = each.median(), each.max()
        table[disease] = column
    order = table["all three"].index
    return pd.DataFrame(table, order).fillna(0).rename_axis(f"{len(states)} states")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="holds release-times.csv and cdc-forecasts/")
    data, entries = parser.parse_args().data, {}
    for disease in SOURCES:
        with tempfile.TemporaryDirectory() as folder:
            found = entries[disease] = replay(data, disease, Path(folder))
        kinds = [(each.rule, each.kind) for each in found if not each.facts.alert_stays]
        print(
            f"{disease}: {len(found):,} entries from {found[0].recorded.date()}, none against its "
            f"figures. Alerts: {kinds.count(('alert', 'start'))}, "
            f"of which retracted: {kinds.count(('alert', 'retraction'))}."
        )
    print(sent_in_a_year(entries).to_string())


if __name__ == "__main__":
    main()

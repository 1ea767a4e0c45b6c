"""The hubs' releases as they stood on each day, and what a subscriber to one state is sent."""

from dataclasses import replace
from datetime import date, timedelta

import pandas as pd

from ksite.config.dataset import DatasetSettings
from ksite.config.project import Config
from ksite.core.places import US_STATES
from ksite.sources.gather import Request, gather
from tests.news.job import Job

BEFORE_REFERENCE = timedelta(3)  # a release appears on the Wednesday before its reference date
NAMES = {code: region.name for code, region in US_STATES.items()}


class Releases:
    def __init__(self, folder, disease):
        rows = pd.read_parquet(folder / f"{disease}-releases.parquet")
        rows = rows.assign(region=rows.location.map(NAMES)).dropna(subset="region")
        self.by_day = {
            date.fromisoformat(day) - BEFORE_REFERENCE: release.sort_values(["date", "region"])
            for day, release in rows.rename(columns={"value": "cases"}).groupby("reference_date")
        }

    def csv(self, day, states, renamed):
        rows = self.by_day[max(each for each in self.by_day if each <= day)]
        rows = rows[rows.region.isin(states)][["date", "region", "cases"]]
        return rows.replace({state: f"{state} State" for state in renamed}).to_csv(index=False)


def season(data, folder, first_day):
    """For each disease, the entries of each sort that a state had in a year: mean and most."""
    counted, regions = [], {}
    for disease in ("flu", "covid", "rsv"):
        releases, job = Releases(data, disease), Job(folder / disease)
        spec = DatasetSettings(week_dates="end", completeness=(0.95,), noun="admissions")
        for day in releases.by_day:
            if first_day <= day < first_day + timedelta(365):
                (path := folder / "release.csv").write_text(releases.csv(day, NAMES.values(), {}))
                (dataset,) = gather(Request(Config(), folder, [str(path)], options=spec)).datasets
                job.build(replace(dataset, name="test"))
        regions[disease] = {region.slug for region in dataset.counts.regions}
        counted += [(disease, e.region, e.rule, e.kind) for e in job.entries if e.region]
    rows = pd.DataFrame(counted, columns=["disease", "region", "rule", "kind"])
    states = sorted(set.intersection(*regions.values()))  # those that all three hubs have
    rows = rows[rows.region.isin(states)]
    table = {}
    for disease, part in [*rows.groupby("disease"), ("all three", rows)]:
        alerts = part[part.rule == "alert"]
        column = (alerts.kind.value_counts() / len(states)).round(2).add_suffix(", mean")
        for name, entries in (("feed.xml", alerts), ("feed-early.xml", part)):
            each = entries.region.value_counts().reindex(states, fill_value=0)
            column[f"{name}, median"], column[f"{name}, most"] = each.median(), each.max()
        table[disease] = column
    return pd.DataFrame(table).fillna(0).rename_axis(f"{len(states)} states")

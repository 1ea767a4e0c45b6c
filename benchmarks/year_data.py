"""The hubs' data as they stood on each day."""

from datetime import date, datetime, timedelta

import pandas as pd

from benchmarks.year_stops import RUN_AT, release_times
from ksite.core.places import US_STATES

SOURCES = {"flu": "cdc-flusight", "covid": "cdc-covid-hub", "rsv": "cdc-rsv-hub"}
USUAL_DELAY = timedelta(5)  # from a week's end to the first run after its release
NAMES = {code: region.name for code, region in US_STATES.items()}


class Releases:
    """`data` holds release-times.csv, and cdc-forecasts/ with each hub's releases."""

    def __init__(self, data, disease):
        rows = pd.read_parquet(data / "cdc-forecasts" / f"{disease}-releases.parquet")
        rows = rows.assign(region=rows.location.map(NAMES), cases=rows.value).dropna(
            subset="region"
        )
        self.kept = {
            date.fromisoformat(release.date.max()): release.sort_values(["date", "region"])
            for _, release in rows.groupby("reference_date")
        }
        times = release_times(data)[SOURCES[disease]]
        # Where the data ended, by the first day whose run had them.
        self.newest = {end + USUAL_DELAY: end for end in self.kept if end < times[0][1]}
        for published, end in times:
            missed = published > datetime.combine(published.date(), RUN_AT)
            if end <= max(self.kept):
                self.newest[published.date() + timedelta(missed)] = end

    def rows(self, day):
        """A release that was not kept is cut from the next one that was."""
        end = self.newest[max(each for each in self.newest if each <= day)]
        rows = self.kept[min(each for each in self.kept if each >= end)]
        return rows[rows.date <= end.isoformat()][["date", "region", "cases"]]

    def csv(self, day, states, renamed):
        rows = self.rows(day)
        rows = rows[rows.region.isin(states)]
        return rows.replace({state: f"{state} State" for state in renamed}).to_csv(index=False)

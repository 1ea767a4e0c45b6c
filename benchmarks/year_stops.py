"""What the default site tells its owner and subscribers of late data, on the real release times.

    python -m benchmarks.year_stops ../shared/data

Only the dates are replayed. A source counts as on time before and after its record.
"""

import argparse
from collections import defaultdict
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from uuid import UUID

import pandas as pd

from ksite.config.project import load_config
from ksite.news.compose import EntryMaker
from ksite.news.decide.history import Past
from ksite.news.decide.outages import Arrival, outage_entries, reminder_day
from ksite.news.ledger.dataset_state import DatasetState
from ksite.news.ledger.entry import once_each
from ksite.news.ledger.site_record import Shown, SiteRecord
from ksite.news.ledger.storage import Ledger
from ksite.news.previews import listed
from ksite.sources.builtin.registry import SOURCES
from ksite.wording.render import Renderer
from tests.support import ROOT

FIRST_DAY = date(2025, 8, 21)
RUN_AT = time(9, 23, tzinfo=UTC)  # as in the workflow


def release_times(data):
    """For each source, when it published and where its data then ended, oldest first."""
    found = defaultdict(list)
    for source, published, newest in pd.read_csv(data / "release-times.csv").to_numpy():
        found[source].append((datetime.fromisoformat(published), date.fromisoformat(newest)))
    return {source: sorted(releases) for source, releases in found.items()}


def replay(data, first_day=FIRST_DAY, days=365):
    """The days with overdue data, those on which the run fails, and the ledger's entries."""
    times, render = release_times(data), Renderer(ROOT)
    plans = [p for p in listed(*load_config(ROOT / "ksite.toml")) if p.spec.source in times]
    ledger, last, late_days, failed = Ledger(UUID(int=0)), None, [], []
    begun = DatasetState(dataset="", recorded=datetime.combine(first_day, RUN_AT))
    for day in (first_day + timedelta(n) for n in range(days)):
        now, arrivals, shown = datetime.combine(day, RUN_AT), [], {}
        for plan in plans:
            name, source, releases = plan.name, plan.spec.source, times[plan.spec.source]
            if releases[0][0] <= now <= releases[-1][0] + timedelta(7):
                newest = max(newest for published, newest in releases if published <= now)
                shown[name] = Shown(last_day=newest, newest=newest, digest="")
                entries = [entry for entry in ledger.entries if entry.dataset == name]
                before = last and last.datasets.get(name)
                past = Past(name, name, plan.spec, entries, begun, before, False)
                allowed = SOURCES[source].about.overdue_days
                arrivals.append(Arrival(past, plan.title, source, day, newest, allowed))
        ledger = ledger.extended(outage_entries(arrivals, EntryMaker(ledger, now, render)))
        late = [each.past.name for each in arrivals if each.fault]
        reminded = reminder_day(late, last, day)
        last = SiteRecord(site=ledger.site, datasets=shown, late=late, reminded=reminded)
        late_days += [day] * bool(late)
        failed += [day] * (reminded == day)
    return late_days, failed, ledger.entries


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="the folder with release-times.csv")
    late, failed, entries = replay(parser.parse_args().data)
    print(f"Days with overdue data: {len(late)}. Failed runs: {len(failed)}:", *failed)
    print(f"Entries of datasets: {len(entries)}. In the site's feed:")
    for entry in once_each(entries):
        print(f"{entry.published.date()} {entry.title}\n    {entry.text}")


if __name__ == "__main__":
    main()

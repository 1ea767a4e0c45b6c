"""How often the label first published differs from the final one: vintages.py DATA_DIR"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from ksite.analysis.monitor import monitor
from ksite.analysis.status import statuses
from ksite.config.analysis import AlertSettings, GrowthSettings
from ksite.config.project import Config
from ksite.core.dataset import Dataset
from ksite.sources.archives import read_feed
from ksite.sources.builtin.hubs import hub_vintages
from ksite.sources.builtin.registry import FEEDS
from ksite.sources.gather import Request, gather

SETTLING_DAYS = 28  # a release is judged once the final data reach this far beyond it


def read_release(folder, name):
    request = Request(Config(), folder, inputs=[str(folder)], sources=[name], offline=True)
    return gather(request).datasets[0].counts


def releases(folder, name):
    if (folder / name / "vintages").is_dir():
        days = sorted((folder / name / "vintages").iterdir())
        return [read_release(day, name) for day in days]
    return list(hub_vintages(folder / name / "time-series.parquet").values())


def labels(counts, about):
    found = monitor(Dataset("any", about, counts), GrowthSettings(), AlertSettings())
    return {s.region.name: s.label.value for s in statuses(found, AlertSettings())}


def main(folder):
    print("| Feed | Labels | As reported | Newest left out | Scaled up |\n|---|--:|--:|--:|--:|")
    for name in ("cdc-flusight", "cdc-covid-hub", "cdc-rsv-hub", "rki-covid"):
        about, final = FEEDS[name].about, read_feed(folder, name).counts
        whole = replace(about, provisional=0, completeness=())
        ways = (whole, replace(about, completeness=()), about)
        differs = []
        for counts in releases(folder, name):
            if (final.last_day - counts.last_day).days < SETTLING_DAYS:
                continue
            truth = labels(final.until(counts.last_day), whole)
            first = [labels(counts, way) for way in ways]
            differs += [
                [way[region] != truth[region] for way in first]
                for region in first[0]
                if truth[region] != "not estimated"
            ]
        shares = " | ".join(f"{share:.1%}" for share in np.mean(differs, axis=0))
        print(f"| {name} | {len(differs):,} | {shares} |")


if __name__ == "__main__":
    main(Path(sys.argv[1]))

"""The outlook beside CDC's baseline and ensemble: python benchmarks/hubs.py DATA_DIR

Each week's outlook is made from the release that the hub's forecasters had. docs/validation.md
says what DATA_DIR must hold.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ksite.analysis.outlook.network import QUANTILES
from ksite.analysis.outlook.outlook import outlook
from ksite.results.outlook_tables import HUB_LOCATIONS, hubverse
from ksite.sources.builtin.archives import read_source

HUBS = {"flu": "cdc-flusight", "covid": "cdc-covid-hub", "rsv": "cdc-rsv-hub"}
TASK = ["reference_date", "location", "target_end_date"]


def replayed(final, codes, releases):
    """What the site's hubverse download would have held after each release."""
    tables = []
    for reference, rows in releases.groupby("reference_date"):
        dates = pd.date_range(rows["date"].min(), reference - pd.Timedelta(weeks=1), freq="7D")
        wide = rows.pivot(index="date", columns="location", values="value")
        cases = wide.reindex(index=dates, columns=codes).to_numpy(dtype=float)
        then = replace(final, counts=replace(final.counts, dates=dates, cases=cases))
        tables.append(hubverse(then, outlook(then)))
    made = dated(pd.concat(tables)).pivot(index=TASK, columns="output_type_id", values="value")
    return made[list(QUANTILES)]


def dated(table):
    dates = [name for name in table if name.endswith("date")]
    return table.assign(**{name: pd.to_datetime(table[name]).dt.as_unit("s") for name in dates})


def wis(made, seen):
    """By its definition, and so independently of ksite's own scoring."""
    total = np.abs(seen - made[:, 2]) / 2
    for alpha, low, high in ((0.5, made[:, 1], made[:, 3]), (0.05, made[:, 0], made[:, 4])):
        total += alpha / 2 * (high - low) + np.maximum(low - seen, 0) + np.maximum(seen - high, 0)
    return total.mean() / 2.5


def just_after_a_peak(weeks):
    """By reference date: the newest week was one or two after the highest of 13, in a real wave."""
    high, low = (getattr(weeks.rolling(13, min_periods=8), end)() for end in ("max", "min"))
    after = (weeks.shift(1) == high) | (weeks.shift(2) == high)
    return (after & (weeks < high) & (high > 3 * low) & (high >= 50)).shift(1, fill_value=False)


def compare(folder, hub, season, nation=False):
    """A row for each model, over the tasks that the hub's two answered and that have an outcome."""
    final = read_source(folder, HUBS[hub])
    codes = [HUB_LOCATIONS[region.place] for region in final.counts.regions]
    truth = pd.DataFrame(final.counts.cases, final.counts.dates.as_unit("s"), codes).stack()
    files = folder / "cdc-forecasts"
    releases, theirs = (
        table[table["reference_date"].between(f"{season}-09-01", f"{season + 1}-08-31")]
        for table in (
            dated(pd.read_parquet(files / f"{hub}-releases.parquet")),
            dated(pd.read_csv(files / f"{hub}-forecasts.csv.gz", dtype={"location": str})),
        )
    )
    if theirs.empty:
        return pd.DataFrame()
    theirs = theirs[nation | (theirs["location"] != "US")].set_index(TASK)
    made = {
        name: theirs.loc[theirs["model"].str.endswith(name), list(map(str, QUANTILES))]
        for name in ("baseline", "ensemble")
    }
    tasks = made["baseline"].index.intersection(made["ensemble"].index)
    seen = truth.reindex(tasks.droplevel(0).swaplevel()).to_numpy()
    tasks, seen = tasks[~np.isnan(seen)], seen[~np.isnan(seen)]
    made["ksite"] = replayed(final, codes, releases)
    values = {name: each.reindex(tasks).to_numpy() for name, each in made.items()}
    # Where ksite gives no outlook, it is scored as the baseline.
    answered = {name: int((~np.isnan(each[:, 0])).sum()) for name, each in values.items()}
    values["ksite"] = np.where(np.isnan(values["ksite"]), values["baseline"], values["ksite"])
    turned = just_after_a_peak(truth.unstack()).stack()
    turned = turned.reindex(tasks.droplevel(2)).fillna(False).to_numpy(bool)
    scores = {
        name: {
            "tasks": answered[name],
            "counts": wis(each, seen),
            "log": wis(np.log1p(each), np.log1p(seen)),
            "in50": ((each[:, 1] <= seen) & (seen <= each[:, 3])).mean(),
            "turned": ((each[:, 1] <= seen) & (seen <= each[:, 3]))[turned].mean(),
            "in95": ((each[:, 0] <= seen) & (seen <= each[:, 4])).mean(),
        }
        for name, each in values.items()
    }
    table = pd.DataFrame(scores).T
    table[["counts", "log"]] /= table.loc["baseline", ["counts", "log"]]
    return table


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--season", type=int, default=2025, help="the year in which it began")
    parser.add_argument("--nation", action="store_true", help="score the national total too")
    arguments = parser.parse_args()
    print("| Hub | Model | Tasks | Counts | Log | In 50% | After a peak | In 95% |")
    print("|---|---|" + "--:|" * 6)
    for hub, source in HUBS.items():
        for row in compare(arguments.folder, hub, arguments.season, arguments.nation).itertuples():
            print(
                f"| {source} | {row.Index} | {row.tasks:,.0f} | {row.counts:.3f} | {row.log:.3f} "
                f"| {row.in50:.1%} | {row.turned:.1%} | {row.in95:.1%} |"
            )


if __name__ == "__main__":
    main()

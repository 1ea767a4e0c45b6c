"""ksite and its peers in one run, on Linux: speed.py DATA_DIR [--epyestim PYTHON]

EpiEstim is run if Rscript has it. Name a Python that has epyestim to run that too.
"""

import argparse
import gzip
import json
import math
import shutil
import subprocess
import sys
import tempfile
import time
import tomllib
from contextlib import suppress
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

from ksite.analysis.monitor import monitor
from ksite.analysis.status import statuses
from ksite.config.analysis import AlertSettings, GrowthSettings
from ksite.sources.builtin.archives import read_source
from ksite.sources.builtin.registry import SOURCES

SETTINGS = Path(__file__).parent.parent / "ksite.toml"
US_POPULATIONS, WORLD_POPULATIONS = "cdc-flusight/locations.csv", "world-population"
GERMAN_POPULATIONS = "jhu/UID_ISO_FIPS_LookUp_Table.csv"
ALSO_READS = {
    "cdc-covid-hub": [US_POPULATIONS],
    "cdc-rsv-hub": [US_POPULATIONS],
    "cdc-nssp": ["cdc-covid-hub", "cdc-rsv-hub"],
    "jhu-measles": [US_POPULATIONS],
    "ecdc-erviss": [WORLD_POPULATIONS],
    "who": [WORLD_POPULATIONS],
    "rki-influenza": [GERMAN_POPULATIONS],
    "rki-rsv": [GERMAN_POPULATIONS],
}
PEER_REGIONS = ["Japan", "Germany", "India", "Brazil", "Iceland"]
EPYESTIM = """
import time, pandas, epyestim.covid19
cases = pandas.read_csv("peer.csv", index_col=0, parse_dates=True)["Japan"]
start = time.perf_counter()
epyestim.covid19.r_covid(cases)
print(time.perf_counter() - start)
"""
EPIESTIM = """
library(EpiEstim)
regions <- read.csv("peer.csv")[-1]
settings <- make_config(list(mean_si = 4.7, std_si = 2.9))
took <- system.time(for (cases in regions) estimate_R(cases, "parametric_si", config = settings))
cat(took[["elapsed"]] / length(regions))
"""


def memory(pid):
    """Bytes held by a process and its children, with shared pages counted once."""
    with suppress(OSError, IndexError):
        own = Path(f"/proc/{pid}/smaps_rollup").read_text().split("Pss:")[1].split()[0]
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        return 1024 * int(own) + sum(map(memory, children))
    return 0


def build(folder, *arguments):
    """Seconds, peak memory and the site's size, from a new process and an empty cache."""
    folder.mkdir(exist_ok=True)
    command = [sys.executable, "-m", "ksite", "build", "--offline", *arguments]
    log = (folder / "log").open("w")
    start, peak = time.perf_counter(), 0
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=log) as process:
        while process.poll() is None:
            peak = max(peak, memory(process.pid))
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.5)
    if process.returncode:
        sys.exit((folder / "log").read_text())
    seconds = time.perf_counter() - start
    return seconds, peak, sum(path.stat().st_size for path in (folder / "site").rglob("*"))


def tenfold(source, target):
    target.mkdir()
    for path in source.glob("time_series*"):
        rows = pd.read_csv(path, dtype=str, keep_default_na=False)
        names = rows["Country/Region"]
        copies = [rows.assign(**{"Country/Region": names + f" {n}"}) for n in range(2, 11)]
        pd.concat([rows, *copies]).to_csv(target / path.name, index=False)
    return target


def live_project(folder, data):
    """The live datasets of this repository's ksite.toml, read from the files in `data`."""
    lines = []
    for dataset in tomllib.loads(SETTINGS.read_text(encoding="utf-8"))["dataset"]:
        name = dataset["source"]
        if not SOURCES[name].about.ended:
            paths = [str(data / each) for each in (name, *ALSO_READS.get(name, ()))]
            values = dataset | {"path": paths}
            lines += ["[[dataset]]", *(f"{key} = {json.dumps(x)}" for key, x in values.items())]
    folder.mkdir()
    (folder / "ksite.toml").write_text("\n".join(lines), encoding="utf-8")
    return folder


def department(folder, *arguments):
    """Seconds for 100 series of small weekly counts over 19 years."""
    days = pd.date_range(end="2025-12-28", periods=19 * 52, freq="7D", name="date")
    cases = np.random.default_rng(1).poisson(np.geomspace(0.05, 20, 100), (len(days), 100))
    table = pd.DataFrame(cases, days, pd.Index([f"S{n}" for n in range(100)], name="series"))
    folder.mkdir()
    table.stack().rename("cases").to_csv(folder / "cases.csv")
    return build(folder, "cases.csv", *arguments)[0]


def home_bytes(site):
    """The home page, which holds its map, and the finder's list of places, compressed."""
    paths = (site / "index.html", site / "by.place/places.json")
    return sum(len(gzip.compress(path.read_bytes())) for path in paths)


def page_bytes(region):
    """The page and all the data that its charts load, compressed."""
    names = ("index.html", "series.csv", "models.json", "charts.json")
    return sum(len(gzip.compress((region / name).read_bytes())) for name in names)


def peer(command, folder):
    run = command[0] and subprocess.run(command, cwd=folder, capture_output=True, text=True)
    return float(run.stdout) if run and run.returncode == 0 else math.nan


def one_round(folder, data, jhu, python):
    """Seconds for the site, epyestim, a region's analysis and EpiEstim. NaN for an absent peer."""
    start = time.perf_counter()
    statuses(monitor(jhu, GrowthSettings(), AlertSettings()), AlertSettings())
    analysis = (time.perf_counter() - start) / len(jhu.counts.regions)
    epyestim = peer([python, "-c", EPYESTIM], folder.parent)
    epiestim = peer([shutil.which("Rscript"), "-e", EPIESTIM], folder.parent)
    return build(folder, data / "jhu")[0], epyestim, analysis, epiestim


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds a folder for each source")
    parser.add_argument("--epyestim", metavar="PYTHON")
    options = parser.parse_args()
    data = options.folder.resolve()
    jhu = read_source(data, "jhu")
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        cases = pd.DataFrame(jhu.counts.cases, jhu.counts.dates, jhu.counts.names)
        cases[PEER_REGIONS].fillna(0).clip(lower=0).to_csv(work / "peer.csv")
        rounds = [one_round(work / f"jhu-{n}", data, jhu, options.epyestim) for n in range(3)]
        seconds, epyestim, analysis, epiestim = map(median, zip(*rounds, strict=True))
        page = max(map(page_bytes, (work / "jhu-0/site/jhu/region").iterdir()))
        live = build(live_project(work / "live", data))
        regions = len(list((work / "live/site").glob("*/region/*")))
        homes = [home_bytes(work / each / "site") / 1e3 for each in ("jhu-0", "live")]
        large = build(work / "ten", tenfold(data / "jhu", work / "data"), "--source", "jhu")
        apart = department(work / "apart", "--split-by", "series")
        together = department(work / "together", "--region-column", "series")

    print(
        f"Whole JHU site: {seconds:.1f} s; {seconds / epyestim:.2f} of epyestim's {epyestim:.1f} s"
    )
    print(f"Analysis: {1000 * analysis:.1f} ms a region; {epiestim / analysis:.0f} times EpiEstim")
    for title, (took, peak, size) in {
        f"All live sources, {regions} regions": live,
        "Ten times the regions": large,
    }.items():
        print(f"{title}: {took:.1f} s, {took / seconds:.1f} times the JHU site's", end=", ")
        print(f"{peak / 1e9:.2f} GB of memory, a site of {size / 1e6:.0f} MB")
    print(f"100 datasets of one region: {apart:.1f} s, {apart / together:.2f} times one of 100")
    print("Home page with its map, compressed: JHU {:.0f} kB, live {:.0f} kB".format(*homes))
    print(f"Largest region page with its data, compressed: {page / 1e3:.0f} kB")


if __name__ == "__main__":
    main()

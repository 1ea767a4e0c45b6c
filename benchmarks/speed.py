"""ksite and its peers in one run, on Linux: speed.py DATA_DIR [--epyestim PYTHON]

EpiEstim is run if Rscript has it. Name a Python that has epyestim to run that too.
"""

import argparse
import gzip
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd

from ksite.analysis.monitor import monitor
from ksite.analysis.status import statuses
from ksite.config.analysis import AlertSettings, GrowthSettings
from ksite.sources.archives import read_source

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


def build(folder, data):
    """Seconds, peak memory and the site's size, from a new process and an empty cache."""
    folder.mkdir()
    command = [sys.executable, "-m", "ksite", "build", data, "--source", "jhu"]
    start, peak = time.perf_counter(), 0
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak = max(peak, memory(process.pid))
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.5)
    if process.returncode:
        sys.exit("The build failed.")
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


def page_bytes(region):
    """The page and all the data that its charts load, compressed."""
    names = ("index.html", "series.csv", "models.json")
    return sum(len(gzip.compress((region / name).read_bytes())) for name in names)


def peer(command, folder):
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    return float(run.stdout) if run.returncode == 0 else None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds jhu/")
    parser.add_argument("--epyestim", metavar="PYTHON")
    options = parser.parse_args()
    data = options.folder.resolve()
    jhu = read_source(data, "jhu")
    start = time.perf_counter()
    statuses(monitor(jhu, GrowthSettings(), AlertSettings()), AlertSettings())
    analysis = (time.perf_counter() - start) / len(jhu.counts.regions)

    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        cases = pd.DataFrame(jhu.counts.cases, jhu.counts.dates, jhu.counts.names)
        cases[PEER_REGIONS].fillna(0).clip(lower=0).to_csv(work / "peer.csv")
        epyestim = options.epyestim and peer([options.epyestim, "-c", EPYESTIM], work)
        epiestim = shutil.which("Rscript") and peer(["Rscript", "-e", EPIESTIM], work)
        seconds, _, _ = build(work / "one", data / "jhu")
        page = max(map(page_bytes, (work / "one/site/jhu/region").iterdir()))
        large, peak, size = build(work / "ten", tenfold(data / "jhu", work / "data"))

    against = f"{seconds / epyestim:.2f} of epyestim's {epyestim:.1f} s" if epyestim else "no peer"
    print(f"Whole JHU site: {seconds:.1f} s; {against}")
    against = f"{epiestim / analysis:.0f} times EpiEstim's speed" if epiestim else "no peer"
    print(f"Analysis: {1000 * analysis:.1f} ms a region; {against}")
    print(f"Ten times the regions: {large / seconds:.1f} times the time", end=", ")
    print(f"{peak / 1e9:.2f} GB of memory, a site of {size / 1e6:.0f} MB")
    print(f"Largest region page with its data, compressed: {page / 1e3:.0f} kB")


if __name__ == "__main__":
    main()

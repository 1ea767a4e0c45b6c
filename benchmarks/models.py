"""Processor time of the models on the JHU archive: python benchmarks/models.py DATA_DIR"""

import argparse
import os
import time
from collections import Counter
from datetime import date
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

from ksite.config.analysis import ModelSettings
from ksite.models.konishi.lessons import lessons
from ksite.models.konishi.patterns import patterns
from ksite.models.odagaki.policies import policies
from ksite.models.region import fit_region
from ksite.models.reproduce.lookup import analysed
from ksite.models.series import region_series
from ksite.models.withheld import Withheld
from ksite.results.reproduction import reproduce
from ksite.sources.builtin.archives import read_archives


def timed(work):
    """The result, and the median of three times in seconds."""
    times = []
    for _ in range(3):
        began = time.process_time()
        result = work()
        times.append(time.process_time() - began)
    return result, sorted(times)[1]


def verdict(fit):
    if isinstance(fit, Withheld):
        return "withheld"
    return "poor" if fit.figures.get("poor") else "shown"


def report_regions(counts):
    data, settings, columns = (
        (counts, *analysed(counts)),
        ModelSettings(),
        range(len(counts.regions)),
    )
    fits, seconds = timed(lambda: [fit_region(region_series(*data, n), settings) for n in columns])
    print(f"To {counts.last_day}: {1000 * seconds / len(fits):.1f} ms a region, of {len(fits)}")
    for name in fits[0]:
        tally = Counter(verdict(fit[name]) for fit in fits)
        print(f"  {name:13}", *(f"{tally[key]:4} {key}" for key in ("shown", "poor", "withheld")))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the folders jhu and mhlw")
    jhu, mhlw = read_archives(parser.parse_args().folder)
    report_regions(jhu)
    report_regions(jhu.until(date(2021, 8, 31)))  # when most regions still reported every day
    data = jhu, *analysed(jhu)
    for name, work in {
        "patterns": lambda: patterns(*data),
        "lessons and policies": lambda: (lessons(), policies()),
        "reproduce": lambda: reproduce(jhu, mhlw),
    }.items():
        print(f"{name}: {timed(work)[1]:.2f} s")


if __name__ == "__main__":
    main()

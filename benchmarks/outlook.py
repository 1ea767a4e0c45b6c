"""Back-test scores of the outlook on each feed: python benchmarks/outlook.py DATA_DIR"""

import argparse
from pathlib import Path

from ksite.analysis.outlook.outlook import WEEKS_AHEAD, outlook
from ksite.sources.archives import read_feed
from ksite.sources.builtin.registry import FEEDS


def datasets(folder):
    """Name, counts and provisional periods. The outlook's constants were chosen on "jhu, even"."""
    for dataset in (read_feed(folder, name) for name in FEEDS if (folder / name).is_dir()):
        counts = dataset.counts
        yield dataset.name, counts, dataset.about.provisional
        if dataset.name == "jhu":
            rows = [n for n, region in enumerate(counts.regions) if not region.aggregate]
            yield "jhu, even rows (tuning)", counts.select(rows[::2]), 0
            yield "jhu, odd rows", counts.select(rows[1::2]), 0


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds a folder for each feed, named after it")
    print("| Dataset | Weeks | Forecasts | Damped K | K value | In 50% | In 95% | Shown |")
    print("|---|---|---|---|---|---|---|---|")
    for name, counts, provisional in datasets(parser.parse_args().folder):
        found = outlook(counts, provisional)
        scores = {(score.method, score.weeks): score for score in found.scores}
        for weeks in WEEKS_AHEAD:
            if ours := scores.get(("damped K", weeks)):
                print(
                    f"| {name} | {weeks} | {ours.forecasts:,} | {ours.relative:.2f} "
                    f"| {scores['K value', weeks].relative:.2f} | {ours.coverage50:.0%} "
                    f"| {ours.coverage95:.1%} | {'yes' if weeks in found.horizons else 'no'} |"
                )


if __name__ == "__main__":
    main()

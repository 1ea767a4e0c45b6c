"""The test for more cases than expected, against Farrington's: excess.py [--keep FOLDER]

Needs Rscript with the package surveillance, which takes some minutes. Its answers are kept in
FOLDER, if one is given, for the next run.
"""

import argparse
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from excess_simulation import HISTORY, simulate

from ksite.analysis.excess import excess
from ksite.core.counts import Counts, Region
from ksite.core.dataset import About, Dataset

PEER = ["Rscript", str(Path(__file__).with_name("excess_peer.R"))]
SEED, COPIES = 1, 3  # the constants were chosen on seeds 101 to 104
MORE_SEEDS = range(2, 12)  # on which only ksite is run
PEER_NEEDS = 56  # weeks of history


def tested(cases):
    dates = pd.date_range("2015-01-04", periods=len(cases), freq="7D")
    regions = tuple(Region(str(n), str(n)) for n in range(cases.shape[1]))
    return excess(Dataset("test", About("Test"), Counts(dates, 7, regions, cases.astype(float))))


def farrington(cases, first, folder, name):
    """Its flags, from the week at `first` on, and the seconds of processor time that it took."""
    given, answer, seconds = (folder / f"{name}{end}" for end in (".in", ".out", ".seconds"))
    if not seconds.exists():
        pd.DataFrame(cases.astype(int)).to_csv(given, index=False)
        command = [*PEER, "test", given, str(first + 1), answer]
        seconds.write_bytes(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    flagged = np.zeros(cases.shape, dtype=bool)
    flagged[first:] = pd.read_csv(answer).to_numpy() > 0
    return flagged, float(seconds.read_text())


def at_false_share(data, found, share):
    p = np.where(found.observed > 1, found.p, 1)
    return data.score(p < np.quantile(p[HISTORY:][~data.struck[HISTORY:]], share))


def row(name, scores):
    print("| {} | {:.2%} | {:.1%} | {:.1%} |".format(name, *scores))


def simulation(folder):
    data = simulate(SEED, COPIES)
    theirs, their_time = farrington(data.cases, HISTORY, folder, f"seed-{SEED}-{COPIES}")
    start = time.process_time()
    ours = tested(data.cases)
    our_time, share = time.process_time() - start, data.score(theirs)[0]
    print(f"{data.cases.shape[1]} series, {len(data.outbreaks)} outbreaks")
    print("| | False | Detected | Of 10 deviations |\n|---|--:|--:|--:|")
    row("Farrington", data.score(theirs))
    row("ksite", data.score(ours.on))
    row("ksite, at Farrington's false share", at_false_share(data, ours, share))
    more = [(each, tested(each.cases)) for each in map(simulate, MORE_SEEDS)]
    row("Ten more seeds", np.mean([each.score(found.on) for each, found in more], axis=0))
    row("The same, at that share", np.mean([at_false_share(*pair, share) for pair in more], axis=0))
    for weeks in (60, 16):
        late = np.arange(len(data.cases))[:, None] >= HISTORY - weeks
        scores = [each.score(tested(np.where(late, each.cases, np.nan)).on) for each, _ in more]
        row(f"The same, from {weeks} weeks of history", np.mean(scores, axis=0))
    print(f"{our_time:.3f} s against {their_time:.0f} s: {their_time / our_time:.0f} times as fast")


def labelled(folder):
    """Both are given each series whole. Farrington starts in time for the outbreak, if it can."""
    subprocess.run([*PEER, "labelled", folder], check=True)
    print(
        "| Series | Outbreaks | ksite | Other weeks flagged | Farrington |\n|---|--:|--:|--:|--:|"
    )
    for path in sorted(folder.glob("*.csv")):
        table = pd.read_csv(path)
        weeks, cases = table.pop("outbreak").to_numpy() > 0, table.to_numpy()
        first, last = np.flatnonzero(weeks)[[0, -1]]
        ours, theirs = tested(cases).on, np.zeros(cases.shape, dtype=bool)
        if last >= PEER_NEEDS:
            theirs[: last + 1] = farrington(
                cases[: last + 1], max(first, PEER_NEEDS), folder, path.stem
            )[0]
        struck, found, peer = (each[weeks].any(axis=0).sum() for each in (cases, ours, theirs))
        print(f"| {path.stem} | {struck} | {found} | {ours[~weeks].mean():.1%} | {peer} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", type=Path, metavar="FOLDER")
    with tempfile.TemporaryDirectory() as name:
        folder = parser.parse_args().keep or Path(name)
        folder.mkdir(exist_ok=True)
        simulation(folder)
        labelled(folder)


if __name__ == "__main__":
    main()

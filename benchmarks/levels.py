"""The level against CDC's and Japan's own limits, and on flat noise: levels.py DATA_DIR"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parent.parent))

from benchmarks.common import analysed, draw, load, row, simulated, table

CDC_DISEASES = {"influenza": "Influenza", "covid-19": "COVID-19", "rsv": "RSV"}
HIGH, JAPANS_WARNING = 3, 30


def against_cdc(folder):
    """ksite's level and CDC's, as codes, for each state-week since CDC's first limits."""
    files = sorted((folder / "cdc-nssp" / "levels").glob("*.tsv"))
    pairs = []
    for disease, name in CDC_DISEASES.items():
        found = analysed(load(folder, "cdc-nssp", disease))
        counts = found.counts
        theirs = np.full(counts.cases.shape, -1)
        for path in files:
            limits = pd.read_csv(path, sep="\t", index_col=["disease", "state_abb"]).loc[name]
            since = counts.dates >= path.stem[-10:]
            for column, region in enumerate(counts.regions):
                state = (region.place or "")[3:]
                if state in limits.index and state != "MO":  # its first limits rest on no reports
                    begins = limits.loc[state].to_numpy(float)
                    theirs[since, column] = (counts.cases[since, column, None] >= begins).sum(1)
        both = (theirs >= 0) & (found.levels.code >= 0) & ~np.isnan(counts.cases)
        pairs.append([found.levels.code[both], theirs[both]])
    return np.hstack(pairs)


def at_japans_warning(folder):
    """ksite's level in the prefecture-weeks with 30 influenza cases a clinic or more."""
    found = analysed(load(folder, "jihs-idwr", "influenza"))
    prefecture = np.array([not region.aggregate for region in found.counts.regions])
    code = found.levels.code
    return code[(found.counts.cases >= JAPANS_WARNING) & prefecture & (code >= 0)]


def on_flat_noise(regions=100):
    """The largest share of weeks called high, over sizes and kinds of noise."""
    rng, shares = np.random.default_rng(103), []
    for mean in (0.5, 3, 30, 1000):
        for spread in (0, 0.2):
            cases = draw(rng, np.full((208, regions), mean), spread)
            code = analysed(simulated(cases, 7)).levels.code
            shares.append((code[code >= 0] >= HIGH).mean())
    return max(shares)


def main(folder):
    (ours, theirs), japan = against_cdc(folder), at_japans_warning(folder)
    table("Level", "Weeks", "Share")
    for name, hits in {
        "The same as CDC's": ours == theirs,
        "Within one step of it": abs(ours - theirs) <= 1,
        "CDC's high or very high, called so": ours[theirs >= HIGH] >= HIGH,
        "Called high or very high, and CDC agrees": theirs[ours >= HIGH] >= HIGH,
        "Japan's influenza at 30 a clinic, called high or very high": japan >= HIGH,
    }.items():
        row(name, f"{len(hits):,}", f"{hits.mean():.1%}")
    row("Flat noise called high, at worst", "", f"{on_flat_noise():.2%}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))

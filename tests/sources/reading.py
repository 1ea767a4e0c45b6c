"""What the tests of the readers share."""

from datetime import date, timedelta

import numpy as np


def series(dataset, name, measure="cases"):
    """A region's values as a list, with None where there is no report."""
    counts = dataset.counts
    values = getattr(counts, measure)[:, counts.names.index(name)]
    return [None if np.isnan(value) else value for value in values.tolist()]


def totals(dataset):
    return dict(zip(dataset.counts.names, dataset.counts.total_cases().tolist(), strict=True))


def regions(dataset):
    return {region.name: region for region in dataset.counts.regions}


def days(count, first=date(2025, 1, 1), step=1):
    return [first + timedelta(step * n) for n in range(count)]


def long_csv(by_region, heading="cases", **when):
    """A row for each value that is not None."""
    rows = [
        f"{day},{name},{value}\n"
        for name, values in by_region.items()
        for day, value in zip(days(len(values), **when), values, strict=True)
        if value is not None
    ]
    return f"date,region,{heading}\n" + "".join(rows)

"""What the tests of the readers share."""

from datetime import date, timedelta

import numpy as np

from ksite.config.dataset import DatasetSettings, DownloadSettings
from ksite.sources.inputs import specs_for_inputs
from ksite.sources.load import load_datasets
from tests.support import ROOT

TODAY = date(2027, 3, 1)
QUICK = DownloadSettings(timeout=5, retries=2, backoff=0)


def load(specs, cache=None, *, base=ROOT, download=QUICK, offline=False, today=TODAY):
    """With no cache, nothing is downloaded."""
    offline = offline or cache is None
    return load_datasets(
        specs, base=base, cache=cache or base, download=download, offline=offline, today=today
    )


def only(loaded):
    """The one dataset, or the error that stood in its way."""
    for failure in loaded.failures:
        raise failure.error
    (dataset,) = loaded.datasets
    return dataset


def from_inputs(*inputs, **options):
    return load(specs_for_inputs([str(each) for each in inputs], DatasetSettings(**options)))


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

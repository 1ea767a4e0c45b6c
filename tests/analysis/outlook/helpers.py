import math
from dataclasses import replace

import numpy as np

from ksite.core.dataset import About, Dataset
from ksite.core.measure import Measure
from tests.models.helpers import counts_of


def dataset_of(cases, step=7, kind=None, hidden=None, about=None, breaks=(), **more):
    counts = replace(counts_of(cases, step, **more), hidden=hidden)
    if kind:
        counts = replace(counts, measure=Measure(kind))
    return Dataset("test", About("Test", **about or {}), counts, breaks=breaks)


def waves(periods=150, regions=12, step=7):
    """Expected counts that swing sixteenfold every 26 weeks, out of phase."""
    days = np.arange(periods)[:, None] * step
    return 300 * step * 4 ** np.sin(math.tau * days / 182 + np.arange(regions))


def noisy(expected):
    return np.random.default_rng(0).poisson(expected).astype(float)

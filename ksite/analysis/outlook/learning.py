"""Correcting forecasts by the dataset's own record. Only outcomes known at the time are used."""

import numpy as np
from scipy.special import softmax

from ksite.analysis.outlook.evidence import Small
from ksite.analysis.outlook.network import MEDIAN
from ksite.analysis.outlook.scoring import interval_score
from ksite.analysis.windows import fading_sum, shift
from ksite.core.counts import Flags, Floats

MEMORY = 0.99  # weekly
COMPANY = 5  # the regions of a week err together, so they count as this many at most
FIRMNESS = 150.0  # how firmly the median holds to the fitted weights
SMALL = 10  # an outcome counts half where this many events were expected
# A band's share, its quantiles, and the outcomes it takes to move its width halfway.
BANDS = ((0.5, 1, 3, 60.0), (0.95, 0, 4, 150.0))
# A new season surprises more than the record: by this much in 2024–25, after a fit to the years
# before it.
UNSEEN = np.array([1.03, 1.045, 1, 1.045, 1.03])
FACTORS = np.linspace(-2.5, 2.5, 101)  # ln of what a band may be multiplied by
MIXES = np.linspace(0, 1, 4)  # the shares of "no change" that are tried
CLEAR = 1.3  # a run of this many usual changes a week halves that share
EAGERNESS = 16.0  # how fast a worse score loses a mix its say
RELUCTANCE = 3.0  # ln of the odds against "no change", before there is a record


class Record:
    """The outcomes of forecasts `ahead` weeks on, by the week in which they were made.

    Forecasts are weeks × regions × quantiles of ln(events + 1).
    """

    def __init__(self, seen: Floats, median: Floats, pooled: Flags, ahead: int) -> None:
        events = np.expm1(np.clip(median, 0, 20))
        self.counted = pooled & (events > 0) & ~np.isnan(seen)
        self.seen, self.week = seen[self.counted], np.nonzero(self.counted)[0]
        self.weeks, self.ahead = len(seen), ahead
        size = events[self.counted] / (events[self.counted] + SMALL)
        self.weight = size * COMPANY / (np.bincount(self.week, size)[self.week] + COMPANY - 1)

    def centred(self, logs: Floats, terms: Small) -> Floats:
        """Shifted by what a running ridge regression of past errors on the `terms` has found.

        Dividing by each error makes it least absolute deviations.
        """
        made = logs[self.counted]
        error, width = self.seen - made[:, MEDIAN], made[:, 3] - made[:, 1]
        errors, weights = np.zeros((2, *self.counted.shape), np.float32)
        errors[self.counted] = error
        weights[self.counted] = self.weight / (width * (np.abs(error) + width / 2))
        weighted = (terms * weights[..., None]).swapaxes(1, 2)
        normal = self._known(weighted @ terms) + FIRMNESS * np.eye(terms.shape[-1])
        shifts = terms @ np.linalg.solve(normal, self._known(weighted @ errors[..., None]))
        return np.asarray(logs + shifts)

    def calibrated(self, logs: Floats) -> Floats:
        """With each band as wide as it would have had to be, to hold its share of outcomes."""
        median = logs[..., MEDIAN, None]
        reach, error = logs - median, self.seen - median[self.counted, 0]
        past = reach[self.counted]
        for share, low, high, firmness in BANDS:
            misses = error / np.where(error < 0, past[:, low], past[:, high])
            reach[..., [low, high]] *= self._factor(misses, share, firmness)[:, None, None]
        return np.asarray(np.maximum(np.sort(median + reach * UNSEEN), 0))

    def mixed(self, own: Floats, plain: Floats, clear: Floats) -> Floats:
        """Moved towards `plain`, which is "no change", as far as that has done better.

        A region with a `clear` run is spared: a steady past must not hide an outbreak.
        """
        step = np.where(np.isnan(plain), 0, plain - own) / (1 + (clear[..., None] / CLEAR) ** 4)
        made, towards = own[self.counted], step[self.counted]
        both = 2 * made + towards
        weight = self.weight / (both[:, 3] - both[:, 1] + 0.02)
        scores = (interval_score(made + mix * towards, self.seen) for mix in MIXES)
        losses = [np.bincount(self.week, weight * each, self.weeks) for each in scores]
        says = softmax(-EAGERNESS * self._known(np.transpose(losses)) - RELUCTANCE * MIXES, axis=1)
        return np.asarray(own + (says @ MIXES)[:, None, None] * step)

    def _factor(self, misses: Floats, share: float, firmness: float) -> Floats:
        """A running quantile of the errors over the band's reach. Before there are any, it is 1."""
        bins = len(FACTORS) + 1
        places = self.week * bins + np.searchsorted(FACTORS, np.log(misses + 1e-9))
        counts = np.bincount(places, self.weight, self.weeks * bins).reshape(-1, bins)
        held = self._known(counts.cumsum(axis=1, dtype=float))
        prior = 1 - (1 - share) ** np.exp(FACTORS)  # errors with exponential tails
        shares = (held[:, :-1] + firmness * prior) / (held[:, -1:] + firmness)
        upper = np.clip((shares <= share).sum(axis=1), 1, len(FACTORS) - 1)
        below, above = (shares[np.arange(self.weeks), at] for at in (upper - 1, upper))
        part = np.clip((share - below) / np.maximum(above - below, 1e-12), 0, 1)
        return np.asarray(np.exp(FACTORS[upper - 1] + part * (FACTORS[1] - FACTORS[0])))

    def _known(self, by_week: Floats) -> Floats:
        return fading_sum(shift(by_week, self.ahead), MEMORY)

"""Every model of one region."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import TypeVar

import numpy as np

from ksite.config.models import ModelSettings
from ksite.core.text import N_
from ksite.models.konishi.mortality import Mortality, mortality
from ksite.models.konishi.r0 import Rise, rises
from ksite.models.konishi.sir_waves import SirWaves, sir_waves
from ksite.models.nakano.k_value import KValue, wave_k_value
from ksite.models.nakano.several_sources import SeveralSources, several_sources
from ksite.models.odagaki.siqr import Siqr, WhatIf, siqr, what_if
from ksite.models.odagaki.transmission import Transmission, transmission
from ksite.models.series import RegionSeries, current_wave
from ksite.models.withheld import Withheld

FAILED = Withheld(N_("The calculation broke down on these numbers."))
NOT_DAILY_CASES = Withheld(
    N_("The quarantine model describes daily cases, which these data are not.")
)

Fit = TypeVar("Fit")


@dataclass(frozen=True)
class RegionModels:
    rises: tuple[Rise, ...] | Withheld  # R0, oldest first
    mortality: Mortality | Withheld
    sir_waves: SirWaves | Withheld
    k_value: KValue | Withheld
    sources: SeveralSources | Withheld
    siqr: Siqr | Withheld
    what_if: WhatIf | Withheld
    transmission: Transmission | Withheld


def no_models(why: Withheld) -> RegionModels:
    return RegionModels(*[why] * len(fields(RegionModels)))


def fit_region(
    series: RegionSeries, settings: ModelSettings, quarantine: bool = True
) -> RegionModels:
    """A fit that fails is withheld, and the others go on.

    `quarantine` says whether to fit Odagaki's models, in which each reported case is quarantined.
    """
    start = _attempt(lambda: current_wave(series, settings.wave_days))

    def of_wave(fit: Callable[[int], Fit | Withheld]) -> Fit | Withheld:
        return start if isinstance(start, Withheld) else _attempt(lambda: fit(start))

    joined: Siqr | Withheld = (
        of_wave(lambda first: siqr(series, first, settings)) if quarantine else NOT_DAILY_CASES
    )
    return RegionModels(
        rises=_attempt(lambda: rises(series)),
        mortality=_attempt(lambda: mortality(series)),
        sir_waves=_attempt(lambda: sir_waves(series, settings)),
        k_value=of_wave(lambda first: wave_k_value(series, first)),
        sources=of_wave(lambda first: several_sources(series, first)),
        siqr=joined,
        what_if=joined if isinstance(joined, Withheld) else what_if(joined),
        transmission=_attempt(lambda: transmission(series, settings))
        if quarantine
        else NOT_DAILY_CASES,
    )


def _attempt(fit: Callable[[], Fit]) -> Fit | Withheld:
    try:
        with np.errstate(all="raise", under="ignore"):
            return fit()
    except (ArithmeticError, np.linalg.LinAlgError) as error:
        return replace(FAILED, cause=f"{type(error).__name__}: {error}")

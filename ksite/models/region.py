"""Every model of one region."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ksite.config.analysis import ModelSettings
from ksite.core.text import N_
from ksite.models.fit import Fit
from ksite.models.konishi.mortality import mortality
from ksite.models.konishi.r0 import r0_of_rises
from ksite.models.konishi.sir_waves import sir_waves
from ksite.models.nakano.k_value import wave_k_value
from ksite.models.nakano.several_sources import several_sources
from ksite.models.odagaki.siqr import siqr, what_if
from ksite.models.odagaki.transmission import transmission
from ksite.models.series import RegionSeries, current_wave
from ksite.models.withheld import Withheld

FAILED = Withheld(N_("The calculation broke down on these numbers."))
NOT_DAILY_CASES = Withheld(
    N_("The quarantine model describes daily cases, which these data are not.")
)

MODELS = ("R0", "mortality", "sir_waves", "K_value", "sources", "siqr", "what_if", "transmission")

Found = TypeVar("Found")


def fit_region(
    series: RegionSeries, settings: ModelSettings, quarantine: bool = True
) -> dict[str, Fit | Withheld]:
    """Each of MODELS. A fit that fails is withheld, and the others go on.

    `quarantine` says whether to fit Odagaki's models, in which each reported case is quarantined.
    """
    start = _attempt(current_wave, series, settings.wave_days)
    joined = _attempt(siqr, series, start, settings) if quarantine else NOT_DAILY_CASES
    return {
        "R0": _attempt(r0_of_rises, series),
        "mortality": _attempt(mortality, series),
        "sir_waves": _attempt(sir_waves, series, settings),
        "K_value": _attempt(wave_k_value, series, start),
        "sources": _attempt(several_sources, series, start),
        "siqr": joined,
        "what_if": _attempt(what_if, joined),
        "transmission": _attempt(transmission, series, settings) if quarantine else NOT_DAILY_CASES,
    }


def _attempt(fit: Callable[..., Found | Withheld], *given: object) -> Found | Withheld:
    """What rests on something withheld is withheld for the same reason."""
    if lacking := [each for each in given if isinstance(each, Withheld)]:
        return lacking[0]
    try:
        with np.errstate(all="raise", under="ignore"):
            return fit(*given)
    except (ArithmeticError, np.linalg.LinAlgError) as error:
        return replace(FAILED, cause=f"{type(error).__name__}: {error}")

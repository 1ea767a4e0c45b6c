"""A region's models as models.json: the figures for download, and the curves that charts draw."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

import numpy as np

from ksite.core.counts import Floats
from ksite.models.konishi.mortality import Mortality
from ksite.models.konishi.r0 import LOWEST_R0, Rise
from ksite.models.konishi.sir_waves import SirWaves
from ksite.models.nakano.k_value import KValue
from ksite.models.nakano.several_sources import SeveralSources
from ksite.models.odagaki.siqr import Siqr
from ksite.models.odagaki.transmission import Transmission
from ksite.models.withheld import Withheld
from ksite.results.outlook import region_figures
from ksite.results.result import Result
from ksite.site.plots import Plot, day_of, over_time, trace

Figures = dict[str, object]
WHAT_IF = ("beta_n", "q", "gamma", "days_to_tenth")


class ModelFile:
    """Each method gives one model's figures, and adds its curves to `plots`."""

    def __init__(self, result: Result) -> None:
        self.day: Callable[[int], date] = partial(day_of, result.monitor.days, result.step)
        self.curve = partial(over_time, result.monitor.days, result.step)
        self.result = result
        self.plots: dict[str, Plot] = {}
        self.hidden = np.zeros(len(result.monitor.days), dtype=bool)

    def content(self, column: int) -> Figures:
        result, models = self.result, self.result.models(column)
        if (limits := result.dataset.counts.hidden) is not None:
            self.hidden = limits[:, column] > 0
        parts: dict[str, tuple[Any, Callable[[Any], object]]] = {
            "R0": (models.rises, self.rises),
            "mortality": (models.mortality, self.mortality),
            "sir_waves": (models.sir_waves, self.sir_waves),
            "K_value": (models.k_value, self.k_value),
            "sources": (models.sources, self.sources),
            "siqr": (models.siqr, self.siqr),
            "what_if": (models.what_if, lambda fit: _pick(fit, *WHAT_IF)),
            "transmission": (models.transmission, self.transmission),
            "curve_type": (
                result.curve_types[column],
                lambda kind: _pick(kind, "numeral", "shape"),
            ),
        }
        figures = {
            "outlook": region_figures(result.outlook, result.monitor, result.statuses[column])
        } | {
            name: _withheld(fit) if isinstance(fit, Withheld) else describe(fit)
            for name, (fit, describe) in parts.items()
        }
        return {"models": figures, "plots": self.plots}

    def reported(self, first: int, values: Floats) -> dict[str, object]:
        hidden = self.hidden[first : first + len(values)]
        return self.curve("Reported", "points", first, np.where(hidden, np.nan, values))

    def rises(self, rises: tuple[Rise, ...]) -> Figures:
        days = [str(self.day(rise.period)) for rise in rises]
        r0 = np.array([(rise.from_slope, rise.from_height) for rise in rises], dtype=float)
        shown = np.where(r0 >= LOWEST_R0, r0, np.nan)
        self.plots["R0"] = [
            trace("From the slope", "points", days, shown[:, 0]),
            trace("From the height", "points", days, shown[:, 1]),
        ]
        return {
            "rises": [
                {"date": day, **_pick(rise, "tau", "from_slope", "from_height")}
                for day, rise in zip(days, rises, strict=True)
            ]
        }

    def mortality(self, fit: Mortality) -> Figures:
        self.plots["mortality"] = [self.curve("Deaths per 100 cases", "line", 0, 100 * fit.rate)]
        latest = {"date": self.day(fit.latest), "latest": fit.rate[fit.latest]}
        return latest | _pick(fit, "typical", "overall")

    def sir_waves(self, fit: SirWaves) -> Figures:
        self.plots["sir_waves"] = [
            self.reported(fit.first, fit.observed),
            self.curve("Sum of waves", "line", fit.first, fit.total),
            *(
                self.curve("Each wave", "part", fit.first, wave.curve.round(2))
                for wave in fit.waves
            ),
        ]
        waves = [
            {"peak": self.day(wave.peak), **_pick(wave, "height", "size", "halving_days")}
            for wave in fit.waves
        ]
        return {"start": self.day(fit.first), "waves": waves, **_pick(fit, "error", "poor")}

    def k_value(self, fit: KValue) -> Figures:
        plot = [self.curve("K value", "points", fit.start, fit.values)]
        segments = []
        for segment in fit.segments:
            ends = [str(self.day(segment.first)), str(self.day(segment.last))]
            plot.append(trace("Fitted line", "line", ends, segment.ends))
            segments.append({"dates": ends, **_pick(segment, "slope", "error", "poor")})
        if isinstance(fit.projection, Withheld):
            projection: Figures = {"withheld": fit.projection.reason}
        else:
            after = fit.start + len(fit.values)
            plot.append(self.curve("Projection", "line", after, fit.projection.values))
            projection = _pick(fit.projection, "damping", "days_to_end", "total")
        self.plots["K_value"] = plot
        found = {"start": self.day(fit.start), "segments": segments, "projection": projection}
        return found | _pick(fit, "latest", "total", "new_outbreak")

    def sources(self, fit: SeveralSources) -> Figures:
        self.plots["sources"] = [
            self.reported(fit.start, fit.observed),
            self.curve("Sum of sources", "line", fit.start, fit.fitted),
            *(
                self.curve("Each source", "part", fit.start, np.cumsum(s.curve))
                for s in fit.sources
            ),
        ]
        sources = [{"peak": self.day(source.peak), "size": source.size} for source in fit.sources]
        return {"sources": sources, **_pick(fit, "rate", "error", "poor")}

    def siqr(self, fit: Siqr) -> Figures:
        self.plots["siqr"] = [
            self.reported(fit.first, fit.observed),
            self.curve("Joined exponentials", "line", fit.first, fit.fitted),
        ]
        pieces = [
            {
                "dates": [self.day(piece.first), self.day(piece.last)],
                "K": piece.growth / np.log(2),
                **_pick(piece, "growth", "beta_n", "q", "r_e"),
            }
            for piece in fit.pieces
        ]
        at_large = (
            {"withheld": fit.at_large.reason}
            if isinstance(fit.at_large, Withheld)
            else _pick(fit.at_large, "estimate", "low", "high")
        )
        assumed = _pick(fit, "gamma", "gamma_range", "r_e_range", "error", "poor")
        return {"pieces": pieces, "at_large": at_large, **assumed}

    def transmission(self, fit: Transmission) -> Figures:
        level = np.full(len(fit.beta), fit.q + fit.gamma)
        self.plots["beta"] = [
            self.curve("β", "line", fit.first, fit.beta),
            self.curve("q + γ", "line", fit.first, level),
        ]
        cases, beta = fit.fitted[::-2][::-1].round(2), fit.beta[::-2][::-1]
        self.plots["loop"] = [
            trace("Path over time", "line", cases, beta),
            trace("Latest", "points", cases[-1:], beta[-1:]),
        ]
        steps = [{"date": self.day(s.middle), **_pick(s, "width", "change")} for s in fit.steps]
        return {"steps": steps, **_pick(fit, "q", "gamma", "crossings", "error", "poor")}


def _withheld(fit: Withheld) -> Figures:
    return {"withheld": fit.reason} | ({"cause": fit.cause} if fit.cause else {})


def _pick(source: object, *fields: str) -> Figures:
    return {field: getattr(source, field) for field in fields}

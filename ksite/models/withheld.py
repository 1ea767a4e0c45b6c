"""What stands in the place of an estimate that cannot be made."""

from dataclasses import dataclass, field

from ksite.core.text import N_


@dataclass(frozen=True)
class Withheld:
    reason: str  # one short sentence for a lay reader
    cause: str = field(default="", compare=False)  # the error, where a calculation failed

    @property
    def figures(self) -> dict[str, str]:
        """As JSON files have it."""
        return {"withheld": self.reason} | ({"cause": self.cause} if self.cause else {})


TOO_SHORT = Withheld(N_("There are too few weeks of complete reports."))
TOO_FEW = Withheld(N_("The numbers are too small to fit a model."))
IRREGULAR = Withheld(N_("The reports are too irregular for this model to follow."))
NO_COUNTS = Withheld(N_("This model needs counts, and these data have none behind them."))
TURNED_OFF = Withheld(N_("The models are turned off on this site."))
NO_DEATHS = Withheld(N_("Deaths are not reported."))
NO_WAVE = Withheld(N_("No recent wave was found."))
SILENT = Withheld(N_("Too little has been reported in the last four weeks."))

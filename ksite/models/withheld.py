"""What stands in the place of an estimate that cannot be made."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Withheld:
    reason: str  # one short sentence for a lay reader


TOO_SHORT = Withheld("There are too few weeks of complete reports.")
TOO_FEW = Withheld("The numbers are too small to fit a model.")
IRREGULAR = Withheld("The reports are too irregular for this model to follow.")
NO_WAVE = Withheld("No recent wave was found.")
SILENT = Withheld("Too little has been reported in the last four weeks.")

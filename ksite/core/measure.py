"""What the numbers of a dataset are."""

from dataclasses import dataclass
from typing import Literal

MeasureKind = Literal["count", "rate", "percent"]
ExcessFeed = Literal["early", "main", "off"]  # where more cases than expected are announced


@dataclass(frozen=True)
class Measure:
    kind: MeasureKind = "count"
    unit: str = ""  # follows a rate's number: "per 100,000 people"
    denominator: str = ""  # what a known count was divided by: "clinics". Empty if none is known.

    @property
    def is_count(self) -> bool:
        return self.kind == "count"

    @property
    def has_events(self) -> bool:
        """Whether whole numbers are known, from which the noise of chance follows."""
        return self.is_count or bool(self.denominator)


COUNT = Measure()

"""The constants of the analysis."""

from pydantic import Field, field_validator

from ksite.settings import Settings


class GrowthSettings(Settings):
    """`[growth]`: Konishi's K, its peaks and τ."""

    mean_days: int = Field(9, ge=1, description="Days in the centred mean of cases. Odd.")
    lag_days: int = Field(7, ge=1, description="Days between the two means that K compares.")
    smooth_days: int = Field(9, ge=1, description="Days in the centred mean of K, K′ and K″. Odd.")
    lag_weeks: int = Field(2, ge=1, description="Weekly data: weeks between the counts compared.")
    peak_days: int = Field(4, ge=0, description="A peak or trough is sought this far either way.")
    trough_limit: float = Field(-0.04, lt=0, description="Only troughs of K below this give a τ.")
    rounding: float = Field(1e-9, ge=0, description="K, K′ or K″ nearer to 0 than this is 0.")

    @field_validator("mean_days", "smooth_days")
    @classmethod
    def _odd(cls, days: int) -> int:
        if days % 2 == 0:
            raise ValueError("a centred window needs an odd number of days")
        return days

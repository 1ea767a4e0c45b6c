"""The constants of the analysis."""

from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from ksite.config.base import Settings

RuleKind = Literal["chance", "thresholds"]
THRESHOLDS = ("min_rise", "min_weekly_rise", "alert_z", "early_z")  # only that rule uses these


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


class AlertSettings(Settings):
    """`[alerts]`: when the rules start and end."""

    rule: RuleKind = Field(
        "chance",
        description="`chance` uses the same evidence as the label. `thresholds` tests the last "
        "four weeks, and is selected by stating any of the four settings that only it uses.",
    )
    streak_days: int = Field(10, ge=1, description="Days of positive K before `paper` or `alert`.")
    min_cases: float = Field(10, gt=0, description="Fewer than this in a week is too few to judge.")
    min_rise: float = Field(
        1.25,
        ge=1,
        description="`thresholds`: the last week must be this many times the weeks before it.",
    )
    min_weekly_rise: float = Field(
        1.05,
        ge=1,
        description="`thresholds`: the last week must be this many times the one before it.",
    )
    alert_z: float = Field(
        3.2, gt=0, description="`thresholds`: standard errors of rise that `alert` needs."
    )
    early_z: float = Field(
        2.5, gt=0, description="`thresholds`: standard errors of rise that `early` needs."
    )
    backlog_ratio: float = Field(
        2, gt=1, description="A day this many times what was expected is a possible backlog."
    )
    steady_days: int = Field(
        7, ge=0, description="An alert lasts at least this long, and so does the pause after it."
    )
    silent_days: int = Field(8, ge=1, description="Days without a report until “no recent data”.")
    lapse_days: int = Field(
        56, ge=1, description="Days without usable reports until an alert lapses."
    )
    scored_peak: float = Field(
        50, gt=0, description="The track record counts waves that reach this many cases a period."
    )

    @model_validator(mode="before")
    @classmethod
    def _select_rule(cls, stated: Any) -> Any:
        if isinstance(stated, dict) and any(name in stated for name in THRESHOLDS):
            return {"rule": "thresholds"} | stated
        return stated

    @model_validator(mode="after")
    def _all_take_effect(self) -> Self:
        for name in THRESHOLDS:
            default = type(self).model_fields[name].default
            if self.rule == "chance" and getattr(self, name) != default:
                raise ValueError(f'rule = "chance" has no use for {name}. Remove one of the two')
        return self

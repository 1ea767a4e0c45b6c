"""The constants of the analysis and of the models."""

from typing import Any, Literal, Self

from pydantic import field_validator, model_validator

from ksite.config.base import Settings, setting

RuleKind = Literal["chance", "thresholds"]
THRESHOLDS = ("min_rise", "min_weekly_rise", "alert_z", "early_z")  # only that rule uses these


class GrowthSettings(Settings):
    """`[growth]`: Konishi's K, its peaks and τ."""

    mean_days: int = setting("Days in the centred mean of cases. Odd.", 9, ge=1)
    lag_days: int = setting("Days between the two means that K compares.", 7, ge=1)
    smooth_days: int = setting("Days in the centred mean of K, K′ and K″. Odd.", 9, ge=1)
    lag_weeks: int = setting("Weekly data: weeks between the counts compared.", 2, ge=1)
    peak_days: int = setting("A peak or trough is sought this far either way.", 4, ge=0)
    trough_limit: float = setting("Only troughs of K below this give a τ.", -0.04, lt=0)
    rounding: float = setting("K, K′ or K″ nearer to 0 than this is 0.", 1e-9, ge=0)

    @field_validator("mean_days", "smooth_days")
    @classmethod
    def _odd(cls, days: int) -> int:
        if days % 2 == 0:
            raise ValueError("a centred window needs an odd number of days")
        return days


class AlertSettings(Settings):
    """`[alerts]`: when the rules start and end."""

    rule: RuleKind = setting("`thresholds` selects the first release's rule.", "chance")
    streak_days: int = setting("Days of positive K before `paper` or `alert`.", 10, ge=1)
    min_cases: float = setting("Fewer than this in a week is too few to judge.", 10, gt=0)
    min_rise: float = setting("`thresholds`: least rise over the weeks before.", 1.25, ge=1)
    min_weekly_rise: float = setting("`thresholds`: least rise in a week.", 1.05, ge=1)
    alert_z: float = setting("`thresholds`: standard errors that `alert` needs.", 3.2, gt=0)
    early_z: float = setting("`thresholds`: standard errors that `early` needs.", 2.5, gt=0)
    backlog_ratio: float = setting("A day this many times the expected is cut.", 2, gt=1)
    steady_days: int = setting("The shortest alert, and the shortest pause after one.", 7, ge=0)
    silent_days: int = setting("Days without a report until “no recent data”.", 8, ge=1)
    lapse_days: int = setting("Days without reports until an alert lapses.", 56, ge=1)
    scored_peak: float = setting("Cases a period at which a wave is scored.", 50, gt=0)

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


class ModelSettings(Settings):
    """`[models]`: the assumed recovery rate, and how much of each curve is fitted."""

    gamma: float = setting("γ, the assumed daily rate of recovery.", 0.03, gt=0, le=1)
    gamma_factor: float = setting("Ranges divide and multiply γ by this.", 2.0, ge=1, le=10)
    enabled: bool = setting("Whether region pages show the papers' models.", True)
    wave_days: int = setting("Waves are sought and fitted this far back.", 730, ge=56)
    recent_days: int = setting("β(t) is fitted to this many recent days.", 240, ge=56)
    most_waves: int = setting("The most SIR waves in one curve.", 8, ge=1, le=20)
    wave_error: float = setting("SIR waves are added down to this error.", 0.1, gt=0, lt=1)

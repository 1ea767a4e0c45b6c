"""The constants of the models."""

from pydantic import Field

from ksite.config.base import Settings


class ModelSettings(Settings):
    """`[models]`: the assumed recovery rate, and how much of each curve is fitted."""

    gamma: float = Field(
        0.03, gt=0, le=1, description="Assumed share of the infected at large who recover a day, γ."
    )
    gamma_factor: float = Field(
        2.0, ge=1, le=10, description="Ranges are given for γ divided and multiplied by this."
    )
    enabled: bool = Field(True, description="Whether region pages show the papers' models.")
    wave_days: int = Field(
        730, ge=56, description="SIR waves are fitted, and the current wave sought, this far back."
    )
    recent_days: int = Field(240, ge=56, description="β(t) is fitted to this many recent days.")
    most_waves: int = Field(8, ge=1, le=20, description="The most SIR waves in one curve.")
    wave_error: float = Field(
        0.1, gt=0, lt=1, description="SIR waves are added until the relative error is this small."
    )

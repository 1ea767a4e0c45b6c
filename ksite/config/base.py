"""The base of every table in ksite.toml."""

from pydantic import BaseModel, ConfigDict


class Settings(BaseModel):
    """Immutable settings in which an unknown key is an error. Each field has a description."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

"""The base of every table in ksite.toml."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field


class Settings(BaseModel):
    """Immutable settings in which an unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def setting(description: str, default: object = None, **limits: Any) -> Any:
    return Field(default, description=description, **limits)

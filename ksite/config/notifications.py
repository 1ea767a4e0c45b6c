"""The [notify] table of ksite.toml."""

from typing import Literal

from ksite.config.base import Settings, setting

Kind = Literal[
    "start",
    "end",
    "lapse",
    "retraction",
    "closed",  # by a change of the settings
    "level",
    "peak",
    "rising",  # again, after "peak"
    "unusual",
    "excess",  # more cases than expected
    "stopped",  # these three are about a whole dataset
    "resumed",
    "archived",
]


class NotifySettings(Settings):
    """`[notify]`: which entries `ksite notify` sends, and how. The feeds hold them all."""

    digest: bool = setting("Send all the entries of a run as one message.", False)
    places: tuple[str, ...] = setting("Only these regions, by name or by code.", ())
    diseases: tuple[str, ...] = setting("Only these diseases, or datasets by name.", ())
    kinds: tuple[Kind, ...] = setting("Only these kinds, and their retractions.", ())

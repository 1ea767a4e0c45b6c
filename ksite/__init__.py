"""A static site generator for epidemic monitoring. The names in `__all__` are the public API."""

from typing import TYPE_CHECKING, Any

from ksite.errors import KsiteError

if TYPE_CHECKING:
    from ksite.api import alerts, backtest, build_site, outlook, read, series, summary

__all__ = ["KsiteError", "alerts", "backtest", "build_site", "outlook", "read", "series", "summary"]


def __getattr__(name: str) -> Any:
    """The API is imported on first use, so that `ksite --help` need not wait for pandas."""
    if name not in __all__:
        raise AttributeError(f"module 'ksite' has no attribute {name!r}")
    from ksite import api

    return getattr(api, name)

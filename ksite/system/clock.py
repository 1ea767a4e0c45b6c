"""The one place that reads the time."""

import os
from datetime import UTC, date, datetime

from ksite.errors import ConfigError


def now() -> datetime:
    """The time in UTC, or SOURCE_DATE_EPOCH where that is set."""
    epoch = os.environ.get("SOURCE_DATE_EPOCH")
    if not epoch:
        return datetime.now(UTC).replace(microsecond=0)
    try:
        return datetime.fromtimestamp(int(epoch), UTC)
    except (ValueError, OverflowError, OSError):
        raise ConfigError(f"SOURCE_DATE_EPOCH is {epoch!r}. Give seconds since 1970.") from None


def today() -> date:
    """The real date, whatever SOURCE_DATE_EPOCH says: it decides which files can exist."""
    return datetime.now(UTC).date()

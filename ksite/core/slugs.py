"""Page addresses for names. They also key feeds and the ledger, so they may never change."""

import hashlib
import re
import unicodedata

_WORD = r"(?!(?:And|Of|The)\b)[A-Z][a-z]*|[0-9]+|and|of|the"
_ORDINARY = re.compile(rf"(?:{_WORD})(?:,? (?:{_WORD}))*")
WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|com\d|lpt\d")
_LONGEST = 60


def region_folder(dataset: str, slug: str) -> str:
    """Where a region's page and files are, from the top of the site."""
    return f"{dataset}/region/{slug}/"


def plain_slug(name: str) -> str:
    """The name's words in lower case, without Latin accents. Two names may share one."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    letters = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))
    return "-".join(re.findall(r"[^\W_]+", letters))[:_LONGEST].strip("-")


def unique_slug(name: str) -> str:
    """An address that depends on this name alone, and that no other name has.

    An ordinary name can be read back from its address (`New York, Ohio` is `new-york--ohio`).
    Any other gets a digest of its exact spelling after an underscore.
    """
    plain = plain_slug(name)
    if _ORDINARY.fullmatch(name) and len(name) <= _LONGEST and not WINDOWS_DEVICE.fullmatch(plain):
        return name.lower().replace(", ", "--").replace(" ", "-")
    return f"{plain or 'region'}_{hashlib.sha256(name.encode()).hexdigest()[:6]}"

"""The tables inside a gzip file or a zip archive."""

import gzip
import io
import lzma
import re
import zipfile
import zlib

from ksite.config.dataset import option
from ksite.errors import InputError
from ksite.sources.decode.cells import clean
from ksite.sources.limits import check_tables, check_unpacked, most_unpacked
from ksite.sources.notes import Doubt, listed, quoted

GZIP, ZIP = b"\x1f\x8b", b"PK\x03\x04"
_TABLE = re.compile(r"(?!readme|licen[cs]e|[.~]).*\.(csv|tsv|tab|txt|dat|xlsx|parquet)", re.I)
_DAMAGE = (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


def is_workbook(content: bytes) -> bool:
    """A workbook is a zip archive too. One that cannot be opened counts as a workbook."""
    if not content.startswith(ZIP):
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return "[Content_Types].xml" in archive.namelist()
    except (*_DAMAGE, NotImplementedError):
        return True


def unpacked(content: bytes, label: str, wanted: str | None) -> dict[str, bytes]:
    """The tables by name. Of several, `wanted` names one, or is * for all."""
    try:
        if content.startswith(ZIP):
            return _members(content, label, wanted)
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
            inside = stream.read(most_unpacked(len(content)) + 1)
    except (*_DAMAGE, RuntimeError):  # a password, or an unknown method
        raise InputError(
            f"{label} is a cut-off, damaged or locked archive. Fetch it again, or unpack it."
        ) from None
    check_unpacked(label, len(inside), len(content))
    return {"": inside}


def _members(content: bytes, label: str, wanted: str | None) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {clean(part.filename): part for part in archive.infolist()}
        names = [name for name in parts if _TABLE.fullmatch(name.rpartition("/")[2])]
        if not names:
            raise InputError(
                f"{label} holds no CSV, Excel or Parquet file, but {listed(list(parts), 5)}. "
                "Save the table as CSV or .xlsx."
            )
        if len(names) > 1:
            names = _chosen(names, label, wanted)
        check_tables(label, len(names), "tables")
        check_unpacked(label, sum(parts[name].file_size for name in names), len(content))
        # Only these two methods stop at the size that the archive declares.
        if {parts[name].compress_type for name in names} - {
            zipfile.ZIP_STORED,
            zipfile.ZIP_DEFLATED,
        }:
            raise InputError(f"{label} is packed by an unusual method. Unpack it first.")
        return {name: archive.open(parts[name]).read(parts[name].file_size + 1) for name in names}


def _chosen(names: list[str], label: str, wanted: str | None) -> list[str]:
    if wanted == "*":
        return names
    if found := [name for name in names if wanted in (name, name.rpartition("/")[2])]:
        return found[:1]
    lacking = f", but not {quoted(wanted)}" if wanted else ""
    raise Doubt(
        f"{label} holds the tables {listed(names)}{lacking}. Choose with {option('sheet')}, or "
        "join them all with --sheet '*'.",
        sheet=names[0],
    )

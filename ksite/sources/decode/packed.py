"""The tables inside a compressed file or a zip archive."""

import bz2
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

ZIP = b"PK\x03\x04"
PACKED = re.compile(rb"PK\x03\x04|\x1f\x8b|\xfd7zXZ|BZh\d1AY")  # zip, gzip, xz, bzip2
# A RuntimeError is a password, or an unknown method.
DAMAGE = (
    *(OSError, EOFError, ValueError, RuntimeError),
    *(zlib.error, lzma.LZMAError, zipfile.BadZipFile),
)
# The later kinds count only where there is none of the earlier: beside a CSV, JSON describes it.
_KINDS = ("csv|tsv|tab|txt|dat|xlsx|parquet", "xls|xlsb|ods", "jsonl?")


def unpacked(content: bytes, label: str, wanted: str | None) -> dict[str, bytes]:
    """The tables by name. Of several, `wanted` names one, or is * for all."""
    try:
        if content.startswith(ZIP):
            return _members(content, label, wanted)
        method = {b"\x1f": gzip, b"\xfd": lzma, b"B": bz2}[content[:1]]
        with method.open(io.BytesIO(content)) as stream:
            inside = stream.read(most_unpacked(len(content)) + 1)
    except DAMAGE:
        raise InputError(
            f"{label} is a cut-off, locked or unusual archive. Fetch it again, or unpack it."
        ) from None
    check_unpacked(label, len(inside), len(content))
    return {"": inside}


def _members(content: bytes, label: str, wanted: str | None) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {clean(part.filename): part for part in archive.infolist()}
        names = _chosen(list(parts), label, wanted)
        check_tables(label, len(names), "tables")
        check_unpacked(label, sum(parts[name].file_size for name in names), len(content))
        return {name: member(archive, parts[name]) for name in names}


def member(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> bytes:
    """Only the two usual methods of packing stop at the size that the archive declares."""
    if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise NotImplementedError
    return archive.open(part).read(part.file_size + 1)


def _chosen(held: list[str], label: str, wanted: str | None) -> list[str]:
    for kinds in _KINDS:
        table = re.compile(rf"(?!readme|licen[cs]e|[.~]).*\.({kinds})", re.IGNORECASE)
        if names := [name for name in held if table.fullmatch(name.rpartition("/")[2])]:
            break
    else:
        raise InputError(f"{label} holds no CSV or other table, but {listed(held, 5)}. Check it.")
    if found := [name for name in held if wanted in (name, name.rpartition("/")[2])]:
        return found[:1]
    if wanted == "*" or len(names) == 1:
        return names
    lacking = f", but not {quoted(wanted)}" if wanted else ""
    raise which_sheet(f"{label} holds the tables {listed(names)}{lacking}", names)


def which_sheet(problem: str, names: list[str]) -> Doubt:
    remedy = f"Choose with {option('sheet')}, or join them all with --sheet '*'."
    return Doubt.among(f"{problem}. {remedy}", "sheet", names, sure=names == ["*"])

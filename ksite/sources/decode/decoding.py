"""Which encoding a text file is in. A code page is accepted only if the text makes sense in it."""

import codecs
import re
from collections.abc import Iterable
from contextlib import suppress

from ksite.config.dataset import option
from ksite.sources.notes import Doubt, Notes, listed, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp949", "gbk", "cp950", "cp932", "cp1250", "cp1251", "cp1252")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")
_WESTERN = re.compile("[À-ÖØ-öø-ÿŒœ‘’“”„«»–—…\xa0°ºª€µ§]{1,3}")


def find_encoding(content: bytes, label: str, given: str | None, notes: Notes) -> str:
    """An encoding in which the whole of `content` decodes. A byte-order mark outranks `given`."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if given and codecs.lookup(given).name in ("utf-16", "utf-32"):
        given = None  # these are always told from the bytes
    declared = marked or _unmarked_utf16(content[:400]) or given
    encoding = declared or "utf-8"
    try:
        if encoding != "utf-8" or not content.isascii():
            content.decode(encoding)
    except UnicodeDecodeError as error:
        if not declared and (code_page := _code_page(content)):
            notes.assume(f"{label}: read as {code_page}; else give {option('encoding')}.")
            return code_page
        line = error.object.count(b"\n", 0, error.start) + 1
        near = error.object[max(error.start - 15, 0) : error.start + 15]
        runs = {} if declared else _runs(content, _CODE_PAGES)
        samples = "".join(f" {name} gives {listed(each, 3)}." for name, each in runs.items())
        raise Doubt.among(
            f"{label}, row {line}: the text near {quoted(near.decode('utf-8', 'replace'))} is not "
            f"{encoding}. Save the file as UTF-8, or name its encoding with {option('encoding')}."
            + samples,
            "encoding",
            runs,
        ) from None
    return encoding


def _unmarked_utf16(start: bytes) -> str | None:
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) / 4:
            return name
    return None


def _runs(content: bytes, code_pages: Iterable[str]) -> dict[str, list[str]]:
    """The letters beyond ASCII, by each code page in which it decodes."""
    found = {}
    for name in code_pages:
        with suppress(UnicodeDecodeError):
            found[name] = list(dict.fromkeys(_NOT_ASCII.findall(content.decode(name))))
    return found


def _code_page(content: bytes) -> str | None:
    tests = {"cp1252": _is_western, "cp932": _is_japanese}
    fitting = [name for name, runs in _runs(content, tests).items() if tests[name](runs)]
    return fitting[0] if len(fitting) == 1 else None


def _is_western(runs: list[str]) -> bool:
    """Accented letters come singly or nearly so; other scripts misread as cp1252 make long runs."""
    return all(_WESTERN.fullmatch(run) for run in runs)


def _is_japanese(runs: list[str]) -> bool:
    """Mostly kana and everyday kanji, whose first byte is 0x81 to 0x98, and some in words."""
    letters = "".join(runs)
    everyday = sum(0x81 <= letter.encode("cp932", "replace")[0] <= 0x98 for letter in letters)
    return everyday >= 0.8 * len(letters) and any(len(run) > 1 for run in runs)

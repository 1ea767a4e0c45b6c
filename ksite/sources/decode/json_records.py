"""JSON records as rows. Several documents in one file are pages, or else a record each."""

import json
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

from ksite.config.dataset import option
from ksite.errors import InputError
from ksite.sources.decode.cells import cell_text
from ksite.sources.limits import check_cells
from ksite.sources.notes import Doubt, Notes, listed

JSON = re.compile(r'\ufeff?\s*(\{\s*"|\[\s*[{\[\]])')
_SPACE = re.compile(r"[\s\ufeff]*")
_RECORDS = re.compile(r"(.*\.)?(records|results?|data|features|value|items|rows)")
_NO_RECORDS = re.compile(r"(.*\.)?_?(fields|links|columns|errors|warnings)|meta(data)?(\..*)?")
_WRAPPERS = ("attributes", "properties", "fields")  # of a record's cells, beside its id or shape
# What an API says about its pages, by the end of the key's path.
_NEXT = re.compile(r"(?i)(^|\.)next_?(page|link|cursor|token|offset)?_?(url|token|\.href)?$")
_MORE = re.compile(r"(?i)(exceededTransferLimit|has_?(more|next))$")
_PAGED = re.compile(r"(?i)(next|previous|limit|offset|page|page_?size|returned|nhits)$")
_PAGES = re.compile(r"(?i)((^|\.|total_?)pages|last_?page|page_?count)$")
_TOTAL = re.compile(r"(?i)(^|\.)(total|(total_?)?(count|records|results)|numberMatched|nhits)$")


def json_rows(
    text: str, label: str, wanted: str | None, notes: Notes, size: int
) -> list[list[str]]:
    """The headings, and a row for each record. A nested key's heading is like `area.name`."""
    try:
        documents = list(_documents(text))
        pages = [_flat(each) if isinstance(each, dict) else {"": each} for each in documents]
        key = _records_key(pages[0], label, wanted)
        records = documents if key is None else [r for page in pages for r in page[key]]
        if key is not None and pages[-1][key]:
            _check_whole(pages[-1], len(records), len(pages), label)
        if all(isinstance(record, list) for record in records):  # the first holds the headings
            return [list(map(_text, record)) for record in records]
        cells = [_cells(record) for record in records]
    except json.JSONDecodeError as error:
        raise InputError(
            f"{label}, line {error.lineno}: the JSON is faulty or cut off. Fetch it again."
        ) from None
    except (ValueError, RecursionError, KeyError, TypeError, AttributeError):
        raise InputError(f"{label} is JSON, but no list of records. Give it as CSV.") from None
    headings = dict.fromkeys(chain.from_iterable(cells))
    check_cells(label, len(headings) * len(cells), size)
    if lists := {key for each in cells for key, value in each.items() if isinstance(value, list)}:
        notes.assume(f"{label}: the lists under {listed(sorted(lists))} are left out.")
    kept = [heading for heading in headings if heading not in lists]
    return [list(map(_text, kept)), *([_text(each.get(key)) for key in kept] for each in cells)]


def next_link(content: bytes) -> str:
    """The address of the next page, if this is JSON that names one and has records itself."""
    try:
        page = _flat(json.loads(content)) if b"{" in content[:100] else {}
    except (ValueError, RecursionError, TypeError, AttributeError):
        return ""
    links = (each for each in _onward(page) if isinstance(each, str))
    link = next((each for each in links if re.match("https?://|[/?]|.*\\?.*=", each)), "")
    ended = any(value == [] and _RECORDS.fullmatch(key) for key, value in page.items())
    return "" if ended else link


def _documents(text: str) -> Iterator[Any]:
    decoder, end = json.JSONDecoder(), 0
    while (space := _SPACE.match(text, end)) and space.end() < len(text):
        document, end = decoder.raw_decode(text, space.end())
        yield document


def _flat(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in record.items():
        path = prefix + key
        flat |= _flat(value, f"{path}.") if isinstance(value, dict) else {path: value}
    return flat


def _cells(record: dict[str, Any]) -> dict[str, Any]:
    return _flat(next((record[k] for k in _WRAPPERS if isinstance(record.get(k), dict)), record))


def _text(value: object) -> str:
    return cell_text(value).encode(errors="replace").decode()  # JSON can hold half a character


def _records_key(page: dict[str, Any], label: str, wanted: str | None) -> str | None:
    """Where the list of records is. None if the document is a record itself."""
    lists = [key for key, value in page.items() if isinstance(value, list)]
    if wanted in lists:
        return wanted
    lists = [key for key in lists if not _NO_RECORDS.fullmatch(key)]
    keys = [key for key in lists if page[key] and isinstance(page[key][0], dict | list)]
    keys = keys or [key for key in lists if key == "" or _RECORDS.fullmatch(key)]
    if len(keys) > 1 and wanted == "*":
        page[wanted] = [{"list": key} | _cells(each) for key in keys for each in page[key]]
        return wanted
    if len(keys) > 1:
        problem = f"{label} holds the lists {listed(keys)}. Choose with {option('sheet')}."
        raise Doubt.among(problem, "sheet", [*keys[:59], "*"])
    return next(iter(keys), None)


def _onward(page: dict[str, Any]) -> list[Any]:
    """Whatever leads to a further page: an address, a number or a token."""
    links = page["links"] if isinstance(page.get("links"), list) else []
    found = [to.get("href") for to in links if isinstance(to, dict) and to.get("rel") == "next"]
    return list(filter(None, found + [value for key, value in page.items() if _NEXT.search(key)]))


def _check_whole(last: dict[str, Any], count: int, pages: int, label: str) -> None:
    """A `total` counts the records only where there is talk of pages. Else it may count cases."""
    totals = [value for key, value in last.items() if _TOTAL.search(key) and type(value) is int]
    total = max(totals) if totals and any(map(_PAGED.search, last)) else None
    of_pages = [value for key, value in last.items() if _PAGES.search(key)]
    more = _onward(last) or any(value is True for key, value in last.items() if _MORE.search(key))
    if last.get("result.total") == count:
        return  # CKAN links on from its last page too
    if more or (total or 0) > count or any(type(n) is int and n > pages for n in of_pages):
        raise InputError(
            f"{label} holds {count:,} records, and says that there are more. Give its URL, so that "
            "links to the next page are followed; or ask the server for all records, or for CSV."
        )

import json
from uuid import UUID

import pytest

from ksite.errors import InputError
from ksite.news.ledger.storage import FIRST_SITES, Ledger, read_ledger, restored
from tests.support import ROOT

VERSION_1 = ROOT / "tests" / "news" / "ledger-1.jsonl"


def test_a_ledger_of_version_1_opens_whole():
    ledger = read_ledger(VERSION_1)
    assert [(e.rule, e.kind) for e in ledger.entries] == [
        ("early", "start"),
        ("alert", "start"),
        ("alert", "end"),
    ]
    lines = [json.loads(line) for line in VERSION_1.read_bytes().splitlines()[1:]]
    assert [entry.as_json() for entry in ledger.entries] == lines
    assert (ledger.site, ledger.content) == (FIRST_SITES, VERSION_1.read_bytes())


def test_a_checkout_with_windows_line_ends_reads_the_same(tmp_path):
    path = tmp_path / "alerts.jsonl"
    path.write_bytes(b"\xef\xbb\xbf" + VERSION_1.read_bytes().replace(b"\n", b"\r\n").rstrip())
    assert read_ledger(path).entries == read_ledger(VERSION_1).entries
    assert read_ledger(path).content.endswith(b"\n")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text[:-40], "line 4: the entry is damaged"),
        (lambda text: text.replace(b'"r0"', b'"../r0"'), "line 2: the entry is damaged"),
        (lambda text: text + b"7\n", "line 5: the entry is damaged"),
        (lambda text: text + b'{"dataset": "test"}', "line 5: the entry is damaged"),
        (lambda text: text.replace(b'"version": 1', b'"version": 2'), "line 1: this is not"),
        (lambda text: b"", "line 1: this is not the header"),
        (lambda text: text.replace(b'"version": 1', b'"version": 3'), "Upgrade ksite"),
    ],
)
def test_a_damaged_or_newer_ledger_is_refused(tmp_path, spoil, message):
    (tmp_path / "alerts.jsonl").write_bytes(spoil(VERSION_1.read_bytes()))
    with pytest.raises(InputError, match=message):
        read_ledger(tmp_path / "alerts.jsonl")


def test_a_backup_adds_what_was_published_and_not_committed():
    first, second, third = read_ledger(VERSION_1).entries
    empty = Ledger(FIRST_SITES)
    short, whole = empty.extended([first]), empty.extended([first, second])
    assert restored(short, whole) == restored(whole, short) == restored(None, whole) == whole
    # The operator has committed an entry in the meantime.
    theirs = short.extended([third])
    assert restored(theirs, whole) == theirs.extended([second])
    assert restored(Ledger(UUID(int=1)).extended([]), whole).entries == ()

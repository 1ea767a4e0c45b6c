import pytest

from ksite.errors import InputError
from ksite.news.ledger import Ledger, read_ledger, restored
from tests.support import ROOT

VERSION_1 = ROOT / "tests" / "news" / "ledger-1.jsonl"


def test_a_ledger_of_version_1_opens_whole():
    ledger = read_ledger(VERSION_1)
    assert [(e.rule, e.kind) for e in ledger.entries] == [
        ("early", "start"),
        ("alert", "start"),
        ("alert", "end"),
    ]
    assert Ledger().extended(ledger.entries).content == VERSION_1.read_bytes()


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
        (lambda text: b"", "line 1: this is not the header"),
        (lambda text: text.replace(b'"version": 1', b'"version": 2'), "Upgrade ksite"),
    ],
)
def test_a_damaged_or_newer_ledger_is_refused(tmp_path, spoil, message):
    (tmp_path / "alerts.jsonl").write_bytes(spoil(VERSION_1.read_bytes()))
    with pytest.raises(InputError, match=message):
        read_ledger(tmp_path / "alerts.jsonl")


def test_a_backup_is_used_only_where_it_continues_the_ledger():
    whole = read_ledger(VERSION_1)
    first, second, _ = whole.entries
    short, other = Ledger().extended([first]), Ledger().extended([second])
    assert restored(short, whole) == restored(whole, short) == whole
    assert restored(other, whole) == other

import json
import shutil
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from ksite.news.ledger import read_ledger
from tests.support import ROOT, contents, ksite

LEDGER = ROOT / "tests" / "news" / "ledger-1.jsonl"
ENTRIES = read_ledger(LEDGER).entries
SECRET = "s3cret-topic"


class Hook(BaseHTTPRequestHandler):
    def do_POST(self):
        message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        accepted = self.path not in self.server.broken
        if accepted:
            self.server.received.append((self.path, message["title"], message["message"]))
        self.send_response(200 if accepted else 500)
        self.end_headers()

    def log_message(self, *arguments):
        pass


@pytest.fixture
def hook():
    with HTTPServer(("127.0.0.1", 0), Hook) as server:
        server.received, server.broken = [], set()
        server.url = f"json://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def notify(tmp_path):
    (tmp_path / "data").mkdir()
    shutil.copy(LEDGER, tmp_path / "data" / "alerts.jsonl")

    def run(when, code=0, **addresses):
        now = str(int(when.timestamp()))
        arguments = ("notify", "--site-url", "https://example.org/k")
        return ksite(tmp_path, *arguments, code=code, SOURCE_DATE_EPOCH=now, **addresses)

    return run


def test_a_failed_delivery_is_retried_and_a_delivered_one_is_not_repeated(hook, notify, tmp_path):
    addresses = {"KSITE_NOTIFY": f"{hook.url}/{SECRET}", "KSITE_NOTIFY_EARLY": f"{hook.url}/all"}
    hook.broken = {f"/{SECRET}"}
    failed = notify(ENTRIES[0].recorded, code=5, **addresses)
    assert "address 1 of KSITE_NOTIFY did not accept" in failed.stderr
    assert [title for _, title, _ in hook.received] == [entry.title for entry in ENTRIES]
    assert hook.received[0][2] == f"{ENTRIES[0].text}\nhttps://example.org/k/test/region/r0/"

    hook.broken, hook.received = set(), []
    retried = notify(ENTRIES[-1].recorded.replace(year=2030), **addresses)
    assert [got[:2] for got in hook.received] == [(f"/{SECRET}", e.title) for e in ENTRIES[1:]]
    assert "Sent 0 messages" in notify(ENTRIES[-1].recorded, **addresses).stdout

    written = b"".join(contents(tmp_path).values()).decode()
    for text in (failed.stdout, failed.stderr, retried.stdout, retried.stderr, written):
        assert SECRET not in text and "127.0.0.1" not in text


def test_a_new_address_is_not_sent_history(hook, notify):
    notify(ENTRIES[-1].recorded, KSITE_NOTIFY=f"{hook.url}/a, {hook.url}/b")
    assert [got[:2] for got in hook.received] == [(p, ENTRIES[-1].title) for p in ("/a", "/b")]


def test_a_wrong_address_is_named_by_position_only(notify):
    run = notify(ENTRIES[0].recorded, code=5, KSITE_NOTIFY=f"nonsense://{SECRET}")
    assert "not an Apprise URL" in run.stderr and SECRET not in run.stderr


def test_without_addresses_it_says_so_and_succeeds(notify):
    assert "Nothing was sent" in notify(ENTRIES[0].recorded, KSITE_NOTIFY="").stdout

import json
import shutil
from datetime import timedelta

import pytest

from ksite.config.project import Config
from ksite.news.deliver import notify as sending
from ksite.news.deliver.deliveries import Deliveries
from ksite.news.deliver.messages import Messages
from ksite.news.ledger.storage import read_ledger
from ksite.wording.render import Renderer
from tests.news.webhook import webhook
from tests.support import ROOT, contents, ksite

LEDGER = ROOT / "tests" / "news" / "ledger-1.jsonl"
ENTRIES = EARLY, START, END = read_ledger(LEDGER).entries
ELSEWHERE = START.model_copy(update={"id": "other", "region": "r1", "title": "Alert in R1"})
SECRET = "s3cret-topic"


@pytest.fixture
def hook(monkeypatch):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    with webhook() as server:
        yield server


@pytest.fixture
def send(tmp_path):
    def run(entries, addresses, now=START.recorded, carried=None, **settings):
        chosen, carried = ({entry.id for entry in each} for each in (entries, carried or entries))
        record, environment = tmp_path / "record.json", {"KSITE_NOTIFY": addresses}
        return sending.notify(
            entries, chosen, carried, record, environment, messages(**settings), now
        )

    return run


def messages(**settings):
    return Messages(Config(**settings), Renderer(ROOT))


def titles(hook, target=None):
    return [title for to, title, _ in hook.received if target in (None, to)]


def test_the_command_retries_a_failure_repeats_nothing_and_names_no_address(hook, tmp_path):
    def notify(when, code=0):
        now = str(int(when.timestamp()))
        arguments = ("notify", "--site-url", "https://example.org/k")
        return ksite(tmp_path, *arguments, code=code, SOURCE_DATE_EPOCH=now, **addresses)

    assert "Nothing was sent" in ksite(tmp_path, "notify", KSITE_NOTIFY="").stdout
    (tmp_path / "data").mkdir()
    shutil.copy(LEDGER, tmp_path / "data" / "alerts.jsonl")
    addresses = {"KSITE_NOTIFY": f"{hook.url}/{SECRET}", "KSITE_NOTIFY_EARLY": f"{hook.url}/all"}
    hook.accepts = lambda target, title: target != SECRET
    failed = notify(EARLY.recorded, code=5)
    assert "address 1 of KSITE_NOTIFY did not accept" in failed.stderr
    assert titles(hook) == [entry.title for entry in ENTRIES]
    assert hook.received[0][2] == f"{EARLY.text}\nhttps://example.org/k/test/region/r0/"

    hook.accepts, hook.received = lambda target, title: True, []
    retried = notify(END.recorded.replace(year=2030))
    assert titles(hook) == titles(hook, SECRET) == [START.title, END.title]

    written = b"".join(contents(tmp_path).values()).decode()
    for text in (failed.stdout, failed.stderr, retried.stdout, retried.stderr, written):
        assert SECRET not in text and "127.0.0.1" not in text


@pytest.mark.parametrize(("days", "sent"), [(7, [END.title]), (8, [])])
def test_a_new_address_gets_the_last_7_days(hook, send, days, sent):
    send(ENTRIES, f"{hook.url}/a, {hook.url}/b", END.recorded + timedelta(days))
    assert titles(hook, "a") == titles(hook, "b") == sent


def test_one_bad_target_in_a_url_costs_the_good_one_nothing(hook, send):
    hook.accepts = lambda target, title: target == "good"
    faults = [send(ENTRIES, f"ntfy://{hook.host}/bad/good?mode=private").faults for _ in range(6)]
    assert titles(hook, "good") == [START.title, END.title]
    assert "target 1 of 2; 2 will be tried" in faults[0][0]
    assert "2 will not" in faults[4][0] and faults[5] == []


def test_a_message_that_is_refused_blocks_no_other(hook, send):
    hook.accepts = lambda target, title: title != ELSEWHERE.title
    assert send([ELSEWHERE, START, END], hook.url).faults
    hook.accepts = lambda target, title: True
    assert [send([ELSEWHERE, START, END], hook.url).sent for _ in range(2)] == [1, 0]
    assert titles(hook) == [START.title, END.title, ELSEWHERE.title]


def test_a_start_never_arrives_after_its_end(hook, send):
    hook.accepts = lambda target, title: title != START.title
    send(ENTRIES, hook.url)
    hook.accepts = lambda target, title: True
    assert send(ENTRIES, hook.url).faults == [] and titles(hook) == [END.title]


def test_an_edited_address_goes_on_where_it_was(hook, send):
    hook.accepts = lambda target, title: (target, title) != ("b-old", ELSEWHERE.title)
    send([START, ELSEWHERE], f"{hook.url}/a-old {hook.url}/b-old")
    send([START, ELSEWHERE], f"{hook.url}/a-new {hook.url}/b-new {hook.url}/c")
    assert (titles(hook, "a-new"), titles(hook, "b-new")) == ([], [ELSEWHERE.title])
    assert titles(hook, "c") == [START.title, ELSEWHERE.title]


@pytest.mark.parametrize("token", ["old", "new"])
def test_the_first_release_s_record_still_counts(hook, send, tmp_path, token):
    key = Deliveries(salt="salt").key(f"{hook.url}/old")
    record = {"version": 1, "salt": "salt", "done": {key: START.id}}
    (tmp_path / "record.json").write_text(json.dumps(record))
    send(ENTRIES, f"{hook.url}/{token}")
    assert titles(hook) == [END.title]


def test_an_entry_waits_until_the_site_carries_it(hook, send):
    assert send(ENTRIES, hook.url, carried=[START]).held == {END.id}
    assert titles(hook) == [START.title]
    assert send(ENTRIES, hook.url).sent == 1


def test_a_wrong_address_is_named_by_position_only(send):
    faults = send(ENTRIES, f"nonsense://{SECRET}").faults
    assert faults == ["address 1 of KSITE_NOTIFY is not an Apprise URL; mend it"]


@pytest.mark.parametrize("room", [20, 70, 160, 250, 1000])
@pytest.mark.parametrize("title_room", [0, 30, 250])
def test_a_message_fits_its_service(room, title_room):
    link = "https://example.org/k/test/region/r0/"
    title, body = messages(site_url="https://example.org/k").of([END]).fitted(title_room, room)
    assert len(title) <= title_room and 0 < len(body) <= room
    assert (title or body).startswith("Alert ended")
    if room >= 160:
        assert END.title in title + body and body.endswith(f".\n{link}")
    assert (END.text in body) == (room == 1000)


def test_a_digest_is_one_message_and_is_tried_again_whole(hook, send):
    settings = {"notify": {"digest": True}, "title": "Ours", "site_url": "https://example.org/"}
    hook.accepts = lambda target, title: False
    assert send([START, ELSEWHERE], hook.url, **settings).faults
    hook.accepts = lambda target, title: True
    assert [send([START, ELSEWHERE, END], hook.url, **settings).sent for _ in range(2)] == [1, 0]
    ((_, title, body),) = hook.received
    assert title == "Ours: 3 updates" and body.endswith("\nhttps://example.org/alerts/")
    assert 0 <= body.index(START.text) < body.index(ELSEWHERE.title) < body.index(END.text)


@pytest.mark.parametrize("room", [160, 2000, 100_000])
def test_a_long_digest_has_alerts_first_and_counts_what_it_leaves_out(room):
    title, body = messages().of([EARLY] * 12 + [START] * 388).fitted(250, room)
    lines = body.split("\n")
    assert title == "ksite: 400 updates" and len(body) <= room and lines[0] == START.title
    assert len(lines) == 400 or lines[-1] == f"And {401 - len(lines)} more."

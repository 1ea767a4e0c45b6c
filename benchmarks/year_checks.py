"""What must hold after each day of year.py. The site is read as a subscriber reads it."""

import json
from collections import Counter

from tests.support import broken_links, feed

CLOSINGS = ("end", "lapse", "retraction", "closed")


class Checks:
    def __init__(self, folder, hook):
        self.site, self.ledger, self.hook = folder / "site", folder / "data/alerts.jsonl", hook
        self.content, self.entries, self.served, self.feeds = b"", [], {}, {}

    @property
    def built(self):
        return bool(self.feeds)

    def kinds(self):
        return Counter(f"{entry['rule']} {entry['kind']}" for entry in self.entries)

    def after_a_kill(self):
        """Only a kill between the two renames of the swap leaves no site; a build restores it."""
        site = self.site if self.site.exists() else self.site.parent / ".site.ksite-work/previous"
        assert not broken_links(site)
        assert all((site / path).is_file() for path in self.feeds)

    def after_a_build(self):
        content = self.ledger.read_bytes()
        assert content.startswith(self.content), "the ledger did not only grow"
        self.content = content
        self.entries = list(map(json.loads, content.splitlines()[1:]))
        assert not broken_links(self.site)
        self._nothing_is_lost_or_changed()
        self._nothing_is_repeated()
        for status in self.site.glob("*/region/*/status.json"):
            self._feed_and_page_agree(status.parent)

    def after_notify(self):
        """Every entry has arrived, once and in order. A publisher's stop is one entry."""
        got = [(title, text.split("\n")[0]) for _, title, text in self.hook.received]
        due = {}
        for entry in self.entries:
            due.setdefault((entry["facts"].get("stop", entry["id"]), entry["kind"]), entry)
        assert got == [(entry["title"], entry["text"]) for entry in due.values()]

    def _nothing_is_lost_or_changed(self):
        paths = {path.relative_to(self.site) for path in self.site.rglob("feed-early.xml")}
        assert paths >= self.feeds.keys(), f"feeds are gone: {self.feeds.keys() - paths}"
        for path in paths:
            parsed = feed(self.site / path)
            ids = {entry.id for entry in parsed.entries}
            name, before = self.feeds.get(path, (parsed.feed.id, set()))
            assert name == parsed.feed.id and len(ids) == len(parsed.entries), path
            assert ids >= before or len(ids) >= 100, f"{path} lost an entry"
            self.feeds[path] = name, ids
            for entry in parsed.entries:
                shown = entry.title, entry.summary, entry.published, entry.updated
                assert self.served.setdefault(entry.id, shown) == shown, f"{entry.id} changed"
        assert self.served.keys() == {entry["id"] for entry in self.entries}

    def _nothing_is_repeated(self):
        last = {}
        for entry in self.entries:
            key = entry["dataset"], entry["region"], entry["rule"]
            assert last.get(key) != (entry["title"], entry["text"]), f"repeated: {entry}"
            last[key] = entry["title"], entry["text"]

    def _feed_and_page_agree(self, folder):
        by_id = {entry["id"]: entry for entry in self.entries}
        newest_first = [by_id[entry.id] for entry in feed(folder / "feed.xml").entries]
        story = [
            entry
            for entry in newest_first
            if entry["region"] and not entry["facts"].get("alert_stays")
        ]
        turns = [entry for entry in story if entry["kind"] in ("start", *CLOSINGS)]
        kinds = " ".join(entry["kind"] for entry in turns)
        assert "start start" not in kinds, f"{folder} was announced twice"
        since = turns[0]["since"] if kinds.startswith("start") else None
        status = json.loads((folder / "status.json").read_bytes())
        if status["status"] != "no recent data":
            assert status["alert_since"] == since, f"{folder}: {status['alert_since']}, {since}"
            page = (folder / "index.html").read_text(encoding="utf-8")
            assert (status["status"] == "alert") == ("ks-edge-alert" in page) == bool(since), folder

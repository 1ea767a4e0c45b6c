"""Which feeds there are, and which entries each holds."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from ksite.config.project import Config
from ksite.core.counts import Region
from ksite.errors import FetchError
from ksite.news.ledger.entry import atom_id
from ksite.news.ledger.storage import FIRST_SITES
from ksite.news.update import updating
from ksite.site.atom import write_feeds
from ksite.site.site import Site
from ksite.site.writer import Writer
from ksite.sources.gather import Failure, Gathered, Request
from ksite.wording.render import Renderer
from tests.support import analysed, curve, dataset, feed

RISING, FLAT = curve((40, 0), (30, 0.07)), np.full(70, 200.0)
NOW = datetime(2025, 3, 12, tzinfo=UTC)
TEXAS, UTAH = Region("Texas", "texas", place="US-TX"), Region("Utah", "utah", place="US-UT")


def disease(name, series):
    data = dataset(np.transpose(list(series.values())))
    counts = replace(data.counts, regions=tuple(series))
    return replace(data, name=name, about=replace(data.about, title=name), counts=counts)


@pytest.fixture
def publish(tmp_path):
    """Writes only the feeds, and gives a function that reads one."""

    def run(*datasets, failures=(), now=NOW, more=lambda ledger: []):
        data, out = Gathered(list(datasets), list(failures), [], []), tmp_path / "site"
        with updating(Request(Config(), tmp_path), data, out, now) as update:
            update.save()
        out.mkdir(exist_ok=True)
        (out / ".ksite").write_bytes(update.record.content())
        update = replace(update, ledger=update.ledger.extended(more(update.ledger)))
        site = Site(Config(), now, None, update.results, failures)
        folder = tmp_path / f"build-{len(list(tmp_path.glob('build-*')))}"
        write_feeds(Writer(Renderer(tmp_path, site=site), folder, folder), site, update)
        return lambda at="": feed(folder / at / "feed.xml")

    return run


def test_a_place_s_feed_covers_every_dataset_and_outlasts_a_failed_download(publish):
    flu = disease("flu", {TEXAS: RISING, UTAH: RISING})
    rsv = disease("rsv", {TEXAS: RISING, UTAH: FLAT})
    read = publish(flu, rsv)
    texas = read("by.place/us-tx")
    assert texas.feed.title == "Alerts: Texas"
    assert sorted(entry.link for entry in texas.entries) == [
        "../../flu/region/texas/",
        "../../rsv/region/texas/",
    ]
    assert [entry.title for entry in read("by.place/us-ut").entries] == [
        "Alert: cases are rising in Utah · flu"
    ]
    later = publish(flu, failures=[Failure("rsv", "rsv", FetchError("down"), remote=True)])
    assert [e.id for e in later("by.place/us-tx").entries] == [e.id for e in texas.entries]
    assert later("rsv/region/utah").feed.id == read("rsv/region/utah").feed.id


def test_a_place_s_feed_goes_on_when_its_code_is_learnt_or_lost(publish):
    unknown = replace(TEXAS, place=None)
    for region, series in [(unknown, FLAT), (TEXAS, FLAT), (unknown, RISING)]:
        read = publish(disease("flu", {region: series}), disease("rsv", {region: FLAT}))
    assert len(read("by.place/texas").entries) == len(read("by.place/us-tx").entries) == 1


@pytest.mark.parametrize(("hours_apart", "kept"), [(24, 100), (6, 30 * 4 + 1)])
def test_a_feed_holds_100_entries_or_30_days(publish, hours_apart, kept):
    def more(ledger):
        times = (NOW + timedelta(hours=hours_apart * n) for n in range(130))
        return [ledger.entries[0].model_copy(update={"id": str(t), "published": t}) for t in times]

    assert len(publish(disease("flu", {TEXAS: RISING}), more=more)().entries) == kept


def test_a_released_site_with_no_ledger_yet_keeps_its_feed_ids(publish, tmp_path):
    (tmp_path / "site").mkdir()
    (tmp_path / "site/.ksite").write_text("Built by ksite.\n")
    released = atom_id(FIRST_SITES, "feed-early.xml")
    (tmp_path / "site/feed-early.xml").write_text(f"<feed><id>{released}</id></feed>")
    read = publish(disease("flu", {TEXAS: RISING}))
    assert read().feed.id == "urn:uuid:21ba3b33-fd46-5ea4-8ab0-7d63e7cf95cb"


@pytest.mark.parametrize(("days", "kinds"), [(30, ["start", "end"]), (31, [])])
def test_a_preview_shows_the_last_30_days(tmp_path, days, kinds):
    wave = curve((40, 0), (40, 0.07), (120, -0.02))
    end = analysed(wave).episodes("alert", 0)[0].end
    data = Gathered([dataset(wave[: end + 1 + days])], [], [], [])
    with updating(Request(Config(), tmp_path), data, tmp_path / "site", NOW, preview=True) as shown:
        assert [each.kind for each in shown.new] == kinds


def test_one_publisher_s_stop_is_one_entry_in_each_feed(publish):
    def sources(*days):
        names = ("cdc-flusight", "cdc-nssp", "cdc-rsv-hub", "who")
        found = [disease(name, {TEXAS: FLAT[:n]}) for name, n in zip(names, days, strict=True)]
        return [replace(d, about=replace(d.about, source=d.name, overdue_days=9)) for d in found]

    for later, days in [(-9, 60), (0, 60), (3, 60), (4, 70)]:
        read = publish(*sources(days, days, min(days + 3, 70), days), now=NOW + timedelta(later))
    assert [entry.title for entry in read().entries][::-1] == [
        "No new data: cdc-flusight, and 1 more from its publisher",
        "No new data: who",
        "Data are arriving again: cdc-flusight, and 2 more from its publisher",
        "Data are arriving again: who",
    ]
    assert [e.id for e in read("by.place/us-tx").entries] == [e.id for e in read().entries]
    for folder in ("cdc-nssp", "cdc-rsv-hub", "cdc-rsv-hub/region/texas"):
        assert [entry.tags[1].term for entry in read(folder).entries] == ["resumed", "stopped"]

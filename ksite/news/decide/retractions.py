"""An operator's retraction of an entry."""

from ksite.analysis.monitor import TIERS
from ksite.core.slugs import plain_slug
from ksite.errors import ConfigError
from ksite.news.compose import EntryMaker
from ksite.news.decide.history import History, histories
from ksite.news.ledger.entry import Entry
from ksite.news.ledger.facts import Facts
from ksite.news.ledger.storage import Ledger

SHORTEST_ID = 6  # characters


def retraction(ledger: Ledger, which: str, reason: str, maker: EntryMaker) -> Entry:
    if not (reason := " ".join(reason.split())):
        raise ConfigError("--reason is empty. Subscribers are told why: give a sentence.")
    wrong = _find(ledger, which)
    if any(each.facts and each.facts.retracts == wrong.id for each in ledger.entries):
        raise ConfigError(f"“{wrong.title}” has been retracted already.")
    if wrong.kind == "retraction":
        raise ConfigError(f"“{wrong.title}” is itself a retraction, and cannot be retracted.")
    title = wrong.title.split(" · ")[-1]
    old = wrong.facts or Facts(language="", dataset_title=title, name=wrong.region_name)
    facts = Facts(
        **old.model_dump(include={"dataset_title", "noun", "name", "place", "last_day"}),
        language=maker.language,
        reason=reason,
        retracts=wrong.id,
        retracted_title=wrong.title,
        alert_stays=_history(ledger, wrong).start.get(wrong.rule) is not wrong,
    )
    about = wrong.dataset, wrong.region, wrong.rule
    return maker.entry(about, "retraction", wrong.since, wrong.seen, facts)


def _find(ledger: Ledger, which: str) -> Entry:
    """By the start of its id; or a region's open alert, and else its newest entry."""
    start = "urn:uuid:" + which.removeprefix("urn:uuid:").lower()
    by_id = [each for each in ledger.entries if each.id.startswith(start)]
    if len(by_id) == 1 and len(which) >= SHORTEST_ID:
        return by_id[0]
    found = [each for each in ledger.entries if each.region and _names(ledger, each, which)]
    places = sorted({f"{each.dataset}/{each.region}" for each in found})
    if len(places) > 1:
        raise ConfigError(f"{which!r} fits {', '.join(places)}. Give one of these.")
    if not found:
        newest = "".join(f"\n  {each.id}  {each.title}" for each in ledger.entries[:-6:-1])
        raise ConfigError(
            f"No entry in the ledger fits {which!r}. Give an entry's id, or DATASET/REGION."
            + (newest and f" The newest are:{newest}")
        )
    return next(filter(None, map(_history(ledger, found[0]).open, TIERS)), found[-1])


def _history(ledger: Ledger, entry: Entry) -> History:
    """Of the entry's region, under all its names."""
    state = ledger.states.get(entry.dataset)
    joined = state.joined if state else {}
    found = histories((each for each in ledger.entries if each.dataset == entry.dataset), joined)
    return found[joined.get(entry.region, entry.region)]


def _names(ledger: Ledger, entry: Entry, which: str) -> bool:
    state, region = ledger.states.get(entry.dataset), which.removeprefix(f"{entry.dataset}/")
    names = {entry.region, entry.region_name, *(state.names(entry.region) if state else ())}
    return bool(names & {region, plain_slug(region)})

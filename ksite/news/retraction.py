"""An operator's retraction of an entry."""

from collections.abc import Sequence

from ksite.analysis.monitor import TIERS, Tier
from ksite.core.slugs import plain_slug
from ksite.errors import ConfigError
from ksite.news.entries import Author
from ksite.news.facts import Facts
from ksite.news.ledger import Entry, Ledger
from ksite.news.regions import named_in
from ksite.news.stories import Story, stories

SHORTEST_ID = 6  # characters


def retractions(ledger: Ledger, which: str, reason: str, author: Author) -> list[Entry]:
    """Taking back an alert also takes back the early warning that led up to it."""
    if not (reason := " ".join(reason.split())):
        raise ConfigError("--reason is empty. Subscribers are told why: give a sentence.")
    wrong = _find(ledger, which)
    if any(each.facts and each.facts.retracts == wrong.id for each in ledger.entries):
        raise ConfigError(f"“{wrong.title}” has been retracted already.")
    if wrong.kind == "retraction":
        raise ConfigError(f"“{wrong.title}” is itself a retraction, and cannot be retracted.")
    told = _stories(ledger, wrong)
    closes = told[wrong.rule].start is wrong
    early = told["early"].open if closes and wrong.rule == "alert" else None
    return [_retraction(entry, reason, closes, author) for entry in (early, wrong) if entry]


def _retraction(wrong: Entry, reason: str, closes: bool, author: Author) -> Entry:
    name = named_in([wrong])[wrong.region].name if not wrong.facts else ""
    facts = wrong.facts or Facts(language="", dataset_title=wrong.title.split(" · ")[-1], name=name)
    kept = facts.model_dump(include={"dataset_title", "noun", "name", "place", "last_day"})
    facts = Facts(
        **kept,
        language=author.language,
        reason=reason,
        retracts=wrong.id,
        retracted_title=wrong.title,
        alert_stays=not closes,
    )
    about = wrong.dataset, wrong.region, wrong.rule
    return author.entry(about, "retraction", wrong.since, wrong.seen, facts)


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
        raise ConfigError(
            f"No entry in the ledger fits {which!r}. Give an entry's id, or DATASET/REGION."
            + _newest(ledger.entries)
        )
    return next((each.open for each in _stories(ledger, found[0]).values() if each.open), found[-1])


def _stories(ledger: Ledger, entry: Entry) -> dict[Tier, Story]:
    """Of the entry's region, under all its names."""
    note = ledger.notes.get(entry.dataset)
    joined = note.joined if note else {}
    told = stories((each for each in ledger.entries if each.dataset == entry.dataset), joined)
    return {rule: told[joined.get(entry.region, entry.region), rule] for rule in TIERS}


def _names(ledger: Ledger, entry: Entry, which: str) -> bool:
    """Whether `which` is the entry's region, by the name that it had then or by its latest."""
    names = {entry.region, (entry.facts or named_in([entry])[entry.region]).name}
    note = ledger.notes.get(entry.dataset)
    if note and entry.region in note.regions and (slug := note.regions[entry.region].same_as):
        names |= {slug, note.regions[slug].name}
    region = which.removeprefix(f"{entry.dataset}/")
    return bool(names & {region, plain_slug(region)})


def _newest(entries: Sequence[Entry]) -> str:
    lines = [f"\n  {each.id}  {each.title}" for each in entries[:-6:-1]]
    return " The newest are:" + "".join(lines) if lines else ""

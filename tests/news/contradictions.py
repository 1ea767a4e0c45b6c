"""Whether an English entry goes against its figures, judged from its words and the raw counts."""

import re
from math import isnan

import pandas as pd

HIGHER = 1.05
LEAST_COMPLETE = 0.95  # a provisional week is rated as if it were complete
SAYS_OVER = re.compile("stopped rising|may have peaked")
SAYS_RISING = re.compile("are rising|may be rising|double every")
SAYS_RISEN = re.compile("have risen|are rising|may be rising")


def contradictions(entry, counts, limits):
    """The faults of an entry about `counts`. Rates and hidden counts are left out."""
    facts, slugs = entry.facts, [region.slug for region in counts.regions]
    if not (facts and facts.week and entry.region in slugs) or entry.kind == "retraction":
        return []
    if not counts.measure.is_count or counts.hidden is not None:
        return []
    reports = pd.Series(counts.cases[:, slugs.index(entry.region)], counts.dates.date).clip(0)
    weeks = reports.rolling(7 // counts.step, min_periods=1).sum()
    latest, before, earlier = (weeks.shift(n * 7 // counts.step)[facts.week.day] for n in range(3))
    words, rise = f"{entry.title} {entry.text}", facts.rise
    faults = {
        "misquotes a week": any(
            f"{weeks[week.day]:,.0f}" not in entry.text for week in facts.weeks if week.value >= 10
        ),
        "is over, though the week is up": SAYS_OVER.search(words) and latest > before,
        "has ended on a step up": entry.kind == "end" and latest > HIGHER * earlier,
    }
    if entry.kind == "level":
        begins = limits(slugs.index(entry.region))[2 if facts.level == "high" else 3]
        faults["is under its level"] = latest < begins * LEAST_COMPLETE
    if entry.kind == "excess":
        usual = facts.expected > facts.high or latest <= facts.high
        more = latest >= facts.least if isnan(facts.high) else not usual
        faults["is no more than expected"] = not more
    if SAYS_RISEN.search(entry.title):
        low = weeks[rise.before.day] if rise else float("inf")
        faults["shows no rise"] = not rise or min(latest, weeks[rise.now.day]) <= HIGHER * low
    if SAYS_RISING.search(words):
        flat = rise and rise.now.day < facts.week.day and latest <= weeks[rise.now.day]
        faults["is rising, though the week is not"] = flat or before > HIGHER * latest
    return [f"{fault}: {words}" for fault, holds in faults.items() if holds]


def repeats(new):
    """Entries of one build that tell a region the same thing twice."""
    events = {"end": "over", "lapse": "over", "closed": "over", "retraction": "over"}
    events |= {"start": "up", "rising": "up", "unusual": "up", "excess": "up"}
    seen, found = set(), []
    for entry in new:
        key = entry.dataset, entry.region, events.get(entry.kind, entry.kind)
        if key in seen and not entry.facts.alert_stays:
            found.append(f"repeats: {entry.title}")
        seen |= set() if entry.facts.alert_stays else {key}
    return found

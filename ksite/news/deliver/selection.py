"""Which entries are sent: those that the published site carries, and that the operator chose."""

from pathlib import Path

from ksite.config.project import FILE_NAME, Config, NotifySettings
from ksite.core.slugs import plain_slug
from ksite.news.ledger.dataset_state import DatasetState
from ksite.news.ledger.entry import Entry, once_each
from ksite.news.ledger.site_record import last_site, named_site
from ksite.news.ledger.storage import Ledger
from ksite.news.previews import listed


def carried(ledger: Ledger, config: Config, base: Path, out: Path | None) -> set[str]:
    """The ids of the entries that the published site has.

    Where that site is not at hand, as in the first release's workflow, it is taken to hold the
    datasets of ksite.toml, or else those of the first release and of the first build after it.
    """
    site = named_site(out) if out else last_site(base / config.out)
    if site and site.datasets and site.site == ledger.site:
        return {each.id for each in ledger.entries[: site.entries] if each.dataset in site.datasets}
    if names := {plan.name for plan in listed(config, base)}:
        names |= {name for name, state in ledger.states.items() if state.listed_as in names}
    else:
        first = min((state.recorded for state in ledger.states.values()), default=None)
        names = {name for name, state in ledger.states.items() if state.recorded == first}
        names |= {each.dataset for each in ledger.entries if not each.facts}
    return {each.id for each in ledger.entries if each.dataset in names}


def chosen(settings: NotifySettings, ledger: Ledger) -> set[str]:
    """The ids of the entries that [notify] lets through. One publisher's stop is one of them."""
    places, diseases = set(map(_key, settings.places)), set(map(_key, settings.diseases))
    kinds = {entry.id: entry.kind for entry in ledger.entries}

    def wanted(entry: Entry) -> bool:
        state = ledger.states.get(entry.dataset)
        state = state or DatasetState(dataset=entry.dataset, recorded=entry.recorded)
        taken_back = kinds.get(entry.facts.retracts if entry.facts else "", "start")
        about = {entry.kind, taken_back} if entry.kind == "retraction" else {entry.kind}
        return (
            (not settings.kinds or not about.isdisjoint(settings.kinds))
            and (not diseases or not diseases.isdisjoint(_diseases(state)))
            and (not places or not places.isdisjoint(_places(state, entry.region)))
        )

    return {entry.id for entry in once_each(filter(wanted, ledger.entries))}


def unmatched(settings: NotifySettings, ledger: Ledger) -> list[str]:
    """A warning for each choice that fits nothing, and so would keep messages back in silence."""
    states = ledger.states.values()
    return [
        f"`{setting}` under [notify] in {FILE_NAME} has {name!r}, which is no {what} of this "
        "site, so nothing is sent for it. Spell it as the site's English pages do."
        for setting, names, what, keys in (
            ("places", settings.places, "region", _places),
            ("diseases", settings.diseases, "disease or dataset", _diseases),
        )
        for name in names
        if not any(_key(name) in keys(state) for state in states)
    ]


def _diseases(state: DatasetState) -> set[str]:
    part = state.dataset.removeprefix(f"{state.listed_as}-")  # the value that it was split by
    return set(map(_key, filter(None, (state.dataset, state.listed_as, part, state.disease))))


def _places(state: DatasetState, slug: str = "") -> set[str]:
    return set(map(_key, state.names(slug) | {slug}))


def _key(name: str) -> str:
    return plain_slug(name) or name.casefold()

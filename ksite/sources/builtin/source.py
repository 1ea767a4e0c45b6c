"""What ksite knows about one built-in source.

scripts/update_locales.py finds the title, disease, noun and signal of each offer, unmarked.
"""

import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import date

from ksite.core.counts import Counts
from ksite.core.dataset import About
from ksite.errors import ConfigError
from ksite.sources.adjust.populations import ROLE
from ksite.sources.decode.file import File
from ksite.sources.notes import Notes

GITHUB = "https://raw.githubusercontent.com"

INFLUENZA, COVID, RSV = "Influenza", "COVID-19", "RSV"
ARI = "Acute respiratory infection"
ADMISSIONS, VISITS = "Hospital admissions", "Emergency visits"
CASES = "Reported cases"  # the signal that the quarantine model suits
# The diseases of the usual keys. Pages match datasets by this spelling.
_DISEASES = {"influenza": INFLUENZA, "covid-19": COVID, "rsv": RSV, "ari": ARI, "all": ARI}
_DISEASES |= {"influenza-a": "Influenza A", "influenza-b": "Influenza B"}

Files = Mapping[str, File]  # an offer's own, by role


@dataclass(frozen=True)
class Offer:
    """One dataset that a source has. What it leaves unsaid is as its source says."""

    read: Callable[[Files, Notes], Counts]
    title: str = ""
    disease: str = ""  # unless its key is a usual one
    roles: tuple[str, ...] = ("cases",)  # of its files of counts; any one is enough
    about: About | None = None
    spellings: tuple[str, ...] = ()  # other values of `disease` that ask for it
    per_head: bool = True  # it has a use for the source's table of populations


@dataclass(frozen=True)
class DatedFiles:
    """A source with a file for each week or season. Its one URL holds placeholders."""

    period: str  # "week" or "season"
    due: Callable[[date], dict[str, dict[str, str]]]  # newest first: each period's placeholders
    period_of: Callable[[File], str]  # raises InputError unless the file is whole
    archived: Callable[[str], str] = str  # from a file's URL to where it moves when it is finished
    needed_from: str = ""  # from this period on, a file that is not served is a fault


@dataclass(frozen=True)
class Source:
    name: str
    cadence: str
    about: About  # its title is that of all its offers together
    urls: Mapping[str, str]  # by role
    role_of: Callable[[File], str | None]  # a file's role by its content; None if it is not ours
    offers: Mapping[str, Offer]  # by `disease`; under "" if there is no choice
    usual: tuple[str, ...] = ()  # the diseases to read when none is asked for; by default all
    dated: DatedFiles | None = None

    def about_of(self, key: str) -> About:
        offer = self.offers[key]
        about = offer.about or self.about
        about = replace(about, reported_cases=about.signal == CASES)
        disease = _DISEASES.get(key, offer.disease or about.disease)
        return replace(about, title=offer.title or about.title, disease=disease, source=self.name)

    @property
    def diseases(self) -> list[str]:
        return [key for key in self.offers if key]

    def disease_named(self, text: str) -> str | None:
        wanted = unicodedata.normalize("NFKC", text).strip().casefold()
        for key in self.diseases:
            names = (key, self.about_of(key).disease, *self.offers[key].spellings)
            if wanted in map(str.casefold, names):
                return key
        return None

    def chosen(self, diseases: tuple[str, ...]) -> list[str]:
        """The keys of the offers that the setting `disease` asks for."""
        if not diseases:
            return list(self.usual or self.offers)
        if not self.diseases:
            raise ConfigError(f"'disease' does not apply to {self.name}. Remove it.")
        keys = {text: self.disease_named(text) for text in diseases}
        for text, key in keys.items():
            if key is None:
                raise ConfigError(
                    f"{self.name} has no disease {text!r}. Choose from {', '.join(self.diseases)}."
                )
        return list(dict.fromkeys(filter(None, keys.values())))

    def suffix(self, key: str) -> str:
        """What a disease adds to a dataset's name. A source's one usual disease adds nothing."""
        return "" if key == "" or self.usual == (key,) else f"-{key}"

    def titled(self, title: str, key: str, several: bool) -> str:
        """An operator's title, with the disease where it serves several datasets."""
        return f"{title}: {self.about_of(key).disease}" if several else title

    def urls_of(self, key: str) -> dict[str, str]:
        """Without the files that only its other offers need. The main file comes first."""
        own = self.offers[key].roles
        others = {role for offer in self.offers.values() for role in offer.roles}
        others |= set() if self.offers[key].per_head else {ROLE}
        return {role: url for role, url in self.urls.items() if role in own or role not in others}


def headed(*headings: str, **values: str) -> Callable[[File], str | None]:
    """Recognises the one file of a source by these headings, and by a value in these columns."""

    def role_of(file: File) -> str | None:
        ours = file.has(*headings, *values) and all(values[n] in file.values(n) for n in values)
        return "cases" if ours else None

    return role_of

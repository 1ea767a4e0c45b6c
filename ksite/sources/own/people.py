"""Whether names, such as the headings of a wide table, read like those of people."""

import re
from collections.abc import Sequence

from ksite.core.places import places_of
from ksite.sources.own import vocabulary as words
from ksite.sources.table.headings import heading_words, mentions, word_set

_TITLES = word_set("mr mrs ms miss dr prof herr frau mme sra patient participant employee subject")
# Common ones that are seldom the first word of a place's name.
_GIVEN = word_set(
    "aaron abdul adam ahmed aisha alan alex alice ali amanda amina amy ana andrea andreas andrew "
    "angela ann anna anne anthony antonio barbara ben betty bob brian carlos carmen carol "
    "catherine charles chloe chris christopher claire daniel david deborah donna dorothy edward "
    "elena elizabeth emily emma eric eva fatima francesco frank george giuseppe grace hannah hans "
    "harry hassan helen henry hiroshi ibrahim isabel ivan jack jacob james jan jane jason jean "
    "jennifer jessica jim joao joe john jorge jose joseph joshua juan julia karen kate kenneth "
    "kevin klaus laura lena li liam linda lisa lucas lucy luis marco margaret maria marie mark "
    "marta martha mary matthew max michael michelle miguel mike mohamed mohammed muhammad nancy "
    "noah olga oliver olivia omar patricia patrick paul pedro peter pierre priya rachel rahul raj "
    "rebecca richard robert rosa ruth ryan sam samuel sandra sara sarah sofia sophie stefan "
    "stephen steven susan thomas tim tom wei william yuki"
)
_OF_PLACES = word_set(
    "upper lower new old great little st saint san santa santo sao los las bad fort port mount "
    "lake river bay beach hill hills vale park green heath creek falls springs house"
)
_FULL_NAME = re.compile(r"[^\W\d_][^\d_,]*,? [^\W\d_][^\d_,]*")
_INITIAL = re.compile(r"(?:[A-Z]\. ?){1,2}[A-Z][^\W\d_]+|[A-Z][^\W\d_]+,? [A-Z]\.")


def are_people(names: Sequence[str], single_cases: bool = False) -> bool:
    """Where no count is over 1, any names of two words may be people's."""
    names = [name for name in names if not words.names_total(name)][:300]
    found = sum(_is_person(name, single_cases) for name in names)
    return found > len(names) / 2 and not any(places_of(names))


def _is_person(name: str, single_cases: bool) -> bool:
    said = heading_words(name)
    if "@" in name or (len(said) > 1 and said[0] in _TITLES):
        return True
    if not _FULL_NAME.fullmatch(name) or len(said) > 4 or words.sounds_like_place(name):
        return False
    given = said[-1 if "," in name else 0] in _GIVEN
    plain = not mentions(name, words.MEASURES | words.DISEASES | _OF_PLACES) and name.istitle()
    return given or bool(_INITIAL.fullmatch(name)) or (single_cases and plain and "," not in name)

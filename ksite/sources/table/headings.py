"""What the words of a column's heading say about it."""

import re
import unicodedata
from functools import lru_cache


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


DATE = _words(
    "date dates day datum meldedatum fecha jour time timestamp onset 日付 年月日 日 報告日 発症日"
)
WEEK = _words(
    "week wk epiweek yearweek isoweek mmwrweek woche meldewoche kalenderwoche kw semaine 週"
)
YEAR = _words("year yr epiyear isoyear mmwryear jahr meldejahr annee 年")
STARTS = _words("start starting begin beginning commencing wc")
ENDS = _words("end ending ended")
NEW = _words("new daily weekly incident neu neue nuevos nouveaux 新規陽性者数 新規感染者数")
CUMULATIVE = _words(
    "cumulative cum cumul running accumulated kumuliert kumulativ acumulados 累計 累積"
)
TOTAL = _words("total totals gesamt")
CASES = _words(
    "cases infections admissions hospitalisations hospitalizations positives reports notifications "
    "falle faelle fallzahl cas casos 感染者数 陽性者数 新規陽性者数 新規感染者数 報告数 患者数"
)
COUNT = _words("count counts value n number confirmed positive observation anzahl 件数 人数")
DEATHS = _words("deaths death fatalities todesfalle todesfaelle deces muertes 死亡者数 死者数")
POPULATION = _words("population pop inhabitants einwohner bevolkerung bevoelkerung poblacion 人口")
# Columns that describe a row, and are neither its count nor a region of their own.
_IDENTIFIER = _words("id uid no nr index row record case patient")
_DETAIL = _words(
    "id uid age alter sex gender fips code zip postcode "
    "lat latitude lon long lng longitude month weekday"
)
OTHER_MEASURE = _words(
    "tests tested recovered active hospitalised hospitalized icu vaccinated rate incidence average"
)
# From the smallest kind of place to the largest, which is the order of an address.
PLACES = (
    _words("site facility hospital school ward city town municipality gemeinde 市区町村"),
    _words("county district borough admin2 kreis landkreis departement"),
    _words("region area location place jurisdiction geography name 地域"),
    _words("province state prefecture canton territory bundesland 都道府県 都道府県名"),
    _words("country nation land pays pais 国"),
)
_FILLER = (
    NEW
    | CUMULATIVE
    | TOTAL
    | COUNT
    | _words("of no num reported lab covid covid19 19 flu influenza rsv")
)
_SUM = _words(
    "total totals grandtotal all allregions sum overall national gesamt summe 合計 総数 全国 計"
)


@lru_cache(maxsize=4096)
def heading_words(heading: str) -> tuple[str, ...]:
    """Its words in lower case without accents: `newCases` and `NEW_CASES` give the same two."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", spaced).casefold())
    return tuple(re.findall(r"[^\W_]+", unicodedata.normalize("NFC", plain)))


def heading_key(heading: str) -> str:
    """The same for every way of typing one heading. Digits stay apart: 1/22/20 is not 12/2/20."""
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(heading_words(heading))) or heading


def mentions(heading: str, vocabulary: frozenset[str]) -> bool:
    return not vocabulary.isdisjoint((*heading_words(heading), heading_key(heading)))


def _is_only(heading: str, vocabulary: frozenset[str]) -> bool:
    words = set(heading_words(heading))
    return not vocabulary.isdisjoint(words) and words <= vocabulary | _FILLER


def names_dates(heading: str) -> bool:
    return mentions(heading, DATE | WEEK) and not mentions(heading, CASES | DEATHS | OTHER_MEASURE)


def names_cases(heading: str) -> bool:
    """`New cases` and `count` do; `cases per 100,000` and `case number` do not."""
    if mentions(heading, _words("case")):
        return mentions(heading, _words("count counts"))
    return _is_only(heading, CASES | COUNT | NEW | CUMULATIVE)


def names_deaths(heading: str) -> bool:
    return _is_only(heading, DEATHS)


def names_population(heading: str) -> bool:
    return _is_only(heading, POPULATION)


def names_identifier(heading: str) -> bool:
    """`Case no.` does; `no. ill` does not."""
    words = set(heading_words(heading))
    return bool(words & _IDENTIFIER) and words <= _IDENTIFIER | {"number"}


def names_detail(heading: str) -> bool:
    return names_identifier(heading) or mentions(heading, _DETAIL)


def place_rank(heading: str) -> int | None:
    """For a heading over names of places, how large they are: 0 for a town, 4 for a country."""
    words = set(heading_words(heading))
    if not words <= _words("of residence reporting health").union(*PLACES):
        return None
    if words != {"name"}:
        words.discard("name")
    return max((rank for rank, kind in enumerate(PLACES) if words & kind), default=None)


def is_known(heading: str) -> bool:
    tests = (names_dates, names_cases, names_deaths, names_population)
    return any(test(heading) for test in tests) or place_rank(heading) is not None


def is_sum(name: str) -> bool:
    """Whether a row or column of this name adds up the others."""
    return heading_key(name) in _SUM

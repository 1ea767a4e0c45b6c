"""What the words of a column's heading say about it."""

import re
import unicodedata
from functools import lru_cache


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


DATE = word_set(
    "date dates day datum meldedatum fecha jour time timestamp onset 日付 年月日 日 報告日 発症日"
)
WEEK = word_set(
    "week wk epiweek yearweek isoweek mmwrweek weeknum weeknumber woche meldewoche kalenderwoche "
    "weekofyear weekno kw semaine semana settimana vecka veckonummer semanas uge uke viikko "
    "週 周 주차"
)
YEAR = word_set("year yr epiyear isoyear mmwryear jahr meldejahr annee ano anio anno jaar 年")
SEASON = word_set("season saison seizoen temporada stagione")
MONTH = word_set("month monat mois mes mese maand 月")
STARTS = word_set(
    "start starting begin beginning commencing wc ini inicio debut beginn weekstartdate"
)
ENDS = word_set("end ending ended")
NEW = word_set("new daily weekly incident neu neue nuevos nouveaux 新規陽性者数 新規感染者数")
CUMULATIVE = word_set(
    "cumulative cum cumul running accumulated kumuliert kumulativ acumulados 累計 累積"
)
TOTAL = word_set("total totals gesamt")
CASES = word_set(
    "cases infections admissions hospitalisations hospitalizations positives reports notifications "
    "falle faelle fallzahl cas casos 感染者数 陽性者数 新規陽性者数 新規感染者数 報告数 患者数"
)
COUNT = word_set("count counts value n number confirmed positive observation anzahl 件数 人数")
DEATHS = word_set("deaths death fatalities todesfalle todesfaelle deces muertes 死亡者数 死者数")
POPULATION = word_set(
    "population pop inhabitants einwohner bevolkerung bevoelkerung poblacion 人口"
)
# Columns that describe a row, and are neither its count nor a region of their own.
_IDENTIFIER = word_set("id uid no nr index row record case patient")
_DETAIL = word_set(
    "id uid age alter sex gender fips code zip postcode "
    "lat latitude lon long lng longitude month weekday"
)
OTHER_MEASURE = word_set(
    "tests tested recovered active hospitalised hospitalized icu vaccinated rate incidence average"
)
# From the smallest kind of place to the largest, which is the order of an address.
PLACES = (
    word_set("site facility hospital school ward city town municipality gemeinde 市区町村"),
    word_set("county district borough admin2 kreis landkreis departement"),
    word_set("region area location place jurisdiction geography name 地域"),
    word_set("province state prefecture canton territory bundesland 都道府県 都道府県名"),
    word_set("country nation land pays pais 国"),
)
FILLER = (
    NEW
    | CUMULATIVE
    | TOTAL
    | COUNT
    | word_set("of no num reported lab covid covid19 19 flu influenza rsv")
)
_SUM = word_set(
    "total totals grandtotal all allregions sum overall national gesamt summe 合計 総数 全国 計 "
    "totalt totale totaal totalgeneral totalgeral insgesamt nationwide statewide bundesweit"
)


@lru_cache(maxsize=32768)
def heading_words(heading: str) -> tuple[str, ...]:
    """Its words in lower case without accents: `newCases` and `NEW_CASES` give the same two."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\d)(?=[A-Z][a-z])", " ", heading)
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", spaced).casefold())
    return tuple(re.findall(r"[^\W_]+", unicodedata.normalize("NFC", plain)))


@lru_cache(maxsize=32768)
def heading_key(heading: str) -> str:
    """The same for every way of typing one heading. Digits stay apart: 1/22/20 is not 12/2/20."""
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(heading_words(heading))) or heading


def mentions(heading: str, vocabulary: frozenset[str]) -> bool:
    return not vocabulary.isdisjoint((*heading_words(heading), heading_key(heading)))


def _is_only(heading: str, vocabulary: frozenset[str]) -> bool:
    words = set(heading_words(heading))
    return not vocabulary.isdisjoint(words) and words <= vocabulary | FILLER


def names_dates(heading: str) -> bool:
    return mentions(heading, DATE | WEEK) and not mentions(heading, CASES | DEATHS | OTHER_MEASURE)


def names_cases(heading: str) -> bool:
    """`New cases` and `count` do; `cases per 100,000` and `case number` do not."""
    if mentions(heading, word_set("case")):
        return mentions(heading, word_set("count counts"))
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
    if not words <= word_set("of residence reporting health").union(*PLACES):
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

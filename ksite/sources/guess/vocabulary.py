"""Looser signs of what a heading or a cell means.

The words in decode/headings.py choose a column. These only raise a doubt, rule a column out, or
rank what is proposed, so they can be generous.
"""

import re

from ksite.core.places import places_of
from ksite.sources.decode import headings as says
from ksite.sources.decode.headings import heading_words, mentions, word_set

CASES = says.CASES | word_set(
    "case confirmed detections detected positive positivi positivos casi fall gevallen "
    "confirmados confirmes infected notified ill sick"
)
DEATHS = says.DEATHS | word_set(
    "dead died deceased numdeaths deceduti decessi avlidna obitos fallecidos defunciones "
    "overleden tote muertos"
)
DYING = re.compile("death|deceas|dece[ds]|umrt|zgon|todes|kuol|døde|死|사망|смерт|умер")
RATES = word_set(
    "rate rates incidence inzidenz incidencia incidenza taux tasa taxa per 100k inc100 ratio "
    "mean average avg smoothed"
)
PERCENTS = word_set("percent percentage pct positivity proportion prop share anteil")
TESTS = word_set(
    "tests tested test specimens samples tamponi neg negative negatives visits patients"
)
OTHER = says.OTHER_MEASURE | word_set(
    "recoveries discharged guariti dimessi ricoverati hospitalisations hospitalizations "
    "intensivvardade doses vaccinations suspected probable temperature rainfall"
)
CUMULATIVE = says.CUMULATIVE | word_set("kumulativa cumulatif acumulado ytd")
TOTAL = says.TOTAL | word_set("totalt totale totaal")
NEW = says.NEW | word_set("nuovi novos nya nieuwe increase today")
FILLER = says.FILLER | CUMULATIVE | TOTAL | NEW | word_set("antal aantal nombre numero de")
MEASURES = CASES | DEATHS | RATES | PERCENTS | TESTS | OTHER | CUMULATIVE | says.POPULATION

PLACE = frozenset().union(*says.PLACES) - {"name"} | word_set(
    "geo loc adm adm0 adm1 adm2 admin admin0 admin1 regione regiao regio provincia provincie "
    "provinz municipio municipalidad comuna commune comune gemeente kommun kommune lan fylke "
    "departamento department dep estado uf distrito bezirk kanton oblast parish zone lga lad "
    "utla ltla countries regions states counties territories fips zip zipcode postcode "
    "catchment catchments wwtp organisationunitname "
    "residence board clinic campus sewershed prname governorate geographic laboratory team "
    "practice centre center station village island voivodeship wilaya "
    "wojewodztwo powiat kraj okres alue canton регион область"
)
_IN_PLACE_NAMES = PLACE | word_set(
    "north south east west northern southern eastern western central valley coast islands"
)
_GLUED_PLACE = re.compile(
    r"(geo|sub)?(country|region|state|province|county|district|area)(name|code|id)?"
    r"|.*([縣県县市區区省]|地域|시도|지역).{0,2}"
)
SORT = word_set("type level typ kind class")  # `region type` holds no regions
PERSON = word_set(
    "patient person client participant resident employee student surname forename firstname "
    "lastname fullname initials vorname nachname prenom apellido apellidos paciente email phone "
    "mobile address street ssn mrn passport "
    "infector telephone telefono tel 氏名 患者名"
)
CODE = word_set("codigo codice cod kod kode ubigeo telephone telefono phone")
NAME = word_set("name names nom nome nombre naam namn who 名前")
DISEASE = word_set(
    "disease diseases pathogen pathogens virus condition syndrome diagnosis illness infection "
    "agent organism topic krankheit erreger maladie enfermedad evento agravo doenca 疾患 疾病"
)
DISEASES = word_set(
    "influenza flu covid covid19 sars rsv measles dengue malaria cholera mpox pertussis mumps "
    "hepatitis norovirus ili ari sari fever pox salmonellosis tuberculosis chikungunya zika"
)
GROUP = word_set(
    "age ages agegroup agegrp altersgruppe alter edad eta idade sex gender geschlecht sexo sexe "
    "race ethnicity kjonn kon leeftijd geslacht plec pohlavi vek sesso 年代 性別 性别 年齢 年齡層 "
    "年齡組 年龄 성별 연령"
)
SEXES = word_set("male female males females men women")
CATEGORY = SORT | word_set(
    "status outcome classification category subtype serotype serogroup variant lineage strain "
    "source origin result setting stratum note notes comment comments survtype "
    "pathogentype pathogensubtype severity vaccination"
)
INDICATOR = word_set("indicator metric measure variable statistic target indicateur indikator")
RELEASE = word_set("asof issue version vintage release revision updated published datenstand")
FLAGS = word_set("true false yes no y n t f ja nein oui non")
AGES = re.compile(r"(?i)(age[sd]? ?)?(\d\d? ?(-|–|to) ?\d{1,3}|[<>≤≥]=? ?\d+|\d+ ?\+)[a-z .]*")
FRACTION = re.compile(r"-?(?:[\d.,]*[.,](?!0+$)(?:\d\d?|\d{4,})|0[.,]\d{3})%?|-?[\d.]+e-?\d+")
NOT_A_CASE = re.compile(
    r"(?i)discard|descart|no[tn]?[ _-]?(a[ _-])?case|ruled[ _-]out|exclu|omit|duplicate|rejected|"
    r"deleted|invalid"
)
NEGATIVE = re.compile(r"(?i)n[eé]g(ati[fv]\w?)?$|(not?|non|un)[ _-]?(detect|reactive)|陰性")
STATISTIC = word_set("inc low up lower upper min max ci estimate sd median index score level")
_CALENDAR = says.DATE | says.WEEK | says.YEAR | says.SEASON | says.MONTH
_OF_CALENDAR = (says.STARTS | says.ENDS) | word_set(
    "mmwr iso epi epidemiological epidemiologica calendar surveillance of no nr num number id "
    "report reporting reported notification sample specimen flu the"
)
_OF_PLACES = _IN_PLACE_NAMES | word_set(
    "upper lower new old great little st saint san santa santo sao los las bad fort port mount "
    "lake river bay beach hill hills vale park green heath creek falls springs house"
)
_TITLES = word_set("mr mrs ms miss dr prof herr frau mme sra patient participant employee subject")
_INITIAL = re.compile(r"(?:[A-Z]\. ?){1,2}[A-Z][^\W\d_]+|[A-Z][^\W\d_]+,? [A-Z]\.")
_PLAIN = NEW | says.COUNT - {"confirmed"}
_STILL_ILL = word_set("active currently")
_GLUED_CASES = re.compile("case|conf|today")
_ALL = word_set("all total totals overall both combined alle gesamt tous todos ambos totale")


def names_place(heading: str) -> bool:
    glued = _GLUED_PLACE.fullmatch(says.heading_key(heading))
    sort = mentions(heading, SORT | GROUP) and not heading[-1:].isdigit()  # unlike `admin level 4`
    return bool(glued or mentions(heading, PLACE)) and not sort


def sounds_like_place(name: str) -> bool:
    return mentions(name, _IN_PLACE_NAMES) and not mentions(name, DISEASE | DISEASES | MEASURES)


def names_people(heading: str) -> bool:
    """`Source patient` and `Full name` do; `Patient county` and `Patient type` do not."""
    said = heading_words(heading)
    if "name" in said and {"first", "last", "given", "family", "full", "case"} & set(said):
        return True
    other = (PLACE | GROUP | CATEGORY | DISEASE).intersection(said[-1:]) or mentions(heading, PLACE)
    return mentions(heading, PERSON) and not (other or "per" in said)


def may_name_diseases(heading: str) -> bool:
    return mentions(heading, DISEASE) or not mentions(heading, GROUP | PLACE | INDICATOR)


def is_personal(name: str) -> bool:
    """`Mr Example`, `A. Example` and an e-mail address are. `Jim Wells` is also a county."""
    said = heading_words(name)
    return "@" in name or (len(said) > 1 and said[0] in _TITLES) or bool(_INITIAL.fullmatch(name))


def are_people(names: list[str], single_cases: bool) -> bool:
    """Where no count is over 1, any names of two words may be people's."""
    names = [name for name in names if not names_total(name)][:300]
    full = [name for name in names if name.istitle() and re.fullmatch(r"[^\d_,]+ [^\d_,]+", name)]
    full = [name for name in full if not mentions(name, _OF_PLACES | MEASURES | DISEASES)]
    found = {*filter(is_personal, names), *full * single_cases}
    return len(found) > len(names) / 2 and not any(places_of(names))


def are_places(names: list[str]) -> bool:
    return any(places_of(names)) or sum(map(sounds_like_place, names)) > len(names) / 2


def names_calendar(heading: str) -> bool:
    """`MMWR week` does; `Current week` and `Previous 52 weeks max` do not."""
    words = {word for word in heading_words(heading) if not word.isdigit()}
    return mentions(heading, _CALENDAR) and (words <= _CALENDAR | _OF_CALENDAR or len(words) == 1)


def says_cumulative(heading: str) -> bool:
    glued = re.search("(?i)(?<!non|not)(?<!un|de)[ck]umul", heading)
    return bool(glued) or mentions(heading, CUMULATIVE)


def names_total(heading: str) -> bool:
    """A region or column that adds up the others: `Total`, `All`, `Total cases`."""
    words = set(heading_words(heading))
    of_cases = bool(words & TOTAL) and words <= (FILLER | CASES) - CUMULATIVE
    return of_cases or says.is_sum(heading)


def is_whole(value: str, loosely: bool = False) -> bool:
    """It reads like all the groups of its column: `total`, `All ages`, or loosely `All Saints`."""
    words = set(heading_words(value))
    groups = _ALL | GROUP | SORT | DISEASE | PLACE | word_set("sexes groups types subtypes cases")
    spoken = bool(words & _ALL) and "other" not in words and (loosely or words <= groups)
    return spoken or says.is_sum(value) or value in ("0+", "00+")


def measure_in(text: str) -> str:
    """What a heading or an indicator seems to measure; empty if it does not say."""
    key = says.heading_key(text := re.sub(r"(?i)per[ _]?(day|week)", "", text))
    if "%" in text or mentions(text, PERCENTS):
        return "percent"
    if mentions(text, RATES) or key.endswith(("inzidenz", "nrate")):
        return "rate"
    kinds = {"deaths": DEATHS, "population": says.POPULATION, "cases": CASES, "tests": TESTS}
    kinds["other"] = OTHER
    return next((kind for kind, words in kinds.items() if mentions(text, words)), "")


def likeness_to_cases(text: str) -> float:
    """Ranks headings or indicators by how likely each is to hold new cases."""
    kind = {"cases": 3, "": 1, "rate": 0.5, "percent": 0.5}.get(measure_in(text), 0)
    if kind == 1 and _GLUED_CASES.search(text.casefold()):
        kind = 2
    kind += mentions(text, _ALL - TOTAL) / 4 - mentions(text, STATISTIC - {"inc"}) / 2
    running = 3 * says_cumulative(text) + mentions(text, TOTAL) / 2
    running += 4 * mentions(text, _STILL_ILL)
    return kind + mentions(text, _PLAIN) / 2 - running / 2 - len(heading_words(text)) / 50

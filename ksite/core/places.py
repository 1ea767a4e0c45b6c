"""Countries and the subdivisions that the sources report on, by their ISO 3166 codes."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache

from babel import Locale
from babel.core import get_global

from ksite.core.counts import Region
from ksite.core.slugs import plain_slug, unique_slug


def _rows(text: str, cells: int = 3) -> list[list[str]]:
    return [row.strip().split(maxsplit=cells - 1) for row in text.split(";")]


# In the order of their codes, JP-01 to JP-47.
_PREFECTURES = _rows("""
    Hokkaido 北海道; Aomori 青森県; Iwate 岩手県; Miyagi 宮城県; Akita 秋田県; Yamagata 山形県;
    Fukushima 福島県; Ibaraki 茨城県; Tochigi 栃木県; Gunma 群馬県; Saitama 埼玉県; Chiba 千葉県;
    Tokyo 東京都; Kanagawa 神奈川県; Niigata 新潟県; Toyama 富山県; Ishikawa 石川県; Fukui 福井県;
    Yamanashi 山梨県; Nagano 長野県; Gifu 岐阜県; Shizuoka 静岡県; Aichi 愛知県; Mie 三重県;
    Shiga 滋賀県; Kyoto 京都府; Osaka 大阪府; Hyogo 兵庫県; Nara 奈良県; Wakayama 和歌山県;
    Tottori 鳥取県; Shimane 島根県; Okayama 岡山県; Hiroshima 広島県; Yamaguchi 山口県;
    Tokushima 徳島県; Kagawa 香川県; Ehime 愛媛県; Kochi 高知県; Fukuoka 福岡県; Saga 佐賀県;
    Nagasaki 長崎県; Kumamoto 熊本県; Oita 大分県; Miyazaki 宮崎県; Kagoshima 鹿児島県;
    Okinawa 沖縄県""")
_US_STATES = _rows("""
    01 AL Alabama; 02 AK Alaska; 04 AZ Arizona; 05 AR Arkansas; 06 CA California; 08 CO Colorado;
    09 CT Connecticut; 10 DE Delaware; 11 DC District of Columbia; 12 FL Florida; 13 GA Georgia;
    15 HI Hawaii; 16 ID Idaho; 17 IL Illinois; 18 IN Indiana; 19 IA Iowa; 20 KS Kansas;
    21 KY Kentucky; 22 LA Louisiana; 23 ME Maine; 24 MD Maryland; 25 MA Massachusetts;
    26 MI Michigan; 27 MN Minnesota; 28 MS Mississippi; 29 MO Missouri; 30 MT Montana;
    31 NE Nebraska; 32 NV Nevada; 33 NH New Hampshire; 34 NJ New Jersey; 35 NM New Mexico;
    36 NY New York; 37 NC North Carolina; 38 ND North Dakota; 39 OH Ohio; 40 OK Oklahoma;
    41 OR Oregon; 42 PA Pennsylvania; 44 RI Rhode Island; 45 SC South Carolina; 46 SD South Dakota;
    47 TN Tennessee; 48 TX Texas; 49 UT Utah; 50 VT Vermont; 51 VA Virginia; 53 WA Washington;
    54 WV West Virginia; 55 WI Wisconsin; 56 WY Wyoming; 60 AS American Samoa; 66 GU Guam;
    69 MP Northern Mariana Islands; 72 PR Puerto Rico; 78 VI Virgin Islands""")
_GERMAN_STATES = _rows("""
    01 SH Schleswig-Holstein; 02 HH Hamburg; 03 NI Niedersachsen; 04 HB Bremen;
    05 NW Nordrhein-Westfalen; 06 HE Hessen; 07 RP Rheinland-Pfalz; 08 BW Baden-Württemberg;
    09 BY Bayern; 10 SL Saarland; 11 BE Berlin; 12 BB Brandenburg; 13 MV Mecklenburg-Vorpommern;
    14 SN Sachsen; 15 ST Sachsen-Anhalt; 16 TH Thüringen""")
_PROVINCES = """
    AB Alberta; BC British Columbia; MB Manitoba; NB New Brunswick; NL Newfoundland and Labrador;
    NT Northwest Territories; NS Nova Scotia; NU Nunavut; ON Ontario; PE Prince Edward Island;
    QC Quebec; SK Saskatchewan; YT Yukon"""
# Other names of subdivisions, and the provinces that only the Johns Hopkins archive has.
_SUBDIVISION_SPELLINGS = _rows("""
    DE BW Baden-Wuerttemberg; DE BY Bavaria; DE HE Hesse; DE NI Lower Saxony; DE SN Saxony;
    DE MV Mecklenburg-Western Pomerania; DE NW North Rhine-Westphalia; DE RP Rhineland-Palatinate;
    DE ST Saxony-Anhalt; DE TH Thuringia; DE TH Thueringen; US DC Washington DC;
    US DC Washington D.C.; US VI US Virgin Islands; US VI U.S. Virgin Islands;
    CA BC Colombie-Britannique; CA NB Nouveau-Brunswick; CA NL Terre-Neuve-et-Labrador;
    CA NS Nouvelle-Écosse; CA NT Territoires du Nord-Ouest; CA PE Île-du-Prince-Édouard;
    AU ACT Australian Capital Territory; AU NSW New South Wales; AU NT Northern Territory;
    AU QLD Queensland; AU SA South Australia; AU TAS Tasmania; AU VIC Victoria;
    AU WA Western Australia; CN AH Anhui; CN BJ Beijing; CN CQ Chongqing; CN FJ Fujian; CN GS Gansu;
    CN GD Guangdong; CN GX Guangxi; CN GZ Guizhou; CN HI Hainan; CN HE Hebei; CN HL Heilongjiang;
    CN HA Henan; CN HB Hubei; CN HN Hunan; CN NM Inner Mongolia; CN JS Jiangsu; CN JX Jiangxi;
    CN JL Jilin; CN LN Liaoning; CN NX Ningxia; CN QH Qinghai; CN SN Shaanxi; CN SD Shandong;
    CN SH Shanghai; CN SX Shanxi; CN SC Sichuan; CN TJ Tianjin; CN XZ Tibet; CN XJ Xinjiang;
    CN YN Yunnan; CN ZJ Zhejiang""")
# Names in common use that differ from the Unicode CLDR's.
_COUNTRY_SPELLINGS = """
    BQ Bonaire, Sint Eustatius and Saba; CD Congo (Kinshasa); CV Cabo Verde; CZ Czech Republic;
    DE Deutschland; FK Falkland Islands (Malvinas); GB UK; HK Hong Kong; JP 日本; KP Korea, North;
    KR Korea, South; MM Burma; MM Myanmar; MO Macau; PS West Bank and Gaza; TR Turkey; US US;
    SH Saint Helena, Ascension and Tristan da Cunha; US USA; US United States of America;
    VA Holy See; BN Brunei Darussalam; BO Bolivia (Plurinational State of); CG Congo (Brazzaville);
    CD Democratic Republic of the Congo; CG Republic of the Congo;
    CI Ivory Coast; GB United Kingdom of Great Britain and Northern Ireland; KR Republic of Korea;
    IR Iran (Islamic Republic of); LA Lao People's Democratic Republic; MD Republic of Moldova;
    NL Netherlands (Kingdom of the); PS Palestine; RU Russian Federation; SK Slovak Republic;
    SY Syrian Arab Republic; SZ Swaziland; TL East Timor; TZ United Republic of Tanzania;
    VE Venezuela (Bolivarian Republic of); VN Viet Nam; CG Congo;
    CG Congo, Rep.; CD DR Congo; CD D.R. Congo; CD DRC; CD RD Congo; CD DR Kongo; CD Congo DR;
    CD Congo, Dem. Rep.; CD Dem. Rep. Congo; CD Congo, Democratic Republic of the; AE UAE;
    KP Democratic People's Republic of Korea; KP Korea, Dem. People's Rep.; KR Korea, Rep.;
    FM Micronesia, Fed. Sts.; FM Micronesia (Federated States of); EG Egypt, Arab Rep.; LA Lao PDR;
    IR Iran, Islamic Rep.; KG Kyrgyz Republic; SO Somalia, Fed. Rep.; VE Venezuela, RB; PN Pitcairn;
    YE Yemen, Rep.; VI United States Virgin Islands; VI Virgin Islands (U.S.); PR Puerto Rico (US);
    MF Saint Martin (French part); SX Sint Maarten (Dutch part); PS State of Palestine"""
# The counties of one US state that are called like states.
_NAMESAKES = _rows(
    "AR MS NV WA; DE OH WA; DE IA WA; MS OR TX WA; DE NY WA WY; DE OK TX WA; DE IN WA WY", 4
)
_LOCAL = re.compile("count(y|ies)|parish|borough|city|town|village|municip|street|clinic|hospital")
_NOT_COUNTRIES = {"EU", "EZ", "QO", "UN", "XA", "XB", "ZZ"}
_LEAST_NAMES, _LEAST_CODES = 3, 10  # fewer could be chance


def known_region(name: str, place: str | None = None, aggregate: bool = False) -> Region:
    """A source's names are a closed set, so their plain addresses cannot collide."""
    return Region(name, plain_slug(name) or unique_slug(name), place=place, aggregate=aggregate)


JAPAN = known_region("Japan", "JP", aggregate=True)
US = known_region("US", "US", aggregate=True)
GERMANY = known_region("Germany", "DE", aggregate=True)
CANADA = known_region("Canada", "CA", aggregate=True)
# By Japanese name, FIPS code, the official key of a German state, and postal code in lower case.
PREFECTURES = {
    japanese: known_region(name, f"JP-{number:02}")
    for number, (name, japanese) in enumerate(_PREFECTURES, 1)
}
US_STATES = {fips: known_region(name, f"US-{code}") for fips, code, name in _US_STATES}
GERMAN_STATES = {key: known_region(name, f"DE-{code}") for key, code, name in _GERMAN_STATES}
CANADIAN_PROVINCES = {c.lower(): known_region(name, f"CA-{c}") for c, name in _rows(_PROVINCES, 2)}
SUBDIVISIONS = {
    str(region.place): region.name
    for regions in (PREFECTURES, US_STATES, GERMAN_STATES, CANADIAN_PROVINCES)
    for region in regions.values()
}


def _key(name: str) -> str:
    words = plain_slug(name.replace("&", "and")).split("-")
    return "-".join("saint" if word == "st" else word for word in words if word != "the")


@cache
def alpha_2_codes() -> dict[str, str]:
    """By alpha-3 code."""
    aliases = get_global("territory_aliases").items()
    known = {
        code: to[0] for code, to in aliases if len(code) == 3 and code.isalpha() and not to[1:]
    }
    return known | {"XKX": "XK"}


@cache
def _spellings() -> list[tuple[str, str]]:
    """Codes, each with a name that is in use beside the usual one."""
    found = [(code, name) for code, name in _rows(_COUNTRY_SPELLINGS, 2)]
    found += [(f"{country}-{code}", name) for country, code, name in _SUBDIVISION_SPELLINGS]
    return found + [(str(region.place), japanese) for japanese, region in PREFECTURES.items()]


def other_names(place: str) -> list[str]:
    return [name for code, name in _spellings() if code == place]


@cache
def _gazetteers() -> dict[str, dict[str, str]]:
    """Codes by name: the countries' under "", and each country's subdivisions under its code."""
    countries = {
        _key(name): code
        for language in ("ja", "de", "en")
        for code, name in Locale(language).territories.items()
        if code.isalpha() and code not in _NOT_COUNTRIES
    }
    names = [*SUBDIVISIONS.items(), *_spellings()]
    for japanese, region in PREFECTURES.items():
        spellings = (re.sub("[都府県]$", "", japanese), f"{region.name} Prefecture")
        names += [(str(region.place), name) for name in spellings]
    gazetteers = {"": countries | {_key(name): code for code, name in names if "-" not in code}}
    for place, name in (each for each in names if "-" in each[0]):
        gazetteers.setdefault(place[:2], {}).update({_key(name): place, _key(place): place})
    return gazetteers


def place_of(name: str, within: str = "") -> str | None:
    """The code of a country, or of a subdivision of the country `within`."""
    return _gazetteers().get(within, {}).get(_key(name))


def place_within(province: str, country: str) -> str | None:
    """The code of a province, or of a territory that has its own; without one, the country's."""
    if not province:
        return place_of(country)
    return place_of(province, place_of(country) or "none") or place_of(province)


def places_of(names: Sequence[str], heading: str = "") -> list[str | None]:
    """Codes for a user's regions, if nearly all are countries or one country's subdivisions.

    A few names prove little: Washington and Delaware are also counties, so the `heading` of their
    column has a say. Abbreviations prove less, and count only if there are many.
    """
    keys, countries = list(map(_key, names)), _gazetteers()[""]
    readings = []
    for within, codes in _gazetteers().items():
        if len(names) >= _LEAST_CODES:
            codes = _abbreviations(within) | codes
        whole = {key: within for key in keys if countries.get(key) == within}
        readings.append([codes.get(key) or whole.get(key) for key in keys])
    best, second = sorted(readings, key=lambda codes: codes.count(None))[:2]
    found = [code for code in best if code]
    if len(found) < max(_LEAST_NAMES, 0.8 * len(names)) or second.count(None) == best.count(None):
        return [None] * len(names)
    if len(found) < _LEAST_CODES and _are_namesakes(found, heading.casefold()):
        return [None] * len(names)
    times = Counter(found)
    return [code if code and times[code] == 1 else None for code in best]


def _are_namesakes(codes: list[str], heading: str) -> bool:
    """Whether these are smaller places that are only called like US states."""
    if "state" in heading or not all(code.startswith("US-") for code in codes):
        return False
    states = {code.removeprefix("US-") for code in codes}
    return bool(_LOCAL.search(heading)) or any(states.issubset(each) for each in _NAMESAKES)


def _abbreviations(within: str) -> dict[str, str]:
    codes = {code.rpartition("-")[2]: code for code in _gazetteers()[within].values()}
    codes |= {} if within else alpha_2_codes()
    return {short.lower(): code for short, code in codes.items() if short.isalpha()}

"""Japan's weekly sentinel reports (IDWR): one file a week, with two columns for each disease.

The number of reporting clinics changes, so the measure is the rate per clinic.
"""

import re
import unicodedata
from datetime import date, timedelta
from functools import partial

import numpy as np

from ksite.core.counts import Counts, Floats, date_run
from ksite.core.dataset import About
from ksite.core.measure import Measure
from ksite.core.places import JAPAN, PREFECTURES
from ksite.core.text import N_
from ksite.errors import InputError
from ksite.sources.builtin.source import DatedFiles, Files, Offer, Source
from ksite.sources.decode.cells import Table, encode_rows
from ksite.sources.decode.dates import week_end
from ksite.sources.decode.file import File
from ksite.sources.notes import Notes, listed, quoted
from ksite.sources.tidy.numbers import read_numbers

_HOME = "https://id-info.jihs.go.jp/surveillance/idwr/"
_PER_CLINIC = Measure("rate", denominator="clinics")
_REGIONS = {"総数": JAPAN, **PREFECTURES}
_FIRST_WEEK = date(2023, 1, 8)  # its last day
_LAG = 8  # days from the end of a week until its file can exist
_PAIR = ["報告", "定当"]  # the count, and the count per clinic
# By key: the heading in the files, after NFKC, and the English name.
_DISEASES = {
    "influenza": ("インフルエンザ", "Influenza"),
    "covid-19": ("COVID-19", "COVID-19"),
    "rsv": ("RSウイルス感染症", "RSV infection"),
    "pharyngoconjunctival-fever": ("咽頭結膜熱", "Pharyngoconjunctival fever"),
    "strep-a": ("A群溶血性レンサ球菌咽頭炎", "Group A streptococcal pharyngitis"),
    "gastroenteritis": ("感染性胃腸炎", "Infectious gastroenteritis"),
    "chickenpox": ("水痘", "Chickenpox"),
    "hand-foot-mouth": ("手足口病", "Hand, foot and mouth disease"),
    "erythema-infectiosum": ("伝染性紅斑", "Erythema infectiosum"),
    "exanthem-subitum": ("突発性発しん", "Exanthem subitum"),
    "herpangina": ("ヘルパンギーナ", "Herpangina"),
    "mumps": ("流行性耳下腺炎", "Mumps"),
    "haemorrhagic-conjunctivitis": ("急性出血性結膜炎", "Acute haemorrhagic conjunctivitis"),
    "keratoconjunctivitis": ("流行性角結膜炎", "Epidemic keratoconjunctivitis"),
    "bacterial-meningitis": ("細菌性髄膜炎", "Bacterial meningitis"),
    "aseptic-meningitis": ("無菌性髄膜炎", "Aseptic meningitis"),
    "mycoplasma": ("マイコプラズマ肺炎", "Mycoplasma pneumonia"),
    "chlamydial-pneumonia": ("クラミジア肺炎", "Chlamydial pneumonia"),
    "rotavirus": ("感染性胃腸炎(ロタウイルス)", "Rotavirus gastroenteritis"),
}


def _nfkc(text: str) -> str:
    return unicodedata.normalize("NFKC", text)


def _weeks_due(today: date) -> dict[str, dict[str, str]]:
    count = ((today - _FIRST_WEEK).days - _LAG) // 7 + 1
    ends = [_FIRST_WEEK + timedelta(weeks=week) for week in reversed(range(count))]
    return {f"{end:%G-W%V}": {"year": f"{end:%G}", "week": f"{end:%V}"} for end in ends}


def _week(file: File) -> date | None:
    """The last day of the week that the title names. A year's running totals have another title."""
    titles = [_nfkc(row[0]) for row in file.top[:4] if row]
    if any("定点当り報告数" in title and "累積" not in title for title in titles):
        for title in titles:
            if found := re.match(r"(20\d\d)年第?(\d\d?)週", title):
                return week_end(int(found[1]), int(found[2]), "iso")
    return None


def _titled_week(file: File) -> date:
    if (week := _week(file)) is None:
        raise InputError(f"{file.label} lacks the title of a weekly IDWR table. Check the file.")
    return week


def _whole_week(file: File) -> str:
    week = _titled_week(file)
    _table(file)
    return f"{week:%G-W%V}"


def _table(file: File) -> tuple[Table, list[str]]:
    """A row for each region in order, under the diseases' names; and the row under those."""
    grid, words, widths = encode_rows(file.rows(), file.label)
    words = np.array(["0" if word == "-" else _nfkc(word) for word in words], dtype=object)
    rows = {name: row for row, name in enumerate(words[grid[:, 0]])}
    if absent := [name for name in _REGIONS if name not in rows]:
        raise InputError(f"{file.label} has no row for {listed(absent, 3)}. Fetch it again.")
    kept = np.array([rows[name] for name in _REGIONS])
    above = [row for row in range(kept.min()) if grid[row].any()]
    if len(above) < 2 or widths[kept].min() <= np.flatnonzero(grid[above[-1]])[-1]:
        raise InputError(f"{file.label} is cut off or lacks its headings. Fetch it again.")
    header, units = words[grid[above[-2:]]].tolist()
    return Table(file.label, header, grid[kept], words, kept + 1, file.notes, above[-2] + 1), units


def _one_week(file: File, disease: str) -> Floats | None:
    """Regions × (count, rate). None if the file has no such disease."""
    table, units = _table(file)
    if disease not in table.header:
        return None
    column = table.header.index(disease)
    if units[column : column + 2] != _PAIR:
        raise InputError(
            f"{file.label}, row {table.header_row + 1}: expected {listed(_PAIR)} under "
            f"{quoted(disease)}; found {listed(units[column : column + 2])}. Check the file."
        )
    return read_numbers(table, [column, column + 1], decimal=".")


def _read(disease: str, files: Files, notes: Notes) -> Counts:
    by_week = {_titled_week(file): file for file in files.values()}
    for file in files.values():
        file.notes.assumptions.clear()  # that each file is in cp932 is known, not assumed
    found = {week: _one_week(file, disease) for week, file in by_week.items()}
    weeks = {week: values for week, values in found.items() if values is not None}
    newest = by_week[max(by_week)]
    if max(by_week) not in weeks:
        raise InputError(
            f"{newest.label}: expected the column {quoted(disease)}; found "
            f"{listed([name for name in _table(newest)[0].header if name], 30)}. Check `disease`."
        )
    dates = date_run(min(weeks), max(weeks), 7)
    values = np.full((len(dates), len(_REGIONS), 2), np.nan)
    for week, numbers in weeks.items():
        values[(week - min(weeks)).days // 7] = numbers
    if absent := [f"{day:%G-W%V}" for day in dates if day.date() not in weeks]:
        notes.assume(f"There is no report for {listed(absent)}; such weeks are missing.")
    cases, rates = values.transpose(2, 0, 1)
    return Counts(dates, 7, tuple(_REGIONS.values()), rates, numerator=cases, measure=_PER_CLINIC)


def _offer(heading: str, name: str) -> Offer:
    title = f"{name} in Japan (IDWR)"
    return Offer(partial(_read, heading), title, name, ("week",), spellings=(heading, name))


SOURCE = Source(
    "jihs-idwr",
    "weekly, nine days after the week ends",
    About(
        "Reports from sentinel clinics in Japan (IDWR)",
        noun="reports per clinic",
        signal="Sentinel clinics",
        credit=N_(
            "Japan Institute for Health Security (https://id-info.jihs.go.jp/surveillance/idwr/); "
            "the data were processed by ksite"
        ),
        licence="Government Standard Terms of Use",
        homepage=_HOME,
        provisional=0,  # a week's file appears once, nine days on, and later files do not revise it
        overdue_days=26,
    ),
    {"week": _HOME + "provisional/{year}/{week}/{year}-{week}-teiten.csv"},
    lambda file: f"{week:%G-W%V}" if (week := _week(file)) else None,
    {key: _offer(*names) for key, names in _DISEASES.items()},
    usual=("influenza",),
    dated=DatedFiles("week", _weeks_due, _whole_week),
)

import re
import subprocess
import sys
from datetime import date

import pytest
from babel.messages.pofile import read_po

from ksite.core.counts import Region
from ksite.errors import ConfigError
from ksite.wording.language import Language
from ksite.wording.render import Renderer
from scripts.update_locales import messages
from tests.support import ROOT

FIXED = re.compile(r"%\(\w+\)s|\{\w+\}|</?\w+[^>]*>|\]\([^)]*\)")


@pytest.fixture(scope="module")
def wanted():
    return [message for message in messages() if message.id]


@pytest.mark.parametrize("code", ["de", "ja"])
def test_every_message_is_translated_with_its_placeholders_and_markup(wanted, code):
    with (ROOT / "locales" / f"{code}.po").open("rb") as file:
        catalogue = read_po(file)
    assert len(wanted) > 500
    faults = []
    for message in wanted:
        english = message.id[-1] if message.pluralizable else message.id
        found = catalogue.get(message.id, message.context)
        texts = found and (found.string if found.pluralizable else [found.string])
        if not texts or found.fuzzy or not all(texts):
            faults.append(f"missing: {english}")
        elif set(FIXED.findall(texts[-1])) != set(FIXED.findall(english)):
            faults.append(f"other placeholders or markup: {english}")
    assert not faults, "Run scripts/update_locales.py, and translate what it adds"


@pytest.mark.parametrize(
    ("code", "number", "day", "places"),
    [
        ("en", "−12,346 0.25", "3 Oct 2025", ["Georgia", "Georgia", "Tokyo", "Elmby"]),
        ("de", "−12.346 0,25", "03.10.2025", ["Georgien", "Georgia", "Tokio", "Elmby"]),
        ("ja", "−12,346 0.25", "2025年10月3日", ["ジョージア", "ジョージア州", "東京都", "Elmby"]),
    ],
)
def test_numbers_dates_and_places(tmp_path, code, number, day, places):
    language = Language(code, tmp_path)
    assert f"{language.number(-12345.6)} {language.number(0.25)}" == number
    assert language.day(date(2025, 10, 3)) == day
    regions = {"GE": "Georgia", "US-GA": "Georgia", "JP-13": "Tokyo", None: "Elmby"}
    assert [language.place(Region(name, "", place=at)) for at, name in regions.items()] == places


def test_german_sets_a_percent_sign_apart(tmp_path):
    shown = [Language(code, tmp_path).percent(0.062) for code in ("en", "de", "ja")]
    assert shown == ["6.2%", "6,2\N{NO-BREAK SPACE}%", "6.2%"]


def rendered(folder, code, catalogue, template, **values):
    for name, text in ((f"locales/{code}.po", catalogue), ("templates/own.md", template)):
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8-sig" if name.endswith("po") else "utf-8")
    return Renderer(folder, code)("own.md", **values)


def test_a_projects_catalogue_overrides_single_messages(tmp_path):
    own = 'msgid "Alerts"\nmsgstr "Signale für Sie"\n'
    text = rendered(tmp_path, "de", own, '{{ _("Alerts") }}, {{ _("Very high") }}')
    assert text == "Signale für Sie, Sehr hoch"


def test_a_new_language_needs_only_a_catalogue_and_values_stay_text(tmp_path):
    own = 'msgid "In %(place)s"\nmsgstr "<b>À</b> %(place)s"\n'
    text = rendered(tmp_path, "fr", own, '{{ _("In %(place)s", place=name) }}', name="*<i>")
    assert text == "<b>À</b> &#42;&#60;i&#62;"


@pytest.mark.parametrize(
    ("own", "named"),
    [
        ('msgid "In %(place)s"\nmsgstr "À %(lieu)s"\n', "lieu"),
        ('msgid "In %(place)s"\nmsgstr "%(place)s 5 %"\n', "%%"),
        ('msgid "In"\nnonsense\n', "fr.po"),
    ],
)
def test_a_faulty_catalogue_is_named(tmp_path, own, named):
    with pytest.raises(ConfigError, match=named):
        rendered(tmp_path, "fr", own, '{{ _("In %(place)s", place="x") }}')


@pytest.mark.parametrize(("code", "named"), [("fr", r"locales/fr\.po"), ("qq", "such as en")])
def test_a_language_without_a_catalogue_is_refused(tmp_path, code, named):
    with pytest.raises(ConfigError, match=named):
        Language(code, tmp_path)


def test_the_european_total_has_a_german_name(tmp_path):
    assert Language("de", tmp_path).place(Region("EU/EEA", "eu-eea")) == "EU/EWR"


def test_reading_foreign_months_leaves_a_language_whole():
    """Babel keeps what it loads for the life of the process, so this needs one of its own."""
    program = (
        "from babel.numbers import format_percent\n"
        "from ksite.sources.decode.dates import month_names\n"
        "print(month_names()['maart']['nl'], format_percent(0.25, locale='nl'))"
    )
    run = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True)
    assert run.stdout == "3 25%\n", run.stderr

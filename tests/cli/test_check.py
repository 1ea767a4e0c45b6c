"""`ksite check`: a block that builds is right, and stays so."""

import os
import shlex
import shutil
import subprocess
import sys
import tomllib
from dataclasses import replace

import pandas as pd
import pytest

from ksite.config.dataset import DatasetSettings
from ksite.config.project import Config
from ksite.errors import InputError
from ksite.sources.blocks import blocks, command
from ksite.sources.check import tried
from ksite.sources.gather import Request, gather
from tests.sources.own import test_cases as tables
from tests.sources.own import test_guesses as guesses
from tests.sources.own.test_cases import FOLDER, as_settings, cells, expected
from tests.sources.reading import days, long_csv
from tests.support import ROOT, ksite

FILES = [
    *((FOLDER / n, "") for n in tables.FILES if tables.LISTED[n]["expect"] in ("read", "ask")),
    *((guesses.GUESSES / name, case["options"]) for name, case in guesses.LISTED.items()),
]
NOISY = guesses.NOISY.tolist()
PLAIN = long_csv({"A": NOISY, "B": NOISY[::-1]})


def trial_of(path, **options):
    spec = DatasetSettings(**options)
    return tried(Request(Config(), path.parent, inputs=[str(path)], options=spec))


def built(block):
    return gather(Request(Config(**tomllib.loads(block)), ROOT)).datasets


def taking(block, *answers):
    for answer in answers:
        assert f"# {answer}" in block
        block = block.replace(f"# {answer}", answer, 1)
    return block


@pytest.mark.parametrize(("path", "flags"), FILES, ids=[path.name for path, _ in FILES])
def test_a_block_is_right_or_does_not_build(path, flags):
    trial = trial_of(path, **as_settings(flags))
    if trial.open:
        with pytest.raises(InputError, match="Give"):
            built(blocks(trial))
    else:
        assert cells(built(blocks(trial))) == pytest.approx(expected(path.name, path.parent))


@pytest.mark.parametrize(
    ("name", "answers"),
    [
        ("phone_numbers_as_counts.csv", ['cases_column = "tot_resp"']),
        ("region_prefix_cases.csv", ['layout = "wide"', 'cases_column = "cases"']),
        ("split_keeps_one_disease.csv", ['where = ["indicator=detections"]', "add_up = true"]),
        ("linelist_empty_city.csv", ['region_column = "admin_1_name"']),
        ("week_numbering_guess.csv", ['weeks = "mmwr"']),
    ],
)
def test_taking_the_choices_finishes_a_block(name, answers):
    block = blocks(trial_of(guesses.GUESSES / name))
    assert "pathogensubtype=" not in block  # which would keep one disease of three
    assert cells(built(taking(block, *answers))) == expected(name, guesses.GUESSES)


def test_several_choices_share_one_list_of_conditions():
    path = FOLDER / "rows_need_a_filter.csv"
    answers = ('"indicator=detections",', '"age=total",', '"pathogensubtype=total",')
    assert cells(built(taking(blocks(trial_of(path)), *answers))) == expected(path.name)


def test_the_block_states_the_whole_layout(tmp_path):
    (path := tmp_path / "flu.csv").write_text(PLAIN)
    assert tomllib.loads(blocks(trial_of(path)))["dataset"] == [
        {"name": "flu", "path": str(path), "guess": False, "layout": "long", "period": "day"}
        | {"date_column": "date", "region_column": "region", "cases_column": "cases"}
        | {"deaths_column": "", "population_column": "", "date_order": "ymd", "decimal": "."}
        | {"cumulative": False, "absent": "missing", "measure": "count"}
    ]


def test_new_columns_do_not_change_how_a_block_reads(tmp_path):
    (path := tmp_path / "flu.csv").write_text(PLAIN)
    block = blocks(trial_of(path))
    before = cells(built(block))
    pd.read_csv(path).assign(new_cases=1, state="Ohio", deaths=2).to_csv(path, index=False)
    assert cells(after := built(block)) == before and after[0].counts.deaths is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace("cases", "count"), "no column 'cases'"),
        (PLAIN.replace("2025-01-", "2025-W"), "is a week"),
        ("date,region,cases\n01/02/2025,A,5\n02/02/2025,A,6\n", "not in the calendar"),
        (long_csv({"A": NOISY}, step=7), "a week apart"),
        (long_csv({"A": guesses.NOISY.cumsum().tolist()}), "like running totals"),
        (long_csv({"A": [n / 7 for n in NOISY]}), "fractions"),
        (PLAIN + long_csv({"A": [1] * 9}).partition("\n")[2], "same date and region"),
    ],
    ids=range(7),
)
def test_a_file_that_stops_fitting_is_an_error(tmp_path, text, message):
    (path := tmp_path / "flu.csv").write_text(PLAIN)
    block = blocks(trial_of(path))
    path.write_text(text)
    with pytest.raises(InputError, match=message):
        built(block)


def test_a_measure_that_joins_a_wide_table_is_no_region(tmp_path):
    table = pd.DataFrame({"date": days(30), "Ohio": NOISY, "Utah": NOISY[::-1], "Maine": 4})
    table.to_csv(path := tmp_path / "flu.csv", index=False)
    block = blocks(trial_of(path))
    table.assign(Iowa=3).to_csv(path, index=False)
    assert built(block)[0].counts.names == ["Ohio", "Utah", "Maine", "Iowa"]
    table.assign(Tests=300).to_csv(path, index=False)
    with pytest.raises(InputError, match="'Tests' is taken for a region"):
        built(block)


def test_a_total_that_appears_later_is_not_added(tmp_path):
    parts = {"female": NOISY, "male": NOISY[::-1]}
    (path := tmp_path / "flu.csv").write_text(long_csv(parts).replace("region", "sex"))
    block = blocks(trial_of(path))
    parts["T"] = [a + b for a, b in zip(*parts.values(), strict=True)]
    path.write_text(long_csv(parts).replace("region", "sex"))
    with pytest.raises(InputError, match="'sex=T' is a total"):
        built(block)


def test_every_case_is_accounted_for():
    path = FOLDER / "rows_need_a_filter.csv"
    table = pd.read_csv(path)
    found = table[table["indicator"] == "detections"]
    read = found.query("age == 'total' and pathogensubtype == 'total'")["value"].sum()
    account = dict(
        trial_of(path, where="indicator=detections", add_up=True, split_by="pathogen")
        .found.datasets[0]
        .account
    )
    assert account.pop("cases in the file") == pytest.approx(table["value"].sum())
    assert account.pop("read") == read
    assert account.pop("left out: not kept by `where`") == pytest.approx(
        table["value"].sum() - found["value"].sum()
    )
    assert all("counted in the total" in reason for reason in account)
    assert sum(account.values()) == pytest.approx(found["value"].sum() - read)


def test_the_command_keeps_an_odd_name(tmp_path):
    (path := tmp_path / "flu -- 2026.csv").write_text(PLAIN)
    assert shlex.split(command(trial_of(path))) == ["ksite", "build", str(path)]


def test_a_url_keeps_its_query_but_not_its_secrets(tmp_path):
    url = "http://me:pw@127.0.0.1:9/x.csv?year=2025&api_key=abc"
    (path := tmp_path / "flu.csv").write_text(PLAIN)
    trial = replace(trial_of(path), request=Request(Config(), tmp_path, inputs=[url]))
    assert command(trial) == "ksite build 'http://...@127.0.0.1:9/x.csv?year=2025&api_key=...'"


def test_a_given_option_is_never_replaced(tmp_path):
    (path := tmp_path / "flu.csv").write_text(long_csv({"A": guesses.NOISY.cumsum().tolist()}))
    (dataset,) = built(blocks(trial_of(path, cumulative=False)))
    assert dataset.counts.cases[-1, 0] == sum(NOISY)


def test_what_no_option_mends_stays_an_error():
    assert "the data are monthly" in str(trial_of(FOLDER / "monthly_pivot.csv").error)


@pytest.mark.slow
def test_from_the_error_to_the_table(tmp_path):
    shutil.copy(guesses.GUESSES / "phone_numbers_as_counts.csv", tmp_path / "my file.csv")
    error = ksite(tmp_path, "table", "summary", "my file.csv", code=1).stderr
    assert "`ksite check 'my file.csv'`" in error
    report = ksite(tmp_path, "check", "my file.csv", code=1).stdout
    assert "--cases-column tot_resp   '9', '3', '8'" in report and "telefono" not in report
    block = taking(report[report.index("\n[[dataset]]") :], 'cases_column = "tot_resp"')
    (tmp_path / "ksite.toml").write_text(block)
    report = ksite(tmp_path, "check").stdout
    for part in ("4: Clinic A; Clinic B", "cases in the file", "cumulative = false", "no warnings"):
        assert part in report
    assert not (tmp_path / "site").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_at_a_terminal_it_asks_and_adds_the_block(tmp_path):
    shutil.copy(guesses.GUESSES / "week_numbering_guess.csv", tmp_path)
    (tmp_path / "ksite.toml").write_text(old := '# Ours\ntitle = "Flu"\n')
    keyboard, terminal = os.openpty()
    os.write(keyboard, b"7\n2\ny\n")
    arguments = [sys.executable, "-m", "ksite", "check", "week_numbering_guess.csv"]
    env = os.environ | {"PYTHONPATH": str(ROOT)}
    subprocess.run(
        arguments, cwd=tmp_path, env=env, stdin=terminal, stdout=terminal, check=True, timeout=60
    )
    os.close(keyboard), os.close(terminal)
    text = (tmp_path / "ksite.toml").read_text()
    found = gather(Request(Config(**tomllib.loads(text)), tmp_path)).datasets
    assert text.startswith(old) and cells(found) == expected(
        "week_numbering_guess.csv", guesses.GUESSES
    )


def test_an_open_block_fixes_nothing_that_depends_on_its_choice(tmp_path):
    totals = [f"{n},{n // 30}" for n in guesses.NOISY.cumsum()]
    (path := tmp_path / "flu.csv").write_text(long_csv({"A": totals}, "cases,deaths"))
    (dataset,) = built(taking(blocks(trial_of(path)), "cumulative = true"))
    assert dataset.counts.total_deaths().tolist() == [sum(NOISY) // 30]


def test_a_downloaded_table_shows_its_choices(server, tmp_path):
    url = server.put("/flu.csv", (guesses.GUESSES / "phone_numbers_as_counts.csv").read_bytes())
    trial = tried(Request(Config(), tmp_path, inputs=[url]))
    assert '# cases_column = "tot_resp"' in blocks(trial)


def test_the_account_says_how_much_is_in_totals(tmp_path):
    (path := tmp_path / "flu.csv").write_text(long_csv({"A": [4, 2], "B": [1, 2], "Total": [5, 4]}))
    account = dict(trial_of(path).found.datasets[0].account)
    assert account["read, 9 of them in totals of other regions"] == 18

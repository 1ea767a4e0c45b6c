"""`ksite check`: from a file that needs options to a site in two tries."""

import shlex
import shutil
import tomllib

import pytest

from ksite.config.dataset import DatasetSettings
from ksite.config.project import Config
from ksite.sources.check import tried
from ksite.sources.gather import Request
from tests.sources.own.test_cases import FILES, FOLDER, LISTED, cells, datasets, expected
from tests.support import ksite

# Nothing in these shows whether the weeks are ISO or MMWR.
UNKNOWABLE = {"week_53_padding.csv", "x_for_missing.csv"}
EXACT = [n for n in FILES if LISTED[n]["expect"] in ("read", "ask") and n not in UNKNOWABLE]


@pytest.mark.parametrize("name", EXACT)
def test_the_proposed_block_gives_the_right_counts(name, tmp_path):
    trial = tried(Request(Config(), tmp_path, inputs=[str(FOLDER / name)]))
    (block,) = tomllib.loads("\n".join(trial.block))["dataset"]
    assert block.pop("path") == str(FOLDER / name)
    assert cells(datasets(name, **block)) == expected(name)


def test_the_report_of_a_clean_file(tmp_path):
    report = ksite(tmp_path, "check", FOLDER / "hxl_tag_row.csv").stdout
    assert "row 2 is left out, as HXL tags" in report
    assert tomllib.loads(report[report.index("[[dataset]]") :]) == {
        "dataset": [{"path": str(FOLDER / "hxl_tag_row.csv")}]
    }


@pytest.mark.slow
def test_from_the_error_to_the_table(tmp_path):
    shutil.copy(FOLDER / "rows_need_a_filter.csv", tmp_path / "my file.csv")
    error = ksite(tmp_path, "table", "summary", "my file.csv", code=1).stderr
    assert "`ksite check 'my file.csv'`" in error
    report = ksite(tmp_path, "check", "my file.csv", code=1).stdout
    for part in (
        "'age' ('total', '0-4')",
        "30 weeks, 2025-01-05 to 2025-07-27",
        "3: Ardwick Vale; Brellmoor; Corvenna",
        "keeps 180 of 900 rows",
        "regions in 'countryname'",
    ):
        assert part in report
    total = sum(
        n
        for key, n in expected("rows_need_a_filter.csv").items()
        if key[:2] == ("Grey pox", "Corvenna")
    )
    assert any(line.split()[:2] == ["Corvenna", str(total)] for line in report.splitlines())

    (command,) = [line for line in report.splitlines() if line.startswith("ksite build")]
    assert "There are no warnings" in ksite(tmp_path, "check", *shlex.split(command)[2:]).stdout
    (tmp_path / "ksite.toml").write_text(report[report.index("[[dataset]]") :])
    assert "my-file-grey-pox" in ksite(tmp_path, "check").stdout
    assert not (tmp_path / "site").exists()


def test_a_given_option_is_never_replaced(tmp_path):
    options = DatasetSettings(absent="missing", cumulative=False)
    inputs = [str(FOLDER / "rows_only_when_cases.csv")]
    trial = tried(Request(Config(), tmp_path, inputs=inputs, options=options))
    assert (trial.readable, trial.settings) == (True, {"cumulative": False, "absent": "missing"})


def test_what_no_option_mends_stays_an_error(tmp_path):
    trial = tried(Request(Config(), tmp_path, inputs=[str(FOLDER / "monthly_pivot.csv")]))
    assert "the data are monthly" in str(trial.error)

"""What several test modules need."""

import io
import os
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

import feedparser
import numpy as np
import pandas as pd
import pytest

from ksite.analysis.monitor import monitor
from ksite.analysis.status import statuses
from ksite.config.analysis import AlertSettings, GrowthSettings
from ksite.core.counts import Counts, Region
from ksite.core.dataset import About, Dataset
from ksite.core.measure import COUNT, Measure

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
START = "2025-01-01"


def absent(what, reason):
    """Skip for want of "data" or a "browser", unless KSITE_TEST_REQUIRES names it."""
    if what in os.environ.get("KSITE_TEST_REQUIRES", "").split():
        pytest.fail(reason)
    pytest.skip(reason)


def environment(**extra):
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("GITHUB_", "KSITE_NOTIFY"))}
    kept.pop("PYTHONDONTWRITEBYTECODE", None)  # or every command compiles ksite again
    return kept | {"NO_PROXY": "127.0.0.1", "PYTHONPATH": str(ROOT)} | extra


def ksite(folder, *arguments, code=0, **variables):
    """Run the real command in `folder`, and check its exit code."""
    command = [sys.executable, "-m", "ksite", *map(str, arguments)]
    run = subprocess.run(
        command, cwd=folder, env=environment(**variables), capture_output=True, encoding="utf-8"
    )
    assert run.returncode == code, run.stdout + run.stderr
    assert "Traceback" not in run.stderr
    return run


def table(text):
    return pd.read_csv(
        io.StringIO(text), keep_default_na=False, na_values="", dtype={"region": str}
    )


def long_csv(start=START, **regions):
    frames = [
        pd.DataFrame({"date": pd.date_range(start, periods=len(x)), "region": name, "cases": x})
        for name, x in regions.items()
    ]
    return pd.concat(frames).to_csv(index=False, float_format="%.0f")


def curve(*phases, level=200.0):
    """Daily cases from phases of (days, K)."""
    return (level * 2 ** np.cumsum(np.concatenate([[k] * days for days, k in phases]))).round()


def dataset(cases, step=1, events=None, **about):
    """Regions R0, R1, … from periods × regions, or from one series."""
    cases = np.asarray(cases, dtype=float).reshape(len(cases), -1)
    dates = pd.date_range(START, periods=len(cases), freq=f"{step}D")
    regions = tuple(Region(f"R{n}", f"r{n}") for n in range(cases.shape[1]))
    events = None if events is None else np.reshape(events, cases.shape)
    measure = COUNT if events is None else Measure("rate", denominator="clinics")
    counts = Counts(dates, step, regions, cases, None, events, measure)
    return Dataset("test", About("Test", **about), counts)


def analysed(data, **options):
    data = data if isinstance(data, Dataset) else dataset(data, **options)
    return monitor(data, GrowthSettings(), AlertSettings())


def status(data, **options):
    return statuses(analysed(data, **options), AlertSettings())[0]


def feed(path):
    """As an independent parser reads it."""
    parsed = feedparser.parse(Path(path).read_bytes())
    assert not parsed.bozo and parsed.version == "atom10"
    return parsed


def contents(folder):
    return {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


class Page(HTMLParser):
    """A built page's text, ids, links and the resources that it loads."""

    def __init__(self, path):
        super().__init__()
        self.words, self.ids, self.links, self.loads, self._hidden = [], set(), [], [], False
        self.feed(Path(path).read_text(encoding="utf-8"))
        self.text = " ".join("".join(self.words).split())

    def handle_starttag(self, tag, attributes):
        values = dict(attributes)
        self._hidden = tag in ("script", "style")
        self.ids.add(values.get("id"))
        self.words.append(" " if tag in ("td", "th", "dd", "dt", "p", "li") else "")
        for name in ("href", "src", "data-src", "data-outlook"):
            if values.get(name):
                followed = tag == "a" or values.get("rel") == "canonical"
                (self.links if followed else self.loads).append(values[name])

    def handle_endtag(self, tag):
        self._hidden = False

    def handle_data(self, data):
        if not self._hidden:
            self.words.append(data)


def broken_links(site):
    """Links that lead nowhere or would fail under a sub-path, and loads from other hosts."""
    pages = {path.resolve(): Page(path) for path in site.rglob("index.html")}
    assert pages
    faults = []
    for path, page in pages.items():
        faults += [(path, load) for load in page.loads if urlsplit(load).netloc]
        for link in {*page.links, *page.loads}:
            url = urlsplit(link)
            if url.netloc:
                continue
            target = Path(os.path.normpath(path.parent / unquote(url.path)))
            target = target / "index.html" if target.is_dir() else target
            if not (target.is_relative_to(site.resolve()) and target.is_file()) or (
                url.fragment and url.fragment not in pages[target].ids
            ):
                faults.append((path, link))
    return faults

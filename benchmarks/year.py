"""A year of daily jobs on CDC's real releases, with faults mixed in, checked after each day.

    python -m benchmarks.year ../shared/data

The data come from a server on the loopback interface at the real release times, and messages go to
a webhook there. To keep it short, the site has only a few states, and a day with no fault, no new
data and no news is run without writing its pages again.
"""

import argparse
import multiprocessing
import os
import random
import shutil
import signal
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from datetime import date, datetime, timedelta
from pathlib import Path
from unittest.mock import patch

import jinja2

from benchmarks.year_checks import Checks
from benchmarks.year_data import Releases
from benchmarks.year_stops import FIRST_DAY, RUN_AT
from ksite.config.project import load_config
from ksite.news.ledger.site_record import MARKER, named_site
from ksite.news.update import updating
from ksite.sources.gather import Request, gather
from tests.news.webhook import webhook
from tests.source_server import SourceServer, Status

DISEASES = ("flu", "covid")
STATES = ("Connecticut", "New York", "Texas", "Wyoming")
OF_SOURCES = ("outage", "cut file", "rollback")
OF_JOBS = ("killed build", "lost cache", "lost commit", "trial build", "webhook down", "rename")
PRELOADED = ("ksite.cli", "ksite.build", "apprise.plugins", "material.plugins.search.plugin")
BACKUP = ".ksite-cache/ledger.jsonl"
BUILD = ("build", "--ledger-backup", BACKUP)
TOP = 'site_url = "https://example.org/k/"\n[download]\nretries = 0\n[models]\nenabled = false\n'
DATASET = """[[dataset]]
name = "{name}"
path = "{url}"
noun = "admissions"
week_dates = "end"
completeness = [0.95]
credit = "CDC"
overdue_days = 25
aliases = {{ {aliases} }}
"""


class _Remembering(jinja2.Environment):
    """Compiling the same templates every day would take half of the replay's time."""

    def __init__(self, **options):
        cache = jinja2.FileSystemBytecodeCache("jinja", f"{options.get('autoescape')}-%s")
        super().__init__(**{"bytecode_cache": cache} | options)


def _command(folder, variables, arguments):
    os.setsid()  # so that a kill reaches its workers too
    os.chdir(folder)
    for name in [name for name in os.environ if name.startswith(("GITHUB_", "KSITE_NOTIFY"))]:
        del os.environ[name]
    os.environ.update(variables)
    Path("jinja").mkdir(exist_ok=True)
    jinja2.Environment = _Remembering
    from ksite.cli import main

    with Path("log.txt").open("a") as sys.stdout:
        sys.stderr, sys.argv = sys.stdout, ["ksite", *arguments]
        main()


class Job:
    """One project, and the faults that it meets. `share` of the days have each sort of fault."""

    def __init__(self, folder, releases, server, hook, seed, share):
        self.folder, self.releases, self.server, self.hook = folder, releases, server, hook
        self.random, self.share = random.Random(seed), share
        self.checks, self.tally = Checks(folder, hook), Counter()
        self.renamed, self.seconds, self.settled = {}, 1.0, False
        self.processes = multiprocessing.get_context("forkserver")  # imports ksite only once
        self.processes.set_forkserver_preload([*PRELOADED, __name__])

    def ksite(self, day, *arguments, kill_after=None):
        now = datetime.combine(day, RUN_AT)
        variables = {"SOURCE_DATE_EPOCH": str(int(now.timestamp())), "NO_PROXY": "127.0.0.1"}
        variables["KSITE_NOTIFY_EARLY"] = self.hook.url
        process = self.processes.Process(target=_command, args=(self.folder, variables, arguments))
        process.start()
        process.join(kill_after)
        if process.is_alive():
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.join()
        return process.exitcode

    def draw(self, faults):
        """Each sort comes up once before any comes up again."""
        if self.random.random() >= self.share or not self.checks.built:
            return None
        fewest = min(self.tally[each] for each in faults)
        fault = self.random.choice([each for each in faults if self.tally[each] == fewest])
        self.tally[fault] += 1
        return fault

    def serve(self, day, fault):
        """The operator adds the alias for a renamed state two days later."""
        aliases = ", ".join(
            f'"{state} State" = "{state}"'
            for state, since in self.renamed.items()
            if day >= since + timedelta(2)
        )
        config, struck = TOP, self.random.choice(list(self.releases))
        for name, releases in self.releases.items():
            here = fault if name == struck else None
            back = self.random.choice([7, 14, 28]) if here == "rollback" else 0
            text = releases.csv(day - timedelta(back), STATES, self.renamed)
            if here == "cut file":
                text = text[: self.random.randrange(len(text))]
            url = self.server.put(f"/{name}.csv", text)
            if here == "outage":
                self.server.fail(f"/{name}.csv", Status(self.random.choice([200, 404, 503])))
            config += DATASET.format(name=name, url=url, aliases=aliases)
        (self.folder / "ksite.toml").write_text(config)

    def run(self, day):
        fault, ledger = self.draw(OF_JOBS), self.folder / "data" / "alerts.jsonl"
        if fault == "rename":
            self.renamed.setdefault(self.random.choice(STATES), day)
        self.serve(day, of_source := self.draw(OF_SOURCES))
        if self.settled and not (fault or of_source) and self.without_pages(day):
            self.count_failure()
            return
        self.settled = not (fault or of_source)
        if fault == "lost cache":  # all but the chart script, which only takes time to make again
            for path in (self.folder / ".ksite-cache").iterdir():
                if path.suffix != ".js":
                    shutil.rmtree(path) if path.is_dir() else path.unlink()
        if fault == "killed build":
            self.ksite(day, *BUILD, kill_after=self.random.uniform(0.05, 1) * self.seconds)
            self.checks.after_a_kill()
            return
        committed, started = ledger.read_bytes() if ledger.exists() else None, time.monotonic()
        code = self.ksite(day, *BUILD)
        self.seconds = time.monotonic() - started
        assert code == 0, (self.folder / "log.txt").read_text()[-3000:]
        self.checks.after_a_build()
        if fault == "lost commit":  # the next day's build must restore it from the backup
            ledger.write_bytes(committed)
            return
        if fault == "trial build":
            self.trial(day)
        self.hook.accepts = lambda target, title: fault != "webhook down"
        code = self.ksite(day, "notify")
        assert code == 0 or (code == 5 and fault == "webhook down")
        if code == 0:
            self.checks.after_notify()
        self.count_failure()

    def without_pages(self, day):
        """Runs the day's update, and keeps it if the pages would show nothing new."""
        request, site = Request(*load_config(self.folder / "ksite.toml")), self.folder / "site"
        now, before = datetime.combine(day, RUN_AT), named_site(site)
        with updating(request, gather(request), site, now, self.folder / BACKUP) as update:
            if update.new or update.record.datasets != before.datasets:
                return False
            update.save()
        (site / MARKER).write_bytes(update.record.content())
        self.tally["days without pages"] += 1
        return True

    def count_failure(self):
        self.tally["runs that failed for overdue data"] += named_site(self.folder / "site").remind

    def trial(self, day):
        """Last winter's data, under a real dataset's name or another."""
        name = self.random.choice([*self.releases, "my-test"])
        text = self.releases["flu"].csv(date(2025, 1, 10), STATES, {})
        (self.folder / f"{name}.csv").write_text(text)
        assert self.ksite(day, "build", f"{name}.csv", "--out", "scratch") == 0


def replay(data, folder, first_day, days, seed, share):
    releases = {name: Releases(data, name) for name in DISEASES}
    with SourceServer() as server, webhook() as hook, patch.dict(os.environ, NO_PROXY="127.0.0.1"):
        job = Job(folder, releases, server, hook, seed, share)
        for day in (first_day + timedelta(n) for n in range(days)):
            try:
                job.run(day)
            except AssertionError as error:
                raise AssertionError(f"On {day}, in {folder}: {error}") from error
    return job


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="holds release-times.csv and cdc-forecasts/")
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--share", type=float, default=0.1, help="of days with each sort of fault")
    arguments = parser.parse_args()
    folder = Path(tempfile.mkdtemp(prefix="ksite-year-"))  # kept if a check fails
    job = replay(arguments.data, folder, FIRST_DAY, arguments.days, arguments.seed, arguments.share)
    print(f"{arguments.days} days passed every check: {dict(job.tally)}")
    print(f"Entries: {dict(job.checks.kinds())}. Delivered: {len(job.hook.received)}")
    shutil.rmtree(folder)


if __name__ == "__main__":
    main()

import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

from ksite.core.places import US_STATES
from ksite.sources.demo import demo
from tests.support import CASES, absent, ksite

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
# Whatever a page or the browser asks for, only the loopback address resolves.
LOOPBACK_ONLY = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"


class Handler(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="package")
def browser():
    found = filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"]))
    if not (path := next(found, None)):
        absent("browser", "Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=[*QUIET, LOOPBACK_ONLY])


def weekly_states():
    """The demo's cases, by week, in the layout of FluSight: a dataset with a map."""
    weeks = demo().counts.cases[:, :12].reshape(60, 7, 12).sum(axis=1)
    rows = [
        (day.date(), code, region.name, weeks[n, position % 12], 0)
        for position, (code, region) in enumerate(US_STATES.items())
        for n, day in enumerate(pd.date_range(end="2025-11-29", periods=60, freq="7D"))
        if position < 30
    ]
    return pd.DataFrame(rows, columns=["date", "location", "location_name", "value", "weekly_rate"])


@pytest.fixture(scope="package")
def project(new_folder):
    return new_folder()


@pytest.fixture(scope="package")
def address(browser, project):
    """Serves the project's www/, with a site under each of demo/ and cases/."""
    weekly_states().to_csv(project / "states.csv", index=False)
    ksite(project, "build", "--demo", "--out", "www/demo")
    inputs = [CASES / "names.csv", CASES / "artefacts.csv", "states.csv"]
    ksite(project, "build", *inputs, "--out", "www/cases")
    with ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(Handler, directory=project / "www")
    ) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture(scope="package")
def zensical(project):
    (project / "zensical.toml").write_text('builder = "zensical"')
    ksite(project, "build", "--demo", "--out", "www/zensical", "--config", "zensical.toml")
    return "zensical"


@pytest.fixture(params=["demo", pytest.param("zensical", marks=pytest.mark.slow)])
def site(request):
    """The demo's folder, as each builder makes it."""
    return request.getfixturevalue("zensical") if request.param == "zensical" else "demo"


@pytest.fixture
def visit(browser, address):
    """Opens a page. The test fails on any console error, and on any request to another host."""
    faults, contexts = [], []

    def open_page(path, width=1280, now=None, **options):
        contexts.append(browser.new_context(viewport={"width": width, "height": 800}, **options))
        page = contexts[-1].new_page()
        page.set_default_timeout(20_000)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda m: m.type == "error" and faults.append((m.text, m.location)))
        page.on("request", lambda r: r.url.startswith(address) or faults.append(r.url))
        if now:
            page.clock.set_fixed_time(now)
        page.goto(address + path)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not faults

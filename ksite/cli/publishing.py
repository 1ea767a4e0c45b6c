"""The commands around a published site: serve, sources, init and notify."""

import os
from pathlib import Path
from typing import Annotated

import typer

from ksite.cli.options import ConfigFile


def serve(
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The built site. Default: site.")
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8000,
    config: ConfigFile = None,
) -> None:
    """Preview the built site on localhost."""
    from ksite.config.project import load_config
    from ksite.site.serve import preview

    settings, base = load_config(config)
    with preview(out or base / settings.out, port) as server:
        print(f"Serving at http://127.0.0.1:{server.server_port}/ (Ctrl+C stops it)", flush=True)
        try:
            server.serve_forever()
        except KeyboardInterrupt:
            print()


def sources() -> None:
    """List the built-in feeds."""
    from ksite.sources.builtin.registry import FEEDS

    for feed in FEEDS.values():
        about = feed.about
        print(f"{feed.name}: {about.title}{' (archive)' if about.ended else ''}")
        print(f"  Cadence: {feed.cadence}\n  Licence: {about.licence}\n  Credit:  {about.credit}")
        print(f"  URL roles: {', '.join(feed.urls)}\n")


def init(
    folder: Annotated[Path, typer.Argument(help="The repository to publish from.")] = Path(),
    git_url: Annotated[
        str | None,
        typer.Option(metavar="URL", help="Where the workflow installs ksite from."),
    ] = None,
) -> None:
    """Write ksite.toml and a GitHub Actions workflow. Nothing is overwritten."""
    from ksite.cli.starter import write_starter

    print("\n".join(write_starter(folder, git_url)))


def notify(
    site_url: Annotated[
        str | None, typer.Option(metavar="URL", help="The site's public address, for links.")
    ] = None,
    config: ConfigFile = None,
) -> None:
    """Send new alerts. KSITE_NOTIFY and KSITE_NOTIFY_EARLY hold the Apprise URLs."""
    from ksite.config.project import load_config, with_site_url
    from ksite.news import notify as sending
    from ksite.news.ledger import FIRST_SITES, Ledger, LedgerFile
    from ksite.system import clock

    settings, base = load_config(config)
    address = with_site_url(settings, site_url).site_url
    ledger = base / settings.ledger
    with LedgerFile.opened(ledger, base / settings.cache) as file:
        record = sending.deliveries_path(ledger)
        held = file.ledger or Ledger.begun(FIRST_SITES)
        sent = sending.notify(held, record, os.environ, address, clock.now())
    if sent is None:
        print("Nothing was sent: neither KSITE_NOTIFY nor KSITE_NOTIFY_EARLY is set.")
    else:
        print(f"Sent {sent} message{'' if sent == 1 else 's'}.")

"""The commands that follow a build: notify, retract and overdue."""

import os
from pathlib import Path
from typing import Annotated

import typer

from ksite.cli import console
from ksite.cli.options import ConfigFile
from ksite.errors import DeliveryError, KsiteError

SiteFolder = Annotated[
    Path | None, typer.Option(metavar="DIR", help="The published site. Default: site.")
]


class OverdueError(KsiteError):
    """A source's data are late, and no pause has been declared."""

    exit_code = 6


def notify(
    site_url: Annotated[
        str | None, typer.Option(metavar="URL", help="The site's public address, for links.")
    ] = None,
    out: SiteFolder = None,
    config: ConfigFile = None,
) -> None:
    """Send new alerts. KSITE_NOTIFY and KSITE_NOTIFY_EARLY hold the Apprise URLs."""
    from ksite.config.project import load_config, with_site_url
    from ksite.news import notify as sending
    from ksite.news.deliveries import deliveries_path
    from ksite.news.entries import in_language
    from ksite.news.ledger import LedgerFile
    from ksite.news.project import carried
    from ksite.system import clock
    from ksite.wording.render import Renderer

    settings, base = load_config(config)
    address = with_site_url(settings, site_url).site_url
    if not sending.addresses_in(os.environ):
        print("Nothing was sent: neither KSITE_NOTIFY nor KSITE_NOTIFY_EARLY is set.")
        return
    with LedgerFile.opened(base / settings.ledger, base / settings.cache) as file:
        if not file.ledger and out:
            raise KsiteError(
                f"There is no ledger at {file.path}, so nothing was sent. In the workflow, LEDGER "
                "must be the same as `ledger` in ksite.toml."
            )
        if not file.ledger:
            print(f"Sent 0 messages: there is no ledger at {file.path} yet.")
            return
        outcome = sending.notify(
            in_language(file.ledger.entries, Renderer(base, settings.language)),
            carried(file.ledger, settings, base, out),
            deliveries_path(file.path),
            os.environ,
            address,
            clock.now(),
        )
    if outcome.held:
        console.say(
            f"Held back {console.counted(len(outcome.held), 'message')} that the published site "
            "does not carry. Build it first, or name its folder with --out."
        )
    sent = f"Sent {console.counted(outcome.sent, 'message')}"
    if outcome.faults:
        raise DeliveryError(f"{sent}, but {'; and '.join(outcome.faults)}.")
    print(f"{sent}.")


def retract(
    entry: Annotated[
        str, typer.Argument(help="An entry's id, or DATASET/REGION for that region's open alert.")
    ],
    reason: Annotated[str, typer.Option(metavar="TEXT", help="What subscribers are told.")],
    config: ConfigFile = None,
) -> None:
    """Take back a wrong entry. The next build publishes the retraction."""
    from ksite.config.project import load_config
    from ksite.news.entries import Author
    from ksite.news.ledger import LedgerFile
    from ksite.news.retraction import retractions
    from ksite.system import clock
    from ksite.wording.render import Renderer

    settings, base = load_config(config)
    with LedgerFile.opened(base / settings.ledger, base / settings.cache) as file:
        if not file.ledger:
            raise KsiteError(f"There is no ledger at {file.path}, so nothing can be retracted.")
        author = Author.of(file.ledger, clock.now(), Renderer(base, settings.language))
        new = retractions(file.ledger, entry, reason, author)
        file.save(file.ledger.extended(new))
    for each in new:
        print(console.plain(f"{each.title}\n  {each.text}"))
    print(f"To publish this, commit and push {settings.ledger}, or run `ksite build`.")


def overdue(out: SiteFolder = None, config: ConfigFile = None) -> None:
    """Fail if the built site has a source whose data are overdue."""
    from ksite.config.project import load_config
    from ksite.news.published import named_site

    settings, base = load_config(config)
    if faults := named_site(out or base / settings.out).overdue:
        remedy = (
            "Check the source. If its publisher has paused or stopped, set `paused_until` or "
            "`ended` in its [[dataset]]; if it is only slow, raise `overdue_days`."
        )
        raise OverdueError("\n".join([*faults, remedy]))
    print("No source is overdue.")

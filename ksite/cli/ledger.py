"""The commands that follow a build: notify, retract and overdue."""

import os
from typing import Annotated

import typer

from ksite.cli import console
from ksite.cli.options import ConfigFile, SiteFolder, SiteUrl, flag, switch
from ksite.errors import DeliveryError, KsiteError, OverdueError


def notify(site_url: SiteUrl = None, out: SiteFolder = None, config: ConfigFile = None) -> None:
    """Send new alerts. KSITE_NOTIFY and KSITE_NOTIFY_EARLY hold the Apprise URLs."""
    from ksite.config.project import load_config, with_site_url
    from ksite.news.compose import in_language
    from ksite.news.deliver import notify as sending
    from ksite.news.deliver.deliveries import deliveries_path
    from ksite.news.deliver.messages import Messages
    from ksite.news.deliver.selection import carried, chosen
    from ksite.news.ledger.storage import LedgerFile
    from ksite.system import clock
    from ksite.wording.render import Renderer

    settings, base = load_config(config)
    settings = with_site_url(settings, site_url)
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
        render = Renderer(base, settings.language)
        outcome = sending.notify(
            in_language(file.ledger.entries, render),
            chosen(settings.notify, file.ledger),
            carried(file.ledger, settings, base, out),
            deliveries_path(file.path),
            os.environ,
            Messages(settings, render),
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
    entry: Annotated[str, typer.Argument(help="An id, or DATASET/REGION for its open alert.")],
    reason: Annotated[str, flag("What subscribers are told.", "TEXT")],
    config: ConfigFile = None,
) -> None:
    """Take back a wrong entry. The next build publishes the retraction."""
    from ksite.config.project import load_config
    from ksite.news.compose import EntryMaker
    from ksite.news.decide.retractions import retraction
    from ksite.news.ledger.site_record import last_site, with_waiting
    from ksite.news.ledger.storage import LedgerFile
    from ksite.system import clock
    from ksite.wording.render import Renderer

    settings, base = load_config(config)
    with LedgerFile.opened(base / settings.ledger, base / settings.cache) as file:
        if not file.ledger:
            raise KsiteError(f"There is no ledger at {file.path}, so nothing can be retracted.")
        maker = EntryMaker(file.ledger, clock.now(), Renderer(base, settings.language))
        known = with_waiting(file.ledger, last_site(base / settings.out))
        new = retraction(known, entry, reason, maker)
        file.save(file.ledger.extended([new]))
    print(console.plain(f"{new.title}\n  {new.text}"))
    print(f"To publish this, commit and push {settings.ledger}, or run `ksite build`.")


def overdue(
    out: SiteFolder = None,
    weekly: Annotated[bool, switch("--weekly", "Fail on the first day, and then weekly.")] = False,
    config: ConfigFile = None,
) -> None:
    """Fail if the built site has a source whose data are overdue."""
    from ksite.config.project import load_config
    from ksite.news.ledger.site_record import named_site

    settings, base = load_config(config)
    site = named_site(out or base / settings.out)
    if not site.overdue:
        print("No source is overdue.")
    elif weekly and site.reminded and not site.remind:
        print(*site.overdue, f"The last reminder was on {site.reminded}.", sep="\n")
    else:
        remedy = (
            "Check the source. If its publisher has paused or stopped, set `paused_until` or "
            "`ended` in its [[dataset]]; if it is only slow, raise `overdue_days`."
        )
        raise OverdueError("\n".join([*site.overdue, remedy]))

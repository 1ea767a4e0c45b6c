"""Sending one message to one target through Apprise, cut to the length that its service takes."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from ksite.errors import ConfigError
from ksite.news.deliver.messages import Message

# Where Apprise's services keep their lists of recipients.
_TARGET_LISTS = ("targets", "topics", "channels", "rooms", "users", "devices", "phone", "tokens")

Send = Callable[[Message], bool]


@dataclass(frozen=True)
class Service:
    targets: list[Send]
    shared: bool = False  # its one `Send` serves several people, and fails if any of them does


def service_at(address: str) -> Service | None:
    """Apprise reports one result for a URL, so each of its targets is sent to by itself."""
    try:
        import apprise
    except ImportError:
        raise ConfigError("`ksite notify` needs Apprise: `pip install apprise`.") from None
    logging.getLogger("apprise").disabled = True  # its messages quote addresses
    client: Any = apprise.Apprise()
    if not client.add(address):
        return None
    plugin = client[0]
    count = len(plugin) // (getattr(plugin, "retry", 0) + 1)

    def send(only: dict[str, Any], message: Message) -> bool:
        for name, targets in only.items():
            setattr(plugin, name, targets)
        title, body = message.fitted(plugin.title_maxlen, plugin.body_maxlen)
        return bool(client.notify(title=title, body=body, body_format=apprise.NotifyFormat.TEXT))

    for name in _TARGET_LISTS:
        targets = vars(plugin).get(name)
        if isinstance(targets, list) and len(targets) == count > 1:
            return Service([partial(send, {name: [target]}) for target in targets])
    return Service([partial(send, {})], shared=count > 1)

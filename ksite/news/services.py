"""Sending one message to one target through Apprise, cut to the length that its service takes."""

import logging
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from ksite.errors import ConfigError

# Where Apprise's services keep their lists of recipients.
_TARGET_LISTS = ("targets", "topics", "channels", "rooms", "users", "devices", "phone", "tokens")

Send = Callable[[str, str, str], bool]  # the title, the text and the link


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

    def send(only: dict[str, Any], title: str, text: str, link: str) -> bool:
        for name, targets in only.items():
            setattr(plugin, name, targets)
        title, body = fitted(title, text, link, plugin.title_maxlen, plugin.body_maxlen)
        return bool(client.notify(title=title, body=body, body_format=apprise.NotifyFormat.TEXT))

    for name in _TARGET_LISTS:
        targets = vars(plugin).get(name)
        if isinstance(targets, list) and len(targets) == count > 1:
            return Service([partial(send, {name: [target]}) for target in targets])
    return Service([partial(send, {})], shared=count > 1)


def fitted(title: str, text: str, link: str, title_room: int, room: int) -> tuple[str, str]:
    """The title and the body. The title matters most, then the link, then each whole sentence.

    A service with no titles, such as SMS, gets the title as the body's first line.
    """
    head = [] if len(title) <= title_room else [_cut(title, room)]
    tail = [link] if link and len("\n".join([*head, link])) <= room else []
    sentences = re.findall(r".+?(?:[.!?] (?=\D)|。|$)", text)
    for kept in range(len(sentences), -1, -1):
        body = "\n".join(filter(None, [*head, "".join(sentences[:kept]).strip(), *tail]))
        if body and len(body) <= room:
            break
    else:
        body = _cut(text, room)
    return _cut(title, title_room) if title_room > 0 else "", body


def _cut(text: str, room: int) -> str:
    return text if len(text) <= room else text[: room - 3].rstrip() + "..."

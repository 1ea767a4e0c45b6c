"""Text that readers will see: cleaned where it comes from users, marked where it is ksite's own."""

import re

_UNSEEN = re.compile(
    "[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\u061c\u200b\u200e\u200f\u202a-\u202e\u2060-\u206f"
    "\ufeff\ufff9-\ufffb\ufffe\uffff]"
)
_BREAKS = re.compile(" *[\t-\r\x1c-\x1f\x85\u2028\u2029][\t-\r\x1c-\x1f\x85\u2028\u2029 ]*")


def one_line(text: str) -> str:
    """Without line breaks, control characters, and the marks that reverse the text after them."""
    return text if text.isprintable() else _BREAKS.sub(" ", _UNSEEN.sub("", text)).strip()


def N_(text: str) -> str:
    """Marks a message that stays English in downloads, and that templates translate with `t`."""
    return text

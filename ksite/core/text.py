"""Marking English text for the translators."""


def N_(text: str) -> str:
    """Marks a message that stays English in downloads, and that templates translate with `t`."""
    return text

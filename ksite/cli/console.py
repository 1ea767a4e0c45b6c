"""What a run prints besides its result."""

import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ksite.sources.gather import Gathered


def plain(text: str) -> str:
    """Text from data may not move the cursor, or pass for a command to GitHub Actions."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text).replace("##[", "# #[")


def say(text: str) -> None:
    print(plain(text), file=sys.stderr)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def report_reading(data: "Gathered") -> None:
    for assumption in dict.fromkeys(text for each in data.datasets for text in each.assumptions):
        say(f"Assumed: {assumption}")
    for warning in data.warnings:
        say(f"Warning: {warning}")
    for advice in data.advice:
        say(f"Advice: {advice}")


def job_summary(markdown: Callable[[], str]) -> None:
    if path := os.environ.get("GITHUB_STEP_SUMMARY"):
        with Path(path).open("a", encoding="utf-8") as file:
            file.write(markdown())


@contextmanager
def progress() -> Iterator[Callable[[str, int, int], None]]:
    """A bar on a terminal; elsewhere one plain line for each step."""
    if sys.stderr.isatty() and not os.environ.get("CI"):
        from rich.console import Console
        from rich.progress import Progress

        # No refresh thread: the build forks.
        with Progress(console=Console(stderr=True), auto_refresh=False, transient=True) as bar:
            task = bar.add_task("Starting")
            yield lambda step, done, total: bar.update(
                task, description=step, completed=done, total=total, refresh=True
            )
        return
    seen = set()

    def line(step: str, done: int, total: int) -> None:
        if step not in seen:
            seen.add(step)
            say(f"{step}...")

    yield line

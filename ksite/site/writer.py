"""Where the parts of a site go: Markdown for the builder, and other files straight to the site."""

from dataclasses import dataclass
from pathlib import Path

from ksite.results.formats import json_text
from ksite.site.page_frame import MARK, waiting
from ksite.wording.render import Renderer


@dataclass(frozen=True)
class Writer:
    render: Renderer
    docs: Path
    site: Path

    def page(self, folder: str, template: str, /, **values: object) -> None:
        """The page at `folder`, which is "" or ends in a slash. `root` leads back to the top."""
        text = self.render(template, root="../" * folder.count("/"), **values)
        if text.startswith(MARK):
            _write(waiting(self.docs, folder), f"{folder}\n{text}".encode())
        else:
            _write(self.docs / folder / "index.md", text.encode())

    def rendered(self, path: str, template: str, /, **values: object) -> None:
        self.file(path, self.render(template, root="../" * path.count("/"), **values))

    def json(self, path: str, value: object) -> None:
        self.file(path, json_text(value))

    def file(self, path: str, content: str | bytes) -> None:
        _write(self.site / path, content.encode() if isinstance(content, str) else content)


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)

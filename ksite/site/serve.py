"""A server for looking at a built site on this machine."""

from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from ksite.errors import KsiteError
from ksite.site.output import MARKER


class _Handler(SimpleHTTPRequestHandler):
    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-cache")  # so that a reload shows a rebuild
        super().end_headers()

    def log_message(self, format: str, *args: object) -> None:
        pass


def preview(site: Path, port: int) -> ThreadingHTTPServer:
    if not (site / MARKER).is_file():
        raise KsiteError(
            f"There is no built site in {site}. Run `ksite build` first, or name it with --out."
        )
    try:
        return ThreadingHTTPServer(("127.0.0.1", port), partial(_Handler, directory=site.resolve()))
    except OSError as error:
        raise KsiteError(f"Port {port}: {error.strerror}. Choose another with --port.") from None

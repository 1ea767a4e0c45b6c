"""A server for looking at a built site on this machine."""

from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from ksite.errors import KsiteError
from ksite.news.ledger.site_record import MARKER

# Python asks the system, and the Windows registry can call a script text/plain, which browsers
# refuse to run as a module.
TYPES = {
    ".html": "text/html; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".csv": "text/csv; charset=utf-8",
    ".json": "application/json",
    ".xml": "application/xml",
    ".opml": "application/xml",
    ".svg": "image/svg+xml",
    ".png": "image/png",
}


class _Handler(SimpleHTTPRequestHandler):
    extensions_map = SimpleHTTPRequestHandler.extensions_map | TYPES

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

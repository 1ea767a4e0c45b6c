"""A real HTTP server on the loopback interface, which serves sources and fails on request.

with SourceServer() as server:
    url = server.put("/cases.csv", b"date,region,cases\\n...")
    server.fail("/cases.csv", Status(503), CutOff())   # the next two requests
    server.outage = Status(500)                        # every request, until set to None
"""

import gzip
import hashlib
import threading
import time
from collections import defaultdict, deque
from contextlib import suppress
from dataclasses import dataclass, field
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

from ksite.sources.builtin.cdc import HUB_TABLE, releases_of
from ksite.sources.decode.file import File

ERROR_PAGE = b"<!DOCTYPE html><html><body><h1>Down for maintenance</h1></body></html>"


@dataclass(frozen=True)
class Status:
    """Answer with this status, headers and body. `Status(200)` is an error page served as data."""

    code: int
    headers: dict = field(default_factory=dict)
    body: bytes = ERROR_PAGE


@dataclass(frozen=True)
class CutOff:
    """Announce the whole file, send this share of it, and close."""

    share: float = 0.5


@dataclass(frozen=True)
class Hangup:
    """Close the connection without an answer."""


@dataclass(frozen=True)
class Stall:
    """Say nothing for this many seconds, then answer as usual."""

    seconds: float


@dataclass(frozen=True)
class Trickle:
    """Send the file one byte at a time, with this many seconds between them."""

    pause: float


@dataclass(frozen=True)
class Gzipped:
    """Send the file compressed, as a web server may."""


@dataclass
class Request:
    path: str
    headers: dict
    time: float
    status: int | None = None


class SourceServer:
    def __init__(self, etags=True):
        self.etags = etags  # without them, only Last-Modified is offered
        self.outage = None
        self.requests = []
        self.files = {}
        self.faults = defaultdict(deque)
        self.closing = threading.Event()
        self._clock = 1_700_000_000  # each change is a second later, however fast the test is
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.owner = self

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *error):
        self.close()

    def close(self):
        """From now on, connections are refused."""
        self.closing.set()
        self._server.shutdown()
        self._server.server_close()

    def url(self, path):
        return f"http://127.0.0.1:{self._server.server_port}{path}"

    def put(self, path, content):
        """Serve this text or these bytes at `path`. Returns the URL."""
        content = content.encode() if isinstance(content, str) else content
        if self.files.get(path, (None,))[0] != content:
            self._clock += 1
            self.files[path] = content, formatdate(self._clock, usegmt=True)
        return self.url(path)

    def put_folder(self, folder):
        """Serve a folder's files. Returns a URL that works as `path` for a built-in `source`."""
        for file in folder.iterdir():
            if file.is_file():
                self.put(f"/{folder.name}/{file.name}", file.read_bytes())
        return self.url(f"/{folder.name}/")

    def remove(self, path):
        del self.files[path]

    def fail(self, path, *faults):
        """The next requests for `path` meet these faults, one each."""
        self.faults[path].extend(faults)

    def statuses(self, path):
        return [request.status for request in self.requests if request.path == path]


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        owner, path = self.server.owner, urlsplit(self.path).path
        self.record = Request(path, dict(self.headers), time.monotonic())
        owner.requests.append(self.record)
        fault = owner.faults[path].popleft() if owner.faults[path] else owner.outage
        with suppress(ConnectionError):
            if isinstance(fault, Stall):
                owner.closing.wait(fault.seconds)
            if isinstance(fault, Status):
                self._send(fault.code, fault.headers, fault.body)
            elif path not in owner.files:
                self._send(404, {}, ERROR_PAGE)
            elif not isinstance(fault, Hangup):
                self._send_file(*owner.files[path], fault)

    def _send_file(self, content, modified, fault):
        headers = {"Last-Modified": modified}
        if self.server.owner.etags:
            headers["ETag"] = f'"{hashlib.sha256(content).hexdigest()[:16]}"'
            unchanged = self.headers["If-None-Match"] == headers["ETag"]
        else:
            unchanged = self.headers["If-Modified-Since"] == modified
        if unchanged and not isinstance(fault, CutOff | Trickle):
            self._send(304, headers, b"")
        elif isinstance(fault, Gzipped):
            self._send(200, headers | {"Content-Encoding": "gzip"}, gzip.compress(content))
        else:
            self._send(200, headers, content, fault)

    def _send(self, status, headers, body, fault=None):
        self.record.status = status
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **headers}.items():
            self.send_header(name, str(value))
        self.end_headers()
        if isinstance(fault, Trickle):
            for byte in body:
                self.wfile.write(bytes([byte]))
                if self.server.owner.closing.wait(fault.pause):
                    return
        else:
            self.wfile.write(
                body[: int(len(body) * fault.share)] if isinstance(fault, CutOff) else body
            )

    def log_message(self, *arguments):
        """Requests are kept in `SourceServer.requests` instead."""


def hub_vintages(path):
    """The admissions of every release in a hub's time-series.parquet, by date, oldest first."""
    table = File.open(path, str(path)).table
    targets = table.distinct(table.require("target")[0])[0]
    releases = releases_of(table, next(each for each in targets if each.endswith("hosp")))
    return {day: HUB_TABLE.read(table.notes, rows) for day, rows in releases.items()}

"""A webhook on the loopback interface, for Apprise's json:// and ntfy://."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        target = message.get("topic") or self.path.lstrip("/")
        accepted = self.server.accepts(target, message["title"])
        if accepted:
            self.server.received.append((target, message["title"], message["message"]))
        self.send_response(200 if accepted else 500)
        self.end_headers()

    def log_message(self, *arguments):
        pass


@contextmanager
def webhook():
    """It keeps (target, title, text) in `received` for each message that `accepts` lets in."""
    with HTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.received, server.accepts = [], lambda target, title: True
        server.host = f"127.0.0.1:{server.server_port}"
        server.url = f"json://{server.host}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()

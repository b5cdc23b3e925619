"""A loopback stand-in for the host of Then's file."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer


@contextmanager
def mirror_of(body, status=200):
    """Yields the environment variables that point natmort at it."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(status)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/file.csv"
        try:
            yield {"NATMORT_THEN2015_URL": url, "no_proxy": "127.0.0.1"}
        finally:
            server.shutdown()

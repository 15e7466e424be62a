"""Opens a link that holds a secret, without putting the secret on a browser's command line."""

import secrets
import time
import webbrowser
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Event, Thread

_PATIENCE_S = 120
_POLL_S = 0.2


def open_privately(link: str) -> None:
    """Other users can read a command line, so the browser gets a link that redirects only once."""
    ticket, is_used = f"/{secrets.token_urlsafe(16)}", Event()
    links = {ticket: link}

    class Redirect(BaseHTTPRequestHandler):
        timeout = 5

        def do_GET(self) -> None:
            if (target := links.pop(self.path, None)) is None:
                self.send_error(HTTPStatus.NOT_FOUND)
                return
            self.send_response(HTTPStatus.SEE_OTHER)
            self.send_header("Location", target)
            self.end_headers()
            is_used.set()

        def log_message(self, *_: object) -> None:
            pass

    def serve() -> None:
        due_at = time.monotonic() + _PATIENCE_S
        with server:
            while not is_used.is_set() and time.monotonic() < due_at:
                server.handle_request()

    server = ThreadingHTTPServer(("127.0.0.1", 0), Redirect)
    server.timeout = _POLL_S
    Thread(target=serve, daemon=True).start()
    # Some browsers hold their caller until they are closed.
    url = f"http://127.0.0.1:{server.server_port}{ticket}"
    Thread(target=webbrowser.open, args=(url,), daemon=True).start()

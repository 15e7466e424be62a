"""The server that answers when the caller names none. The only door to the service package."""

import atexit
import os
import threading
from functools import cache
from importlib.util import find_spec
from typing import TYPE_CHECKING

from pickwave._errors import ServerUnavailableError

if TYPE_CHECKING:
    from pickwave_service.server.launch import RunningServer

_starting = threading.Lock()
# Python joins the server's threads before it runs `atexit` hooks, so a solve left running would
# hold the exit until its time limit. This earlier hook is the one that does the joining.
_at_exit = getattr(threading, "_register_atexit", atexit.register)


def start_server(listen: str, *, log: bool) -> "RunningServer":
    if find_spec("pickwave_service") is None:
        raise ServerUnavailableError(
            "the solver (package pickwave_service) is not installed here: "
            "install it, or give the address of a running server"
        )
    from pickwave_service.server import launch

    try:
        return launch.start_server(listen, log=log)
    except OSError as error:
        raise ServerUnavailableError(str(error)) from error


def local_address() -> str:
    """Start this process's own server on first use. It stays warm until the process exits."""
    with _starting:
        return _server_of(os.getpid()).address


@cache
def _server_of(process_id: int) -> "RunningServer":
    # A forked child inherits the cache and the exit hook, but not the server's threads.
    server = start_server("127.0.0.1:0", log=False)
    _at_exit(lambda: server.stop() if os.getpid() == process_id else None)
    return server

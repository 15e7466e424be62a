"""The server that answers when the caller names none. Only this module loads the service."""

import atexit
import os
import secrets
import threading
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

from pickwave._errors import ServerUnavailableError

_starting = threading.Lock()
# Python joins the server's threads before it runs `atexit` hooks, so a solve left running would
# hold the exit until its time limit. This earlier hook is the one that does the joining.
_at_exit = getattr(threading, "_register_atexit", atexit.register)


def launcher(otherwise: str = "") -> ModuleType:
    """Load the service's launcher. If it is not installed, `otherwise` ends the error."""
    if find_spec("pickwave_service") is None:
        raise ServerUnavailableError(
            "the solver (package pickwave_service) is not installed here, only the client: "
            f"install it with `pip install .` at the root of Pickwave's repository{otherwise}"
        )
    return import_module("pickwave_service.server.launch")


def local_server() -> tuple[str, str]:
    """The address and token of this process's own server, which stays warm until it exits."""
    with _starting:
        return _server_of(os.getpid())


@cache
def _server_of(process_id: int) -> tuple[str, str]:
    # Every user of the machine can reach a loopback port, so calls need this token.
    token = secrets.token_urlsafe(32)
    try:
        otherwise = ", or name a running server with --server (server= in Python)"
        server = launcher(otherwise).start_private_server(token)
    except OSError as error:
        raise ServerUnavailableError(str(error)) from error
    # A forked child inherits the cache and the exit hook, but not the server's threads.
    _at_exit(lambda: server.stop() if os.getpid() == process_id else None)
    return server.address, token

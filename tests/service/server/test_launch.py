"""The server is a good guest in its host program, and leaves nothing behind."""

import subprocess
import sys

import pytest

from pickwave import InvalidInputError
from pickwave_service.server.launch import start_server

HOST_PROGRAM = """
import logging, sys, structlog
from pickwave_service.server.launch import start_server

with start_server("127.0.0.1:0", log=False):
    assert not {"numba", "mip", "dbos", "pickwave_service.engine.portfolio"} & set(sys.modules)
assert not structlog.is_configured() and not logging.root.handlers
"""


def test_a_silent_server_prints_nothing_and_loads_no_solver():
    result = subprocess.run([sys.executable, "-c", HOST_PROGRAM], capture_output=True, timeout=60)
    assert (result.returncode, result.stdout, result.stderr) == (0, b"", b"")


def test_a_port_in_use_is_refused(server):
    with pytest.raises(OSError, match=f"Cannot listen on {server.address}: .*in use"):
        start_server(server.address, log=False)


@pytest.mark.parametrize("listen", ["", "50051", ":50051", "127.0.0.1:port", "127.0.0.1:70000"])
def test_a_malformed_address_is_refused(listen):
    with pytest.raises(InvalidInputError, match="--listen: expected HOST:PORT"):
        start_server(listen, log=False)

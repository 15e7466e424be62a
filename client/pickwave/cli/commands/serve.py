"""`pickwave serve`."""

from threading import Event
from typing import Annotated

import typer

from pickwave._rpc.local_server import start_server
from pickwave.cli.exits import BAD_INPUT, errors_as_exit_status, fail
from pickwave.cli.signals import on_interrupt


def serve(
    listen: Annotated[
        str, typer.Option(metavar="HOST:PORT", help="Port 0 takes any free port.")
    ] = "127.0.0.1:50051",
) -> None:
    """Run the gRPC server until Ctrl-C or SIGTERM."""
    host, _, port = listen.rpartition(":")
    if not host or not port.isdecimal() or int(port) > 65535:
        fail(f"--listen takes HOST:PORT, such as 127.0.0.1:50051, not {listen!r}", BAD_INPUT)
    stopping = Event()
    with (
        errors_as_exit_status(),
        on_interrupt(stopping.set),
        start_server(listen, log=True) as server,
    ):
        print(f"Listening on {server.address}", flush=True)
        # A signal that lands on another thread does not wake an endless wait.
        while not stopping.wait(0.2):
            pass

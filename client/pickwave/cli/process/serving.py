"""Runs a server or a worker until it is signalled, and then drains it."""

import os
import signal
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from pickwave._config.settings import ServerSettings, WorkerSettings, variable_name
from pickwave._sdk.rpc.local_server import launcher
from pickwave.cli.process.exits import errors_as_exit_status, fail

if TYPE_CHECKING:
    from pickwave_service.server.lifecycle import Running


def run_server(settings: ServerSettings) -> None:
    _run(replace(settings, tokens=os.environ.get(variable_name("tokens"))))


def run_worker(settings: WorkerSettings) -> None:
    _run(settings)


def run_local_http(
    token: str, data_dir: Path | None, port: int | None, on_listening: Callable[[str], None]
) -> None:
    """For `pickwave ui`. `on_listening` gets the server's URL."""
    signals = _collect_signals()
    with errors_as_exit_status():
        try:
            launcher().run_local_http(
                token, data_dir, on_listening, port=port, until=lambda: bool(signals)
            )
        except OSError as error:
            fail(str(error))


def _collect_signals() -> list[int]:
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        # A signal handler may interrupt code that holds a lock, so it must take none.
        signal.signal(number, lambda received, _frame: signals.append(received))
    return signals


def _run(settings: WorkerSettings) -> None:
    signals = _collect_signals()
    with errors_as_exit_status(), _start(settings) as running:
        _greet(running.greeting)
        running.wait(until=lambda: len(signals) > 0)
        running.drain(cut_short=lambda: len(signals) > 1)


def _greet(greeting: str) -> None:
    try:
        print(greeting, flush=True)
    except OSError:
        # Standard output is closed. Keep serving, and let the flush at exit succeed.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _start(settings: WorkerSettings) -> "Running":
    try:
        running: Running = launcher().start_command(settings)
    except OSError as error:
        fail(str(error))
    return running

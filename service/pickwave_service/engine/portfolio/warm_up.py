"""Loads every kernel, compiling it if need be, so that no solve pays for that."""

import gc
import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Any

from filelock import FileLock, Timeout
from numba.core import event

from pickwave_service.domain.options import Solver
from pickwave_service.engine.kernels.cache import cache_base, cache_root
from pickwave_service.engine.lp.program import require_solver
from pickwave_service.engine.portfolio import first_calls

# Another process that holds the lock for longer than this is compiling, not loading.
_LOADING_S = 10.0


class _OnFirstCompile(event.Listener):  # type: ignore[misc]
    def __init__(self, action: Callable[[], None]) -> None:
        self._action: Callable[[], None] | None = action

    def on_start(self, _: Any) -> None:
        action, self._action = self._action, None
        if action:
            action()

    def on_end(self, _: Any) -> None:
        pass


def warm_up(on_compile: Callable[[], None]) -> None:
    announcer, lock = _OnFirstCompile(on_compile), FileLock(cache_root() / "lock")
    try:
        lock.acquire(timeout=_LOADING_S)
    except Timeout:
        announcer.on_start(None)
        lock.acquire()
    gc.disable()
    try:
        with event.install_listener("numba:compile", announcer):
            _call_every_kernel()
    finally:
        lock.release()
        gc.freeze()
        gc.enable()
    require_solver(Solver.CBC)
    # A thread that returns from a kernel should not wait long for one that runs Python.
    sys.setswitchinterval(0.0005)


def _call_every_kernel() -> None:
    """If the search must be compiled, another process meanwhile puts the engine in the cache."""
    with ExitStack() as waiting:

        def compile_aside() -> None:
            command, quiet = (sys.executable, "-P", "-m", first_calls.__name__), subprocess.DEVNULL
            if (os.cpu_count() or 1) > 1 and cache_root().is_relative_to(cache_base()):
                with suppress(OSError):  # Whatever it fails to compile is compiled here.
                    waiting.enter_context(
                        subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
                    )

        with event.install_listener("numba:compile", _OnFirstCompile(compile_aside)):
            wave = first_calls.smallest_wave()
            first_calls.call_the_search(wave)
    first_calls.call_the_engine(wave)

"""Pauses the cycle collector while a large file is read."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def without_garbage_collection() -> Iterator[None]:
    """What is read holds no cycles, yet each collection walks it all, and the whole program too.

    Only the thread that paused the collector resumes it, so overlapping threads never leave it off.
    """
    is_pausing = gc.isenabled()
    try:
        if is_pausing:
            gc.disable()
        yield
    finally:
        if is_pausing:
            gc.enable()

"""What Ctrl-C and SIGTERM do while a command runs."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Thread


@contextmanager
def on_interrupt(stop: Callable[[], object]) -> Iterator[None]:
    """The first signal calls `stop`; the next raises KeyboardInterrupt."""
    interrupted = False

    def handle(*_: object) -> None:
        nonlocal interrupted
        if interrupted:
            raise KeyboardInterrupt
        interrupted = True
        # The handler may have interrupted code that holds a lock which `stop` needs.
        Thread(target=stop, daemon=True).start()

    previous = {number: signal.signal(number, handle) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)

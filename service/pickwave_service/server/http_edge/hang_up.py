"""Tells a handler, in its own thread, that its HTTP caller has gone."""

import asyncio
import threading
from collections.abc import Callable

from starlette.types import Receive


class HttpCaller:
    """A `Caller`, of `handlers/rpc.py`."""

    def __init__(self, receive: Receive) -> None:
        self._receive = receive
        self._lock = threading.Lock()
        self._is_active = True
        self._callbacks: list[Callable[[], None]] = []
        self._watching: asyncio.Task[None] | None = None

    def is_active(self) -> bool:
        return self._is_active

    def add_callback(self, callback: Callable[[], None]) -> bool:
        with self._lock:
            if self._is_active:
                self._callbacks.append(callback)
            return self._is_active

    def watch(self) -> None:
        """Starts to listen for the hang-up. That uses up whatever is left of the body."""
        self._watching = self._watching or asyncio.create_task(self._wait_for_hang_up())

    def close(self) -> None:
        if self._watching:
            self._watching.cancel()
        with self._lock:
            self._is_active, callbacks, self._callbacks = False, self._callbacks, []
        for callback in callbacks:
            callback()

    async def _wait_for_hang_up(self) -> None:
        while (await self._receive())["type"] != "http.disconnect":
            pass
        self.close()

"""Tells watchers of new events. One query serves them all, and nothing is queued for any of them:
a watcher that falls behind reads the store at its own pace."""

import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from pickwave.v1.job_pb2 import JobEvent
from pickwave_service.jobs.store.catalog import Catalog, JobPosition
from pickwave_service.jobs.store.database import StoreError

POLL_S = 0.1


class TooManyWatchersError(Exception):
    pass


class JobFeed:
    """One job's events, shared by all of its watchers."""

    def __init__(self, catalog: Catalog, position: JobPosition) -> None:
        self._catalog = catalog
        self._uid = position.uid
        self._position: JobPosition | None = position
        self._changed = threading.Condition()
        self._reading = threading.Lock()
        self._last_read: tuple[int, list[tuple[int, JobEvent]]] = (-1, [])

    def publish(self, position: JobPosition | None) -> None:
        with self._changed:
            if position != self._position:
                self._position = position
                self._changed.notify_all()

    def wait_past(self, number: int, timeout_s: float) -> JobPosition | None:
        """Waits for a later event. None once the job is deleted."""
        with self._changed:
            self._changed.wait_for(
                lambda: self._position is None or self._position.last_event > number, timeout_s
            )
            return self._position

    def events_after(self, number: int) -> list[tuple[int, JobEvent]]:
        """Watchers that are in step share one read."""
        with self._reading:
            if self._last_read[0] != number or not self._last_read[1]:
                self._last_read = number, self._catalog.events_after(self._uid, number)
            return self._last_read[1]


class Watchers:
    def __init__(self, catalog: Catalog, max_watchers: int) -> None:
        """0 watchers means no limit."""
        self.max_watchers = max_watchers
        self.is_closed = False
        self._catalog = catalog
        self._lock = threading.Lock()
        self._feeds: dict[str, JobFeed] = {}
        self._watchers: Counter[str] = Counter()
        self._woken = threading.Event()
        threading.Thread(target=self._poll, name="job-feeds", daemon=True).start()

    def count_watchers(self) -> int:
        with self._lock:
            return self._watchers.total()

    @contextmanager
    def follow(self, position: JobPosition) -> Iterator[JobFeed]:
        with self._lock:
            if 0 < self.max_watchers <= self._watchers.total():
                raise TooManyWatchersError
            self._watchers[position.uid] += 1
            feed = self._feeds.setdefault(position.uid, JobFeed(self._catalog, position))
        try:
            yield feed
        finally:
            with self._lock:
                self._watchers[position.uid] -= 1
                if not self._watchers[position.uid]:
                    del self._watchers[position.uid], self._feeds[position.uid]

    def wake(self) -> None:
        """This process has changed a job, so its watchers need not wait for the next poll."""
        self._woken.set()

    def close(self) -> None:
        """Watchers still get what is stored by now."""
        self._refresh()
        self.is_closed = True

    def _poll(self) -> None:
        while not self.is_closed:
            self._refresh()
            self._woken.wait(POLL_S)
            self._woken.clear()

    def _refresh(self) -> None:
        with self._lock:
            feeds = dict(self._feeds)
        if feeds:
            with suppress(StoreError):
                positions = {
                    position.uid: position for position in self._catalog.positions(list(feeds))
                }
                for uid, feed in feeds.items():
                    feed.publish(positions.get(uid))

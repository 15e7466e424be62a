"""Tells living workers from dead ones."""

import time
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Protocol

import sqlalchemy as sa
from filelock import FileLock, Timeout

from pickwave_service.jobs.store.database import Database, StoreError
from pickwave_service.jobs.store.schema import heartbeats

HEARTBEAT_INTERVAL_S = 0.5


class Liveness(Protocol):
    def heartbeat(self) -> None:
        """Shows that this worker lives. Called every `HEARTBEAT_INTERVAL_S`."""

    def find_dead(self, workers: Collection[str]) -> set[str]: ...

    def close(self) -> None: ...


class LockFiles:
    """For SQLite, whose workers share a machine: the system frees a lock when its process dies."""

    def __init__(self, data_dir: Path, worker: str) -> None:
        self._folder = data_dir / "workers"
        self._folder.mkdir(exist_ok=True)
        self._worker = worker
        # Between creating its file and locking it, a worker would look dead. This lock hides that.
        self._folder_lock = FileLock(self._folder / "turn")
        self._own = FileLock(self._path(worker), thread_local=False)
        with self._folder_lock:
            self._own.acquire()
            for path in list(self._folder.glob("*.lock")):
                self._is_dead(path.stem)

    def heartbeat(self) -> None:
        pass

    def find_dead(self, workers: Collection[str]) -> set[str]:
        return {worker for worker in workers if self._is_dead(worker)}

    def close(self) -> None:
        self._own.release()
        # On a read-only disk the file stays, and the next worker to start removes it.
        with suppress(OSError), self._folder_lock:
            self._path(self._worker).unlink(missing_ok=True)

    def _is_dead(self, worker: str) -> bool:
        if worker == self._worker:
            return False
        with self._folder_lock:
            try:
                with FileLock(self._path(worker), timeout=0):
                    pass
            except Timeout:
                return False
            # Only once it is released: Windows cannot delete a lock file that is held.
            self._path(worker).unlink(missing_ok=True)
            return True

    def _path(self, worker: str) -> Path:
        return self._folder / f"{worker}.lock"


class Heartbeats:
    """For PostgreSQL: a worker is dead once its counter has stood still for the timeout.

    Only time in which this process could use the database is counted. So neither an outage of
    the database nor a difference between clocks takes a job from a living worker.
    """

    def __init__(self, database: Database, worker: str, timeout_s: float) -> None:
        self._database = database
        self._worker = worker
        self._timeout_s = timeout_s
        self._own = heartbeats.c.worker == worker
        self._beat = 0
        self._quiet_times: dict[str, tuple[int | None, float]] = {}
        self._read_at = time.monotonic()

    def heartbeat(self) -> None:
        self._beat += 1
        with self._database.transaction() as connection:
            update = heartbeats.update().where(self._own).values(beat=self._beat)
            if not connection.execute(update).rowcount:
                connection.execute(
                    heartbeats.insert(), {"worker": self._worker, "beat": self._beat}
                )

    def find_dead(self, workers: Collection[str]) -> set[str]:
        with self._database.transaction() as connection:
            beats = {row.worker: row.beat for row in connection.execute(sa.select(heartbeats))}
            now = time.monotonic()
            step_s, self._read_at = min(now - self._read_at, 2 * HEARTBEAT_INTERVAL_S), now
            self._quiet_times = {
                worker: self._quiet_time(worker, beats.get(worker), step_s)
                for worker in {*workers, *beats} - {self._worker}
            }
            dead = {
                w for w, (_, silent_s) in self._quiet_times.items() if silent_s >= self._timeout_s
            }
            if dead:
                connection.execute(heartbeats.delete().where(heartbeats.c.worker.in_(dead)))
        return dead & set(workers)

    def close(self) -> None:
        with suppress(StoreError), self._database.transaction() as connection:
            connection.execute(heartbeats.delete().where(self._own))

    def _quiet_time(self, worker: str, beat: int | None, step_s: float) -> tuple[int | None, float]:
        known = self._quiet_times.get(worker)
        # A row that another process has removed is no sign of life.
        if known is None or beat not in (known[0], None):
            return beat, 0.0
        return known[0], known[1] + step_s

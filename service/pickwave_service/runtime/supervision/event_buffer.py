"""Holds a solve's events for its caller. A slow reader costs only a few events of memory,
besides a study's points or rows, which are all kept."""

import threading
from typing import TypeAlias

from google.rpc.status_pb2 import Status

from pickwave.v1.progress_pb2 import Progress
from pickwave_service.runtime.codec.answer import Answer, Finding, ImprovedPlan

Ending: TypeAlias = Answer | Status
Event: TypeAlias = Progress | ImprovedPlan | Finding | Ending


class EventBuffer:
    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._events: list[Event] = []

    def put(self, event: Event) -> None:
        """Never waits. An unread plan, or unread progress of the same phase, is replaced."""
        with self._changed:
            self._events = [held for held in self._events if not _supersedes(event, held)]
            self._events.append(event)
            self._changed.notify()

    def take(self, timeout_s: float) -> Event | None:
        with self._changed:
            if self._changed.wait_for(lambda: self._events, timeout_s):
                return self._events.pop(0)
            return None


def _supersedes(new: Event, old: Event) -> bool:
    if isinstance(new, Progress) and isinstance(old, Progress):
        return new.phase == old.phase
    return isinstance(new, ImprovedPlan) and isinstance(old, ImprovedPlan)

"""A solve's events in the order in which the caller gets them, with a heartbeat in any silence."""

import time
from collections.abc import Iterator

from pickwave.v1 import progress_pb2
from pickwave.v1.progress_pb2 import Progress
from pickwave_service.runtime.codec.answer import Finding, ImprovedPlan
from pickwave_service.runtime.codec.times import read_duration, write_duration
from pickwave_service.runtime.supervision.event_buffer import Event
from pickwave_service.runtime.supervision.supervisor import Supervisor

HEARTBEAT_S = 0.5
UNTIMED_PHASES = (progress_pb2.PHASE_STARTING, progress_pb2.PHASE_COMPILING)


def stream_events(supervisor: Supervisor) -> Iterator[Event]:
    """Ends after the solution or the refusal."""
    latest = Progress(phase=progress_pb2.PHASE_STARTING)
    heartbeat_at = time.monotonic() + HEARTBEAT_S
    while True:
        event = supervisor.events.take(heartbeat_at - time.monotonic())
        if event is None:
            event = _heartbeat(latest, supervisor.elapsed_s())
        if isinstance(event, Progress):
            # Progress that was on its way while a heartbeat went out must not lower `elapsed`.
            if read_duration(event.elapsed) < read_duration(latest.elapsed):
                event.elapsed.CopyFrom(latest.elapsed)
            latest, heartbeat_at = event, time.monotonic() + HEARTBEAT_S
        yield event
        if not isinstance(event, Progress | ImprovedPlan | Finding):
            return


def _heartbeat(latest: Progress, elapsed_s: float | None) -> Progress:
    progress = Progress()
    progress.CopyFrom(latest)
    write_duration(progress.elapsed, elapsed_s or 0.0)
    if elapsed_s is not None and progress.phase in UNTIMED_PHASES:
        progress.phase = progress_pb2.PHASE_PREPARING
    return progress

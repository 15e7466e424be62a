"""Sees the evaluation of a plan through a worker, which has the routing that the server lacks."""

import time
from collections.abc import Callable

from google.rpc import code_pb2
from google.rpc.status_pb2 import Status

from pickwave_service.runtime import refusals
from pickwave_service.runtime.frames import Frame, Job, Kind
from pickwave_service.runtime.supervision.pool import PoolClosedError, WorkerPool
from pickwave_service.runtime.supervision.supervisor import LONGEST_START_S, POLL_S
from pickwave_service.runtime.telemetry.logs import Logger

LONGEST_EVALUATION_S = 300.0


def evaluate_on_worker(
    pool: WorkerPool, request: bytes, is_wanted: Callable[[], bool], logger: Logger
) -> bytes | Status:
    """An EvaluateResponse for an EvaluateRequest, or the refusal."""
    job = Job(request, time.monotonic(), time.time_ns())
    try:
        worker = pool.take()
    except PoolClosedError:
        return refusals.shutting_down()
    is_reusable, is_sent, due_at = False, False, job.started_at + LONGEST_START_S
    try:
        while is_wanted() and time.monotonic() < due_at:
            if worker.ready_at is not None and not is_sent:
                worker.send(job.to_frame(Kind.EVALUATE))
                is_sent, due_at = True, time.monotonic() + LONGEST_EVALUATION_S
            match worker.receive(POLL_S):
                case Frame(Kind.EVALUATION, response):
                    is_reusable = True
                    return response
                case Frame(Kind.REFUSED, status):
                    is_reusable = True
                    return Status.FromString(status)
                case Frame(Kind.FAILED, cause):
                    logger.error("worker failed", cause=cause.decode())
                    last_line = cause.decode().strip().splitlines()[-1]
                    message = f"The evaluation failed: {last_line[:200]}"
                    return Status(code=code_pb2.INTERNAL, message=message)
        is_reusable = not is_sent
        return Status(code=code_pb2.DEADLINE_EXCEEDED, message="The evaluation took too long.")
    finally:
        if is_reusable:
            pool.give_back(worker)
        else:
            pool.discard(worker)

"""Evaluates a plan in a solver process, since only those load the routing kernels."""

import time
from collections.abc import Callable

from google.rpc import code_pb2
from google.rpc.status_pb2 import Status

from pickwave_service.runtime import refusals
from pickwave_service.runtime.frames import Frame, Kind, Task
from pickwave_service.runtime.supervision.pool import PoolClosedError, SolverPool
from pickwave_service.runtime.supervision.supervisor import POLL_S, START_TIMEOUT_S
from pickwave_service.runtime.telemetry.logs import Logger

EVALUATION_TIMEOUT_S = 300.0


def evaluate_in_process(
    pool: SolverPool, request: bytes, is_wanted: Callable[[], bool], logger: Logger
) -> bytes | Status:
    """An EvaluateResponse for an EvaluateRequest, or the refusal."""
    task = Task(request, time.monotonic(), time.time_ns())
    try:
        process = pool.take()
    except PoolClosedError:
        return refusals.shutting_down()
    is_reusable, is_sent, due_at = False, False, task.started_at + START_TIMEOUT_S
    try:
        while is_wanted() and time.monotonic() < due_at:
            if process.ready_at is not None and not is_sent:
                process.send(task.to_frame(Kind.EVALUATE))
                is_sent, due_at = True, time.monotonic() + EVALUATION_TIMEOUT_S
            match process.receive(POLL_S):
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
            pool.release(process)
        else:
            pool.discard(process)

"""The errors of JobService."""

from google.rpc import code_pb2

from pickwave_service.domain.validation.violation import Reason, Violation, quote
from pickwave_service.runtime.refusals import RefusedError, explained, invalid_request


def bad_field(field: str, description: str, reason: Reason) -> RefusedError:
    return RefusedError(invalid_request([Violation(field, description, reason)]))


def unknown_job(job_id: str) -> RefusedError:
    message = f"There is no job {quote(job_id)}. It may have expired, or belong to another token."
    return RefusedError(explained(code_pb2.NOT_FOUND, message, "UNKNOWN_JOB"))


def id_taken(job_id: str) -> RefusedError:
    message = (
        f"Job {quote(job_id)} exists with another problem or other options. "
        "Choose another id, or delete that job."
    )
    return RefusedError(explained(code_pb2.ALREADY_EXISTS, message, "JOB_ID_TAKEN"))


def not_finished(job_id: str) -> RefusedError:
    message = f"Job {quote(job_id)} has not finished. Cancel it first, or delete it with force."
    return RefusedError(explained(code_pb2.FAILED_PRECONDITION, message, "JOB_NOT_FINISHED"))


def no_plan(job_id: str) -> RefusedError:
    message = f"Job {quote(job_id)} has no plan. Wait for one or, if it has finished, see why."
    return RefusedError(explained(code_pb2.FAILED_PRECONDITION, message, "JOB_HAS_NO_PLAN"))


def queue_full(most: int) -> RefusedError:
    message = f"The queue is at its limit, max_queued_jobs = {most}. Try again later."
    return RefusedError(explained(code_pb2.RESOURCE_EXHAUSTED, message, "QUEUE_FULL"))


def too_many_watchers(most: int) -> RefusedError:
    message = f"The server has {most} watchers, which is its limit. Try again, or call GetJob."
    return RefusedError(explained(code_pb2.RESOURCE_EXHAUSTED, message, "TOO_MANY_WATCHERS"))


def store_unavailable() -> RefusedError:
    message = "The server cannot use its job store. Try again."
    return RefusedError(explained(code_pb2.UNAVAILABLE, message, "STORE_UNAVAILABLE"))

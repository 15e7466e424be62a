"""The errors with which the service refuses a call, as rich statuses."""

import base64
import string
from collections.abc import Sequence
from urllib.parse import quote

from google.rpc import code_pb2, error_details_pb2
from google.rpc.status_pb2 import Status

from pickwave.v1 import violation_pb2
from pickwave_service.domain.validation.violation import Reason, Violation

DOMAIN = "pickwave"
# A status travels in trailers, of which grpc-java accepts 8,192 bytes. The rest of those is left
# for the names, the request id, gRPC's own headers and what a proxy adds.
MAX_STATUS_TRAILER_BYTES = 7200
MAX_MESSAGE_BYTES = 300
MAX_DESCRIPTION_BYTES = 2000


class RefusedError(Exception):
    """Ends a call with this status."""

    def __init__(self, status: Status) -> None:
        self.status = status


def invalid_request(violations: Sequence[Violation | violation_pb2.Violation]) -> Status:
    """Holds as many violations as fit in the trailers, and the count of all that were found."""
    first = violations[0]
    message = f"{first.field}: {first.description}" if first.field else first.description
    message = _shortened(message, MAX_MESSAGE_BYTES)
    if len(violations) > 1:
        message += f" (and {len(violations) - 1} more)"
    listed, fitting = error_details_pb2.BadRequest(), None
    for violation in violations:
        reason = violation.reason
        listed.field_violations.add(
            field=violation.field,
            description=_shortened(violation.description, MAX_DESCRIPTION_BYTES),
            reason=reason if isinstance(reason, str) else reason.name,
        )
        status = Status(code=code_pb2.INVALID_ARGUMENT, message=message)
        status.details.add().Pack(listed)
        _with_info(status, "INVALID_REQUEST", violation_count=str(len(violations)))
        if fitting and _trailer_bytes(status) > MAX_STATUS_TRAILER_BYTES:
            break
        fitting = status
    return fitting


def malformed_request(message_name: str) -> Status:
    description = f"The request is not a valid {message_name} in protobuf's binary form."
    return invalid_request([Violation("", description, Reason.MALFORMED_REQUEST)])


def solver_unavailable(cause: str) -> Status:
    return explained(code_pb2.FAILED_PRECONDITION, cause, "SOLVER_UNAVAILABLE")


def too_many_solves(most: int) -> Status:
    message = f"The server is running {most} solves, which is its limit. Try again later."
    return explained(code_pb2.RESOURCE_EXHAUSTED, message, "TOO_MANY_SOLVES")


def too_many_calls(most: int) -> Status:
    message = f"The server has {most} open calls, which is its limit. Try again later."
    return explained(code_pb2.RESOURCE_EXHAUSTED, message, "TOO_MANY_CALLS")


def unknown_solve() -> Status:
    message = "No solve with this id is running. It may have ended already."
    return explained(code_pb2.NOT_FOUND, message, "UNKNOWN_SOLVE")


def missing_token() -> Status:
    message = (
        "This server needs a token. Set PICKWAVE_TOKEN, "
        "or send the header `authorization: Bearer SECRET`."
    )
    return explained(code_pb2.UNAUTHENTICATED, message, "MISSING_TOKEN")


def wrong_token() -> Status:
    message = "The token is not one of this server's. Send its secret alone, without the name."
    return explained(code_pb2.UNAUTHENTICATED, message, "WRONG_TOKEN")


def shutting_down() -> Status:
    return explained(code_pb2.UNAVAILABLE, "The server is shutting down.", "SHUTTING_DOWN")


def internal_error(request_id: str) -> Status:
    message = f"The server failed. Its log has the cause, under request_id {request_id}."
    return explained(code_pb2.INTERNAL, message, "INTERNAL_ERROR")


def explained(code: int, message: str, reason: str, **metadata: str) -> Status:
    return _with_info(
        Status(code=code, message=_shortened(message, MAX_MESSAGE_BYTES)), reason, **metadata
    )


def _with_info(status: Status, reason: str, **metadata: str) -> Status:
    info = error_details_pb2.ErrorInfo(domain=DOMAIN, reason=reason, metadata=metadata)
    status.details.add().Pack(info)
    return status


def _trailer_bytes(status: Status) -> int:
    """The whole status goes in base64, and its message once more, percent-encoded."""
    message = quote(status.message, safe=string.punctuation.replace("%", ""))
    return len(base64.b64encode(status.SerializeToString())) + len(message)


def _shortened(text: str, max_bytes: int) -> str:
    encoded = text.encode()
    if len(encoded) <= max_bytes:
        return text
    return encoded[:max_bytes].decode(errors="ignore") + "..."

"""The errors with which the service refuses a call, as rich statuses."""

from collections.abc import Sequence
from typing import NoReturn

import grpc
from google.rpc import code_pb2, error_details_pb2
from google.rpc.status_pb2 import Status
from grpc_status import rpc_status

from pickwave_service.domain.validation.violation import Reason, Violation

DOMAIN = "pickwave"
# Details travel in trailing metadata, which gRPC clients start to reject at 8 KB in all. The
# message counts twice, once escaped, and some clients count details in base64.
MOST_DETAIL_BYTES = 5000
MOST_MESSAGE_BYTES = 300
BYTES_OF_FRAMING_A_VIOLATION = 3


def invalid_request(violations: Sequence[Violation]) -> Status:
    """Holds as many violations as fit, and the count of all."""
    listed = error_details_pb2.BadRequest()
    room = MOST_DETAIL_BYTES
    for violation in violations:
        entry = error_details_pb2.BadRequest.FieldViolation(
            field=violation.field, description=violation.description, reason=violation.reason.name
        )
        room -= entry.ByteSize() + BYTES_OF_FRAMING_A_VIOLATION
        if room < 0 and listed.field_violations:
            break
        listed.field_violations.append(entry)
    first = violations[0]
    message = _shortened(
        f"{first.field}: {first.description}" if first.field else first.description
    )
    if len(violations) > 1:
        message += f" (and {len(violations) - 1} more)"
    status = Status(code=code_pb2.INVALID_ARGUMENT, message=message)
    status.details.add().Pack(listed)
    return _with_info(status, "INVALID_REQUEST", violation_count=str(len(violations)))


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
    return _with_info(Status(code=code, message=_shortened(message)), reason, **metadata)


def refuse(context: grpc.ServicerContext, status: Status) -> NoReturn:
    context.abort_with_status(rpc_status.to_status(status))


def _with_info(status: Status, reason: str, **metadata: str) -> Status:
    info = error_details_pb2.ErrorInfo(domain=DOMAIN, reason=reason, metadata=metadata)
    status.details.add().Pack(info)
    return status


def _shortened(text: str) -> str:
    encoded = text.encode()
    if len(encoded) <= MOST_MESSAGE_BYTES:
        return text
    return encoded[:MOST_MESSAGE_BYTES].decode(errors="ignore") + "..."

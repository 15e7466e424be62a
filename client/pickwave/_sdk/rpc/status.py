"""Turns a failed call into a typed error."""

import re
from collections.abc import Iterator
from typing import Any, TypeVar

import grpc
from google.protobuf.message import Message
from google.rpc import error_details_pb2, status_pb2

from pickwave._errors import (
    AlreadyExistsError,
    AuthenticationError,
    DeadlineExceededError,
    InvalidInputError,
    NotFoundError,
    PickwaveError,
    ServerBusyError,
    ServerUnavailableError,
    SolverUnavailableError,
    invalid_input,
)
from pickwave.v1.violation_pb2 import Violation

Detail = TypeVar("Detail", bound=Message)

# A server that wants TLS, or another certificate, just hangs up on a new connection.
_FAILED_HANDSHAKE = re.compile(r"failed to connect.*(closed|reset|broken|handshake|ssl)", re.I)


def typed_error(failure: grpc.RpcError, address: str) -> PickwaveError:
    text = failure.details() or "no detail given"
    match failure.code():
        case grpc.StatusCode.INVALID_ARGUMENT:
            violations = _violations(failure)
            return InvalidInputError(violations) if violations else invalid_input("INVALID", text)
        case grpc.StatusCode.FAILED_PRECONDITION:
            reasons = {info.reason for info in _details(failure, error_details_pb2.ErrorInfo)}
            is_solver = reasons <= {"SOLVER_UNAVAILABLE"}
            return SolverUnavailableError(text) if is_solver else PickwaveError(text)
        case grpc.StatusCode.UNAUTHENTICATED:
            return AuthenticationError(f"the server at {address} refused the call: {text}")
        case grpc.StatusCode.NOT_FOUND:
            return NotFoundError(text)
        case grpc.StatusCode.ALREADY_EXISTS:
            return AlreadyExistsError(text)
        # gRPC itself uses this code for an oversized message, which no retry will mend.
        case grpc.StatusCode.RESOURCE_EXHAUSTED if "larger than max" in text:
            mend = "split the wave, or ask the server's operator about --max-message-mb"
            return invalid_input("LIMIT_EXCEEDED", f"a message is too large ({text}): {mend}")
        case grpc.StatusCode.RESOURCE_EXHAUSTED:
            return ServerBusyError(text)
        case grpc.StatusCode.DEADLINE_EXCEEDED:
            return DeadlineExceededError(f"the timeout passed before {address} had answered")
        case grpc.StatusCode.UNAVAILABLE:
            if _FAILED_HANDSHAKE.search(text):
                text += ". If it is running, check that both ends agree on TLS and certificates"
            return ServerUnavailableError(f"the server at {address} is unavailable: {text}")
        case code:
            return PickwaveError(f"the call to {address} failed with {code.name}: {text}")


def omits_violations(failure: grpc.RpcError) -> bool:
    """Error details must fit in a header, so the server may send only the first violations."""
    return any(
        int(info.metadata.get("violation_count", 0)) > len(_violations(failure))
        for info in _details(failure, error_details_pb2.ErrorInfo)
    )


def _violations(failure: grpc.RpcError) -> list[Violation]:
    return [
        Violation(field=fault.field, description=fault.description, reason=fault.reason)
        for bad_request in _details(failure, error_details_pb2.BadRequest)
        for fault in bad_request.field_violations
    ]


def _details(failure: grpc.RpcError, detail_type: type[Detail]) -> Iterator[Detail]:
    # grpc_status reads these too, but not from an asyncio call's error.
    metadata: Any = failure.trailing_metadata() or ()
    for key, value in metadata:
        if key == "grpc-status-details-bin":
            for packed in status_pb2.Status.FromString(value).details:
                if packed.Unpack(detail := detail_type()):
                    yield detail

"""Refusals as HTTP answers, and the few refusals that only HTTP has."""

import json
from collections.abc import Iterable
from http import HTTPStatus

from google.protobuf import json_format
from google.rpc import code_pb2
from google.rpc.status_pb2 import Status
from starlette.responses import Response

from pickwave._config.settings import flag_name
from pickwave_service.runtime.refusals import RefusedError, explained

# As google/rpc/code.proto maps them. Any other code is a fault of the server.
HTTP_STATUS_OF_CODE = {
    code_pb2.CANCELLED: 499,
    code_pb2.INVALID_ARGUMENT: HTTPStatus.BAD_REQUEST,
    code_pb2.DEADLINE_EXCEEDED: HTTPStatus.GATEWAY_TIMEOUT,
    code_pb2.NOT_FOUND: HTTPStatus.NOT_FOUND,
    code_pb2.ALREADY_EXISTS: HTTPStatus.CONFLICT,
    code_pb2.PERMISSION_DENIED: HTTPStatus.FORBIDDEN,
    code_pb2.RESOURCE_EXHAUSTED: HTTPStatus.TOO_MANY_REQUESTS,
    code_pb2.FAILED_PRECONDITION: HTTPStatus.BAD_REQUEST,
    code_pb2.UNIMPLEMENTED: HTTPStatus.NOT_IMPLEMENTED,
    code_pb2.UNAVAILABLE: HTTPStatus.SERVICE_UNAVAILABLE,
    code_pb2.UNAUTHENTICATED: HTTPStatus.UNAUTHORIZED,
}


class HttpRefusedError(RefusedError):
    """A fault for which HTTP has a status of its own, more exact than that of its code."""

    def __init__(self, status: Status, http_status: int, **headers: str) -> None:
        super().__init__(status)
        self.http_status = http_status
        self.headers = headers


def refusal_response(refusal: RefusedError) -> Response:
    http_status = HTTP_STATUS_OF_CODE.get(refusal.status.code, HTTPStatus.INTERNAL_SERVER_ERROR)
    headers = {"www-authenticate": "Bearer"} if http_status == HTTPStatus.UNAUTHORIZED else {}
    if isinstance(refusal, HttpRefusedError):
        http_status, headers = refusal.http_status, refusal.headers
    return Response(status_json(refusal.status), http_status, headers, "application/json")


def status_json(status: Status) -> str:
    """One line. The project's own encoder does not know `Any`, which holds the details."""
    tree = json_format.MessageToDict(
        status, preserving_proto_field_name=True, always_print_fields_with_no_presence=True
    )
    return json.dumps(tree) + "\n"


def unknown_route() -> RefusedError:
    message = "No route has this path. GET /openapi.json lists them."
    return RefusedError(explained(code_pb2.NOT_FOUND, message, "UNKNOWN_ROUTE"))


def wrong_method(allowed: Iterable[str]) -> RefusedError:
    allow = ", ".join(sorted(allowed))
    status = explained(code_pb2.UNIMPLEMENTED, f"This path takes only {allow}.", "WRONG_METHOD")
    return HttpRefusedError(status, HTTPStatus.METHOD_NOT_ALLOWED, allow=allow)


def no_job_store() -> RefusedError:
    return RefusedError(explained(code_pb2.UNIMPLEMENTED, "This server keeps no jobs.", "NO_JOBS"))


def unknown_host() -> RefusedError:
    message = (
        "The Host header names a host that this server does not answer to. "
        f"Call it as localhost, or ask its operator to add the name to {flag_name('http_hosts')}."
    )
    return RefusedError(explained(code_pb2.PERMISSION_DENIED, message, "UNKNOWN_HOST"))


def foreign_origin() -> RefusedError:
    message = "A page of another site may not call this server. Call it from that site's backend."
    return RefusedError(explained(code_pb2.PERMISSION_DENIED, message, "FOREIGN_ORIGIN"))


def nameless_certificate() -> RefusedError:
    message = "The client's certificate names no caller. Give it an alternative or a common name."
    return RefusedError(explained(code_pb2.UNAUTHENTICATED, message, "NAMELESS_CERTIFICATE"))


def body_too_large(most: str, *, is_setting: bool = True) -> RefusedError:
    mend = f", or ask the server's operator to raise {flag_name('max_message_mb')}"
    message = (
        f"The body, unpacked, has more than {most}, which is the limit. "
        f"Send less{mend if is_setting else ''}."
    )
    status = explained(code_pb2.RESOURCE_EXHAUSTED, message, "BODY_TOO_LARGE")
    return HttpRefusedError(status, HTTPStatus.REQUEST_ENTITY_TOO_LARGE)


def body_too_slow() -> RefusedError:
    message = "The body came too slowly. Send it without pauses, or pack it with gzip."
    status = explained(code_pb2.DEADLINE_EXCEEDED, message, "BODY_TOO_SLOW")
    return HttpRefusedError(status, HTTPStatus.REQUEST_TIMEOUT)


def unknown_encoding() -> RefusedError:
    message = "The body's Content-Encoding is not known. Send it as gzip, or unpacked."
    status = explained(code_pb2.INVALID_ARGUMENT, message, "UNKNOWN_ENCODING")
    return HttpRefusedError(status, HTTPStatus.UNSUPPORTED_MEDIA_TYPE)


def hung_up() -> RefusedError:
    """Only the log sees it."""
    return RefusedError(Status(code=code_pb2.CANCELLED, message="The caller hung up."))

"""Answers the routes that stand for an RPC, by its handler."""

from collections import deque
from collections.abc import Generator, Iterator
from functools import partial

from google.protobuf.message import Message
from google.protobuf.message_factory import GetMessageClass
from starlette.responses import Response
from starlette.routing import Route

from pickwave._json.encoding import encode, encode_line
from pickwave.v1.job_pb2 import JOB_VIEW_BASIC
from pickwave.v1.job_service_pb2 import DeleteJobRequest, GetJobRequest, WatchJobResponse
from pickwave_service.server.http_edge import events, statuses
from pickwave_service.server.http_edge.json_requests import read_body, read_url
from pickwave_service.server.http_edge.operations import BY_RPC, OPERATIONS, Operation
from pickwave_service.server.http_edge.seam import Edge, HttpCall
from pickwave_service.server.limits import enforce_limits

# A route without a body ignores one such as `{}`, which some tools send with every POST.
MAX_IGNORED_BODY_BYTES = 4096


def rpc_routes(edge: Edge) -> list[Route]:
    return [
        edge.route(each.path, partial(_answer, each), method=each.method, name=each.name)
        for each in OPERATIONS
    ]


async def _answer(operation: Operation, call: HttpCall) -> Response:
    body = await call.body(None if operation.has_body else MAX_IGNORED_BODY_BYTES)
    payload = await call.run(_request, operation, call, body)
    del body
    if operation.rpc_name == "WatchJob":
        return events.EventStream(call, _job_events(operation, call, payload))
    if operation.rpc.server_streaming and events.MEDIA_TYPE in call.request.headers.get(
        "accept", ""
    ):
        return events.EventStream(call, _response_events(operation, call, payload))
    answer = _delete if operation.rpc_name == "DeleteJob" else _last_response
    text = await call.run(lambda: encode(answer(operation, call, payload)).encode())
    return Response(text, media_type="application/json")


def _request(operation: Operation, call: HttpCall, body: bytes) -> bytes:
    kind, request, settings = operation.rpc.input_type, call.request, call.edge.settings
    if operation.has_body:
        payload = read_body(kind, body, settings)
    else:
        given = dict(request.path_params)
        # A browser that connects again keeps the URL, so the header is the newer of the two.
        if operation.rpc_name == "WatchJob" and (seen := request.headers.get("last-event-id")):
            given["resume_token"] = seen
        payload = read_url(kind, request.query_params, given)
    enforce_limits(kind, payload, settings)
    return payload


def _responses(operation: Operation, call: HttpCall, payload: bytes) -> Iterator[bytes]:
    answer = call.edge.handler(operation.rpc_name)(payload, call.caller)
    return iter([answer]) if isinstance(answer, bytes) else answer


def _parsed(operation: Operation, response: bytes) -> Message:
    return GetMessageClass(operation.rpc.output_type).FromString(response)


def _last_response(operation: Operation, call: HttpCall, payload: bytes) -> Message:
    last = deque(_responses(operation, call, payload), maxlen=1)
    if not call.caller.is_active():
        raise statuses.hung_up()
    response = _parsed(operation, last[0])
    return getattr(response, operation.answer_field) if operation.answer_field else response


def _delete(operation: Operation, call: HttpCall, payload: bytes) -> Message:
    """Like every route of one job, it answers with the job."""
    get = GetJobRequest(job_id=DeleteJobRequest.FromString(payload).job_id, view=JOB_VIEW_BASIC)
    job = _last_response(BY_RPC["GetJob"], call, get.SerializeToString())
    _last_response(operation, call, payload)
    return job


def _response_events(
    operation: Operation, call: HttpCall, payload: bytes
) -> Generator[bytes, None, None]:
    for response in _responses(operation, call, payload):
        yield events.event(encode_line(_parsed(operation, response)))


def _job_events(
    operation: Operation, call: HttpCall, payload: bytes
) -> Generator[bytes, None, None]:
    for response in _responses(operation, call, payload):
        event = WatchJobResponse.FromString(response).event
        yield events.event(encode_line(event), event_id=event.resume_token)

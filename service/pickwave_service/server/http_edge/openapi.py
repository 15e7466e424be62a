"""The OpenAPI document, made from the table of operations and from the schemas in use."""

import json
from collections import defaultdict
from functools import cache

from starlette.responses import Response
from starlette.routing import Route

from pickwave_service.server.admission import REQUEST_ID_HEADER
from pickwave_service.server.http_edge import events
from pickwave_service.server.http_edge.operations import (
    BY_RPC,
    DOCUMENTS,
    MEDIA_TYPES,
    OPERATIONS,
    Document,
    Operation,
)
from pickwave_service.server.http_edge.schemas import Schema, Schemas, comment, reference
from pickwave_service.server.http_edge.seam import Edge, HttpCall

_JSON = "application/json"
_TEXT = {"type": "string"}
_ABOUT = (
    "Plans order picking and truck loads. Bodies are the JSON forms of the gRPC messages, and may "
    "be gzipped. A request may also name its fields in camelCase, and may hold no unknown field. "
    "Answers may gain fields and enum values."
)
_ERRORS = {
    400: "INVALID_ARGUMENT: the request has faults. FAILED_PRECONDITION: it cannot be done now.",
    401: "UNAUTHENTICATED: the token is missing or wrong.",
    403: "PERMISSION_DENIED: the Host or the Origin is not the server's.",
    404: "NOT_FOUND: the caller has nothing of that id.",
    408: "DEADLINE_EXCEEDED: the body came too slowly.",
    409: "ALREADY_EXISTS: the id is taken by a different request.",
    413: "RESOURCE_EXHAUSTED: the body is too large.",
    415: "INVALID_ARGUMENT: the Content-Encoding is not gzip.",
    429: "RESOURCE_EXHAUSTED: the server has as many calls, solves or jobs as it may. Try later.",
    500: "INTERNAL: a fault of the server, which its log describes.",
    503: "UNAVAILABLE: the server is stopping, or cannot use its job store. Try again.",
    504: "DEADLINE_EXCEEDED: the evaluation took too long.",
}
_ONLY_FROM = {409: "SubmitJob", 504: "Evaluate"}


def _list_of(name: str, about: str) -> Schema:
    return {"type": "array", "items": reference(name), "description": about}


_STATUS: Schema = {
    "type": "object",
    "description": "An error: the JSON form of a `google.rpc.Status`.",
    "required": ["code", "message", "details"],
    "properties": {
        "code": {"type": "integer", "description": "A `google.rpc.Code`."},
        "message": _TEXT | {"description": "For people."},
        "details": _list_of("StatusDetail", "For programs. One is an ErrorInfo."),
    },
}
_STATUS_DETAIL: Schema = {
    "type": "object",
    "description": "A `google.rpc.ErrorInfo` or a `google.rpc.BadRequest`, as `@type` says.",
    "required": ["@type"],
    "properties": {
        "@type": _TEXT | {"description": "The full name of its type, in a URL."},
        "reason": _TEXT | {"description": "Of an ErrorInfo: the cause, for programs."},
        "domain": _TEXT | {"description": "Of an ErrorInfo: always `pickwave`."},
        "metadata": {
            "type": "object",
            "additionalProperties": _TEXT,
            "description": "Of an ErrorInfo: more facts, such as `violation_count`.",
        },
        "field_violations": _list_of("Violation", "Of a BadRequest: the first faults."),
    },
}


def openapi_route(edge: Edge) -> Route:
    async def answer(call: HttpCall) -> Response:
        return Response(await call.run(_text), media_type=_JSON)

    return edge.route("/openapi.json", answer)


@cache
def _text() -> str:
    return json.dumps(document(), indent=1) + "\n"


def document() -> Schema:
    schemas = Schemas()
    paths: dict[str, Schema] = defaultdict(dict)
    for operation in OPERATIONS:
        paths[operation.path][operation.method.lower()] = _operation(operation, schemas)
    for each in DOCUMENTS:
        paths[each.path]["get"] = _download(each, schemas)
    services = dict.fromkeys(operation.rpc.containing_service for operation in OPERATIONS)
    named = schemas.by_name | {"Status": _STATUS, "StatusDetail": _STATUS_DETAIL}
    return {
        "openapi": "3.1.0",
        "info": {"title": "Pickwave", "version": "v1", "description": _ABOUT},
        "tags": [{"name": each.name, "description": comment(each.full_name)} for each in services],
        # A server without tokens asks for none.
        "security": [{"token": []}, {}],
        "paths": dict(paths),
        "components": {
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
            "responses": {
                f"Error{status}": _response(text, {_JSON: {"schema": reference("Status")}})
                for status, text in _ERRORS.items()
            },
            "schemas": dict(sorted(named.items())),
        },
    }


def _operation(operation: Operation, schemas: Schemas) -> Schema:
    rpc, about = operation.rpc, comment(operation.rpc.full_name)
    answer = schemas.of_type(operation.answer_type)
    content, parameters = {_JSON: {"schema": answer}}, _parameters(operation, schemas)
    if operation.rpc_name == "WatchJob":
        content = _events(answer)
        resumes = "The `id` of the last event that was read. It overrides `resume_token`."
        parameters.append(_parameter("Last-Event-ID", "header", resumes, _TEXT))
    elif rpc.server_streaming:
        content |= _events(schemas.of_type(rpc.output_type))
    described: Schema = {
        "operationId": rpc.name,
        "tags": [rpc.containing_service.name],
        "summary": about.split(". ")[0].partition("\n")[0].removesuffix(".") + ".",
        "description": f"{about}\n\n{operation.note}".strip(),
        "parameters": parameters,
        "responses": _responses(rpc.name, comment(operation.answer_type.full_name), content),
    }
    if operation.has_body:
        body = {_JSON: {"schema": schemas.of_type(rpc.input_type)}}
        described["requestBody"] = {"required": True, "content": body}
    return described


def _download(each: Document, schemas: Schemas) -> Schema:
    formats = _TEXT | {"enum": list(each.formats), "default": each.formats[0]}
    file = {"schema": _TEXT | {"format": "binary"}}
    parameters = [
        *_parameters(BY_RPC["CancelJob"], schemas),
        _parameter("format", "query", "The kind of file.", formats),
    ]
    if each.has_only_changed:
        about = "Of a re-plan, only the lists that must be printed, as they are new or changed."
        flag = {"type": "boolean", "default": False}
        parameters.append(_parameter("only_changed", "query", about, flag))
    return {
        "operationId": each.operation_id,
        "tags": ["JobService"],
        "summary": each.summary,
        "description": "Of the job's best plan so far. FAILED_PRECONDITION while it has none.",
        "parameters": parameters,
        "responses": _responses(
            each.operation_id, each.summary, {MEDIA_TYPES[kind]: file for kind in each.formats}
        ),
    }


def _parameters(operation: Operation, schemas: Schemas) -> list[Schema]:
    fields = operation.rpc.input_type.fields_by_name
    in_path = [
        _parameter(name, "path", comment(fields[name].full_name), _TEXT | {"minLength": 1})
        for name in operation.path_fields
    ]
    return in_path + [
        _parameter(field.name, "query", comment(field.full_name), schemas.of_field(field))
        for field in operation.query_fields
    ]


def _parameter(name: str, place: str, about: str, schema: Schema) -> Schema:
    required = place == "path"
    return {"name": name, "in": place, "required": required, "description": about, "schema": schema}


def _events(data: Schema) -> Schema:
    """OpenAPI 3.1 has no word for a stream, so the schema is that of each event in it."""

    def event(kind: str, content: Schema) -> Schema:
        as_json = _TEXT | {"contentMediaType": _JSON, "contentSchema": content}
        fields = {"event": {"const": kind}, "id": _TEXT, "data": as_json}
        return {"type": "object", "required": ["data"], "properties": fields}

    about = "Each server-sent event. A stream that fails ends with one of type `error`."
    failure = event("error", reference("Status")) | {"required": ["event", "data"]}
    schema = {"description": about, "oneOf": [event("message", data), failure]}
    return {events.MEDIA_TYPE: {"schema": schema}}


def _responses(operation_id: str, about: str, content: Schema) -> Schema:
    return {"200": _response(about, content)} | {
        str(status): {"$ref": f"#/components/responses/Error{status}"}
        for status in _ERRORS
        if _ONLY_FROM.get(status, operation_id) == operation_id
    }


def _response(about: str, content: Schema) -> Schema:
    request_id = {"description": "Marks the call in the log.", "required": True, "schema": _TEXT}
    return {"description": about, "headers": {REQUEST_ID_HEADER: request_id}, "content": content}

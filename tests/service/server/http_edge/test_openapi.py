"""/openapi.json, and Schemathesis's requests against it."""

import copy
import os

import pytest
import schemathesis
from google.protobuf import json_format
from hypothesis import HealthCheck, Phase, given, seed, settings
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_headers_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from pickwave.generator import generate_problem
from pickwave_service.server.http_edge.operations import DOCUMENTS, OPERATIONS

CHECKS = [
    not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_headers_conformance,
    response_schema_conformance,
]
ROUTES = [(each.method, each.path) for each in OPERATIONS]
ROUTES += [("GET", each.path) for each in DOCUMENTS]
TRIALS = [(*route, GenerationMode.POSITIVE) for route in ROUTES]
# These two take only an id, and any text is one.
TRIALS += [
    (*route, GenerationMode.NEGATIVE)
    for route in ROUTES
    if not route[1].endswith(("/stop", "/cancel"))
]
EXAMPLES = int(os.environ.get("PICKWAVE_TEST_HTTP_EXAMPLES", 4))


@pytest.fixture(scope="module")
def document(wms):
    return wms.get("/openapi.json").json


@pytest.fixture(scope="module")
def api(document):
    """Stricter than the one that is served: an answer may hold no field that is not listed."""
    strict = copy.deepcopy(document)
    for schema in strict["components"]["schemas"].values():
        if "properties" in schema:
            schema["additionalProperties"] = False
    # The token is not what is varied here.
    del strict["security"]
    return schemathesis.openapi.from_dict(strict)


def test_the_document_is_valid_and_has_the_schemas_comments(document):
    schemathesis.openapi.from_dict(document).validate()
    schemas = document["components"]["schemas"]
    assert (
        "At most 128 characters"
        in schemas["SubmitJobRequest"]["properties"]["job_id"]["description"]
    )
    fields = [field for each in schemas.values() for field in each.get("properties", {}).values()]
    assert all(each["description"] for each in [*schemas.values(), *fields])


@pytest.mark.parametrize(("method", "path", "mode"), TRIALS)
def test_no_request_gets_a_5xx_or_a_reply_outside_the_document(api, wms, done, method, path, mode):
    @seed(1)
    @settings(
        max_examples=EXAMPLES,
        phases=[Phase.generate],
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(api[path][method].as_strategy(generation_mode=mode))
    def send(case):
        case.call_and_validate(base_url=wms.url, headers=wms.headers, checks=CHECKS)
        if method == "GET" and "{job_id}" in path:
            case.path_parameters = {"job_id": done.id}
            case.call_and_validate(base_url=wms.url, headers=wms.headers, checks=CHECKS)

    send()


@pytest.mark.parametrize(("method", "path"), [each for each in ROUTES if "solve_id" not in each[1]])
def test_sound_requests_get_answers_within_the_document(api, wms, done, finish, method, path):
    """Random requests hardly ever name a job, or hold a problem that can be solved."""
    problem = generate_problem("tiny", 3)
    body = {
        "problem": json_format.MessageToDict(problem),
        "options": {"threads": 1, "iteration_limit": 20},
    }
    body |= {
        "/v1/evaluate": {"plan": json_format.MessageToDict(done.solution.plan)},
        "/v1/trade-off": {"time_weights": [0.5]},
        "/v1/what-if": {"variations": [{"resource": "RESOURCE_PICKERS", "values": [2]}]},
    }.get(path, {})
    if "plan" in body:
        del body["options"]
    if "{job_id}" in path:
        job = finish("to-delete", problem) if method == "DELETE" else done
        parts = {"path_parameters": {"job_id": job.id}}
    else:
        parts = {"body": body} if method == "POST" else {}
    case = api[path][method].Case(**parts)
    reply = case.call_and_validate(base_url=wms.url, headers=wms.headers, checks=CHECKS)
    assert reply.status_code == 200, reply.text

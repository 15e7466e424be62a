"""One server, one request, both protocols: the same answer, or the same error."""

from urllib.parse import quote, urlencode

import grpc
import pytest
from google.protobuf import json_format
from google.protobuf.message_factory import GetMessageClass
from google.rpc import error_details_pb2  # noqa: F401 (the types of a status's details)
from google.rpc.status_pb2 import Status
from grpc_status import rpc_status

from pickwave.generator import generate_problem
from pickwave.v1 import job_service_pb2, planner_service_pb2
from pickwave.v1.job_pb2 import Job
from pickwave_service.server.http_edge.operations import BY_RPC
from tests.support.http_caller import HttpCaller

TINY, OTHER = generate_problem("tiny", 3), generate_problem("tiny", 2)
TOO_MANY, FAULTY = generate_problem("wave", 101), generate_problem("tiny", 3)
FAULTY.orders[0].lines[0].location_id = "<Gang ü>"
FAULTY.orders[2].id = FAULTY.orders[1].id
REPEATABLE = {"goal": "GOAL_CHEAPEST", "threads": 1, "iteration_limit": 20}
SWEEP = REPEATABLE | {"goal": "GOAL_BALANCED"}
PICKERS = [{"resource": "RESOURCE_PICKERS", "values": [1], "relative": True}]
# These tell how one run went, and differ between two through one protocol as well.
OF_THE_RUN = {"statistics", "history", "elapsed"}

ANSWERED = [
    ("Solve", {"problem": TINY, "options": REPEATABLE}),
    ("Validate", {"problem": TINY}),
    ("Validate", {"problem": FAULTY}),
    ("Evaluate", {"problem": TINY, "plan": {"batches": [{"id": "b", "order_ids": ["none"]}]}}),
    ("ExploreTradeOff", {"problem": OTHER, "options": SWEEP, "time_weights": [0.5]}),
    ("ExploreWhatIf", {"problem": OTHER, "options": REPEATABLE, "variations": PICKERS}),
    ("SubmitJob", {"job_id": "done", "problem": TINY, "options": REPEATABLE}),
    ("GetJob", {"job_id": "done"}),
    ("GetJob", {"job_id": "done", "view": "JOB_VIEW_BASIC"}),
    ("WaitJob", {"job_id": "done", "timeout": {"seconds": 1}}),
    ("CancelJob", {"job_id": "done"}),
    ("ListJobs", {"page_size": 1, "states": ["JOB_STATE_SUCCEEDED", "JOB_STATE_FAILED"]}),
]
REFUSED = [
    (400, "Solve", {}),
    (400, "Solve", {"problem": FAULTY}),
    (400, "Solve", {"problem": TOO_MANY}),
    (400, "Solve", {"problem": TINY, "options": {"time_limit": {"seconds": 10**6}}}),
    (400, "Solve", {"problem": TINY, "options": {"gap_tolerance": float("nan"), "goal": 99}}),
    (404, "StopSolve", {"solve_id": "none"}),
    (400, "Validate", {"problem": TOO_MANY}),
    (400, "Evaluate", {"problem": FAULTY, "plan": {}}),
    (400, "ExploreTradeOff", {"problem": TINY, "time_weights": [7]}),
    (400, "ExploreWhatIf", {"problem": TINY, "variations": [{"values": [-1]}]}),
    (400, "SubmitJob", {"problem": FAULTY}),
    (400, "SubmitJob", {"job_id": "a\nb", "problem": TINY}),
    (409, "SubmitJob", {"job_id": "done", "problem": OTHER}),
    (404, "GetJob", {"job_id": "Köln/7 ?%2F"}),
    (400, "GetJob", {"job_id": "x" * 129}),
    (404, "WatchJob", {"job_id": "none"}),
    (400, "WatchJob", {"job_id": "done", "resume_token": "7"}),
    (400, "WaitJob", {"job_id": "done", "timeout": {"seconds": -1}}),
    (400, "ListJobs", {"page_size": -1}),
    (400, "ListJobs", {"page_token": "7"}),
    (404, "CancelJob", {"job_id": "none"}),
    (404, "DeleteJob", {"job_id": "none", "force": True}),
]


def request_for(rpc, fields):
    return GetMessageClass(BY_RPC[rpc].rpc.input_type)(**fields)


def by_grpc(channel, caller, rpc, fields):
    """Every response."""
    operation = BY_RPC[rpc]
    streams = operation.rpc.server_streaming
    call = (channel.unary_stream if streams else channel.unary_unary)(operation.name)
    answer = call(request_for(rpc, fields).SerializeToString(), metadata=[*caller.headers.items()])
    kind = GetMessageClass(operation.rpc.output_type)
    return [kind.FromString(each) for each in (answer if streams else [answer])]


def by_http(caller, rpc, fields):
    operation, request = BY_RPC[rpc], request_for(rpc, fields)
    if operation.has_body:
        return caller.post(operation.path, request)
    query = json_format.MessageToDict(request, preserving_proto_field_name=True)
    in_path = {name: quote(query.pop(name), safe="") for name in operation.path_fields}
    url = f"{operation.path.format(**in_path)}?{urlencode(query, doseq=True)}"
    return caller.call(operation.method, url)


def lasting(message):
    def prune(tree):
        if isinstance(tree, dict):
            return {key: prune(value) for key, value in tree.items() if key not in OF_THE_RUN}
        return [prune(each) for each in tree] if isinstance(tree, list) else tree

    return prune(json_format.MessageToDict(message))


def assert_refused_alike(channel, caller, http_status, rpc, fields):
    with pytest.raises(grpc.RpcError) as raised:
        by_grpc(channel, caller, rpc, fields)
    reply = by_http(caller, rpc, fields)
    assert reply.status == http_status
    assert lasting(json_format.Parse(reply.body, Status())) == lasting(
        rpc_status.from_call(raised.value)
    )


def test_every_rpc_has_a_route_and_a_case():
    modules = (planner_service_pb2, job_service_pb2)
    services = [each for module in modules for each in module.DESCRIPTOR.services_by_name.values()]
    rpcs = {method.name for service in services for method in service.methods}
    assert rpcs == set(BY_RPC) == {rpc for _, rpc, _ in REFUSED}


@pytest.mark.parametrize(("rpc", "fields"), ANSWERED, ids=[rpc for rpc, _ in ANSWERED])
def test_the_answer_is_the_same(channel, wms, done, rpc, fields):
    expected = by_grpc(channel, wms, rpc, fields)[-1]
    if name := BY_RPC[rpc].answer_field:
        assert expected.HasField(name)
        expected = getattr(expected, name)
    assert "ENGINE_FAILURE" not in str(expected)
    assert lasting(by_http(wms, rpc, fields).message(type(expected))) == lasting(expected)


@pytest.mark.parametrize(("status", "rpc", "fields"), REFUSED, ids=[case[1] for case in REFUSED])
def test_the_error_is_the_same(channel, wms, done, status, rpc, fields):
    assert_refused_alike(channel, wms, status, rpc, fields)


@pytest.mark.parametrize("token", [None, "none-of-the-servers"])
def test_every_route_needs_a_token(channel, wms, token):
    stranger = HttpCaller(wms.url, token)
    for _, rpc, fields in REFUSED:
        assert_refused_alike(channel, stranger, 401, rpc, fields)
    for path in ("/openapi.json", "/v1/jobs/done/report", "/v1/jobs/done/pick-lists", "/none"):
        reply = stranger.get(path)
        assert (reply.status, reply.headers["www-authenticate"]) == (401, "Bearer")


def test_a_job_does_not_exist_for_another_token(channel, erp, done):
    for rpc in ("GetJob", "WatchJob", "WaitJob", "CancelJob", "DeleteJob"):
        assert_refused_alike(channel, erp, 404, rpc, {"job_id": done.id})
    for document in ("report", "pick-lists", "manifests"):
        assert erp.get(f"/v1/jobs/{done.id}/{document}").refusal == (404, "UNKNOWN_JOB")
    assert erp.get("/v1/jobs").json["jobs"] == []


def test_the_events_are_the_same(channel, wms, done):
    expected = [each.event for each in by_grpc(channel, wms, "WatchJob", {"job_id": done.id})]
    with wms.events(f"/v1/jobs/{done.id}/events") as events:
        assert [
            json_format.ParseDict(each.data, type(expected[0])()) for each in events
        ] == expected


def test_a_job_of_one_protocol_is_the_others_too(channel, wms, running):
    job_id = "Köln/7 ?%2F"
    by_grpc(channel, wms, "SubmitJob", {"job_id": job_id, "problem": TINY})
    assert_refused_alike(channel, wms, 400, "DeleteJob", {"job_id": job_id})
    assert by_http(wms, "DeleteJob", {"job_id": job_id, "force": True}).message(Job).id == job_id
    assert_refused_alike(channel, wms, 404, "GetJob", {"job_id": job_id})


def test_both_are_logged_and_counted_under_the_rpcs_name(served, channel, wms):
    method = BY_RPC["StopSolve"].name
    series = f'pickwave_calls_total{{code="NOT_FOUND",method="{method}"}} '

    def count():
        return float(served.page("/metrics")[1].partition(series)[2].split()[0])

    before = count()
    reply = wms.post("/v1/solves/none/stop", x_request_id="wave-17")
    with pytest.raises(grpc.RpcError):
        channel.unary_unary(method)(
            b"", metadata=[*wms.headers.items(), ("x-request-id", "wave-17")]
        )
    assert reply.headers["x-request-id"] == "wave-17"
    for protocol in ("http", "grpc"):
        line = served.logged("call ended", request_id="wave-17", protocol=protocol)
        assert (line["method"], line["caller"], line["code"]) == (method, "wms", "NOT_FOUND")
    assert count() == before + 2

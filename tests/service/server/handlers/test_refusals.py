"""Bad requests are refused with standard rich errors that a plain gRPC client can read."""

import base64
import math
from urllib.parse import quote

import grpc
import pytest
from google.rpc.error_details_pb2 import BadRequest, ErrorInfo
from grpc_status import rpc_status

import pickwave
from pickwave.v1.planner_service_pb2 import SolveRequest, StopSolveRequest, ValidateRequest
from pickwave_service.runtime.codec import faulty_lists
from pickwave_service.runtime.requests.solve import check_solve


def trailer_bytes(error):
    """As HTTP/2 counts a header list, and so grpc-java: each name and value, and 32 more."""
    trailers = dict(error.trailing_metadata())
    sizes = {
        ":status": 3,
        "content-type": len("application/grpc"),
        "grpc-status": 2,
        "grpc-message": len(quote(error.details(), safe=" '[]:,()")),
        "grpc-status-details-bin": len(base64.b64encode(trailers["grpc-status-details-bin"])),
        "x-request-id": 128,
    }
    return sum(len(name) + size + 32 for name, size in sizes.items())


def refusal_of(responses):
    with pytest.raises(grpc.RpcError) as raised:
        list(responses)
    assert raised.value.code() is grpc.StatusCode.INVALID_ARGUMENT
    assert trailer_bytes(raised.value) <= 8192 - 300, "with room for gRPC and a proxy"
    bad_request, info = BadRequest(), ErrorInfo()
    first, second = rpc_status.from_call(raised.value).details
    assert first.Unpack(bad_request)
    assert second.Unpack(info)
    assert (info.domain, info.reason) == ("pickwave", "INVALID_REQUEST")
    return list(bad_request.field_violations), int(info.metadata["violation_count"])


def add(entries, count, fields):
    entries.extend([entries.add(**fields)] * (count - 1))


def validated(stub, request):
    return stub.Validate(ValidateRequest(problem=request.problem, options=request.options))


def test_solve_and_validate_report_the_same_violations(stub, make_request):
    request = make_request(seed=-1)
    request.problem.orders[3].lines[0].location_id = "nowhere"
    request.problem.pickers[0].speed_m_per_s = math.nan
    violations, count = refusal_of(stub.Solve(request))
    assert [(each.field, each.reason) for each in violations] == [
        ("problem.pickers[0].speed_m_per_s", "NOT_FINITE"),
        ("problem.orders[3].lines[0].location_id", "UNKNOWN_ID"),
        ("options.seed", "OUT_OF_RANGE"),
    ]
    assert count == 3
    assert request.problem.orders[3].id in violations[1].description
    assert [each.description for each in validated(stub, request).violations] == [
        each.description for each in violations
    ]


@pytest.mark.parametrize(
    "bad_id", ["x", "倉庫" * 500, "\U000e0001" * 60], ids=["short", "long", "escaped"]
)
def test_a_flood_of_violations_fits_the_trailers_and_is_counted(stub, make_request, bad_id):
    request = make_request(orders=150)
    for number, order in enumerate(request.problem.orders):
        order.id = f"{bad_id}{number}"
        order.lines[0].location_id = bad_id
    violations, count = refusal_of(stub.Solve(request))
    assert 0 < len(violations) < count == 150
    assert len(validated(stub, request).violations) == 150


@pytest.mark.parametrize(
    "swell",
    [
        lambda request: add(request.problem.trucks, 5000, {}),
        lambda request: add(request.problem.orders, 5000, {}),
        lambda request: add(request.problem.orders[0].lines, 5000, {}),
        lambda request: add(
            request.problem.warehouses[0].graph.nodes, 5000, {"position": {"x": math.nan}}
        ),
        lambda request: add(request.initial_plan.batches, 5000, {}),
    ],
)
def test_checks_stop_after_a_thousand_violations_and_say_so(stub, make_request, swell):
    request = make_request()
    swell(request)
    assert refusal_of(stub.Solve(request))[1] == 1001
    checked = ValidateRequest(problem=request.problem)
    if request.HasField("initial_plan"):
        checked.initial_plan.CopyFrom(request.initial_plan)
    *faults, last = stub.Validate(checked).violations
    assert (len(faults), last.reason) == (1000, "TOO_MANY_VIOLATIONS")


@pytest.mark.parametrize(
    "swell",
    [
        lambda request: add(request.problem.warehouses[0].locations, 3000, {"id": "x"}),
        lambda request: add(request.problem.warehouses[0].graph.nodes, 3000, {"id": "x"}),
        lambda request: add(request.problem.warehouses[0].graph.edges, 3000, {"to_id": "x"}),
        lambda request: request.problem.orders.extend([request.problem.orders[0]] * 3000),
        lambda request: add(request.problem.orders[1].lines, 3000, {"location_id": "x"}),
        lambda request: add(request.initial_plan.batches, 3000, {"id": "x"}),
        lambda request: add(request.initial_plan.batches.add().tours, 3000, {}),
        lambda request: add(request.initial_plan.trips, 3000, {"truck_id": "x"}),
    ],
)
def test_a_long_faulty_list_is_cut_short_with_the_same_violations(make_request, swell, monkeypatch):
    def violations(request):
        return check_solve(request, 0).verdict.violations

    request = make_request()
    swell(request)
    size, of_the_whole = request.ByteSize(), violations(request)
    monkeypatch.setattr(faulty_lists, "LONG_LIST", 2000)
    assert violations(request) == of_the_whole
    assert request.ByteSize() < size


def test_any_number_of_faulty_orders_can_be_skipped(server, make_request):
    problem, lines = make_request().problem, [{"warehouse_id": "none"}] * 110
    problem.orders.extend(pickwave.Order(id=f"bad-{n}", lines=lines) for n in range(1200))
    with pickwave.Client(server.address) as client:
        verdict = client.validate(problem, skip_invalid_orders=True)
    assert not verdict.violations
    assert [len(each.reasons) for each in verdict.skipped_orders] == [100] * 1000 + [1] * 200


def test_a_request_without_a_problem_is_refused(stub):
    violations, _ = refusal_of(stub.Solve(SolveRequest()))
    assert [(each.field, each.reason) for each in violations] == [("problem", "MISSING_VALUE")]


def test_bytes_that_are_no_request_are_refused(server, connect):
    solve = connect(server).unary_stream("/pickwave.v1.PlannerService/Solve")
    violations, _ = refusal_of(solve(b"\xff\xff not protobuf"))
    assert [each.reason for each in violations] == ["MALFORMED_REQUEST"]


def test_stopping_an_unknown_solve_is_not_found(stub):
    with pytest.raises(grpc.RpcError) as raised:
        stub.StopSolve(StopSolveRequest(solve_id="unknown"))
    assert raised.value.code() is grpc.StatusCode.NOT_FOUND


def test_a_solver_that_is_not_installed_is_a_failed_precondition(stub, make_request):
    request = make_request(1, method="METHOD_BENDERS", solver="SOLVER_GUROBI")
    with pytest.raises(grpc.RpcError) as raised:
        list(stub.Solve(request))
    assert raised.value.code() is grpc.StatusCode.FAILED_PRECONDITION
    assert "gurobi" in raised.value.details().lower()


def test_a_request_above_grpcs_default_size_is_taken(stub, make_request):
    request = make_request()
    request.problem.orders[0].lines[0].sku = "x" * 21_000_000
    assert not validated(stub, request).violations

"""Bad requests are refused with standard rich errors that a plain gRPC client can read."""

import math

import grpc
import pytest
from google.rpc.error_details_pb2 import BadRequest, ErrorInfo
from grpc_status import rpc_status

from pickwave.v1.planner_service_pb2 import SolveRequest, StopSolveRequest, ValidateRequest


def refusal_of(responses):
    with pytest.raises(grpc.RpcError) as raised:
        list(responses)
    assert raised.value.code() is grpc.StatusCode.INVALID_ARGUMENT
    bad_request, info = BadRequest(), ErrorInfo()
    first, second = rpc_status.from_call(raised.value).details
    assert first.Unpack(bad_request)
    assert second.Unpack(info)
    assert (info.domain, info.reason) == ("pickwave", "INVALID_REQUEST")
    return list(bad_request.field_violations), int(info.metadata["violation_count"])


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


@pytest.mark.parametrize("bad_id", ["x", "倉庫" * 5000], ids=["short", "long"])
def test_a_flood_of_violations_fits_the_trailers_and_is_counted(stub, make_request, bad_id):
    request = make_request(orders=150)
    for number, order in enumerate(request.problem.orders):
        order.id = f"{bad_id}{number}"
        order.lines[0].location_id = bad_id
    violations, count = refusal_of(stub.Solve(request))
    assert 0 < len(violations) < count == 150
    assert len(validated(stub, request).violations) == 150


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

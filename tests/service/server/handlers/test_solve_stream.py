"""What a caller sees on the stream of a healthy solve."""

import grpc
import pytest

from pickwave.v1 import progress_pb2, solution_pb2
from pickwave.v1.planner_service_pb2 import SolveRequest, StopSolveRequest, ValidateRequest


def events(responses, kind):
    return [getattr(each, kind) for each in responses if each.HasField(kind)]


def test_progress_comes_in_order_and_the_solution_last(stub, make_request):
    request = make_request(1.5, goal="GOAL_BALANCED", method="METHOD_BENDERS", threads=2)
    responses = list(stub.Solve(request))
    kinds = [each.WhichOneof("event") for each in responses]
    assert kinds == ["progress"] * (len(kinds) - 1) + ["solution"]
    assert len({each.solve_id for each in responses}) == 1

    progress, solution = events(responses, "progress"), responses[-1].solution
    elapsed = [each.elapsed.ToMicroseconds() for each in progress]
    phases = [each.phase for each in progress]
    assert (elapsed, phases) == (sorted(elapsed), sorted(phases))
    assert phases[-1] == progress_pb2.PHASE_GOAL
    assert progress[-1].objective == solution.objective
    assert solution.plan.metrics.order_count == len(request.problem.orders)
    assert solution.plan.start_time == request.problem.start_time


def test_improved_plans_are_streamed_on_request(stub, make_request):
    responses = list(stub.Solve(make_request(0.6, orders=100, include_improved_plans=True)))
    plans = [*events(responses, "improved_plan"), responses[-1].solution.plan]
    scores = [plan.metrics.time_score_s for plan in plans]
    assert len(scores) > 1
    assert scores == sorted(scores, reverse=True)


def test_stop_solve_ends_the_stream_with_the_best_plan(stub, make_request):
    responses = stub.Solve(make_request())
    first = next(each for each in responses if each.progress.HasField("time_score_s"))
    stub.StopSolve(StopSolveRequest(solve_id=first.solve_id))
    solution = list(responses)[-1].solution
    assert solution.termination.reason == solution_pb2.TERMINATION_REASON_CANCELLED
    assert 0 < solution.plan.metrics.time_score_s <= first.progress.time_score_s + 1e-6
    with pytest.raises(grpc.RpcError) as raised:
        stub.StopSolve(StopSolveRequest(solve_id=first.solve_id))
    assert raised.value.code() is grpc.StatusCode.NOT_FOUND


def test_skipped_orders_and_warnings_come_back_with_the_plan(stub, make_request):
    request = make_request(0.3, skip_invalid_orders=True)
    request.problem.orders[2].lines[0].quantity = -1
    request.problem.warehouses[0].locations.add(id="roof", position={"y": 1e4})
    solution = list(stub.Solve(request))[-1].solution
    (skipped,) = solution.plan.skipped_orders
    assert skipped.order_id == request.problem.orders[2].id
    assert skipped.reasons[0].field == "problem.orders[2].lines[0].quantity"
    assert solution.plan.metrics.order_count == len(request.problem.orders) - 1
    assert "'roof'" in solution.warnings[0]

    checked = stub.Validate(ValidateRequest(problem=request.problem, options=request.options))
    assert list(checked.skipped_orders) == [skipped]
    assert list(checked.warnings) == solution.warnings[:1]


def test_an_empty_problem_gets_an_empty_plan_that_starts_when_it_was_received(stub):
    solution = list(stub.Solve(SolveRequest(problem={})))[-1].solution
    assert solution.termination.reason == solution_pb2.TERMINATION_REASON_OPTIMAL
    assert not solution.plan.batches
    assert solution.plan.start_time.seconds > 0


def test_a_limit_too_short_to_read_the_problem_still_gives_a_plan(stub, make_request):
    solution = list(stub.Solve(make_request(0.001, orders=300)))[-1].solution
    assert solution.termination.reason == solution_pb2.TERMINATION_REASON_TIME_LIMIT
    assert solution.plan.metrics.order_count == 300

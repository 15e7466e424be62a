"""Requests are read with their defaults, and plans are written whatever their size."""

import math

import pytest

from pickwave.generator import generate_problem
from pickwave.v1 import options_pb2
from pickwave.v1.planner_service_pb2 import SolveRequest, SolveResponse
from pickwave_service.domain.options import CutKind, Goal, Method, Options, Reference, Solver
from pickwave_service.domain.plan import Batch, Costs, Metrics, Pick, Plan, Stop, Tour, Workload
from pickwave_service.domain.problem import Order, OrderLine, Picker
from pickwave_service.domain.solution import Objective, Solution, TerminationReason
from pickwave_service.runtime.codec.answer import Answer
from pickwave_service.runtime.codec.encode_solution import SolutionEncoder
from pickwave_service.runtime.requests.problem import check_request

RECEIVED_NS = 1_700_000_000_123_456_789
SPARE = {
    "warehouses": [{"id": "W", "locations": [{"id": "L"}], "matrix": {"distances_m": [0] * 4}}],
    "orders": [{"id": "O", "lines": [{"warehouse_id": "W", "location_id": "L"}]}],
    "pickers": [{"id": "P", "warehouse_id": "W"}],
}


def test_unset_fields_take_their_defaults():
    verdict, options = check_request(SolveRequest(problem=SPARE), RECEIVED_NS)
    assert verdict.violations == ()
    assert options == Options()
    assert verdict.problem.start_ns == 1_700_000_000_123_456_000
    assert verdict.problem.orders == (Order("O", (OrderLine("W", "L"),)),)
    assert verdict.problem.pickers == (Picker("P", "W"),)
    assert (verdict.problem.max_orders, verdict.problem.lateness_weight) == (None, 10)


def test_a_stated_zero_is_not_taken_for_unset():
    request = SolveRequest(problem=SPARE, options={"time_weight": 0, "gap_tolerance": 0})
    request.problem.orders[0].priority = request.problem.scoring.lateness_weight = 0
    verdict, options = check_request(request, RECEIVED_NS)
    assert (options.time_weight, options.gap_tolerance) == (0, 0)
    assert (verdict.problem.orders[0].priority, verdict.problem.lateness_weight) == (0, 0)


@pytest.mark.parametrize(
    ("field", "prefix", "choice"),
    [("goal", "GOAL", each) for each in Goal]
    + [("method", "METHOD", each) for each in Method]
    + [("cuts", "CUT_KIND", each) for each in CutKind]
    + [("solver", "SOLVER", each) for each in Solver],
)
def test_every_choice_can_be_asked_for(field, prefix, choice):
    message = options_pb2.SolveOptions(**{field: f"{prefix}_{choice.name}"})
    _, options = check_request(SolveRequest(problem=SPARE, options=message), RECEIVED_NS)
    assert getattr(options, field) is choice


def test_a_callers_reference_is_never_proven():
    reference = {"worst_time_score_s": 2, "worst_total_cost": 3, "proven": True}
    _, options = check_request(SolveRequest(problem=SPARE, options={"reference": reference}), 0)
    assert options.reference == Reference(0, 2, 0, 3, proven=False)


@pytest.mark.parametrize(
    ("path", "value", "reason"),
    [
        ("options.goal", 99, "UNKNOWN_ENUM_VALUE"),
        ("options.time_limit.nanos", -1, "OUT_OF_RANGE"),
        ("problem.scoring.time_measure", -3, "UNKNOWN_ENUM_VALUE"),
        ("problem.start_time.seconds", 2**62, "OUT_OF_RANGE"),
        ("problem.orders[0].due_time.nanos", 10**9, "OUT_OF_RANGE"),
        ("problem.pickers[0].line_pick_time.seconds", -(2**63), "OUT_OF_RANGE"),
        ("problem.pickers[0].capacity.units", math.inf, "NOT_FINITE"),
    ],
)
def test_faults_that_only_protobuf_can_hold_are_reported(path, value, reason):
    request = SolveRequest(problem=SPARE)
    *steps, field = path.split(".")
    owner = request
    for step in steps:
        owner = getattr(owner, step[:-3])[0] if step.endswith("[0]") else getattr(owner, step)
    setattr(owner, field, value)
    (violation,) = check_request(request, RECEIVED_NS)[0].violations
    assert violation.field == path.removesuffix(".seconds").removesuffix(".nanos")
    assert violation.reason.name == reason


@pytest.mark.parametrize(("kind", "size"), [("tiny", 4), ("paper", 45), ("wave", 200)])
def test_generated_problems_are_sound(kind, size):
    verdict, _ = check_request(SolveRequest(problem=generate_problem(kind, size)), RECEIVED_NS)
    assert (verdict.violations, verdict.warnings) == ((), ())


def encoded(end_s):
    """The solution of `SPARE` with one tour that ends at `end_s`."""
    tour = Tour("W", "P", 0, end_s, 0, (Stop("L", 1 / 3, (Pick("O", "", "", 1, 1),)),))
    workloads = (Workload("P", 1, 0, end_s), Workload("idle", 0, 0, None))
    metrics = Metrics(end_s, Costs(), 0, end_s, end_s, 1, 0, 0, 0, workloads, ())
    plan = Plan((Batch("B1", ("O",), "", (tour,), end_s, end_s),), (), metrics)
    objective = Objective(value=end_s, lower_bound=0)
    solution = Solution(Goal.FASTEST, TerminationReason.TIME_LIMIT, "", 1, plan, objective)
    verdict, _ = check_request(SolveRequest(problem=SPARE), RECEIVED_NS)
    answer = Answer.unpack(SolutionEncoder(verdict).answer(solution).pack())
    return SolveResponse.FromString(answer.as_response()).solution


def test_times_are_rounded_to_microseconds():
    tour = encoded(0.9999999).plan.batches[0].tours[0]
    assert tour.stops[0].arrival_time.ToJsonString() == "2023-11-14T22:13:20.456789Z"
    assert tour.end_time.ToJsonString() == "2023-11-14T22:13:21.123456Z"


def test_zero_is_written_and_unknown_is_left_unset():
    solution = encoded(0)
    assert solution.objective.HasField("lower_bound")
    assert not solution.objective.HasField("upper_bound")
    assert solution.plan.metrics.HasField("makespan")
    assert [each.HasField("finish_time") for each in solution.plan.metrics.pickers] == [True, False]
    assert not solution.HasField("reference")


def test_a_plan_beyond_the_calendar_is_still_written_and_warns():
    solution = encoded(1e18)
    assert solution.plan.batches[0].delivery_time.ToJsonString().startswith("9999-12-31")
    assert "9999" in solution.warnings[0]

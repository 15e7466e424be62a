"""Past a limit a caller gets a clear refusal, and real waves are well within the defaults."""

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc

import pickwave
from pickwave import TerminationReason
from pickwave._config.settings import ServerSettings
from pickwave.generator import generate_problem
from pickwave.v1.planner_service_pb2 import SolveRequest
from pickwave_service.server.handlers import planner
from pickwave_service.server.launch import start_server
from pickwave_service.server.limits import check_time_limit
from tests.support.served import eventually

PROBLEM = generate_problem("wave", 20)
SEARCH = {"method": "search", "goal": "fastest", "threads": 1, "time_limit": 600}
SIZES = {
    "max_orders": 20,
    "max_lines": sum(len(order.lines) for order in PROBLEM.orders),
    "max_locations": sum(len(warehouse.locations) for warehouse in PROBLEM.warehouses),
    "max_time_limit": 600,
}


@pytest.fixture(scope="module")
def tight():
    """Its limits are exactly what PROBLEM and SEARCH need."""
    with start_server("127.0.0.1:0", log=False, max_message_mb=1, max_solves=1, **SIZES) as running:
        yield running


@pytest.fixture
def client(tight):
    with pickwave.Client(tight.address) as client:
        yield client


def changed(change):
    problem = pickwave.Problem()
    problem.CopyFrom(PROBLEM)
    change(problem)
    return problem


@pytest.mark.parametrize(
    ("change", "field", "flag"),
    [
        (lambda problem: problem.orders.add(), "problem.orders", "--max-orders"),
        (lambda problem: problem.orders[0].lines.add(), "problem.orders", "--max-lines"),
        (lambda p: p.warehouses[1].locations.add(), "problem.warehouses", "--max-locations"),
    ],
)
def test_one_more_than_a_size_limit_is_refused(client, change, field, flag):
    assert not client.validate(PROBLEM, **SEARCH).violations
    with pytest.raises(pickwave.InvalidInputError, match=flag) as raised:
        client.solve(changed(change), **SEARCH)
    assert [(v.field, v.reason) for v in raised.value.violations] == [(field, "LIMIT_EXCEEDED")]


def test_a_long_time_limit_is_refused(client):
    with pytest.raises(
        pickwave.InvalidInputError, match=r"options.time_limit: 600.5 seconds .* 600"
    ):
        client.solve(PROBLEM, time_limit=600.5)


def test_leaving_the_time_limit_out_does_not_dodge_its_limit():
    violation = check_time_limit(SolveRequest.DESCRIPTOR, b"", ServerSettings(max_time_limit=10))
    assert violation.description.startswith("30 seconds")


def test_a_large_message_is_refused_as_bad_input(client):
    problem = changed(lambda problem: setattr(problem.orders[0], "id", "x" * 2**20))
    with pytest.raises(pickwave.InvalidInputError, match="--max-message-mb"):
        client.solve(problem)


def test_past_the_most_solves_a_call_is_refused_until_one_ends(client):
    with client.stream(PROBLEM, **SEARCH) as running:
        next(progress for progress in running if progress.objective.HasField("value"))
        with pytest.raises(pickwave.ServerBusyError, match="1 solves"):
            client.solve(PROBLEM, **SEARCH)
        running.stop()
        running.result()
    assert client.solve(PROBLEM, iteration_limit=1, **SEARCH).plan.batches


def test_a_full_server_answers_health_and_a_cancel_frees_its_place(connect):
    with (
        start_server("127.0.0.1:0", log=False, max_calls=1) as full,
        pickwave.Client(full.address) as client,
    ):
        with client.stream(PROBLEM, **SEARCH) as running:
            next(running)
            with pytest.raises(pickwave.ServerBusyError, match="1 open calls"):
                client.validate(PROBLEM)
            health = health_pb2_grpc.HealthStub(connect(full)).Check(
                health_pb2.HealthCheckRequest()
            )
            assert health.status == health.SERVING
        eventually(lambda: full.open_calls == 0)
        assert not client.validate(PROBLEM).violations


def test_a_solve_past_the_memory_limit_ends_with_its_plan_and_the_cause(tight, client, monkeypatch):
    with client.stream(PROBLEM, include_improved_plans=True, **SEARCH) as running:
        next(event for event in running if isinstance(event, pickwave.Plan))
        (solver,) = tight.runtime.pool.processes(busy=True)
        assert solver._max_memory_mb == ServerSettings().max_solve_memory_mb
        # Lowered under a running solve, since no small problem is sure to grow past a given size.
        monkeypatch.setattr(solver, "_max_memory_mb", int(solver.memory_mb() / 2))
        solution = running.result()
    assert solution.termination.reason == TerminationReason.TERMINATION_REASON_ENGINE_FAILURE
    assert "--max-solve-memory-mb" in solution.termination.detail
    assert solution.plan.metrics.order_count == 20


def test_the_drain_timeout_stops_a_solve_with_its_plan():
    with (
        start_server("127.0.0.1:0", log=False, drain_timeout=0.1) as draining,
        pickwave.Client(draining.address) as client,
        client.stream(PROBLEM, **SEARCH) as running,
    ):
        next(progress for progress in running if progress.objective.HasField("value"))
        draining.drain()
        assert running.result().plan.metrics.order_count == 20


def test_a_bug_in_a_handler_shows_the_caller_only_a_request_id(tight, connect, monkeypatch):
    def broken(*_):
        raise KeyError("something private")

    monkeypatch.setattr(planner, "check_solve", broken)
    with pytest.raises(grpc.RpcError) as raised:
        connect(tight).unary_unary("/pickwave.v1.PlannerService/Validate")(b"")
    assert raised.value.code() is grpc.StatusCode.INTERNAL
    assert "private" not in raised.value.details()
    assert dict(raised.value.trailing_metadata())["x-request-id"] in raised.value.details()

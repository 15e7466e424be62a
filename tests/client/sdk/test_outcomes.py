"""Each answer of a server gives the same result or error in the blocking and the asyncio SDK."""

import asyncio
import pickle
import socket

import pytest
from grpc import StatusCode

import pickwave
from pickwave import Problem, Progress, Violation
from tests.support.scripted_server import (
    failing,
    playing,
    refusing,
    scripted_server,
    solution,
    until_stopped,
)


@pytest.fixture(params=["blocking", "asyncio"])
def solve(request):
    if request.param == "blocking":
        return lambda **options: pickwave.solve(Problem(), **options)
    return lambda **options: asyncio.run(pickwave.solve_async(Problem(), **options))


@pytest.mark.parametrize("reason", ["OPTIMAL", "TIME_LIMIT", "CANCELLED", "ENGINE_FAILURE"])
def test_a_plan_is_returned_however_the_solve_ended(solve, reason):
    with scripted_server(playing(Progress(), solution(reason))) as planner:
        assert solve(server=planner.address, goal="fastest") == solution(reason)
    assert planner.requests[0].options.goal == pickwave.Goal.GOAL_FASTEST


@pytest.mark.parametrize(
    ("reason", "error"),
    [
        ("INFEASIBLE", pickwave.InfeasibleError),
        ("NO_PLAN_FOUND", pickwave.NoPlanError),
        ("ENGINE_FAILURE", pickwave.NoPlanError),
    ],
)
def test_no_plan_is_an_error_that_holds_the_solution(solve, reason, error):
    answer = solution(reason, with_plan=False, detail="because")
    with (
        scripted_server(playing(answer)) as planner,
        pytest.raises(error, match="because") as raised,
    ):
        solve(server=planner.address)
    assert pickle.loads(pickle.dumps(raised.value)).solution == answer


@pytest.mark.parametrize(
    ("code", "error"),
    [
        (StatusCode.INVALID_ARGUMENT, pickwave.InvalidInputError),
        (StatusCode.FAILED_PRECONDITION, pickwave.SolverUnavailableError),
        (StatusCode.RESOURCE_EXHAUSTED, pickwave.ServerBusyError),
        (StatusCode.UNAVAILABLE, pickwave.ServerUnavailableError),
        (StatusCode.INTERNAL, pickwave.PickwaveError),
    ],
)
def test_a_status_becomes_a_typed_error(solve, code, error):
    with (
        scripted_server(failing(code)) as planner,
        pytest.raises(error, match="scripted") as raised,
    ):
        solve(server=planner.address)
    assert type(raised.value) is error


@pytest.mark.parametrize("sent", [30, 2])
def test_all_violations_arrive_even_when_the_status_holds_only_some(solve, sent):
    violations = [Violation(field=f"f{i}", description="bad", reason="R") for i in range(30)]
    with (
        scripted_server(refusing(violations, sent=sent)) as planner,
        pytest.raises(pickwave.InvalidInputError, match="and 10 more") as raised,
    ):
        solve(server=planner.address)
    assert list(raised.value.violations) == violations


def test_a_timeout_ends_the_call(solve):
    with scripted_server(until_stopped) as planner, pytest.raises(pickwave.DeadlineExceededError):
        solve(server=planner.address, timeout=0.1)


def test_a_stream_that_ends_without_a_solution_is_an_error(solve):
    with (
        scripted_server(playing(Progress())) as planner,
        pytest.raises(pickwave.PickwaveError, match="ended before its solution"),
    ):
        solve(server=planner.address)


def test_a_port_where_nothing_listens_is_named(solve):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(pickwave.ServerUnavailableError, match=address):
            solve(server=address)


def test_a_url_is_not_taken_for_an_address(solve):
    with scripted_server(playing()) as planner, pytest.raises(ValueError, match="HOST:PORT"):
        solve(server=f"http://{planner.address}")


def test_loopback_is_reached_without_the_proxy_of_the_environment(solve, monkeypatch):
    with socket.socket() as dead_proxy, scripted_server(playing(solution("OPTIMAL"))) as planner:
        dead_proxy.bind(("127.0.0.1", 0))
        monkeypatch.setenv("grpc_proxy", f"http://127.0.0.1:{dead_proxy.getsockname()[1]}")
        monkeypatch.setenv("no_grpc_proxy", "")
        assert solve(server=planner.address) == solution("OPTIMAL")

"""A cancel, a deadline or a crash ends one solve and nothing else. The log tells the pids."""

import os
import re
import signal
import time
from unittest import mock

import grpc
import pytest

from pickwave.v1 import progress_pb2, solution_pb2
from pickwave.v1.planner_service_pb2 import StopSolveRequest
from pickwave.v1.planner_service_pb2_grpc import PlannerServiceStub
from pickwave_service.runtime.supervision import supervisor
from pickwave_service.runtime.telemetry import logs
from pickwave_service.runtime.telemetry.log_sink import LogSink
from pickwave_service.server.launch import start_server


class WatchedServer:
    def __init__(self, folder):
        self.log = folder / "log"
        sink = LogSink(os.open(self.log, os.O_WRONLY | os.O_CREAT))
        with mock.patch.object(logs, "standard_error_sink", return_value=sink):
            self.running = start_server("127.0.0.1:0")

    def logged(self, pattern):
        """Waits for a line that matches, and returns the pattern's group."""
        give_up_at = time.monotonic() + 20
        while not (match := re.search(pattern, self.log.read_text())):
            assert time.monotonic() < give_up_at, self.log.read_text()
            time.sleep(0.02)
        return match[1]

    def worker_of(self, solve_id):
        return int(self.logged(rf'"solve started".*"{solve_id}".*"worker_pid": (\d+)'))

    def ending_of(self, solve_id):
        return self.logged(rf'"solve ended".*"{solve_id}".*"TERMINATION_REASON_(\w+)')


@pytest.fixture(scope="module")
def watched(server, tmp_path_factory):
    """Its own server, since these tests kill workers. `server` has compiled the kernels."""
    watched = WatchedServer(tmp_path_factory.mktemp("watched"))
    with watched.running:
        yield watched


@pytest.fixture
def cold(server, tmp_path):
    watched = WatchedServer(tmp_path)
    with watched.running:
        yield watched


@pytest.fixture
def stub(watched, connect):
    return PlannerServiceStub(connect(watched.running))


def until_a_plan(responses):
    return next(each for each in responses if each.HasField("improved_plan"))


def assert_solves(stub, make_request):
    last = list(stub.Solve(make_request(0.2)))[-1]
    assert last.solution.termination.reason == solution_pb2.TERMINATION_REASON_TIME_LIMIT
    assert last.solution.plan.batches
    return last.solve_id


def test_workers_are_reused(watched, stub, make_request):
    first, second = (assert_solves(stub, make_request) for _ in range(2))
    assert watched.worker_of(first) == watched.worker_of(second)


def test_a_cancel_ends_the_solve(watched, stub, make_request):
    responses = stub.Solve(make_request(include_improved_plans=True))
    solve_id = until_a_plan(responses).solve_id
    responses.cancel()
    assert watched.ending_of(solve_id) == "CANCELLED"
    assert_solves(stub, make_request)


def test_a_deadline_ends_the_solve(watched, stub, make_request):
    responses = stub.Solve(make_request(), timeout=1.5)
    solve_id = next(responses).solve_id
    with pytest.raises(grpc.RpcError) as raised:
        list(responses)
    assert raised.value.code() is grpc.StatusCode.DEADLINE_EXCEEDED
    assert watched.ending_of(solve_id) == "CANCELLED"
    assert_solves(stub, make_request)


def test_a_caller_who_does_not_read_does_not_stall_the_solve(watched, stub, make_request):
    responses = stub.Solve(make_request(0.7, orders=400, include_improved_plans=True))
    assert watched.ending_of(next(responses).solve_id) == "TIME_LIMIT"
    assert list(responses)[-1].solution.plan.metrics.order_count == 400


def test_a_killed_worker_leaves_its_best_plan_and_the_next_solve_works(watched, stub, make_request):
    responses = stub.Solve(make_request(include_improved_plans=True))
    first = until_a_plan(responses)
    os.kill(watched.worker_of(first.solve_id), signal.SIGKILL)
    solution = list(responses)[-1].solution
    assert solution.termination.reason == solution_pb2.TERMINATION_REASON_ENGINE_FAILURE
    assert "signal 9" in solution.termination.detail
    assert solution.plan.metrics.order_count == first.improved_plan.metrics.order_count
    assert solution.objective.value == pytest.approx(solution.plan.metrics.time_score_s)
    assert_solves(stub, make_request)


def test_a_worker_killed_while_idle_costs_no_solve(watched, stub, make_request):
    idle = watched.worker_of(assert_solves(stub, make_request))
    os.kill(idle, signal.SIGKILL)
    assert_solves(stub, make_request)
    with pytest.raises(ProcessLookupError):
        os.kill(idle, 0)


def test_a_stuck_worker_is_covered_by_heartbeats_and_then_ended(watched, stub, make_request):
    responses = stub.Solve(make_request(2, include_improved_plans=True))
    os.kill(watched.worker_of(until_a_plan(responses).solve_id), signal.SIGSTOP)
    *rest, last = responses
    before, after = [each.progress for each in rest if each.HasField("progress")][-2:]
    assert after.objective == before.objective
    assert after.elapsed.ToMilliseconds() > before.elapsed.ToMilliseconds()
    assert last.solution.termination.reason == solution_pb2.TERMINATION_REASON_TIME_LIMIT
    assert "did not answer" in last.solution.termination.detail
    assert last.solution.plan.batches


def test_a_cold_server_refuses_bad_input_and_keeps_an_early_stop(
    cold, connect, make_request, monkeypatch
):
    monkeypatch.setattr(supervisor, "START_WAIT_AFTER_STOP_S", 120.0)
    stub = PlannerServiceStub(connect(cold.running))
    process = int(cold.logged(r'"worker started".*"worker_pid": (\d+)'))
    os.kill(process, signal.SIGSTOP)
    with pytest.raises(grpc.RpcError) as raised:
        list(stub.Solve(make_request(seed=-1), timeout=20))
    assert raised.value.code() is grpc.StatusCode.INVALID_ARGUMENT

    responses = stub.Solve(make_request())
    for waiting in (next(responses), next(responses)):
        assert waiting.progress.phase == progress_pb2.PHASE_STARTING
        assert waiting.progress.elapsed.ToNanoseconds() == 0
    stub.StopSolve(StopSolveRequest(solve_id=waiting.solve_id))
    os.kill(process, signal.SIGCONT)
    solution = list(responses)[-1].solution
    assert solution.termination.reason == solution_pb2.TERMINATION_REASON_CANCELLED
    assert solution.plan.batches


def test_stopping_the_server_ends_its_workers(cold):
    process = int(cold.logged(r'"worker started".*"worker_pid": (\d+)'))
    cold.running.stop()
    cold.running.wait()
    with pytest.raises(ProcessLookupError):
        os.kill(process, 0)

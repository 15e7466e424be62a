"""However a server ends, callers keep what can be kept and no solver process is left."""

import os
import signal
import subprocess
import sys

import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc

import pickwave
from pickwave import TerminationReason
from pickwave._sdk.rpc.channel import find_endpoint
from pickwave.generator import generate_problem
from tests.support.served import PATIENCE_S, eventually, is_dead, serve

PROBLEM = generate_problem("wave", 20)
SEARCH = {"method": "search", "goal": "fastest", "threads": 1}
HOST_PROGRAM = """
import os, sys, psutil, pickwave
from pickwave.generator import generate_problem

stream = pickwave.Client().stream(generate_problem("wave", 20), method="search", time_limit=600)
next(progress for progress in stream if progress.objective.HasField("value"))
print(psutil.Process().children()[0].pid, flush=True)
sys.stdin.read()
"""


def under_way(stream):
    next(progress for progress in stream if progress.objective.HasField("value"))
    return stream


def test_sigterm_lets_solves_end_and_a_second_stops_them_with_their_plans(tmp_path):
    with (
        serve(tmp_path, "--drain-timeout", 600) as served,
        pickwave.Client(served.address) as client,
        find_endpoint(served.address, None).channel() as channel,
    ):
        streams = [client.stream(PROBLEM, time_limit=600, **SEARCH) for _ in range(2)]
        ended_by_caller, ended_by_server = map(under_way, streams)
        solvers = [e["worker_pid"] for e in served.events() if e["event"] == "worker started"]
        health = health_pb2_grpc.HealthStub(channel).Watch(health_pb2.HealthCheckRequest())
        assert next(health).status == health_pb2.HealthCheckResponse.SERVING

        # As systemd does it: to every process of the service.
        for pid in (served.process.pid, *solvers):
            os.kill(pid, signal.SIGTERM)
        assert next(health).status == health_pb2.HealthCheckResponse.NOT_SERVING
        assert served.page("/healthz")[0] == 503
        with pytest.raises(pickwave.ServerUnavailableError, match="shutting down"):
            client.validate(PROBLEM)
        ended_by_caller.stop()
        solutions = [ended_by_caller.result()]
        assert sum(event["event"] == "solve ended" for event in served.events()) == 1

        served.process.send_signal(signal.SIGTERM)
        solutions.append(ended_by_server.result())
        assert served.process.wait(PATIENCE_S) == 0
    for solution in solutions:
        assert solution.termination.reason == TerminationReason.TERMINATION_REASON_CANCELLED
        assert solution.plan.metrics.order_count == 20
    assert all(map(is_dead, solvers))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux kills a frozen orphan")
def test_not_even_a_frozen_solver_outlives_a_killed_host():
    command = [sys.executable, "-c", HOST_PROGRAM]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as host:
        solver = int(host.stdout.readline())
        os.kill(solver, signal.SIGSTOP)
        host.kill()
    try:
        eventually(lambda: is_dead(solver), patience_s=20)
    finally:
        if not is_dead(solver):
            os.kill(solver, signal.SIGKILL)


def test_the_private_server_serves_no_one_else_and_stores_nothing(tmp_path):
    program = (
        "import pickwave, pickwave._sdk.rpc.local_server as local, sys\n"
        "pickwave.validate(pickwave.Problem())\n"
        "print(local.local_server()[0], 'dbos' in sys.modules, flush=True)\n"
        "sys.stdin.read()"
    )
    variables = {"PICKWAVE_DATA_DIR": str(tmp_path), "XDG_DATA_HOME": str(tmp_path)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [sys.executable, "-c", program], env=os.environ | variables, **pipes
    ) as host:
        address, loaded_jobs = host.stdout.readline().split()
        with pytest.raises(pickwave.AuthenticationError):
            pickwave.solve(PROBLEM, server=address)
    assert (loaded_jobs, list(tmp_path.iterdir())) == ("False", [])

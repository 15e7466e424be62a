"""Whatever becomes of standard error, work goes on."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack, suppress

import pytest

import pickwave
from pickwave_service.runtime.telemetry import log_sink
from pickwave_service.runtime.telemetry.log_sink import LogSink
from tests.support.command import TIMEOUT_S
from tests.support.job_site import TINY
from tests.support.served import eventually, serve

# As native code in a solver process might, each one first writes more than a pipe holds.
NOISY_SOLVERS = """
import os, sys
if "-P" in sys.orig_argv:
    os.write(2, b"noise\\n" * 50_000)
"""


def fill(descriptor):
    os.set_blocking(descriptor, False)
    with suppress(BlockingIOError):
        while True:
            os.write(descriptor, b"\n" * 4096)
    os.set_blocking(descriptor, True)


@pytest.mark.parametrize("fault", ["closed", "broken pipe", "full disk", "unread pipe"])
def test_jobs_and_solves_end_and_the_server_drains(fault, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(NOISY_SOLVERS)
    path = os.pathsep.join([str(tmp_path), *filter(None, [os.environ.get("PYTHONPATH")])])
    command = [sys.executable, "-m", "pickwave", "serve", "--listen", "127.0.0.1:0"]
    command += ["--data-dir", str(tmp_path)]
    with ExitStack() as stack:
        reader, log = map(stack.enter_context, map(open, os.pipe(), ("rb", "wb")))
        if fault == "closed":
            command = ["sh", "-c", 'exec "$@" 2>&-', "sh", *command]
        elif fault == "broken pipe":
            reader.close()
        elif fault == "full disk":
            log = stack.enter_context(open("/dev/full", "wb"))
        else:
            fill(log.fileno())
        settings = {"stdout": subprocess.PIPE, "stderr": log, "text": True}
        env = os.environ | {"PYTHONPATH": path}
        server = stack.enter_context(subprocess.Popen(command, env=env, **settings))
        stack.callback(server.kill)
        with pickwave.Client(server.stdout.readline().split()[-1]) as client:
            job = client.jobs.submit(TINY)
            eventually(lambda: client.jobs.get(job.id).HasField("end_time"), TIMEOUT_S)
            assert client.jobs.get(job.id).solution.plan.batches
            assert client.solve(TINY).plan.batches
        server.terminate()
        assert server.wait(TIMEOUT_S) == 0


def test_lines_past_the_buffer_are_counted_and_the_loss_is_logged(monkeypatch):
    monkeypatch.setattr(log_sink, "BUFFER_BYTES", 100)
    reading, writing = os.pipe()
    fill(writing)
    sink = LogSink(writing)
    for number in range(10, 60):
        sink.write(b"%d" % number)
    with open(reading) as reader, open(writing):
        lines = (json.loads(line) for line in reader if line.strip())
        kept = [next(lines) for _ in range(50 - sink.dropped_lines + 1)]
    (report,) = (line for line in kept if isinstance(line, dict))
    assert (report["event"], report["count"]) == ("log lines dropped", 17)
    assert [line for line in kept if line is not report] == list(range(10, 43))


def test_the_counters_that_alerts_use_start_at_zero(tmp_path):
    with serve(tmp_path) as server:
        series = server.page("/metrics")[1].splitlines()
    for name in (
        'pickwave_solves_total{reason="ENGINE_FAILURE"}',
        'pickwave_jobs_finished_total{state="failed"}',
        'pickwave_calls_total{code="INTERNAL",method="/pickwave.v1.JobService/SubmitJob"}',
        'pickwave_calls_total{code="UNAUTHENTICATED",method="/pickwave.v1.PlannerService/Solve"}',
        "pickwave_log_lines_dropped_total",
    ):
        assert f"{name} 0.0" in series

"""An accepted job gets its plan, whichever real process dies."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from pickwave import JobState, TerminationReason
from pickwave.generator import generate_problem
from tests.support.job_site import SEARCH, TINY, WAVE, Site, assert_valid, with_plan
from tests.support.postgres import PASSWORD
from tests.support.served import PATIENCE_S, eventually, fetch, is_dead

QUEUED, RUNNING = JobState.JOB_STATE_QUEUED, JobState.JOB_STATE_RUNNING
SUCCEEDED, CANCELLED = JobState.JOB_STATE_SUCCEEDED, JobState.JOB_STATE_CANCELLED
QUICK_TAKE_OVER = ("--worker-timeout", 2)


@pytest.fixture
def site(tmp_path, database_url):
    with Site(tmp_path, database_url) as site:
        yield site


@pytest.fixture
def postgres_site(tmp_path, cluster):
    with Site(tmp_path, cluster.new_database()) as site:
        yield site


def stages(events):
    return [(event.state, event.attempt) for event in events if not event.HasField("progress")]


def test_jobs_and_their_watchers_outlive_a_killed_server(site):
    server = site.serve(*QUICK_TAKE_OVER)
    client = site.client(server)
    client.jobs.submit(WAVE, job_id="running", time_limit=4, **SEARCH)
    client.jobs.submit(TINY, job_id="queued", goal="cheapest")
    with ThreadPoolExecutor() as threads:
        watched = threads.submit(list, client.jobs.watch("running", timeout=PATIENCE_S))
        awaited = threads.submit(client.jobs.result, "queued", timeout=PATIENCE_S)
        before = with_plan(client, "running")
        server.kill()
        restarted = site.serve(*QUICK_TAKE_OVER, listen=server.address)
        events, queued_solution = watched.result(), awaited.result()

    job = client.jobs.get("running")
    assert stages(events) == [(QUEUED, 0), (RUNNING, 1), (QUEUED, 1), (RUNNING, 2), (SUCCEEDED, 2)]
    assert events == list(client.jobs.watch("running")), "none is lost or repeated"
    assert restarted.logged("job started", job_id="running")["from_stored_plan"]
    assert not restarted.logs("stored plan not usable as a start")
    resumed = next(e.progress for e in events if e.attempt == 2 and e.progress.objective.value)
    assert resumed.objective.value <= before.solution.objective.value * (1 + 1e-9)
    assert job.solution.plan.start_time == before.solution.plan.start_time
    assert_valid(client, WAVE, job.solution)
    assert_valid(client, TINY, queued_solution)
    eventually(lambda: is_dead(server.logged("solve started")["worker_pid"]))


def test_an_overloaded_day_with_a_split_order_resumes_from_its_stored_plan(tmp_path):
    problem = generate_problem("wave", 30)
    problem.start_time.seconds = 1_800_000_000
    problem.batching.split_large_orders = True
    problem.orders[0].totes, problem.orders[0].priority = 40, 1000
    problem.orders[0].lines[0].quantity = 400
    for order in problem.orders:
        order.ClearField("release_time")
        order.due_time.seconds = problem.start_time.seconds + 7200
    for picker in problem.pickers:
        picker.capacity.totes = 10
        picker.shift_end_time.seconds = problem.start_time.seconds + 400
    with Site(tmp_path) as site:
        server = site.serve(*QUICK_TAKE_OVER)
        client = site.client(server)
        client.jobs.submit(problem, job_id="day", time_limit=4, **SEARCH | {"goal": "on-time"})
        before = with_plan(client, "day").solution.plan
        server.kill()
        restarted = site.serve(*QUICK_TAKE_OVER, listen=server.address)
        solution = client.jobs.result("day", timeout=PATIENCE_S)

        assert restarted.logged("job started", job_id="day")["from_stored_plan"]
        assert not restarted.logs("stored plan not usable as a start")
        assert not client.evaluate(problem, solution.plan).violations
    assert before.batches
    assert before.deferred_orders
    assert before.split_orders
    least, missed = (
        solution.certificate.least_missed_priority,
        solution.plan.metrics.missed_priority,
    )
    assert 0 < least <= missed <= before.metrics.missed_priority


def test_a_job_moves_from_a_frozen_worker_and_then_from_a_killed_one(postgres_site):
    site = postgres_site
    workers = [site.start("worker", *QUICK_TAKE_OVER) for _ in range(2)]
    servers = [site.start("serve", "--listen", "127.0.0.1:0", "--max-running-jobs", 0)]
    client = site.client(servers[0].ready())
    for worker in workers:
        worker.ready()
    client.jobs.submit(WAVE, job_id="wave", time_limit=600, **SEARCH)
    before = with_plan(client, "wave")
    first, second = sorted(workers, key=lambda worker: not worker.logs("job started"))

    first.popen.send_signal(signal.SIGSTOP)
    second.logged("solve started", attempt=2)
    first.popen.send_signal(signal.SIGCONT)
    first.logged("job taken away")
    second.kill()
    first.logged("solve started", attempt=3)
    client.jobs.cancel("wave")
    job = client.jobs.wait("wave", timeout=PATIENCE_S)

    assert (job.state, job.attempt_count) == (CANCELLED, 3)
    assert job.solution.objective.value <= before.solution.objective.value
    assert_valid(client, WAVE, job.solution)
    attempts = [event.attempt for event in client.jobs.watch("wave")]
    assert attempts == sorted(attempts)
    assert not servers[0].logs("job started")
    first.popen.terminate()
    assert first.popen.wait(PATIENCE_S) == 0


def test_a_job_outlives_a_crash_of_the_database(postgres_site, cluster):
    server = postgres_site.serve(*QUICK_TAKE_OVER, "--metrics-listen", "127.0.0.1:0")
    metrics_server = server.logged("metrics listening")["address"]
    client = postgres_site.client(server)
    client.jobs.submit(WAVE, job_id="wave", time_limit=3, **SEARCH)
    with ThreadPoolExecutor() as threads:
        watched = threads.submit(list, client.jobs.watch("wave", timeout=PATIENCE_S))
        with_plan(client, "wave")
        cluster.crash()
        try:
            submitted = threads.submit(client.jobs.submit, TINY, goal="cheapest")
            eventually(lambda: fetch(metrics_server, "/healthz")[0] == 503)
            server.logged("solve ended", job_id="wave")
        finally:
            cluster.start()
        events, late_job = watched.result(), submitted.result()

    assert stages(events) == [(QUEUED, 0), (RUNNING, 1), (SUCCEEDED, 1)]
    assert_valid(client, WAVE, client.jobs.result("wave"))
    assert_valid(client, TINY, client.jobs.result(late_job.id, timeout=PATIENCE_S))
    eventually(lambda: fetch(metrics_server, "/healthz")[0] == 200)
    assert server.logs("job store unavailable")
    assert PASSWORD[:6] not in server.log_path.read_text()


def test_a_job_outlives_its_solver_and_a_drain_and_keeps_its_plan_when_cancelled(tmp_path):
    with Site(tmp_path) as site:
        server = site.serve("--drain-timeout", 0.2)
        client = site.client(server)
        client.jobs.submit(WAVE, job_id="wave", time_limit=600, **SEARCH)
        before = with_plan(client, "wave")

        os.kill(server.logged("solve started")["worker_pid"], signal.SIGKILL)
        server.logged("solve started", attempt=2)
        server.popen.terminate()
        assert server.popen.wait(PATIENCE_S) == 0
        assert [line["crashes"] for line in server.logs("job queued again")] == [1, 1]

        restarted = site.serve(listen=server.address)
        solver = psutil.Process(restarted.logged("solve started", attempt=3)["worker_pid"])
        assert client.jobs.cancel("wave").cancel_requested
        job = client.jobs.wait("wave", timeout=PATIENCE_S)

        assert job.state == CANCELLED
        assert job.solution.termination.reason == TerminationReason.TERMINATION_REASON_CANCELLED
        assert job.solution.objective.value <= before.solution.objective.value
        assert_valid(client, WAVE, job.solution)
        eventually(lambda: is_dead(solver.pid) or solver.cpu_percent(0.2) == 0)
        next_job = client.jobs.submit(TINY, goal="cheapest")
        assert_valid(client, TINY, client.jobs.result(next_job.id, timeout=PATIENCE_S))


def test_a_drain_lets_the_running_job_finish_and_leaves_the_queued_one(tmp_path):
    with Site(tmp_path) as site:
        onlooker = site.start("serve", "--listen", "127.0.0.1:0", "--max-running-jobs", 0)
        worker = site.start("worker", "--drain-timeout", PATIENCE_S).ready()
        client = site.client(onlooker.ready())
        client.jobs.submit(WAVE, job_id="running", time_limit=2, **SEARCH)
        client.jobs.submit(TINY, job_id="queued")
        worker.logged("solve started")
        worker.popen.terminate()

        assert worker.popen.wait(PATIENCE_S) == 0
        jobs = {job.id: (job.state, job.attempt_count) for job in client.jobs.list()}
        assert jobs == {"running": (SUCCEEDED, 1), "queued": (QUEUED, 0)}

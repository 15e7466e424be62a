"""JobService through the SDK and through plain gRPC, on a real server with two tokens."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import islice

import grpc
import pytest

import pickwave
from pickwave import JobState
from pickwave.generator import generate_problem
from pickwave.v1 import job_service_pb2 as rpc
from pickwave.v1.job_service_pb2_grpc import JobServiceStub
from tests.support.job_site import SEARCH, TINY, WAVE, Site, assert_valid, with_plan
from tests.support.served import PATIENCE_S, eventually, fetch

NORTH, SOUTH = "north-0123456789abcdef", "south-0123456789abcdef"
AS_NORTH, AS_SOUTH = ([("authorization", f"Bearer {token}")] for token in (NORTH, SOUTH))
MOST_QUEUED, MOST_CALLS, MOST_WATCHERS = 3, 100, 75


@pytest.fixture(scope="module", params=["sqlite", "postgres"])
def site(request, tmp_path_factory):
    url = request.getfixturevalue("cluster").new_database() if request.param != "sqlite" else None
    with Site(tmp_path_factory.mktemp("site"), url) as site:
        site.server = site.serve(
            *("--max-queued-jobs", MOST_QUEUED, "--max-calls", MOST_CALLS),
            *("--metrics-listen", "127.0.0.1:0"),
            PICKWAVE_TOKENS=f"north={NORTH},south={SOUTH}",
        )
        site.north, site.south = site.client(site.server, NORTH), site.client(site.server, SOUTH)
        yield site


@pytest.fixture
def jobs(site):
    yield site.north.jobs
    for client in (site.north, site.south):
        for job in list(client.jobs.list()):
            client.jobs.delete(job.id, force=True)


@pytest.fixture
def blocker(site, jobs):
    """Holds the only place, so that other jobs stay queued."""
    jobs.submit(WAVE, job_id="blocker", time_limit=600, **SEARCH)
    return with_plan(site.north, "blocker")


@pytest.fixture
def stub(site):
    with grpc.insecure_channel(site.server.address, [("grpc.enable_http_proxy", 0)]) as channel:
        yield JobServiceStub(channel)


def metric(site, name):
    page = fetch(site.server.logged("metrics listening")["address"], "/metrics")[1]
    return sum(float(line.split()[1]) for line in page.splitlines() if line.startswith(name + " "))


def test_a_job_gives_what_a_solve_gives(site, jobs):
    finished = 'pickwave_jobs_finished_total{state="succeeded"}'
    finished_before = metric(site, finished)
    submitted = jobs.submit(TINY, goal="cheapest")
    job = jobs.wait(submitted.id, timeout=PATIENCE_S)

    assert (job.state, job.attempt_count) == (JobState.JOB_STATE_SUCCEEDED, 1)
    assert job.solution.termination.reason == pickwave.TerminationReason.TERMINATION_REASON_OPTIMAL
    direct = site.north.solve(TINY, goal="cheapest")
    assert job.solution.objective.value == pytest.approx(direct.objective.value)
    assert_valid(site.north, TINY, job.solution)
    moments = [t.ToMicroseconds() for t in (job.create_time, job.start_time, job.end_time)]
    assert moments == sorted(moments)
    assert job.expire_time.ToMicroseconds() - moments[-1] == 7 * 86400 * 10**6
    assert not jobs.get(job.id, include_plan=False).solution.HasField("plan")
    assert jobs.cancel(job.id).state == JobState.JOB_STATE_SUCCEEDED
    assert site.server.logged("job finished", job_id=job.id, job_uid=job.uid)["caller"] == "north"
    assert metric(site, finished) == finished_before + 1


def test_an_id_makes_a_submit_safe_to_repeat(jobs):
    odd_id = "wave 7/Ünï'; DROP TABLE pickwave_jobs--"
    with ThreadPoolExecutor(8) as threads:
        copies = list(threads.map(lambda _: jobs.submit(TINY, job_id=odd_id, seed=1), range(8)))

    assert {job.uid for job in copies} == {job.uid for job in jobs.list()} == {copies[0].uid}
    assert copies[0].id == odd_id
    for problem, seed in ((TINY, 2), (WAVE, 1)):
        with pytest.raises(pickwave.AlreadyExistsError, match="wave 7"):
            jobs.submit(problem, job_id=odd_id, seed=seed)


def test_one_token_cannot_see_the_jobs_of_another(site, jobs, blocker, stub):
    other = site.south.jobs
    for call in (other.get, other.wait, other.cancel, lambda name: other.delete(name, force=True)):
        with pytest.raises(pickwave.NotFoundError):
            call("blocker")
    token = next(jobs.watch("blocker")).resume_token
    with pytest.raises(grpc.RpcError) as refusal:
        next(stub.WatchJob(rpc.WatchJobRequest(job_id="blocker"), metadata=AS_SOUTH))
    assert refusal.value.code() == grpc.StatusCode.NOT_FOUND
    assert list(other.list()) == []

    namesake = other.submit(TINY, job_id="blocker")
    with pytest.raises(pickwave.NotFoundError):
        next(other.watch("blocker", resume_token=token))
    other.delete("blocker", force=True)
    own = jobs.get("blocker")
    assert namesake.uid != own.uid == blocker.uid
    assert (own.state, own.cancel_requested) == (JobState.JOB_STATE_RUNNING, False)


def test_every_call_needs_a_token(stub):
    for method in rpc.DESCRIPTOR.services_by_name["JobService"].methods:
        request = getattr(rpc, method.input_type.name)()
        for metadata in ([], [("authorization", "Bearer wrong-0123456789abcdef")]):
            with pytest.raises(grpc.RpcError) as refusal:
                list(getattr(stub, method.name)(request, metadata=metadata))
            assert refusal.value.code() == grpc.StatusCode.UNAUTHENTICATED


def test_the_queue_has_a_limit_and_pages(site, jobs, blocker):
    def submit(name):
        try:
            return jobs.submit(TINY, job_id=name).id
        except pickwave.ServerBusyError as error:
            return str(error)

    with ThreadPoolExecutor(8) as threads:
        answers = list(threads.map(submit, "abcdefgh"))
    accepted = [answer for answer in answers if len(answer) == 1]

    assert len(accepted) == MOST_QUEUED
    assert all("max_queued_jobs = 3" in answer for answer in answers if len(answer) > 1)
    assert submit(accepted[0]) == accepted[0], "a repeat needs no room"
    eventually(lambda: metric(site, 'pickwave_jobs{state="queued"}') == MOST_QUEUED)
    listed = list(jobs.list())
    assert [job.id for job in jobs.list(page_size=1)] == [job.id for job in listed]
    ages = [job.create_time.ToMicroseconds() for job in listed]
    assert ages == sorted(ages, reverse=True)
    assert sorted(job.id for job in jobs.list(states="queued", page_size=2)) == sorted(accepted)
    assert not any(job.solution.HasField("plan") for job in listed)

    cancelled = jobs.cancel(accepted[0])
    assert (cancelled.state, cancelled.attempt_count) == (JobState.JOB_STATE_CANCELLED, 0)
    with pytest.raises(pickwave.NoPlanError, match="cancelled"):
        jobs.result(accepted[0])
    assert submit("z") == "z"


def test_an_unfinished_job_is_deleted_only_by_force(site, jobs, blocker):
    assert not blocker.solution.HasField("termination")
    with pytest.raises(pickwave.DeadlineExceededError):
        jobs.wait("blocker", timeout=0.1)
    with pytest.raises(pickwave.PickwaveError, match="has not finished"):
        jobs.delete("blocker")
    events = jobs.watch("blocker", timeout=PATIENCE_S)
    next(events)

    jobs.delete("blocker", force=True)

    with pytest.raises(pickwave.NotFoundError):
        list(events)
    jobs.submit(TINY, job_id="blocker", goal="cheapest")
    assert_valid(site.north, TINY, jobs.result("blocker", timeout=PATIENCE_S))


def test_watchers_that_never_read_hold_up_nothing(site, jobs, blocker, stub):
    request = rpc.WatchJobRequest(job_id="blocker")
    with ExitStack() as calls, ThreadPoolExecutor() as threads:
        idle = [stub.WatchJob(request, metadata=AS_NORTH) for _ in range(MOST_WATCHERS)]
        for call in idle:
            calls.callback(call.cancel)
        eventually(lambda: metric(site, "pickwave_job_watchers") == MOST_WATCHERS)
        with pytest.raises(grpc.RpcError, match="75 watchers"):
            next(stub.WatchJob(request, metadata=AS_NORTH))
        turned_away = threads.submit(jobs.result, "blocker", timeout=PATIENCE_S)

        jobs.cancel("blocker")

        assert_valid(site.north, WAVE, turned_away.result())
        histories = [[response.event for response in call] for call in idle]
    assert histories == [list(jobs.watch("blocker"))] * MOST_WATCHERS
    first, second, *rest = histories[0]
    assert [first.state, second.state] == [JobState.JOB_STATE_QUEUED, JobState.JOB_STATE_RUNNING]
    assert list(jobs.watch("blocker", resume_token=second.resume_token)) == rest
    assert list(jobs.watch("blocker", resume_token=rest[-1].resume_token)) == rest[-1:]
    eventually(lambda: metric(site, "pickwave_job_watchers") == 0)


def test_a_faulty_problem_is_refused_at_once_with_every_fault(jobs):
    problem = generate_problem("wave", 60)
    for order in problem.orders:
        order.lines[0].location_id = "nowhere"

    with pytest.raises(pickwave.InvalidInputError) as refusal:
        jobs.submit(problem)
    with pytest.raises(pickwave.InvalidInputError, match="initial_plan"):
        jobs.submit(TINY, initial_plan=pickwave.Plan(batches=[{"order_ids": ["none"]}]))

    assert len(refusal.value.violations) == 60
    assert list(jobs.list()) == []


@pytest.mark.parametrize(
    ("method", "fields", "field"),
    [
        ("SubmitJob", {}, "problem"),
        ("SubmitJob", {"job_id": "x" * 129, "problem": TINY}, "job_id"),
        ("GetJob", {}, "job_id"),
        ("GetJob", {"job_id": "a\0b"}, "job_id"),
        ("GetJob", {"job_id": "a", "view": 9}, "view"),
        ("WaitJob", {"job_id": "a", "timeout": {"seconds": -1}}, "timeout"),
        ("ListJobs", {"page_size": -1}, "page_size"),
        ("ListJobs", {"page_token": "p" + "f" * 30}, "page_token"),
        ("ListJobs", {"states": [0]}, "states"),
    ],
)
def test_a_faulty_field_is_named(stub, method, fields, field):
    with pytest.raises(grpc.RpcError) as refusal:
        getattr(stub, method)(getattr(rpc, f"{method}Request")(**fields), metadata=AS_NORTH)

    assert refusal.value.code() == grpc.StatusCode.INVALID_ARGUMENT
    assert refusal.value.details().startswith(f"{field}: ")


def test_asyncio_has_every_call(site, jobs):
    async def use():
        credentials = pickwave.Credentials(token=NORTH)
        async with pickwave.AsyncClient(site.server.address, credentials=credentials) as client:
            await client.jobs.submit(WAVE, job_id="wave", time_limit=600, **SEARCH)
            events = []
            async for event in client.jobs.watch("wave", timeout=PATIENCE_S):
                events.append(event)
                if event.progress.objective.HasField("value"):
                    await client.jobs.cancel("wave")
            assert events == list(jobs.watch("wave"))
            assert await client.jobs.result("wave") == jobs.result("wave")
            assert await client.jobs.get("wave") == jobs.get("wave")
            assert [job async for job in client.jobs.list(page_size=1)] == list(jobs.list())
            await client.jobs.delete("wave")
            with pytest.raises(pickwave.NotFoundError):
                await client.jobs.wait("wave")
        with pytest.raises(pickwave.PickwaveError, match="closed"):
            await client.jobs.get("wave")

    asyncio.run(use())


def test_closing_the_client_ends_its_watch_but_not_the_job(site, jobs, blocker):
    client = site.client(site.server, NORTH)
    events = client.jobs.watch("blocker")
    assert len(list(islice(events, 2))) == 2

    client.close()

    with pytest.raises(pickwave.PickwaveError, match="closed"):
        list(events)
    assert jobs.get("blocker").state == JobState.JOB_STATE_RUNNING

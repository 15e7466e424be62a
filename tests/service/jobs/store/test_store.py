"""The store's own rules, on both databases and without a solver."""

import sqlite3
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
import sqlalchemy as sa
from filelock import FileLock

from pickwave import JobError, JobState, Plan, Progress, Solution, Termination, TerminationReason
from pickwave.v1.planner_service_pb2 import SolveRequest
from pickwave_service.jobs.store import liveness, schema
from pickwave_service.jobs.store.catalog import Catalog, JobName
from pickwave_service.jobs.store.claims import MAX_CRASHES, Claims, Requeue, StoredAnswer
from pickwave_service.jobs.store.database import Database, StoreError
from pickwave_service.jobs.store.liveness import Heartbeats, LockFiles
from pickwave_service.jobs.store.queue import Queue
from pickwave_service.runtime.codec.answer import Answer
from pickwave_service.runtime.telemetry.logs import make_logger
from tests.support.job_site import TINY
from tests.support.postgres import PASSWORD, free_port
from tests.support.served import eventually

NAME = JobName("north", "wave")
TIME_LIMIT = Termination(reason=TerminationReason.TERMINATION_REASON_TIME_LIMIT)


@pytest.fixture
def store(tmp_path, database_url):
    database = Database(tmp_path, database_url)
    queue = Queue(database, "here", make_logger(enabled=False))
    store = SimpleNamespace(database=database, queue=queue, run=lambda uid: None)
    queue.start(lambda uid: store.run(uid), 1)
    store.catalog = Catalog(database, queue, 60)
    store.claims = Claims(database, queue, "here", 60)
    store.add = lambda: store.catalog.add(NAME, SolveRequest(problem=TINY), 0).uid
    yield store
    queue.stop(0)
    database.close()


def best(batch_id):
    plan = Plan(batches=[{"id": batch_id}]).SerializeToString()
    return StoredAnswer(Answer(Solution(objective={"value": 1}), plan), has_final_reference=True)


def test_only_the_latest_claim_can_write(store):
    uid, claims = store.add(), store.claims
    stale = claims.take(uid, "first")
    assert claims.take(uid, "rival") is None
    assert claims.take(uid, "first") == stale, "a lost answer costs no attempt"
    claims.record(stale, Progress(iteration=1), 5.0, best("stored"))

    claims.revoke({"here"})
    fresh = claims.take(uid, "second")
    claims.record(stale, Progress(iteration=99), 9.0, best("stale"))

    assert (fresh.attempt, fresh.used_s, fresh.best) == (2, 5.0, best("stored"))
    assert claims.is_cancelled(stale) is None
    assert claims.end(stale, TIME_LIMIT, 9.0, best("stale")) is None
    job = store.catalog.get(NAME, with_plan=True)
    assert (job.state, job.progress.iteration) == (JobState.JOB_STATE_RUNNING, 1)
    assert job.solution.plan.batches[0].id == "stored"


@pytest.mark.parametrize("has_plan", [True, False])
def test_a_job_that_keeps_crashing_is_given_up(store, has_plan):
    uid, claims = store.add(), store.claims
    claims.end(claims.take(uid, "drained"), Requeue(), 1.0, best("kept") if has_plan else None)
    for crash in range(MAX_CRASHES):
        claims.end(claims.take(uid, str(crash)), Requeue(crash="Out of memory."), 1.0, None)

    job = store.catalog.get(NAME, with_plan=True)
    assert job.state == (JobState.JOB_STATE_SUCCEEDED if has_plan else JobState.JOB_STATE_FAILED)
    assert job.solution.HasField("plan") == has_plan
    assert job.solution.termination.reason == TerminationReason.TERMINATION_REASON_ENGINE_FAILURE
    assert job.solution.termination.detail.endswith("5 failed attempts. Out of memory.")


def test_a_cancel_outlives_the_worker_that_never_heard_it(store):
    store.claims.record(store.claims.take(store.add(), "t"), Progress(), 1.0, best("kept"))
    store.catalog.cancel(NAME)

    store.claims.revoke({"here"})

    job = store.catalog.get(NAME, with_plan=True)
    assert (job.state, job.solution.plan.batches[0].id) == (JobState.JOB_STATE_CANCELLED, "kept")


def test_a_finished_job_expires_whole_and_frees_its_id(store, monkeypatch):
    uid = store.add()
    store.claims.end(store.claims.take(uid, "t"), JobError(reason="REFUSED"), 0.0, best("b"))
    assert store.catalog.get(NAME, with_plan=False).error.reason == "REFUSED"
    waiting = store.catalog.add(JobName("north", "waiting"), SolveRequest(), 0)
    assert store.catalog.delete_expired() == 0

    later_ns = time.time_ns() + 61 * 10**9
    monkeypatch.setattr(time, "time_ns", lambda: later_ns)

    assert store.catalog.page("north", (), None, 10) == [waiting]
    assert store.catalog.get(NAME, with_plan=False) is None
    assert store.catalog.delete_expired() == 1
    with store.database.transaction() as connection:
        for table in (schema.jobs, schema.requests, schema.solutions, schema.events):
            assert uid not in set(connection.scalars(sa.select(table.c.uid)))
    assert store.add() != uid


def test_a_job_whose_workflow_failed_is_offered_again(store):
    offers = []

    def fail_once(uid):
        offers.append(uid)
        if len(offers) == 1:
            raise StoreError("away")

    store.run = fail_once
    uid = store.add()

    eventually(lambda: store.queue.delete_ended_workflows() or offers == [uid, uid])


def test_a_worker_is_dead_after_its_silence_but_not_after_an_outage(tmp_path, monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(liveness, "time", SimpleNamespace(monotonic=lambda: clock.now))
    database = Database(tmp_path, None)
    own, other = Heartbeats(database, "own", 3), Heartbeats(database, "other", 3)

    def dead_after(seconds):
        clock.now += seconds
        return own.find_dead({"own", "other"})

    other.heartbeat()
    assert dead_after(0) == dead_after(3600) == set()
    other.heartbeat()
    assert [dead_after(1) for _ in range(4)] == [set(), set(), set(), {"other"}]
    other.heartbeat()
    assert dead_after(1) == set()
    database.close()


def test_a_worker_on_sqlite_lives_as_long_as_its_lock(tmp_path):
    own, other = LockFiles(tmp_path, "own"), LockFiles(tmp_path, "other")
    assert own.find_dead({"own", "other", "unheard-of"}) == {"unheard-of"}

    other.close()

    assert own.find_dead({"own", "other"}) == {"other"}
    own.close()


def test_no_lock_file_is_deleted_while_it_is_held(tmp_path, monkeypatch):
    unlink, deleted = Path.unlink, []

    def unlink_as_on_windows(path, missing_ok=False):
        with FileLock(path, timeout=0):
            deleted.append(path.stem)
        unlink(path, missing_ok=True)

    own = LockFiles(tmp_path, "own")
    monkeypatch.setattr(Path, "unlink", unlink_as_on_windows)
    assert own.find_dead({"gone"}) == {"gone"}
    own.close()
    assert deleted == ["gone", "own"]


def test_an_old_sqlite_is_named_with_the_way_out(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    monkeypatch.setattr(sqlite3, "sqlite_version", "3.34.1")
    with pytest.raises(StoreError, match=r"SQLite 3\.34\.1, and jobs need 3\.35 .*--database-url"):
        Database(tmp_path, None)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://me:hunter2@127.0.0.1:{port}/jobs",
        "postgres://me@127.0.0.1:{port}/jobs?password=hunter2",
        "postgresql://me:p@hunter2@127.0.0.1:{port}/jobs",
        "postgresql://me:p@x/hunter2@127.0.0.1:{port}/jobs",
        "postgresql://me:hunter2/jobs",
        "mysql://me:hunter2@127.0.0.1:{port}/jobs",
        "host=127.0.0.1 password=hunter2",
    ],
)
def test_a_useless_url_is_refused_without_its_password(url):
    with pytest.raises(StoreError, match="postgresql://") as refusal:
        Database(None, url.format(port=free_port()))

    assert "hunter2" not in str(refusal.value)


def test_a_wrong_password_is_named_but_not_shown(cluster):
    with pytest.raises(StoreError, match="password authentication failed") as refusal:
        Database(None, cluster.url("postgres").replace("store@", "stone@"))

    assert PASSWORD[:6] not in str(refusal.value)


def test_a_file_that_is_no_store_is_refused_and_left_alone(tmp_path):
    text = "not a database, but someone's work\n" * 100
    (tmp_path / "jobs.sqlite").write_text(text)

    with pytest.raises(StoreError, match=r"jobs\.sqlite: file is not a database"):
        Database(tmp_path, None)
    with pytest.raises(StoreError, match="is a file, not a folder"):
        Database(tmp_path / "jobs.sqlite", None)
    assert (tmp_path / "jobs.sqlite").read_text() == text


def test_a_newer_format_is_refused(tmp_path, database_url):
    database = Database(tmp_path, database_url)
    with database.transaction() as connection:
        connection.execute(schema.formats.update().values(version=schema.FORMAT_VERSION + 1))
    database.close()

    with pytest.raises(StoreError, match="Upgrade Pickwave"):
        Database(tmp_path, database_url)

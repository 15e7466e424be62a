"""Every later version must open the stores in formats/, so add to them but never remake one.

Each is a dump of the SQLite file of a server that was killed in mid-solve. Its jobs are those of
the token name `north`, for `pickwave generate tiny 3` or, the running one, `paper 1`. The
finished job has no expiry, as under `--job-retention 0`, so that it stays.
"""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from pickwave import JobState
from pickwave.v1.planner_service_pb2 import SolveRequest
from tests.support.job_site import Site, assert_valid
from tests.support.served import PATIENCE_S

TOKEN = "north-0123456789abcdef"


def test_a_store_of_format_1_is_read_and_its_work_finished(tmp_path):
    (tmp_path / "data").mkdir()
    with closing(sqlite3.connect(tmp_path / "data" / "jobs.sqlite")) as store:
        store.executescript((Path(__file__).parent / "formats" / "1.sql").read_text())
        rows = store.execute(
            "SELECT job_id, request FROM pickwave_jobs NATURAL JOIN pickwave_requests"
        )
        problems = {name: SolveRequest.FromString(request).problem for name, request in rows}

    with Site(tmp_path) as site:
        server = site.serve(PICKWAVE_TOKENS=f"north={TOKEN}")
        client = site.client(server, TOKEN)
        jobs = {name: client.jobs.wait(name, timeout=PATIENCE_S) for name in problems}

        assert {name: (job.state, job.attempt_count) for name, job in jobs.items()} == {
            "finished": (JobState.JOB_STATE_SUCCEEDED, 1),
            "running": (JobState.JOB_STATE_SUCCEEDED, 2),
            "queued": (JobState.JOB_STATE_SUCCEEDED, 1),
        }
        for name, job in jobs.items():
            assert_valid(client, problems[name], job.solution)
        assert jobs["finished"].solution.objective.value == pytest.approx(17.7)
        assert jobs["queued"].solution.objective.value == pytest.approx(17.7)
        assert jobs["running"].solution.reference.best_total_cost == pytest.approx(84.09)
        assert list(client.jobs.watch("finished"))[-2].progress == jobs["finished"].progress
        assert server.logged("job started", job_id="running")["from_stored_plan"]

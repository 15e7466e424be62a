"""`pickwave jobs` and the integrators' example, against a real server."""

import io
import json
import os

import pytest

import pickwave
from pickwave import JobState
from tests.support.command import ROOT, press_ctrl_c, run_pickwave, run_python, start_pickwave
from tests.support.job_site import SEARCH, TINY, WAVE, Site, assert_valid, with_plan
from tests.support.postgres import free_port


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with Site(tmp_path_factory.mktemp("site")) as site:
        site.server = site.serve()
        site.sdk = site.client(site.server)
        site.tiny = site.folder / "tiny.json"
        pickwave.write_problem(TINY, site.tiny)
        yield site


@pytest.fixture
def jobs(site):
    return lambda *arguments: run_pickwave("jobs", *arguments, "--server", site.server.address)


def test_a_job_is_submitted_awaited_watched_and_deleted(site, jobs, tmp_path):
    submitted = jobs("submit", site.tiny, "--id", "wave 1", "--goal", "cheapest")
    waited = jobs("wait", "wave 1", "--output", tmp_path / "plan.json")
    clash = jobs("submit", site.tiny, "--id", "wave 1", "--goal", "fastest")
    watched = jobs("watch", "wave 1", "--progress", "jsonl")

    assert (submitted.returncode, submitted.stdout) == (0, "wave 1\n")
    assert (waited.returncode, waited.stdout) == (0, "")
    assert "Proven optimal" in waited.stderr
    assert pickwave.read_solution(tmp_path / "plan.json") == site.sdk.jobs.result("wave 1")
    assert clash.returncode == 1
    assert clash.stderr.startswith("Error: Job 'wave 1' exists with another problem")
    assert json.loads(watched.stderr.splitlines()[-1])["phase"] == "PHASE_GOAL"
    assert jobs("delete", "wave 1").returncode == 0
    with pytest.raises(pickwave.NotFoundError):
        site.sdk.jobs.get("wave 1")


def test_a_jobs_id_survives_a_legacy_console(site, jobs, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    assert jobs("submit", site.tiny, "--id", "Gdańsk-ł").stdout == "Gdańsk-ł\n"
    assert "Gda\\u0144sk-\\u0142" in jobs("list").stdout
    assert json.loads(jobs("list", "--jsonl").stdout.splitlines()[0])["id"] == "Gdańsk-ł"
    assert jobs("delete", "Gdańsk-ł", "--force").returncode == 0


def test_ctrl_c_leaves_a_job_running_and_a_cancel_keeps_its_plan(site, jobs):
    name = "long\u202e"
    site.sdk.jobs.submit(WAVE, job_id=name, time_limit=600, **SEARCH)
    site.sdk.jobs.submit(TINY, job_id="never begun")
    with_plan(site.sdk, name)
    with start_pickwave("jobs", "wait", name, "--server", site.server.address) as waiting:
        waiting.stderr.readline()
        press_ctrl_c(waiting)
        assert waiting.wait(timeout=30) == 1

    job = json.loads(jobs("get", name).stdout)
    assert (job["state"], bool(job["solution"]["plan"]["batches"])) == ("JOB_STATE_RUNNING", True)
    _, row = jobs("list", "--state", "running").stdout.splitlines()
    assert (row.split()[0], row.split()[-1]) == ("running", "long\\u202e")
    site.sdk.jobs.cancel("never begun")
    assert jobs("cancel", name).stderr == "Job long\\u202e cancelled, with its best plan\n"
    kept, nothing = jobs("wait", name), jobs("wait", "never begun")
    assert (kept.returncode, nothing.returncode) == (0, 1)
    assert_valid(site.sdk, WAVE, pickwave.read_solution(io.StringIO(kept.stdout)))
    assert json.loads(nothing.stdout)["termination"]["reason"] == "TERMINATION_REASON_CANCELLED"


def test_the_example_stops_at_its_gap_and_prints_every_pick(site):
    done = run_python(ROOT / "examples" / "run_a_job.py", site.server.address, site.tiny)

    assert done.returncode == 0, done.stderr
    job = site.sdk.jobs.get(done.stdout.split()[2])
    assert job.cancel_requested or job.state == JobState.JOB_STATE_SUCCEEDED
    assert job.solution.objective.gap <= 0.02
    assert done.stdout.count(", tote ") == sum(len(order.lines) for order in TINY.orders)


def test_jobs_need_a_server_that_answers():
    unnamed = run_pickwave("jobs", "list")
    away = ("--server", f"127.0.0.1:{free_port()}", "--reconnect-timeout", 0.1)
    unreached = run_pickwave("jobs", "get", "wave", *away)

    assert (unnamed.returncode, unreached.returncode) == (2, 1)
    assert "give --server" in unnamed.stderr
    assert unreached.stderr.startswith("Error: the server at 127.0.0.1")


def test_a_local_solve_loads_no_job_store_and_makes_no_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("PICKWAVE_DATA_DIR", str(tmp_path / "named"))
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "usual"))
    program = """
import sys, pickwave.cli.main
from pickwave.generator import generate_problem
pickwave.solve(generate_problem("tiny", 1), goal="cheapest")
print({"dbos", "sqlalchemy"} & set(sys.modules))
"""

    assert run_python("-c", program).stdout == "set()\n"
    assert os.listdir(tmp_path) == []

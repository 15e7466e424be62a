"""Re-planning and simulating from the command line."""

import csv
import io
import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

import pickwave
from pickwave.cli.main import app
from pickwave_service.server.launch import start_server
from tests.support.command import ROOT
from tests.support.running_day import at, day, first_plan

REPLAN = ("--previous-plan", "plan.json", "--freeze-time", "06:15")
QUICK = ("--goal", "on-time", "--method", "search", "--iteration-limit", 1, "--threads", 1)


@pytest.fixture
def run(server, tmp_path, monkeypatch):
    """In a folder with plan.json, and now.json in which c is cancelled and g and h are new."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PICKWAVE_SERVER", server.address)
    with pickwave.Client(server.address) as client:
        pickwave.write_solution(pickwave.Solution(plan=first_plan(client)), "plan.json")
    pickwave.write_problem(day("abdefgh"), "now.json")

    def invoke(*words, status=0):
        done = CliRunner().invoke(app, [str(word) for word in words])
        assert done.exit_code == status, done.stderr
        return done

    return invoke


def read_rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_a_replan_says_what_to_print_and_to_put_back(run):
    lists = ("--pick-lists", "new.csv", "--only-changed")
    done = run("solve", "now.json", *REPLAN, "--pin", "B3", *QUICK, "-o", "next.json", *lists)
    for line in (
        "Freeze        Mon 2026-03-16 06:15 UTC",
        "Changes: 1 of 1 unstarted batch keeps its orders",
        "Print         1 batch: B004",
        "Put back      2 x item c to L in W, from Ann, batch B2, tote 1 (order c)",
    ):
        assert line in done.stderr
    printed = Path("new.csv").read_text(encoding="utf-8")
    assert sorted(row["order_id"] for row in read_rows(printed)) == ["g", "h"]
    assert run("export", "now.json", "next.json", "--only-changed").stdout == printed
    run("export", "now.json", "next.json", *REPLAN, "--pick-lists", "all.csv")
    rows = read_rows(Path("all.csv").read_text(encoding="utf-8"))
    assert [row["order_id"] for row in rows if row["plan_status"] == "CANCELLED"] == ["c"]
    assert "Valid" in run("evaluate", "now.json", "next.json", *REPLAN).stderr
    assert "give JSON" in run("evaluate", "now.json", "all.csv", *REPLAN, status=2).stderr
    assert list(pickwave.read_plan("all.csv").batches[1].order_ids) == ["d"]


def test_a_replan_runs_as_a_job(run, tmp_path):
    with start_server("127.0.0.1:0", data_dir=tmp_path / "jobs", log=False) as running:
        remote = ("--server", running.address)
        job_id = run("jobs", "submit", "now.json", *REPLAN, *QUICK, *remote).stdout.strip()
        done = run("jobs", "wait", job_id, *remote)
    assert json.loads(done.stdout)["changes"]["cancelled_order_ids"] == ["c"]
    assert "Put back" in done.stderr


def test_evaluate_sees_that_started_work_was_moved(run):
    moved = pickwave.record_tour(pickwave.read_plan("plan.json"), "B2", start_time=at(12))
    pickwave.write_solution(pickwave.Solution(plan=moved), "moved.json")
    pickwave.write_problem(day(), "same.json")
    done = run("evaluate", "same.json", "moved.json", *REPLAN, status=2)
    assert "STARTED_WORK_CHANGED" in {v["reason"] for v in json.loads(done.stdout)["violations"]}


def test_json_cancels_picked_orders_unless_told_otherwise(run):
    pickwave.write_problem(day("cdef"), "open.json")
    done = run("solve", "open.json", *REPLAN, *QUICK)
    assert "2 picked orders no longer listed (a, b)" in done.stderr
    assert len(json.loads(done.stdout)["changes"]["put_backs"]) == 2
    done = run("solve", "open.json", *REPLAN, *QUICK, "--unlisted-orders", "inferred")
    assert json.loads(done.stdout)["changes"]["put_backs"] == []


def test_exports_of_open_work_are_replanned_through_the_day(run):
    """Each lists only the lines that are still to pick, and is made with `--start-time now`."""
    header, *lines = (ROOT / "examples/wms/orders.csv").read_text(encoding="utf-8").splitlines()
    site = (ROOT / "examples/wms/site.toml").read_text(encoding="utf-8")
    Path("site.toml").write_text(site + '[replanning]\nmax_wait_time = "5 min"\n', encoding="utf-8")
    run("solve", ROOT / "examples/wms/orders.csv", "--site", "site.toml", *QUICK, "-o", "0.json")
    for step in (1, 2, 3):
        freeze, previous = at(20 * step - 60), pickwave.read_plan(f"{step - 1}.json")
        to_pick = {
            (pick.order_id, pick.line_id)
            for batch in previous.batches
            for tour in batch.tours
            if tour.end_time.ToDatetime(freeze.tzinfo) > freeze
            for stop in tour.stops
            for pick in stop.picks
        }
        listed = [line for line in lines if tuple(line.split(",")[:2]) in to_pick]
        Path("open.csv").write_text("\n".join([header, *listed]), encoding="utf-8")
        source = ("open.csv", "--site", "site.toml", "--start-time", "now")
        source += ("--previous-plan", f"{step - 1}.json", "--freeze-time", freeze.isoformat())
        done = run("solve", *source, *QUICK, "-o", f"{step}.json", "--report", "report.html")
        solution = pickwave.read_solution(f"{step}.json")
        assert "max_wait_time = 5 min" in done.stderr
        assert solution.plan.start_time == previous.start_time
        assert not [*solution.changes.cancelled_order_ids, *solution.changes.new_order_ids]
    assert 0 < len(solution.plan.batches) < len(pickwave.read_plan("0.json").batches)
    again = run("report", *source, "3.json").stdout
    assert again == Path("report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("solve --previous-plan plan.json", "--previous-plan: it needs --freeze-time"),
        ("solve --pin B1", "--pin: it needs --previous-plan"),
        ("solve --previous-plan plan.json --freeze-time 6:15 --pin B7", "--pin: the previous plan"),
        ("solve --previous-plan plan.json --freeze-time 6:15 -o plan.json", "would overwrite"),
        ("solve --previous-plan now.json --freeze-time 6:15", "it is a problem"),
        ("solve --freeze-time soon", '--freeze-time: "soon"'),
        ("solve --max-wait-time 20", "--max-wait-time: expected a duration with its unit"),
        ("solve --change-threshold 10", "--change-threshold: 10 is out of range"),
        ("solve --only-changed", "needs --pick-lists"),
        ("simulate --noise 15", "--noise: 15 is out of range"),
        ("simulate --interval 0", "--interval: 0 s is too short"),
    ],
)
def test_a_faulty_flag_is_named(run, command, words):
    assert words in run(*command.split(), "now.json", status=2).stderr


def test_a_simulation_writes_its_table_plot_and_plans(run):
    files = ("-o", "day.csv", "--plot", "day.svg", "--plans", "plans")
    done = run("simulate", "now.json", "--interval", "20min", "--noise", "15%", *QUICK, *files)
    rows = read_rows(Path("day.csv").read_text(encoding="utf-8"))
    assert [row["run"] for row in rows] == ["re-planned", "first come", "whole day known"]
    cost = pickwave.read_solution("plans/re-planned.json").plan.metrics.total_cost
    assert float(rows[0]["total_cost"]) == cost
    assert f"{cost:.2f}" in done.stderr
    assert "No order is released after the start" in done.stderr
    assert "every 20 min, with 15% noise" in Path("day.svg").read_text(encoding="utf-8")
    assert "B001" in run("report", "plans/re-planned-problem.json", "plans/re-planned.json").stdout

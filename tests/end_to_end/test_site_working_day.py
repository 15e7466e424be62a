"""A site file's shifts, cut-offs and options, through the commands."""

import json

import pytest
from typer.testing import CliRunner

import pickwave
from pickwave.cli.main import app
from tests.support.exports import ORDERS, SITE
from tests.support.served import serve
from tests.support.shifts import MONDAY, site_with

EXPORT = "Order,Bin,Qty\n1,A-1,5\n2,B-3,1"
TOP = """
[options]
goal = "on-time"
time_limit = "0.5 s"
seed = 7
[[cut_offs]]
time = "13:00"
"""
SHIFT = 'shift = "06:00-14:00"\nbreaks = "11:00-11:30"\ncost_per_hour = 20'
DAY_SITE = site_with(SHIFT, top=TOP)


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "orders.csv").write_text(EXPORT)

    def run(command, *flags, site=DAY_SITE):
        (tmp_path / "site.toml").write_text(site)
        words = [*command.split(), "orders.csv", "--site", "site.toml", *flags]
        return CliRunner().invoke(app, list(map(str, words)))

    return run


def test_the_summary_says_what_is_assumed_and_a_flag_beats_the_site_file(run, server):
    flags = ("--server", server.address, "--start-time", f"{MONDAY} 11:10")
    done = run("solve", *flags, "--seed", 0)
    assert done.exit_code == 0, done.stderr
    solution = json.loads(done.stdout)
    assert solution["goal"] == "GOAL_ON_TIME"
    tours = [tour for batch in solution["plan"]["batches"] for tour in batch["tours"]]
    assert min(tour["start_time"] for tour in tours) == f"{MONDAY}T10:30:00Z"
    for line in (
        "Mon 06:00 to Mon 14:00, under way with 2 h 50 min left: 1 picker",
        "Tue 2026-03-17 06:00 CET, when a deferred order counts as delivered",
        "Mon 13:00 for 2 orders",
        "goal = on-time, time_limit = 0.5 s\n",
    ):
        assert line in done.stderr
    done = run("solve", *flags, "--goal", "fastest")
    assert json.loads(done.stdout)["goal"] == "GOAL_FASTEST"


def test_a_job_takes_the_site_files_options(run, tmp_path_factory):
    with serve(tmp_path_factory.mktemp("server")) as served:
        done = run("jobs submit", "--server", served.address, "--seed", 0)
        with pickwave.Client(served.address) as client:
            options = client.jobs.get(done.stdout.strip()).options
    assert (options.goal, options.seed) == (pickwave.Goal.GOAL_ON_TIME, 0)


@pytest.mark.parametrize("study", ["tradeoff", "whatif"])
def test_a_study_takes_the_options_that_are_not_its_own(run, server, study):
    done = run(study, "--server", server.address, "--time-limit", 1)
    assert done.exit_code == 0, done.stderr
    assert "Site options  seed = 7\n" in done.stderr


def test_a_saved_plan_is_reported_with_the_shifts_of_its_own_day(run, server, tmp_path):
    flags = ("--server", server.address, "--start-time", "2026-03-18 07:00")
    assert run("solve", *flags, "-o", "plan.json", "--report", "plan.html").exit_code == 0
    assert run("report", "plan.json").stdout == (tmp_path / "plan.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("setting", "flags", "is_split"),
    [
        ("", [], False),
        ("", ["--split-large-orders"], True),
        ("batching.split_large_orders = true", [], True),
        ("batching.split_large_orders = true", ["--no-split-large-orders"], False),
    ],
)
def test_a_large_order_is_split_on_request(run, server, setting, flags, is_split):
    site = site_with("capacity.units = 3", top=setting)
    done = run("validate", "--server", server.address, *flags, site=site)
    assert done.exit_code == (0 if is_split else 2), done.stderr


def test_the_example_makes_every_cut_off_within_its_shifts(server):
    imported = pickwave.import_orders(ORDERS, site=SITE)
    assert all(order.HasField("due_time") for order in imported.problem.orders)
    with pickwave.Client(server.address) as client:
        solution = client.solve(imported.problem, options=imported.options, time_limit=5)
        assert not client.evaluate(imported.problem, solution.plan).violations
    assert (list(solution.plan.missed_orders), list(solution.plan.deferred_orders)) == ([], [])

"""`solve` with its documents, `evaluate`, `report` and `export`."""

import json

import pytest
from typer.testing import CliRunner

import pickwave
from pickwave.cli.main import app
from tests.support.command import ROOT, run_pickwave

EXPORT = (ROOT / "examples/wms/orders.csv", "--site", ROOT / "examples/wms/site.toml")


@pytest.fixture
def run(server, small_wave, tmp_path, monkeypatch):
    """Runs a command in a folder with problem.json and plan.json."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PICKWAVE_SERVER", server.address)
    pickwave.write_problem(small_wave[0], "problem.json")
    pickwave.write_solution(pickwave.Solution(plan=small_wave[1].plan), "plan.json")
    return lambda *words: CliRunner().invoke(app, [str(word) for word in words])


def test_an_export_becomes_documents_that_can_be_made_again_and_read_back(run, server, tmp_path):
    done = run_pickwave(
        *("solve", *EXPORT, "--server", server.address, "--time-limit", 0.5, "-o", "out.json"),
        *("--report", "out.html", "--pick-lists", "out.csv", "--manifests", "out.xlsx"),
    )
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "out.xlsx").read_bytes().startswith(b"PK")
    assert run("report", *EXPORT, "out.json").stdout == (tmp_path / "out.html").read_text("utf-8")
    assert run("export", *EXPORT, "out.json").stdout == (tmp_path / "out.csv").read_text("utf-8")
    scored = run("evaluate", *EXPORT, "out.csv")
    assert scored.exit_code == 0, scored.stderr
    planned = pickwave.read_solution("out.json").plan.metrics.total_cost
    assert json.loads(scored.stdout)["plan"]["metrics"]["total_cost"] == pytest.approx(planned)


def test_a_solve_starts_from_a_plan_and_shows_its_savings(run):
    done = run(
        "solve",
        "problem.json",
        "--initial-plan",
        "plan.json",
        "--skip-invalid-orders",
        "--goal",
        "cheapest",
        "--iteration-limit",
        3,
    )
    assert done.exit_code == 0, done.stderr
    assert "Against first-come batches on S-shape routes" in done.stderr
    assert "Distance      60 m against 60 m: the same" in done.stderr


def test_a_days_summary_leads_with_what_is_proven_and_names_the_lost_orders(run, short_day):
    pickwave.write_problem(short_day[0], "day.json")
    done = run("solve", "day.json", "--goal", "on-time", "--time-limit", 5)
    progress, summary = done.stderr.split("\n\n")
    lines = [" ".join(line.split()) for line in summary.splitlines()]
    assert lines[1].startswith("Proven At least 1 of the orders due by 07:40 will be missed")
    assert {
        "Orders 4 in 4 batches, 3 missed (priority 4), 2 deferred",
        "Missed 2 cannot be saved: early, =night",
        "1 given up: rival",
        "Deferred 2 orders: =night, <i>tomorrow",
        "wages 40.00",
        "Goal on-time: miss least, then defer least, then the lowest total cost",
        "Result 40.00, lower bound 40.00, gap 0.00%",
    } <= set(lines)
    assert "not comparable" in summary
    assert "Finding the on-time plan" in progress


def test_an_edited_plan_has_its_faults_listed_and_can_be_rerouted(run, tmp_path):
    edited = json.loads((tmp_path / "plan.json").read_text())["plan"]
    edited["batches"][1]["order_ids"].append(edited["batches"][0]["order_ids"].pop(0))
    (tmp_path / "edited.json").write_text(json.dumps(edited), "utf-16")
    done = run("evaluate", "problem.json", "edited.json", "--report", "edited.html")
    assert done.exit_code == 2
    assert "does not stop at 'B'" in done.stderr
    assert "does not stop at" in (tmp_path / "edited.html").read_text("utf-8")
    done = run("evaluate", "problem.json", "edited.json", "--reroute", "-o", "mended.json")
    assert done.exit_code == 0
    assert "Distance      80 m against 60 m: 33.3% more" in done.stderr
    assert "This plan obeys every rule" in run("report", "problem.json", "mended.json").stdout


def test_an_id_cannot_steer_the_terminal(run, tmp_path):
    batch = {"id": "\x1b[2J", "order_ids": ["<script>\n"], "tours": []}
    (tmp_path / "odd.json").write_text(json.dumps({"batches": [batch]}))
    done = run("evaluate", "problem.json", "odd.json", "--skip-invalid-orders")
    assert r"Batch '\x1b[2J': order '<script>\n' is not among" in done.stderr
    assert "cannot be scored" in done.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solve problem.json --report problem.json", "would overwrite"),
        ("solve problem.json --report same.html -o ./same.html", "would overwrite another output"),
        ("solve problem.json --initial-plan plan.json -o plan.json", "would overwrite"),
        ("solve problem.json --pick-lists picks.pdf", "must end in .csv or .xlsx"),
        ("solve problem.json --report missing/plan.html", "cannot write"),
        ("report problem.json plan.json -o plan.json", "would overwrite"),
        ("report plan.json problem.json", "give the problem first"),
        ("evaluate - -", "not both"),
    ],
)
def test_hopeless_files_are_refused_before_any_work(run, tmp_path, words, message):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    done = run(*words.split())
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before

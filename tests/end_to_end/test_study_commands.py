"""`tradeoff`, `whatif` and `plot`, against the real service."""

import csv
import io
import json

import pytest
from typer.testing import CliRunner

import pickwave
from pickwave.cli.main import app
from pickwave.cli.studies.flags import VariationFlags
from pickwave.generator import generate_problem
from tests.support.command import EXAMPLE, TIMEOUT_S, press_ctrl_c, start_pickwave
from tests.support.short_day import three_tours

HOSTILE = "=$\\x$<b>\x1b[2J"
LABELS = ("priority missed", "priority deferred", "overtime (h)")


@pytest.fixture
def run(server, tmp_path, monkeypatch):
    """In a folder that holds wave.json, whose first warehouse has a hostile id."""
    monkeypatch.chdir(tmp_path)
    pickwave.write_problem(generate_problem("tiny", 3), text := io.StringIO())
    (tmp_path / "wave.json").write_text(text.getvalue().replace('"W1"', json.dumps(HOSTILE)))

    def invoke(command, *arguments):
        problem = () if command == "plot" else ("wave.json", "--server", server.address)
        return CliRunner().invoke(app, [command, *problem, *arguments], catch_exceptions=False)

    return invoke


def test_tradeoff_prints_a_table_and_saves_the_plans_that_it_names(run, tmp_path):
    done = run("tradeoff", "--points", "3", "--plans", "plans")
    assert done.exit_code == 0
    assert "All proven within the gap tolerance" in done.stderr
    rows = [line.replace(",", "").split() for line in done.stdout.splitlines()[1:4]]
    assert [row[0] for row in rows] == ["1", "0.5", "0"]
    for _, number, time_score, _, cost, *_ in rows:
        metrics = pickwave.read_solution(f"plans/plan-{number:0>2}.json").plan.metrics
        assert (time_score, cost) == (f"{metrics.time_score_s:.0f}", f"{metrics.total_cost:.2f}")


def test_a_saved_trade_off_can_be_plotted_later(run, tmp_path):
    done = run("tradeoff", "--time-weights", "0.25, 0.75", "-o", "t.json", "--progress", "jsonl")
    events = [json.loads(line) for line in done.stderr.splitlines()]
    assert [event["point"]["time_weight"] for event in events if "point" in event] == [0.75, 0.25]
    assert run("plot", "t.json", "-o", "t.png").exit_code == 0
    assert (tmp_path / "t.png").read_bytes().startswith(b"\x89PNG")


def test_whatif_keeps_an_id_as_text_everywhere(run, tmp_path):
    flags = ("--pickers", "0..1", "--warehouse", HOSTILE, "--plans", "plans", "--plot", "w.svg")
    done = run("whatif", *flags, "-o", "w.csv", "--threads", "1")
    assert done.exit_code == 0
    assert "\x1b" not in done.stderr
    assert "infeasible" in done.stderr
    assert "=$\\x$&lt;b&gt;" in (tmp_path / "w.svg").read_text()
    current, none, one = csv.DictReader(io.StringIO((tmp_path / "w.csv").read_text()))
    assert one["warehouse_id"] == f"'{HOSTILE}"
    assert (none["time_score_s"], none["time_score_termination"]) == ("", "infeasible")
    growth = float(one["time_score_s"]) / float(current["time_score_s"]) - 1
    assert float(one["time_score_change"]) == pytest.approx(growth)
    assert len(pickwave.read_problem("plans/row-03-problem.json").pickers) == 2
    saved = pickwave.read_solution("plans/row-03-cheapest.json")
    assert saved.plan.metrics.total_cost == float(one["total_cost"])


def test_whatif_leads_with_its_answers_and_saves_the_on_time_plans(run, tmp_path):
    pickwave.write_problem(three_tours(), "wave.json")
    flags = ("--pickers", "fewest", "--overtime", "15m", "--plans", "plans", "--plot", "w.svg")
    done = run("whatif", *flags, "-o", "w.csv")
    assert done.exit_code == 0
    assert "cut-off?\n  Found: a plan with 3 pickers" in done.stderr
    assert "What does 15 min of overtime buy?" in done.stderr
    rows = list(csv.DictReader(io.StringIO((tmp_path / "w.csv").read_text())))
    assert [(row["value"], row["missed_orders"]) for row in rows] == [
        *(("", "2"), ("2", "1"), ("3", "0"), ("", "1"))
    ]
    assert float(rows[3]["overtime_s"]) == 900
    longer = pickwave.read_problem("plans/row-04-problem.json").pickers[0]
    assert longer.shift_end_time.ToJsonString() == "2026-01-05T07:05:00Z"
    assert len(pickwave.read_solution("plans/row-04-on-time.json").plan.deferred_orders) == 1
    assert all(f">{name}<" in (tmp_path / "w.svg").read_text() for name in LABELS)


def test_tradeoff_says_what_its_plans_miss_and_defer(run, tmp_path):
    pickwave.write_problem(three_tours(), "wave.json")
    done = run("tradeoff", "--points", "3", "--plot", "t.svg")
    assert "Each misses 2 orders.\nEach defers 2 orders." in done.stdout
    assert "as long as it misses and defers no more" in done.stdout
    picture = (tmp_path / "t.svg").read_text()
    assert "2 missed and 2 deferred" in picture
    assert "no plan that misses and defers no more" in picture


def test_a_solution_and_a_progress_log_are_plotted_together(run, tmp_path):
    log = run("solve", "-o", "plan.json", "--progress", "jsonl").stderr
    (tmp_path / "log.jsonl").write_text(log + "\n", encoding="utf-16", newline="\r\n")
    assert len(pickwave.read_progress("log.jsonl")) == len(log.splitlines())
    assert run("plot", "plan.json", "log.jsonl", "-o", "both.svg").exit_code == 0
    assert all(f">{name}<" in (tmp_path / "both.svg").read_text() for name in ("plan", "log"))
    (tmp_path / "log.jsonl").write_text(log + log[:20])
    done = run("plot", "log.jsonl", "-o", "cut.svg")
    assert done.exit_code == 2
    assert f"log.jsonl, line {len(log.splitlines()) + 1}:" in done.stderr


def test_ctrl_c_writes_the_points_so_far(server):
    endless = ("--method", "search", "--threads", 1, "--time-limit", 600, "--iteration-limit", 2000)
    flags = ("--server", server.address, "--points", 101, "--format", "json", *endless)
    with start_pickwave("tradeoff", EXAMPLE, *flags) as process:
        next(line for line in process.stderr if "time weight" in line)
        press_ctrl_c(process)
        answer, messages = process.communicate(timeout=TIMEOUT_S)
    assert process.returncode == 0
    assert "Best plans when stopped" in messages
    assert 3 <= len(json.loads(answer)["points"]) < 101


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("tradeoff", "--points", "1"), "--points: Trade-off: point_count is 1"),
        (("tradeoff", "--time-weights", "0;1"), "--time-weights: expected numbers"),
        (("tradeoff", "--time-weight", "1"), "No such option"),
        (("tradeoff", "--plot", "t.jpg"), "end its name in .png or .svg"),
        (("tradeoff", "--plans", "."), "is not empty"),
        (("tradeoff", "--plans", "wave.json"), "cannot write wave.json"),
        (("tradeoff", "-o", "wave.json"), "would overwrite"),
        (("tradeoff", "-o", "t.svg", "--plot", "t.svg"), "need different names"),
        (("whatif", "--trucks", "0"), "--trucks: Variation 1: trucks would be 0"),
        (("whatif", "--pickers", "1", "--warehouse", "W9"), "--warehouse: "),
        (("whatif", "--warehouse", "W2"), "it needs --pickers"),
        (("whatif", "--pickers", "1,+2"), "mixes counts and changes"),
        (("whatif", "--batch-size", "2.5"), "no list of whole numbers"),
        (("whatif", "--overtime", "1h"), "--overtime: Variation 1: no picker has a shift_end"),
        *(
            (("whatif", "--overtime", text), "no list of lengths")
            for text in ("", "1 2", "-1", "1:5")
        ),
        (("plot", "wave.json", "-o", "w.png"), "is not a solution"),
        (("plot", "absent.json", "-o", "w.png"), "cannot read absent.json"),
    ],
)
def test_bad_usage_names_its_cause_and_writes_nothing(run, tmp_path, arguments, message):
    done = run(*arguments)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["wave.json"]


@pytest.mark.parametrize(
    ("text", "values", "relative"),
    [
        ("3", [3], False),
        ("1-3, 6", [1, 2, 3, 6], False),
        ("4 .. 2", [2, 3, 4], False),
        ("+1", [1], True),
        ("-1..+1", [-1, 0, 1], True),
        ("-2,0,+2", [-2, 0, 2], True),
    ],
)
def test_values_are_read_as_people_write_them(text, values, relative):
    [(_, variation)] = VariationFlags(trucks=text).variations()
    assert (list(variation.values), variation.relative) == (values, relative)


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        ("1", [60]),
        ("0.5, +2H", [30, 120]),
        ("45 min,90m", [45, 90]),
        ("1:30, 1h15, 2 h 05 min", [90, 75, 125]),
    ],
)
def test_overtime_is_read_as_people_write_it(text, minutes):
    [(_, variation)] = VariationFlags(overtime=text).variations()
    assert [length.seconds / 60 for length in variation.durations] == minutes

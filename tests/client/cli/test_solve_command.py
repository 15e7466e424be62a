"""The solve command against scripted answers."""

import json
import os
import pty
import re
import signal
from contextlib import suppress

import pytest

from pickwave import Progress, SolveOptions, Violation, read_solution
from tests.promises.record import STORED
from tests.support.command import EXAMPLE, press_ctrl_c, run_pickwave, start_pickwave
from tests.support.scripted_server import (
    PATIENCE_S,
    deaf_to_stop,
    playing,
    refusing,
    scripted_server,
    solution,
    until_stopped,
)

HOSTILE_ID = "[red]W\x1b[2J\n:smile:"
HOSTILE_ID_AS_TEXT = r"[red]W\x1b[2J\n:smile:"


def balanced_solve():
    answer = solution("TIME_LIMIT")
    answer.objective.value, answer.objective.upper_bound, answer.objective.gap = 0.5, 0.75, 0.5
    answer.plan.batches.add()
    answer.plan.metrics.warehouses.add(warehouse_id=HOSTILE_ID)
    in_seconds = {"value": 1000, "lower_bound": 900.9, "upper_bound": 1000, "gap": 0.09991}
    in_satisfaction = {"value": 0.5, "lower_bound": 0.5, "upper_bound": 0.8, "gap": 0.6}
    return playing(
        Progress(phase="PHASE_COMPILING"),
        Progress(phase="PHASE_PAYOFF_TIME", objective=in_seconds),
        Progress(
            phase="PHASE_GOAL",
            objective=in_satisfaction,
            time_score_s=1100,
            total_cost=520,
            missed_order_count=20,
            missed_priority=26,
            deferred_order_count=0,
            certificate={"least_missed_order_count": 14, "joint_gap": 0.04},
        ),
        answer,
    )


def solve(script, *flags):
    with scripted_server(script) as planner:
        return run_pickwave("solve", EXAMPLE, "--server", planner.address, *flags), planner


def test_every_flag_reaches_the_server():
    flags = """--goal lai-hwang --time-weight 0.25 --cost-weight 0 --delta 0.5 --reference 1 2 3 4
        --method search --cuts classic --solver highs --time-limit 7 --iteration-limit 8
        --gap-tolerance 0.125 --seed 9 --threads 1 --skip-invalid-orders --progress none"""
    done, planner = solve(playing(Progress(), solution("OPTIMAL")), *flags.split())
    assert (done.returncode, done.stderr) == (0, "")
    assert planner.requests[0].options == SolveOptions(
        goal="GOAL_LAI_HWANG",
        time_weight=0.25,
        cost_weight=0,
        delta=0.5,
        reference={
            "best_time_score_s": 1,
            "worst_time_score_s": 2,
            "best_total_cost": 3,
            "worst_total_cost": 4,
        },
        method="METHOD_SEARCH",
        cuts="CUT_KIND_CLASSIC",
        solver="SOLVER_HIGHS",
        time_limit={"seconds": 7},
        iteration_limit=8,
        gap_tolerance=0.125,
        seed=9,
        threads=1,
        skip_invalid_orders=True,
    )


def test_off_a_terminal_each_phase_is_told_in_its_own_unit_and_ids_stay_text():
    done, _ = solve(balanced_solve())
    assert "Compiling kernels" in done.stderr
    assert "time score 1,000 s, lower bound 900 s, gap 10.00%" in done.stderr
    assert "satisfaction 0.5000, upper bound 0.8000, gap 60.00%" in done.stderr
    assert HOSTILE_ID_AS_TEXT in done.stderr
    assert json.loads(done.stdout)["plan"]["metrics"]["warehouses"][0]["warehouse_id"] == HOSTILE_ID


def test_progress_gives_the_missed_orders_then_the_certificate_then_the_gap():
    done, _ = solve(balanced_solve())
    lines = done.stderr.partition("Finding the balanced plan\n")[2].splitlines()
    assert [line[11:].strip() for line in lines[:4]] == [
        "Best plan: 20 missed (priority 26), total cost 520.00, time score 1,100 s",
        "At least 14 orders will be missed, whatever you do.",
        "No plan is more than 4% better in both time and cost.",
        "satisfaction 0.5000, upper bound 0.8000, gap 60.00%",
    ]


def test_a_solution_of_the_first_release_shows_its_late_orders_and_no_certificate():
    stored = read_solution(STORED / "0.1.0/example_solution.json")
    stored.plan.metrics.late_order_count = 3
    done, _ = solve(playing(stored))
    assert "batches, 3 missed\n" in done.stderr
    assert "gap 12,661.8" in done.stderr
    assert "No plan" not in done.stderr


def test_a_terminal_shows_live_bounds_and_then_the_summary():
    screen_end, program_end = pty.openpty()
    terminal = {"stderr": program_end, "env": {**os.environ, "TERM": "xterm", "COLUMNS": "100"}}
    with (
        scripted_server(balanced_solve()) as planner,
        start_pickwave("solve", EXAMPLE, "--server", planner.address, **terminal) as process,
    ):
        os.close(program_end)
        shown = b""
        with open(screen_end, "rb", buffering=0) as screen, suppress(OSError):
            while chunk := screen.read(4096):
                shown += chunk
        assert process.wait(PATIENCE_S) == 0
    assert b"\x1b[2J" not in shown
    text = re.sub(r"\x1b\[[\d;?]*\w", "", shown.decode())
    assert "Highest satisfaction: between 0.5000 and 0.8000, gap 60.00%" in text
    assert re.search("Best plan: 20 missed.*At least 14 orders.*4% better.*Highest", text, re.S)
    assert "Best plan at the time limit" in text
    assert HOSTILE_ID_AS_TEXT in text


@pytest.mark.parametrize(
    ("reason", "words"),
    [("INFEASIBLE", "Infeasible: why"), ("NO_PLAN_FOUND", "No plan found: why")],
)
def test_without_a_plan_the_solution_is_still_written(reason, words):
    done, _ = solve(playing(solution(reason, with_plan=False, detail="why")), "--progress", "none")
    assert (done.returncode, done.stderr) == (1, words + "\n")
    assert json.loads(done.stdout)["termination"]["reason"].endswith(reason)


def test_a_plan_from_before_an_engine_failure_is_marked():
    done, _ = solve(playing(solution("ENGINE_FAILURE", detail="the solver died")))
    assert done.returncode == 0
    assert "Warning: the solver died" in done.stderr


def test_every_violation_is_listed_as_text():
    violations = [Violation(field=f"f{i}", description=HOSTILE_ID) for i in range(50)]
    done, _ = solve(refusing(violations, sent=3))
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.splitlines()[:-1] == [f"f{i}: {HOSTILE_ID_AS_TEXT}" for i in range(50)]


@pytest.mark.parametrize("name", ["absent/plan.json", "."])
def test_an_unwritable_output_is_found_before_solving(tmp_path, name):
    done, planner = solve(playing(solution("OPTIMAL")), "--output", tmp_path / name)
    assert (done.returncode, planner.requests) == (2, [])
    assert "cannot write" in done.stderr


def test_the_plan_goes_to_standard_output_if_its_folder_vanishes(tmp_path):
    def script(planner, context):
        tmp_path.rmdir()
        yield solution("OPTIMAL")

    done, _ = solve(script, "--output", tmp_path / "plan.json")
    assert done.returncode == 1
    assert "plan" in json.loads(done.stdout)


def test_sigterm_keeps_the_plan_as_ctrl_c_does():
    with (
        scripted_server(until_stopped) as planner,
        start_pickwave("solve", EXAMPLE, "--server", planner.address) as process,
    ):
        process.stderr.readline()
        process.send_signal(signal.SIGTERM)
        written, _ = process.communicate(timeout=PATIENCE_S)
    assert process.returncode == 0
    assert "plan" in json.loads(written)


def test_a_second_ctrl_c_aborts():
    with (
        scripted_server(deaf_to_stop) as planner,
        start_pickwave("solve", EXAMPLE, "--server", planner.address) as process,
    ):
        process.stderr.readline()
        press_ctrl_c(process)
        assert "Stopping" in process.stderr.readline()
        press_ctrl_c(process)
        assert process.communicate(timeout=PATIENCE_S) == ("", "Error: interrupted\n")
        assert process.returncode == 1
        assert planner.ended.wait(PATIENCE_S)

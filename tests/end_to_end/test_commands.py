"""The commands against the real service."""

import io
import json
import signal

import pytest
from google.protobuf import json_format

import pickwave
from pickwave.generator import generate_problem
from tests.support.command import (
    EXAMPLE,
    TIMEOUT_S,
    press_ctrl_c,
    run_pickwave,
    start_pickwave,
)

# The fixture also compiles the kernels, which the commands' own servers then find.
pytestmark = pytest.mark.usefixtures("server")


def faulty_example():
    problem = json.loads(EXAMPLE.read_text())
    problem["orders"][0]["lines"][0]["location_id"] = "nowhere"
    problem["orders"][1]["priority"] = float("nan")
    return json.dumps(problem)


def test_solve_needs_nothing_running(tmp_path):
    done = run_pickwave("solve", EXAMPLE, "--time-limit", 1, "--output", tmp_path / "plan.json")
    assert (done.returncode, done.stdout) == (0, ""), done.stderr
    plan = pickwave.read_solution(tmp_path / "plan.json").plan
    assert plan.metrics.order_count == len(pickwave.read_problem(EXAMPLE).orders)
    assert f"{plan.metrics.total_cost:,.2f}" in done.stderr


def test_generate_pipes_into_solve_and_jsonl_is_all_that_standard_error_holds():
    problem = run_pickwave("generate", "paper", 1).stdout
    done = run_pickwave("solve", "-", "--time-limit", 1, "--progress", "jsonl", stdin=problem)
    events = [json_format.Parse(line, pickwave.Progress()) for line in done.stderr.splitlines()]
    assert events[-1].phase == pickwave.Phase.PHASE_GOAL
    assert json.loads(done.stdout)["plan"]["metrics"]["order_count"] == 10


def test_ctrl_c_keeps_the_best_plan_of_a_local_solve(tmp_path):
    pickwave.write_problem(generate_problem("paper", 20), tmp_path / "wave.json")
    flags = ("--time-limit", TIMEOUT_S * 2, "--progress", "jsonl")
    with start_pickwave("solve", tmp_path / "wave.json", *flags) as process:
        next(line for line in process.stderr if "total_cost" in line)
        press_ctrl_c(process)
        written, remarks = process.communicate(timeout=TIMEOUT_S)
    assert process.returncode == 0, remarks
    solution = json.loads(written)
    assert solution["termination"]["reason"] == "TERMINATION_REASON_CANCELLED"
    assert solution["plan"]["metrics"]["order_count"] == 75


@pytest.mark.parametrize("command", ["solve", "validate"])
def test_bad_input_names_every_field_and_id(server, command):
    done = run_pickwave(command, "-", "--server", server.address, stdin=faulty_example())
    assert (done.returncode, done.stdout) == (2, "")
    unknown, not_a_number, _ = sorted(done.stderr.splitlines(), key=lambda line: line[0] == "E")
    assert unknown.startswith("problem.orders[0].lines[0].location_id: ")
    assert "SO-00001" in unknown
    assert not_a_number.startswith("problem.orders[1].priority: ")
    assert "SO-00002" in not_a_number


def test_faulty_orders_can_be_skipped(server):
    flags = ("--server", server.address, "--skip-invalid-orders", "--time-limit", 1)
    done = run_pickwave("solve", "-", *flags, stdin=faulty_example())
    plan = pickwave.read_solution(io.StringIO(done.stdout)).plan
    assert [order.order_id for order in plan.skipped_orders] == ["SO-00001", "SO-00002"]
    assert plan.metrics.order_count == 25
    assert "Skipped SO-00002" in done.stderr


def test_validate_says_what_a_solve_would_split(tmp_path):
    problem = generate_problem("tiny", 2)
    problem.batching.split_large_orders = True
    problem.orders[0].lines[0].quantity = 2500
    for picker in problem.pickers:
        picker.capacity.Clear()
        picker.capacity.units = 1000
    pickwave.write_problem(problem, tmp_path / "problem.json")
    done = run_pickwave("validate", tmp_path / "problem.json")
    assert done.returncode == 0
    assert "split 1 large order into 3 parts" in done.stderr


def test_validate_accepts_the_example_with_nothing_running():
    done = run_pickwave("validate", EXAMPLE)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.startswith("Valid: 27 orders")


@pytest.mark.parametrize("stop_signal", [signal.SIGINT, signal.SIGTERM])
def test_serve_answers_until_it_is_signalled(stop_signal):
    with start_pickwave("serve", "--listen", "127.0.0.1:0") as process:
        address = process.stdout.readline().split()[-1]
        assert not pickwave.validate(generate_problem("tiny", 2), server=address).violations
        process.send_signal(stop_signal)
        _, log = process.communicate(timeout=TIMEOUT_S)
    assert process.returncode == 0
    assert "Traceback" not in log


def test_serve_explains_a_port_that_is_taken(server):
    done = run_pickwave("serve", "--listen", server.address)
    assert done.returncode == 1
    assert done.stderr.startswith(f"Error: Cannot listen on {server.address}")

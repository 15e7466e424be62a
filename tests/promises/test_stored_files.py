"""What each release wrote opens whole. tests/service/jobs/ does the same for job stores."""

import json

import pytest

import pickwave
from tests.promises.record import STORED


def each_release(pattern):
    paths = sorted(STORED.glob(f"*/{pattern}"))
    assert paths
    return pytest.mark.parametrize("path", paths, ids=lambda path: str(path.relative_to(STORED)))


def losses(old, new, where="."):
    """Where `new` lacks or changes a value of `old`. It may have more fields."""
    if isinstance(old, dict) and isinstance(new, dict):
        return [at for key in old for at in losses(old[key], new.get(key), f"{where}/{key}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        pairs = enumerate(zip(old, new, strict=True))
        return [at for index, pair in pairs for at in losses(*pair, f"{where}/{index}")]
    return [] if old == new else [where]


def test_a_loss_is_found():
    old = {"a": [{"b": 1, "c": 2}], "d": [1, 2]}
    assert losses(old, {"a": [{"b": 3, "e": 4}], "d": [1]}) == ["./a/0/b", "./a/0/c", "./d"]


@each_release("*_problem.json")
def test_a_problem_is_written_back_whole(path, tmp_path):
    pickwave.write_problem(pickwave.read_problem(path), tmp_path / "again.json")
    assert losses(*(json.loads(each.read_text()) for each in (path, tmp_path / "again.json"))) == []


@each_release("*_solution.json")
def test_a_solution_is_written_back_whole(path, tmp_path):
    pickwave.write_solution(pickwave.read_solution(path), tmp_path / "again.json")
    assert losses(*(json.loads(each.read_text()) for each in (path, tmp_path / "again.json"))) == []


@each_release("*_solution.json")
def test_a_plan_is_still_valid_and_costs_the_same(path):
    problem = pickwave.read_problem(path.with_name(path.name.replace("solution", "problem")))
    plan = pickwave.read_plan(path)
    verdict = pickwave.evaluate(problem, plan)
    assert list(verdict.violations) == []
    for measure in ("total_cost", "time_score_s"):
        stored = getattr(plan.metrics, measure)
        assert getattr(verdict.plan.metrics, measure) == pytest.approx(stored)
        assert stored > 0


@each_release("*_site.toml")
def test_a_site_file_gives_the_same_problem(path):
    stored = pickwave.read_problem(path.with_name(path.name.replace("site.toml", "problem.json")))
    # A site file may start "now".
    is_dated = 'start_time = "now"' not in path.read_text()
    start = None if is_dated else stored.start_time.ToJsonString()
    result = pickwave.import_orders(path.with_name("orders.csv"), site=path, start_time=start)
    assert result.problem == stored

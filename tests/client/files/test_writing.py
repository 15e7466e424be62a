import io
import json
import os
import stat

import pytest
from google.protobuf import json_format

import pickwave
from pickwave import Problem, Solution
from pickwave.generator import generate_problem

AWKWARD = Problem(
    start_time={"seconds": -1, "nanos": 120_000_000},
    orders=[
        {"id": 'ü"\n\x1b', "priority": float("inf"), "due_time": {"seconds": 10, "nanos": 1000}},
        {"priority": 1e-9, "totes": 0, "due_time": {"nanos": 1}, "release_time": {}},
        {"lines": [{"attributes": [{"name": "Lot", "value": "L\n1"}, {}]}, {}]},
    ],
    pickers=[{"line_pick_time": {"seconds": 1, "nanos": 500_000_000}, "capacity": {}}],
    scoring={"time_measure": 99},
)
GENERATED = [generate_problem(kind, 4, seed) for kind in ("tiny", "tiny-day") for seed in range(4)]
LEFT_OUT = [("attributes", []), ("breaks", []), ("split_large_orders", False)]


def as_protobuf_writes(message):
    text = json_format.MessageToJson(
        message, preserving_proto_field_name=True, always_print_fields_with_no_presence=True
    )
    return json.loads(
        text, object_pairs_hook=lambda pairs: dict(p for p in pairs if p not in LEFT_OUT)
    )


@pytest.mark.parametrize("problem", [AWKWARD, *GENERATED])
def test_a_problem_is_written_as_protobuf_would_and_reads_back(tmp_path, problem):
    path = tmp_path / "wave.json"
    pickwave.write_problem(problem, path)
    assert json.loads(path.read_text()) == as_protobuf_writes(problem)
    assert pickwave.read_problem(path) == problem
    assert os.listdir(tmp_path) == ["wave.json"]


def test_no_missed_priority_is_told_apart_from_an_unknown_one(tmp_path):
    for metrics in ({"missed_priority": 0}, {}):
        pickwave.write_solution(Solution(plan={"metrics": metrics}), tmp_path / "plan.json")
        again = pickwave.read_solution(tmp_path / "plan.json").plan.metrics
        assert again.HasField("missed_priority") == bool(metrics)


def test_empty_lists_are_written_and_unknown_bounds_are_not():
    solution, text = Solution(plan={}, objective={"value": 0}), io.StringIO()
    pickwave.write_solution(solution, text)
    written = json.loads(text.getvalue())
    assert written["plan"]["batches"] == []
    assert written["objective"] == {"value": 0}
    assert pickwave.read_solution(io.StringIO(text.getvalue())) == solution


def test_a_failed_write_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def disk_full(descriptor):
        raise OSError("disk full")

    path = tmp_path / "plan.json"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(OSError, match="disk full"):
        pickwave.write_solution(Solution(), path)
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"plan.json": "old"}


def test_rewriting_keeps_a_link_and_the_permissions(tmp_path):
    real, link = tmp_path / "plan.json", tmp_path / "latest.json"
    real.touch(mode=0o600)
    link.symlink_to(real)
    pickwave.write_solution(Solution(warnings=["new"]), link)
    assert link.is_symlink()
    assert pickwave.read_solution(real).warnings == ["new"]
    assert stat.S_IMODE(real.stat().st_mode) == 0o600


def test_a_named_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        pickwave.write_solution(Solution(warnings=["piped"]), pipe)
        assert pickwave.read_solution(reader).warnings == ["piped"]
    assert pipe.is_fifo()

import threading

import pytest

from pickwave import Client, PickwaveError, Plan, Problem, Progress
from tests.support.scripted_server import (
    PATIENCE_S,
    playing,
    scripted_server,
    solution,
    until_stopped,
)


@pytest.fixture
def planner():
    with scripted_server(until_stopped) as planner:
        yield planner


@pytest.fixture
def client(planner):
    with Client(planner.address) as client:
        yield client


def test_events_come_in_order_and_unknown_kinds_are_passed_over(planner, client):
    events = [Progress(iteration=1), Plan(batches=[{"id": "B1"}]), Progress(iteration=2)]
    planner.script = playing(None, *events, solution("OPTIMAL"))
    stream = client.stream(Problem(), include_improved_plans=True)
    assert list(stream) == events
    assert stream.result() == solution("OPTIMAL")
    assert planner.requests[0].include_improved_plans


def test_stop_keeps_the_best_plan(client):
    with client.stream(Problem(), timeout=PATIENCE_S) as stream:
        for _ in stream:
            stream.stop()
    assert stream.result() == solution("CANCELLED")


def test_stop_works_before_the_first_response(client):
    stream = client.stream(Problem(), timeout=PATIENCE_S)
    stream.stop()
    assert stream.result() == solution("CANCELLED")


def test_stop_works_from_another_thread(client):
    stream = client.stream(Problem(), timeout=PATIENCE_S)
    next(stream)
    threading.Timer(0.05, stream.stop).start()
    assert stream.result() == solution("CANCELLED")


def test_leaving_the_block_cancels_the_call(planner, client):
    with client.stream(Problem()) as stream:
        next(stream)
    assert planner.ended.wait(PATIENCE_S)
    with pytest.raises(PickwaveError, match="closed before its solution"):
        stream.result()


def test_dropping_the_iterator_cancels_the_call(planner, client):
    for _ in client.stream(Problem()):
        break
    assert planner.ended.wait(PATIENCE_S)


def test_a_stream_whose_client_is_closed_can_still_be_stopped_and_says_why_it_ended(client):
    stream = client.stream(Problem())
    next(stream)
    client.close()
    stream.stop()
    with pytest.raises(PickwaveError, match="CANCELLED"):
        stream.result()


def test_a_path_in_place_of_a_problem_points_to_read_problem(client):
    with pytest.raises(TypeError, match="read_problem"):
        client.solve("wave.json")

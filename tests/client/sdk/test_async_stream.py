import asyncio

import pytest

from pickwave import AsyncClient, PickwaveError, Plan, Problem, Progress, Violation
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


def play(planner, scenario):
    async def connected():
        async with asyncio.timeout(PATIENCE_S), AsyncClient(planner.address) as client:
            return await scenario(client)

    return asyncio.run(connected())


async def happens(event):
    return await asyncio.to_thread(event.wait, PATIENCE_S)


def test_events_come_in_order(planner):
    events = [Progress(iteration=1), Plan(batches=[{"id": "B1"}])]
    planner.script = playing(*events, solution("OPTIMAL"))

    async def scenario(client):
        stream = client.stream(Problem(), include_improved_plans=True)
        return [event async for event in stream], await stream.result()

    assert play(planner, scenario) == (events, solution("OPTIMAL"))


@pytest.mark.parametrize("events_read", [0, 1])
def test_stop_keeps_the_best_plan_before_or_after_the_first_response(planner, events_read):
    async def scenario(client):
        stream = client.stream(Problem())
        for _ in range(events_read):
            await anext(stream)
        stream.stop()
        return await stream.result()

    assert play(planner, scenario) == solution("CANCELLED")


def test_leaving_the_block_cancels_the_call(planner):
    async def scenario(client):
        async with client.stream(Problem()) as stream:
            await anext(stream)
        return await happens(planner.ended)

    assert play(planner, scenario)


def test_dropping_the_iterator_cancels_the_call(planner):
    async def scenario(client):
        async for _ in client.stream(Problem()):
            break
        return await happens(planner.ended)

    assert play(planner, scenario)


def test_cancelling_the_task_cancels_the_call(planner):
    async def scenario(client):
        task = asyncio.create_task(client.solve(Problem()))
        await happens(planner.started)
        task.cancel()
        return await happens(planner.ended) and task.cancelled()

    assert play(planner, scenario)


def test_closing_from_another_task_does_not_cancel_the_reader(planner):
    async def scenario(client):
        stream = client.stream(Problem())
        await anext(stream)
        asyncio.get_running_loop().call_later(0.05, stream.close)
        await stream.result()

    with pytest.raises(PickwaveError, match="closed before its solution"):
        play(planner, scenario)


def test_validate_returns_faults_instead_of_raising(planner):
    planner.violations = [Violation(field="problem.orders[0].id")]
    assert play(planner, lambda client: client.validate(Problem())).violations == planner.violations

"""Trade-offs and what-ifs through the SDK, against the real service."""

import asyncio
import os
import signal
from datetime import timedelta
from unittest.mock import ANY

import pytest

import pickwave
from pickwave import TerminationReason, vary
from pickwave.generator import generate_problem
from pickwave_service.server.launch import start_server
from tests.support.short_day import three_tours

# It proves nothing and has no end in sight, and a point's turn is a few iterations.
ENDLESS = {"method": "search", "threads": 1, "time_limit": 600}
BRIEF = {"method": "search", "threads": 1, "iteration_limit": 1}
HOUR = timedelta(hours=1)


@pytest.fixture
def client(server):
    with pickwave.Client(server.address) as connected:
        yield connected


def faults(call, *arguments, **keywords):
    with pytest.raises(pickwave.InvalidInputError) as raised:
        call(*arguments, **keywords)
    return [(violation.field, violation.reason) for violation in raised.value.violations]


def test_each_point_streams_once_and_each_plan_is_an_ordinary_solution(client, tmp_path):
    problem = generate_problem("tiny", 4)
    with client.stream_trade_off(problem) as stream:
        streamed = [event for event in stream if isinstance(event, pickwave.TradeOffPoint)]
        trade_off = stream.result()
    weights = [step / 10 for step in range(10, -1, -1)]
    assert sorted((point.time_weight for point in streamed), reverse=True) == weights
    assert [point.time_weight for point in trade_off.points] == weights
    assert trade_off.termination.reason == TerminationReason.TERMINATION_REASON_OPTIMAL
    assert len(trade_off.solutions) > 2
    for solution in trade_off.solutions:
        pickwave.write_solution(solution, tmp_path / "plan.json")
        report = client.evaluate(problem, pickwave.read_solution(tmp_path / "plan.json").plan)
        assert not report.violations
        assert report.plan.metrics.total_cost == pytest.approx(solution.plan.metrics.total_cost)
    pickwave.write_trade_off(trade_off, tmp_path / "all.json")
    assert pickwave.read_trade_off(tmp_path / "all.json") == trade_off


def test_a_stop_keeps_the_points_so_far(client):
    problem = generate_problem("paper", 3)
    with client.stream_trade_off(
        problem, point_count=101, iteration_limit=400, **ENDLESS
    ) as stream:
        seen = next(event for event in stream if isinstance(event, pickwave.TradeOffPoint))
        stream.stop()
        trade_off = stream.result()
    assert trade_off.termination.reason == TerminationReason.TERMINATION_REASON_CANCELLED
    assert 3 <= len(trade_off.points) < 101
    assert trade_off.points[0].time_score_s <= seen.time_score_s


def test_a_crash_keeps_every_point_that_was_streamed(server):
    own = start_server("127.0.0.1:0", log=False)
    problem, seen = generate_problem("paper", 3), set()
    with own, pickwave.Client(own.address) as client:
        stream = client.stream_trade_off(problem, point_count=101, iteration_limit=400, **ENDLESS)
        for event in stream:
            if isinstance(event, pickwave.TradeOffPoint):
                if not seen:
                    (solver,) = own.runtime.pool.processes(busy=True)
                    os.kill(solver.pid, signal.SIGKILL)
                seen.add(event.time_weight)
        trade_off = stream.result()
        assert not client.validate(problem).violations
    assert trade_off.termination.reason == TerminationReason.TERMINATION_REASON_ENGINE_FAILURE
    assert seen <= {point.time_weight for point in trade_off.points}
    assert trade_off.solutions[trade_off.points[-1].solution_index].plan.batches


def test_a_rows_plans_solve_its_variant(client):
    problem = generate_problem("tiny", 3)
    variations = [vary("pickers", [1, 3]), vary("trucks", [3]), vary("batch_size", [1])]
    with client.stream_what_if(problem, variations, include_solutions=True, **BRIEF) as stream:
        streamed = [event for event in stream if isinstance(event, pickwave.WhatIfRow)]
        rows = stream.result().rows
    assert [row.value for row in rows] == [0, 1, 3, 3, 1]
    assert len(streamed) == len(rows)
    for row in rows:
        variant = pickwave.variant_problem(problem, row)
        report = client.evaluate(variant, row.fastest.solution.plan)
        assert not report.violations
        assert report.plan.metrics.time_score_s == pytest.approx(row.fastest.objective.value)
    assert len(pickwave.variant_problem(problem, rows[2]).pickers) == 6


def test_a_day_is_studied_for_its_pickers_and_for_overtime(client):
    problem = three_tours()
    what_if = client.what_if(problem, include_solutions=True, threads=1)
    assert what_if.termination.reason == TerminationReason.TERMINATION_REASON_OPTIMAL
    assert pickwave.what_if_answers(what_if) == {
        "How many pickers in W make every cut-off?": [
            "Found: a plan with 3 pickers, at a cost of 45.00.",
            "Proven: it is impossible with 2 pickers, and with fewer.",
        ],
        "What does 1 h of overtime buy?": [
            "Found: orders missed go from 2 to 1, and orders deferred go from 2 to 0, "
            "for 30.00 more.",
            "Proven: no plan without it misses so little.",
            "Proven: even with it, every plan misses at least 1 order.",
        ],
        "What does 2 h of overtime buy?": ANY,
    }
    for row in what_if.rows:
        report = client.evaluate(pickwave.variant_problem(problem, row), row.on_time.solution.plan)
        assert not report.violations
        assert report.plan.metrics.missed_priority == row.on_time.metrics.missed_priority
        assert row.on_time.solution.certificate == row.on_time.certificate


def test_what_a_search_only_failed_to_find_is_not_called_proven(client):
    what_if = client.what_if(three_tours(), vary("pickers", [2, 3]), **BRIEF)
    [staffing] = what_if.staffing
    assert (staffing.too_few_value, staffing.undecided_values, staffing.enough_value) == (1, [2], 3)
    [sentences] = pickwave.what_if_answers(what_if).values()
    assert sentences[-1] == "Open: none was found with 2 pickers, but one may exist."


def test_both_studies_split_large_orders(client):
    problem = three_tours()
    problem.pickers[0].capacity.units = 1
    problem.orders[0].lines[0].quantity = 2
    problem.batching.split_large_orders = True
    what_if = client.what_if(problem, vary("pickers", find_fewest=True), include_solutions=True)
    assert what_if.staffing[0].enough_value == 4
    solved = [(pickwave.variant_problem(problem, r), r.on_time.solution) for r in what_if.rows]
    solved += [(problem, each) for each in client.trade_off(problem, point_count=3).solutions]
    for variant, solution in solved:
        assert len(solution.plan.split_orders[0].parts) == 2
        assert not client.evaluate(variant, solution.plan).violations


def test_faulty_overtime_is_refused(client):
    variations = [vary("overtime"), vary("overtime", [HOUR, -HOUR, 25 * HOUR])]
    assert faults(client.what_if, three_tours(), variations) == [
        ("variations[0].durations", "MISSING_VALUE"),
        ("variations[1].durations[1]", "OUT_OF_RANGE"),
        ("variations[1].durations[2]", "OUT_OF_RANGE"),
    ]
    assert faults(vary, "overtime", [1]) == [("values", "INVALID_VALUE")]
    assert faults(
        client.what_if, generate_problem("paper", 1), vary("pickers", find_fewest=True)
    ) == [("variations[0].find_fewest", "MISSING_VALUE")]


def test_a_stopped_what_if_keeps_its_rows(client):
    problem, many = generate_problem("paper", 3), vary("trucks", range(1, 101))
    with client.stream_what_if(problem, many, iteration_limit=2, **ENDLESS) as stream:
        next(event for event in stream if isinstance(event, pickwave.WhatIfRow))
        stream.stop()
        what_if = stream.result()
    assert what_if.termination.reason == TerminationReason.TERMINATION_REASON_CANCELLED
    assert 1 <= len(what_if.rows) < 101
    assert what_if.rows[0].cheapest.metrics.order_count == len(problem.orders)


def test_every_row_skips_the_same_orders(client):
    problem = generate_problem("tiny", 3)
    problem.orders[0].priority = -1
    what_if = client.what_if(
        problem, vary("pickers", [0, 2]), skip_invalid_orders=True, delta=1, **BRIEF
    )
    assert [order.order_id for order in what_if.skipped_orders] == [problem.orders[0].id]
    assert [row.fastest.metrics.order_count for row in what_if.rows] == [2, 0, 2]
    assert (
        what_if.rows[1].fastest.termination.reason
        == TerminationReason.TERMINATION_REASON_INFEASIBLE
    )
    assert "options.delta has no effect on this study." in what_if.warnings


def test_asyncio_gives_the_same_answers(client, server):
    problem = generate_problem("tiny", 3)

    async def both():
        trade_off = await pickwave.trade_off_async(problem, server=server.address, point_count=3)
        return trade_off, await pickwave.what_if_async(problem, server=server.address, **BRIEF)

    trade_off, what_if = asyncio.run(both())
    assert trade_off.points == client.trade_off(problem, time_weights=[0, 1, 0.5, 1]).points
    assert pickwave.what_if_table(what_if) == pickwave.what_if_table(
        client.what_if(problem, **BRIEF)
    )
    assert [(row.warehouse_id, row.value) for row in what_if.rows[1:]] == [
        *(("W1", 3), ("W2", 2)),
        *(("", 3), ("", 4)),
    ]


@pytest.mark.parametrize(
    ("keywords", "fault"),
    [
        ({"point_count": 1}, ("point_count", "OUT_OF_RANGE")),
        ({"point_count": 2**40}, ("point_count", "INVALID_VALUE")),
        ({"point_count": 3, "time_weights": [1]}, ("point_count", "OUT_OF_RANGE")),
        ({"time_weights": [0, 1.5]}, ("time_weights[1]", "OUT_OF_RANGE")),
        ({"time_weights": [float("nan")]}, ("time_weights[0]", "NOT_FINITE")),
        ({"time_weights": [0.5] * 102}, ("time_weights", "OUT_OF_RANGE")),
        ({"goal": "fastest"}, ("options.goal", "OUT_OF_RANGE")),
        ({"goal": "on-time"}, ("options.goal", "OUT_OF_RANGE")),
        ({"time_limit": 1e8}, ("options.time_limit", "LIMIT_EXCEEDED")),
    ],
)
def test_a_faulty_trade_off_is_refused(client, keywords, fault):
    assert faults(client.trade_off, generate_problem("tiny", 2), **keywords) == [fault]


@pytest.mark.parametrize(
    ("variation", "fault"),
    [
        (pickwave.Variation(values=[1]), ("variations[0].resource", "MISSING_VALUE")),
        (vary("trucks", []), ("variations[0].values", "MISSING_VALUE")),
        (vary("trucks", [1, 0]), ("variations[0].values[1]", "OUT_OF_RANGE")),
        (vary("pickers", [-3], relative=True), ("variations[0].values[0]", "OUT_OF_RANGE")),
        (vary("pickers", [10**6]), ("variations[0].values[0]", "OUT_OF_RANGE")),
        (vary("pickers", range(101)), ("variations", "OUT_OF_RANGE")),
        (vary("pickers", [1], warehouse_id="W9"), ("variations[0].warehouse_id", "UNKNOWN_ID")),
        (vary("trucks", [1], warehouse_id="W1"), ("variations[0].warehouse_id", "OUT_OF_RANGE")),
        (vary("trucks", find_fewest=True), ("variations[0].find_fewest", "OUT_OF_RANGE")),
        (vary("pickers", [1], find_fewest=True), ("variations[0].values", "OUT_OF_RANGE")),
        (vary("overtime", [HOUR]), ("variations[0].resource", "MISSING_VALUE")),
    ],
)
def test_a_faulty_variation_is_refused(client, variation, fault):
    assert faults(client.what_if, generate_problem("tiny", 3), variation) == [fault]


def test_what_a_problem_lacks_cannot_be_varied(client):
    problem = generate_problem("tiny", 3)
    del problem.trucks[:]
    problem.batching.ClearField("max_orders")
    variations = [vary("trucks", [1]), vary("batch-size", [1], relative=True)]
    assert faults(client.what_if, problem, variations) == [
        ("variations[0].resource", "MISSING_VALUE"),
        ("variations[1].relative", "MISSING_VALUE"),
    ]


def test_a_faulty_problem_is_refused_as_by_solve(client):
    problem = generate_problem("wave", 60)
    for order in problem.orders:
        order.priority = -1
    expected = faults(client.solve, problem)
    assert faults(client.trade_off, problem) == faults(client.what_if, problem) == expected

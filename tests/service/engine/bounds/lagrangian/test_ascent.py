"""Raised shares against a list of every batch."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from pickwave_service.domain.options import Goal
from pickwave_service.domain.problem import Load
from pickwave_service.engine.arrays import BatchTable
from pickwave_service.engine.bounds.lagrangian import method
from pickwave_service.engine.bounds.lagrangian.method import ShareAscent
from pickwave_service.engine.construction.costing import walking_costs
from pickwave_service.engine.portfolio.bound_driver import BoundDriver
from pickwave_service.engine.routing.router import tour_lengths
from tests.support.problems import generated, solved
from tests.support.stages import staged


def limited(kind, seed):
    """Thirteen orders, in batches that a count, a load or each warehouse's totes limit."""
    problem = generated("wave", 13, seed)
    capacity = {"count": Load(), "load": Load(units=30), "totes": Load(totes=3)}[kind]
    return replace(
        problem,
        orders=tuple(replace(o, destination_id="DC1") for o in problem.orders),
        pickers=tuple(replace(p, capacity=capacity, cost_per_hour=20) for p in problem.pickers),
        max_orders=4 if kind == "count" else None,
    )


def fitting_batches(wave):
    batches = [b for size in range(1, wave.max_orders + 1) for b in combinations(range(13), size)]
    fits = (BatchTable(wave, batches).loads <= wave.picker_groups["capacity"]).all(axis=(1, 2))
    return [batch for batch, fitting in zip(batches, fits, strict=True) if fitting]


@pytest.mark.parametrize("reach", ["some pairs", "all pairs", "passes"])
@pytest.mark.parametrize("kind", ["count", "load", "totes"])
@pytest.mark.parametrize("seed", [1, 2])
def test_no_batch_takes_less_than_its_orders_shares(seed, kind, reach, monkeypatch):
    if reach != "passes":
        monkeypatch.setattr(ShareAscent, "_climb", lambda *arguments: None)
    if reach == "some pairs":
        monkeypatch.setattr(method, "_FIRST_PAIRS", 30)
        monkeypatch.setattr(method, "_MOST_PAIRS", 30)
    stage = staged(limited(kind, seed), goal=Goal.CHEAPEST)
    wave, shares, routing = (
        stage.wave,
        stage.decomposition.fleet.shares,
        stage.decomposition.routing,
    )
    before = stage.context.least_loss(), shares.cost.sum()
    ShareAscent(wave, shares, routing).run(stage.context, 0.0)
    assert stage.context.least_loss() > before[0]
    assert shares.cost.sum() > 1.01 * before[1]

    batches = fitting_batches(wave)
    holds = np.array([np.isin(range(13), batch) for batch in batches])
    assert (holds @ shares.walk_m <= tour_lengths(routing, batches) + 1e-9).all()
    assert (holds @ shares.cost <= walking_costs(wave, routing, batches) + 1e-9).all()


@pytest.mark.parametrize("kind", ["count", "totes"])
def test_batch_groups_raise_the_shares_and_no_batch_of_one_group_takes_less(kind):
    mixed, sums = limited(kind, 1), []
    orders = (replace(order, batch_group="ab"[at % 2]) for at, order in enumerate(mixed.orders))
    for problem in (mixed, replace(mixed, orders=tuple(orders))):
        stage = staged(problem, goal=Goal.CHEAPEST)
        shares, routing = stage.decomposition.fleet.shares, stage.decomposition.routing
        ShareAscent(stage.wave, shares, routing).run(stage.context, 0.0)
        sums.append(shares.cost.sum())
    batches = [own for own in fitting_batches(stage.wave) if len({at % 2 for at in own}) == 1]
    holds = np.array([np.isin(range(13), batch) for batch in batches])
    assert (holds @ shares.walk_m <= tour_lengths(routing, batches) + 1e-9).all()
    assert (holds @ shares.cost <= walking_costs(stage.wave, routing, batches) + 1e-9).all()
    assert sums[1] > 1.01 * sums[0]


def test_more_effort_buys_a_tighter_bound_on_a_wave_too_large_for_the_lp():
    problem = generated("wave", 400)
    short, long = (solved(problem, goal=Goal.CHEAPEST, iteration_limit=n) for n in (8, 200))
    assert 1.1 * short.certificate.least_total_cost < long.certificate.least_total_cost
    assert long.certificate.least_total_cost < long.plan.metrics.costs.total


def test_passes_raise_the_shares_of_a_day_of_small_orders_above_those_of_pairs(monkeypatch):
    def least_cost():
        solution = solved(generated("day", 400), goal=Goal.ON_TIME, iteration_limit=250)
        return solution.certificate.least_total_cost

    with_passes = least_cost()
    monkeypatch.setattr(ShareAscent, "_climb", lambda *arguments: None)
    assert with_passes > 1.005 * least_cost()


def test_a_goal_whose_plan_is_nearly_the_cheapest_goes_on_raising_the_least_cost(monkeypatch):
    def solution():
        return solved(generated("wave", 120), goal=Goal.LAI_HWANG, iteration_limit=250)

    raised = solution()
    monkeypatch.setattr(BoundDriver, "_gains_most_on_cost", lambda *arguments: False)
    assert raised.certificate.least_total_cost > 1.005 * solution().certificate.least_total_cost
    assert raised.bound_source == "benders"

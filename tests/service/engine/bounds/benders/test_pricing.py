"""Exact pricing against a list of every batch, leaving at many moments."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from pickwave_service.domain.options import Goal
from pickwave_service.engine.arrays import BatchTable
from pickwave_service.engine.bounds.benders.columns import Accuracy, Prices
from pickwave_service.engine.bounds.benders.pricing.climb import climb
from pickwave_service.engine.bounds.benders.pricing.data import pricing_data
from pickwave_service.engine.bounds.benders.pricing.exact_pass import ExactSearch
from pickwave_service.engine.routing.router import tour_lengths
from tests.support.problems import varied, with_short_passes
from tests.support.stages import staged


def stage_of(seed, goal):
    problem = replace(varied(7, seed), max_batches=None, max_orders=[None, 3, 4][seed % 3])
    return staged(problem, goal=goal)


def every_batch(wave):
    batches = [
        batch
        for orders in wave.destination_orders
        for size in range(1, wave.max_orders + 1)
        for batch in combinations(orders.tolist(), size)
    ]
    fits = (BatchTable(wave, batches).loads <= wave.picker_groups["capacity"]).all(axis=(1, 2))
    return [batch for batch, fitting in zip(batches, fits, strict=True) if fitting]


def least_payments(stage, batches, prices):
    """By batch, straight from the definition of a column."""
    wave, fleet, picker_groups = stage.wave, stage.decomposition.fleet, stage.wave.picker_groups
    table, lengths = BatchTable(wave, batches), tour_lengths(stage.decomposition.routing, batches)
    busy = (
        picker_groups["setup_s"]
        + table.lines * picker_groups["line_s"]
        + lengths * picker_groups["pace_s_per_m"]
    )
    busy *= table.lines > 0
    ends = (np.maximum(table.release_s, picker_groups["available_s"]) + busy) * (table.lines > 0)
    earliest = np.maximum(ends.max(axis=1), fleet.shares.first_truck_s)
    edges, least = fleet.grid.edges, np.full(len(batches), np.inf)
    for bucket in range(fleet.grid.size):
        for part in np.linspace(0, 1, 5):
            moment = np.maximum(earliest, edges[bucket] + part * min(np.diff(edges)[bucket], 500))
            before_end = np.minimum(edges[1:], moment[:, None, None])
            work = np.maximum(
                before_end - np.maximum(edges[:-1], (moment[:, None] - busy)[..., None]), 0
            )
            payment = prices.time_weight * table.scores(
                moment + fleet.shares.lead_s[table.destination]
            )
            payment += prices.cost_weight * lengths @ picker_groups["cost_per_m"]
            payment += (work * prices.work).sum(axis=(1, 2)) + prices.departures[
                table.destination, bucket
            ]
            least = np.minimum(least, np.where(moment <= edges[bucket + 1], payment, np.inf))
    return least


def random_prices(stage, seed, time_weight):
    rng, wave, size = np.random.default_rng(seed), stage.wave, stage.decomposition.fleet.grid.size
    work = -np.sort(-rng.uniform(0, 4, (wave.warehouse_count, size)))
    work[:, -1] = 0
    prices = Prices(
        time_weight, 20.0, None, work, rng.uniform(-20, 60, (len(wave.destinations), size))
    )
    alone = least_payments(stage, [(order,) for order in range(wave.size)], prices)
    return replace(prices, order_duals=alone * rng.permutation(np.linspace(0.5, 1.1, wave.size)))


def proof(stage, prices):
    """So generous a tolerance that it never stops at the local search, nor gives anything away."""
    relaxation = stage.decomposition.by_batches
    relaxation._shortfall = lambda finds: 0.0
    return relaxation.price(stage.context, prices, [], Accuracy(1e-9, 0.0))


@pytest.mark.parametrize("seed", range(24))
def test_no_batch_is_negative_at_the_duals_of_a_proof(seed):
    stage = stage_of(seed, Goal.FASTEST if seed % 4 else Goal.CHEAPEST)
    prices, batches = random_prices(stage, seed, 1.0 if seed % 4 else 0.0), every_batch(stage.wave)
    priced, payments = proof(stage, prices), least_payments(stage, batches, prices)

    def least_reduced(order_duals):
        return (payments - [order_duals[list(batch)].sum() for batch in batches]).min()

    assert least_reduced(prices.order_duals) < 0
    assert least_reduced(priced.order_duals) > -1e-6
    assert priced.least_payment == pytest.approx(priced.order_duals.sum())
    # It gives no more away than it must: some batch just breaks even.
    assert least_reduced(priced.order_duals) < 0.02 * np.abs(prices.order_duals).mean()


@pytest.mark.parametrize("seed", range(12))
def test_a_pass_that_runs_out_of_effort_still_proves_its_lower_duals(seed, monkeypatch):
    with_short_passes(monkeypatch)
    stage = stage_of(seed, Goal.FASTEST if seed % 2 else Goal.CHEAPEST)
    prices, batches = random_prices(stage, seed, seed % 2), every_batch(stage.wave)
    data = pricing_data(
        stage.wave, stage.decomposition.fleet.shares, stage.decomposition.fleet.grid, prices
    )
    search = ExactSearch(
        data, stage.decomposition.routing, stage.decomposition.fleet.shares.bulk, 0.0, 100
    )
    outcome = climb(stage.context, search, 0.2 * abs(prices.order_duals).sum(), 0.9, 1.0, 0.001)
    assert outcome.step < 0.9
    duals = [data.order_duals[list(batch)].sum() for batch in batches]
    assert (least_payments(stage, batches, prices) - duals).min() > -1e-6


@pytest.mark.parametrize("most", [1000, 9])
@pytest.mark.parametrize("seed", range(8))
def test_a_listing_has_every_batch_below_its_limit(seed, most):
    stage = stage_of(seed, Goal.CHEAPEST)
    prices, batches = random_prices(stage, seed, 0.0), every_batch(stage.wave)
    prices = replace(prices, order_duals=proof(stage, prices).order_duals)
    reduced = least_payments(stage, batches, prices)
    reduced -= [prices.order_duals[list(batch)].sum() for batch in batches]
    wanted = np.quantile(reduced, 0.7) + 1e-3
    listed, limit = stage.decomposition.by_batches.cheapest_batches(ignore, prices, wanted, most)
    assert {batches[at] for at in np.flatnonzero(reduced < limit - 1e-7)} <= set(listed)
    assert len(listed) <= most
    assert limit == wanted or (reduced < wanted).sum() > most / 2


def ignore(effort):
    pass

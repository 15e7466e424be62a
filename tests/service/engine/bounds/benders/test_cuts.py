"""The default engine's cuts, against every plan of a tiny problem."""

from dataclasses import replace

import numpy as np
import pytest

from pickwave_service.domain.options import Goal
from pickwave_service.engine.lp.cuts import pareto_cut
from tests.support.oracle import all_plans
from tests.support.problems import generated
from tests.support.stages import staged

SEEDS = [seed for seed in range(1, 12) if generated("tiny", 3, seed).trucks][:5]


def plans_with_points(problem, fleet):
    """Z1, Z2 and the master's point of every plan."""
    wanted = {problem.destination_id_of(order) for order in problem.orders}
    destinations, rows = (
        [destination.id for destination in problem.all_destinations() if destination.id in wanted],
        [],
    )
    for batches, scores, costs, trips in all_plans(problem):
        points = np.zeros((len(scores), fleet.slot_count + 1))
        points[:, -1] = sum(truck.fixed_cost for truck in {truck for truck, _, _ in trips})
        for truck, load, start_s in trips:
            destination = destinations.index(problem.destination_id_of(batches[load[0]][0]))
            slots = destination * fleet.grid.size + fleet.grid.bucket_of(start_s)
            points[np.arange(len(points)), slots] += len(load)
            points[:, -1] += truck.cost_per_trip + truck.cost_per_batch * len(load)
        rows.append(np.column_stack([scores, costs, points]))
    return np.concatenate(rows)


def holds(cut, plans):
    sums = plans[:, :2] @ [cut.time_weight, cut.cost_weight]
    return (sums >= cut.constant + plans[:, 2:] @ cut.slopes - 1e-9 * np.abs(sums)).all()


def prepare(seed):
    problem = replace(generated("tiny", 3, seed), max_batches=None)
    stage = staged(problem, goal=Goal.WEIGHTED_SUM, time_weight=0.05)
    own = stage.decomposition
    subproblem = own.subproblem(stage.context, own.by_batches, joint=False)
    subproblem._tolerance_at = lambda value: 1e-6
    plans = plans_with_points(problem, own.fleet)
    points = np.unique(plans[:, 2:], axis=0)
    chosen = points[np.random.default_rng(seed).permutation(len(points))[:4]]
    return problem, own, subproblem, plans, chosen


@pytest.mark.parametrize("seed", SEEDS)
def test_cuts_are_tight_and_valid_and_pareto_cuts_are_higher_at_the_core(seed):
    _, own, subproblem, plans, points = prepare(seed)
    core, gains = own.fleet.spread_point(), []
    for point in points:
        classic, pareto = subproblem.cut_at(point), pareto_cut(subproblem, point, core)
        for cut in (classic, pareto):
            assert holds(cut, plans)
            assert not subproblem.falls_short(cut, point)
        assert not holds(replace(classic, constant=classic.constant + plans[:, 0].max()), plans)
        gains.append(pareto.loss_at(core) - classic.loss_at(core))
    assert min(gains) > -1e-3
    assert max(gains) > 1e-2


@pytest.mark.parametrize("seed", SEEDS[:3])
def test_cuts_still_hold_on_a_finer_grid(seed):
    problem, own, subproblem, _, points = prepare(seed)
    own.cuts += [subproblem.cut_at(point) for point in points]
    finer = own.refined(points.sum(axis=0))
    assert finer.fleet.grid.size > own.fleet.grid.size
    assert len(finer.cuts) == len(points)
    plans = plans_with_points(problem, finer.fleet)
    assert all(holds(cut, plans) for cut in finer.cuts)

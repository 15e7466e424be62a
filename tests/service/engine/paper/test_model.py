"""The arc model says what the evaluator says, and its methods find the optimum unaided."""

from dataclasses import replace

import numpy as np
import pytest

from pickwave_service.domain.criterion import CHEAPEST, FASTEST
from pickwave_service.domain.options import CutKind, Options, Solver
from pickwave_service.domain.problem import MatrixLayout, Point
from pickwave_service.domain.validation.model_size import model_size
from pickwave_service.engine.paper.benders import Benders
from pickwave_service.engine.paper.choices import CHOICES
from pickwave_service.engine.paper.distances import distance_table
from pickwave_service.engine.paper.milp import Milp
from pickwave_service.engine.paper.model import MASTER
from pickwave_service.engine.paper.objectives import total_cost
from pickwave_service.engine.paper.points import decisions_at
from pickwave_service.engine.paper.strengthening import ON_CHOICES
from pickwave_service.engine.paper.subproblem import TimingSubproblem
from tests.support.arc_models import (
    every_schedule,
    instance_of,
    model_of,
    plan_points,
    task_for,
)
from tests.support.distances import DOCK, distance_function
from tests.support.oracle import all_points, frontier, undominated
from tests.support.problems import generated, prepared, varied


def value(expression, point):
    return expression.const + sum(cell * point[v.idx] for v, cell in expression.expr.items())


def with_twins(problem):
    pickers = (*problem.pickers[:2], replace(problem.pickers[0], id="twin"))
    trucks = (problem.trucks[0], replace(problem.trucks[0], id="twin"))
    return replace(problem, pickers=pickers, trucks=trucks)


@pytest.mark.parametrize("seed", range(6))
def test_distances_are_the_shortest_walks_in_every_layout(seed):
    aisles, network = generated("tiny", 1, seed).warehouses
    docks = [Point(0, 0), Point(7, -4), Point(-3, 60)]
    moved = replace(aisles, layout=replace(aisles.layout, dock=docks[seed % 3]))
    for warehouse in (moved, network):
        names = [place.id for place in warehouse.locations[1:]]
        walk = distance_function(warehouse)
        expected = [[walk(start, end) for end in [DOCK, *names]] for start in [DOCK, *names]]
        assert distance_table(warehouse, names) == pytest.approx(np.array(expected))


@pytest.mark.parametrize(
    "problem",
    [varied(3, 1), varied(3, 5), generated("tiny", 3, 2), with_twins(generated("tiny", 3))],
)
def test_every_plan_is_a_solution_with_the_evaluators_objectives(problem):
    v, evaluator = model_of(problem, groups=()).variables, prepared(problem)[1]
    rows = [row for group in (*CHOICES, *ON_CHOICES) for row in group(v)]
    subproblem, plans = TimingSubproblem(v, Solver.CBC), plan_points(problem, v, most=40)
    assert plans
    for plan, point in plans:
        for row in rows:
            excess = value(row, point)
            assert {"<": excess, ">": -excess, "=": abs(excess)}[row.sense] <= 1e-7, row
        assert not list(subproblem.feasibility_cuts(point))
        assert subproblem.time_score_at(point) == pytest.approx(plan.net_score_s)
        assert value(total_cost(v), point) == pytest.approx(plan.total_cost)
        again = evaluator.schedule(decisions_at(v, point))
        assert (again.net_score_s, again.total_cost) == pytest.approx(
            (plan.net_score_s, plan.total_cost)
        )


def method_of(name, problem, solver):
    if name == "milp":
        return Milp(instance_of(problem), solver)
    batches = next(every_schedule(problem)).decisions.batches
    return Benders(instance_of(problem), Options(cuts=CutKind(name), solver=solver), batches)


def check_unaided(method, problem):
    """The method is told of no plan, and its ceiling is above them all."""
    points, evaluator = undominated(all_points(problem)), prepared(problem)[1]
    for column, criterion in enumerate((FASTEST, CHEAPEST)):
        optimum = points[:, column].min()
        steps = list(method.steps(task_for(10 * points.max(axis=0), criterion)))
        plans = [evaluator.schedule(step.decisions) for step in steps if step.decisions]
        best = min(criterion.loss(plan.net_score_s, plan.total_cost) for plan in plans)
        assert best == pytest.approx(optimum)
        assert steps[-1].final
        assert max(step.least_loss for step in steps) == pytest.approx(optimum)


@pytest.mark.parametrize("solver", [Solver.CBC, Solver.HIGHS])
@pytest.mark.parametrize(("name", "seed"), [("milp", 5), ("classic", 1), ("pareto", 3)])
def test_the_methods_reach_the_optimum_with_no_first_plan(name, seed, solver):
    problem = varied(3, seed)
    check_unaided(method_of(name, problem, solver), problem)


@pytest.mark.parametrize("name", ["milp", "pareto"])
def test_locations_at_one_spot_do_not_form_a_free_cycle(name):
    problem = generated("tiny", 2, 3)
    aisles, network = problem.warehouses
    table = np.zeros((len(aisles.locations) + 1,) * 2)
    table[0, 1:] = table[1:, 0] = 40
    heap = replace(aisles, layout=MatrixLayout(table.ravel()))
    problem = replace(problem, warehouses=(heap, network))
    check_unaided(method_of(name, problem, Solver.CBC), problem)


def test_halving_the_gap_ends_at_the_optimum_too(monkeypatch):
    monkeypatch.setattr("pickwave_service.engine.paper.milp._FIRST_NODES", 0)
    problem = generated("tiny", 3, 2)
    optimum = frontier(problem)[0, 0]
    steps = list(Milp(instance_of(problem), Solver.HIGHS).steps(task_for((2 * optimum, 100))))
    bounds = [step.least_loss for step in steps]
    assert len(steps) > 3
    assert bounds == sorted(bounds)
    assert bounds[-1] == pytest.approx(optimum)


def test_the_master_knows_nothing_of_queues():
    problem = generated("tiny", 3, 2)
    optimum = frontier(problem)[0, 0]
    assert model_of(problem, MASTER).solve(1e9).least_loss < 0.999 * optimum


@pytest.mark.parametrize(("kind", "size"), [("tiny", 3), ("tiny", 12), ("paper", 1)])
def test_the_stated_size_is_near_the_real_one(kind, size):
    problem = generated(kind, size)
    built = model_of(problem).mip
    assert 0.6 < model_size(problem) / (built.num_cols + built.num_rows) < 1.4

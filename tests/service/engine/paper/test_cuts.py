"""Cuts are tight where they were made, spare every plan, and are Pareto-optimal when asked."""

from functools import cache
from itertools import pairwise
from random import Random
from types import SimpleNamespace

import mip
import numpy as np
import pytest

from pickwave_service.domain.options import Solver
from pickwave_service.engine.lp.cuts import pareto_cut
from pickwave_service.engine.lp.program import new_model
from pickwave_service.engine.paper.choices import CHOICES
from pickwave_service.engine.paper.core_point import core_point
from pickwave_service.engine.paper.model import SUBPROBLEM
from pickwave_service.engine.paper.objectives import time_score
from pickwave_service.engine.paper.strengthening import ON_CHOICES
from pickwave_service.engine.paper.subproblem import TimingSubproblem
from tests.support.arc_models import model_of, plan_points
from tests.support.problems import generated

SOLVERS = [Solver.CBC, Solver.HIGHS]


@cache
def tiny(seed):
    problem = generated("tiny", 3, seed)
    v = model_of(problem, groups=()).variables
    plans = plan_points(problem, v)
    return SimpleNamespace(
        v=v,
        plans=plans,
        some=Random(seed).sample(plans, 8),
        points=np.array([point for _, point in plans]),
        scores=np.array([plan.net_score_s for plan, _ in plans]),
        core=core_point(v, plans[0][0].decisions.batches, Random(0)),
    )


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("seed", [2, 3])
def test_optimality_cuts_are_tight_and_valid_and_pareto_cuts_are_stronger(seed, solver):
    case = tiny(seed)
    subproblem, gains = TimingSubproblem(case.v, solver), []
    for plan, point in case.some:
        classic, pareto = subproblem.cut_at(point), pareto_cut(subproblem, point, case.core)
        for cut in (classic, pareto):
            assert cut.loss_at(point) == pytest.approx(plan.net_score_s)
            assert (cut.constant + case.points @ cut.slopes <= case.scores + 1e-6).all()
        gains.append(pareto.loss_at(case.core) - classic.loss_at(case.core))
    assert min(gains) > -1e-6
    # A tour's time has two optimal duals: along the big-M chain (8)-(10), or as a plain sum.
    assert max(gains) > 1


def highest_tight_cut(v, point, value, core):
    """(64)-(67) as printed, with the windows of the times as rows."""
    dual, columns, at_point, at_core = new_model(Solver.HIGHS), {}, [], []
    rows = [row for group in SUBPROBLEM for row in group(v)]
    times = {t.idx: t for row in rows for t in row.expr if t.idx >= v.binary_count}
    for row in rows + [t <= t.ub for t in times.values()]:
        u = dual.add_var() * (1 if row.sense == ">" else -1)
        binaries = {t.idx: cell for t, cell in row.expr.items() if t.idx not in times}
        for y, heights in ((point, at_point), (core, at_core)):
            heights.append(u * float(-row.const - sum(y[at] * c for at, c in binaries.items())))
        for t, cell in row.expr.items():
            columns.setdefault(t.idx, []).append(u * cell)
    costs = {t.idx: cost for t, cost in time_score(v).expr.items()}
    for at in times:
        dual.add_constr(mip.xsum(columns[at]) <= costs.get(at, 0))
    dual.add_constr(mip.xsum(at_point) >= value - 1e-7)
    dual.objective = mip.maximize(mip.xsum(at_core))
    assert dual.optimize() is mip.OptimizationStatus.OPTIMAL
    return dual.objective_value


def test_a_pareto_cut_solves_the_printed_program():
    case = tiny(2)
    subproblem = TimingSubproblem(case.v, Solver.CBC)
    for _, point in case.some[:4]:
        highest = highest_tight_cut(case.v, point, subproblem.time_score_at(point), case.core)
        cut = pareto_cut(subproblem, point, case.core)
        assert cut.loss_at(case.core) == pytest.approx(highest, rel=1e-5)


@pytest.mark.parametrize("seed", [2, 3])
def test_the_core_point_obeys_the_master_and_is_inside_wherever_plans_differ(seed):
    case = tiny(seed)
    for row in (row for group in (*CHOICES, *ON_CHOICES) for row in group(case.v)):
        excess = row.const + sum(cell * case.core[y.idx] for y, cell in row.expr.items())
        assert {"<": excess, ">": -excess, "=": abs(excess)}[row.sense] <= 1e-7
    differs = case.points.min(axis=0) < case.points.max(axis=0)
    assert ((case.core[differs] > 0) & (case.core[differs] < 1)).all()


def with_cycle_of_stops(case):
    """A tour that returns after its first stop, and leaves the others to circle alone."""
    for _, point in case.plans:
        for b, r in case.v.tours:
            arcs = {key[:2]: y.idx for key, y in case.v.arc.items() if key[2:] == (b, r)}
            stops = [j for (_, j), at in arcs.items() if point[at] and j]
            if len(stops) >= 3:
                broken = point.copy()
                broken[list(arcs.values())] = 0
                for arc in [(0, stops[0]), (stops[0], 0), *pairwise([*stops[1:], stops[1]])]:
                    broken[arcs[arc]] = 1
                return broken
    raise AssertionError("no tour has three stops")


def with_cycle_of_tours(case):
    for h in range(2):
        chain = [case.v.precedes[b, c, h].idx for b, c in ((0, 1), (1, 2), (0, 2))]
        for _, point in case.plans:
            if point[chain].all():
                broken = point.copy()
                broken[[chain[2], case.v.precedes[2, 0, h].idx]] = 0, 1
                return broken
    raise AssertionError("no picker walks three tours")


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("breaking", [with_cycle_of_stops, with_cycle_of_tours])
def test_a_feasibility_cut_forbids_its_cycle_and_no_plan(breaking, solver):
    case = tiny(2)
    broken = breaking(case)
    cuts = list(TimingSubproblem(case.v, solver).feasibility_cuts(broken))
    assert cuts
    for cut in cuts:
        assert cut.time_weight == 0
        assert cut.loss_at(broken) > 0.01
        assert (cut.constant + case.points @ cut.slopes <= 1e-9).all()

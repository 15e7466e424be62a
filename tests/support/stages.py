"""One stage of a solve with no search in it, for testing the engine's parts."""

import random
import time
from types import SimpleNamespace

from pickwave_service.domain.options import Options
from pickwave_service.domain.solution import Phase
from pickwave_service.engine.bounds.benders.decomposition import Decomposition
from pickwave_service.engine.bounds.benders.grid import Grid
from pickwave_service.engine.bounds.shares import Shares
from pickwave_service.engine.construction.first_plans import first_plans
from pickwave_service.engine.portfolio.budget import Budget
from pickwave_service.engine.portfolio.hub import Hub
from pickwave_service.engine.portfolio.stage_context import StageContext
from tests.support.problems import prepared


def staged(problem, **settings):
    """Its incumbent is a first plan."""
    wave, evaluator = prepared(problem)
    options = Options(**({"time_limit_s": 600, "gap_tolerance": 1e-8} | settings))
    hub = Hub(options, Budget(options, time.monotonic(), 0, 1), problem.overdue_score_s())
    for decisions in first_plans(wave, random.Random(0), list, for_time=True, for_cost=True):
        hub.offer(evaluator, decisions, "construction")
    stage, routing = hub.begin(Phase.GOAL), wave.router.new_tables(lower_bounds=True)
    context = StageContext(wave, wave.router.new_tables, evaluator, hub, stage, lambda _: None)
    timed = stage.criterion.weighs_time
    grid = Grid.around(wave, context.incumbent()) if timed else Grid.untimed(wave)
    decomposition = Decomposition(wave, Shares(wave, routing), grid, routing, options)
    hub.prove_objective_bounds(decomposition.fleet.shares.counting_bounds)
    return SimpleNamespace(
        wave=wave, evaluator=evaluator, hub=hub, context=context, decomposition=decomposition
    )

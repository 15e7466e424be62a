"""The search and the choice of the answer price a reserve separately, and must agree."""

import numpy as np
import pytest

from pickwave_service.domain.plan import Prospects
from pickwave_service.domain.replanning.outline import Outline
from pickwave_service.engine.construction.first_plans import plans_by_due_time
from pickwave_service.engine.portfolio.reserve import Reserve
from pickwave_service.engine.search.annealer import Annealer
from tests.support.problems import generated, prepared


@pytest.mark.parametrize("seed", [1, 2])
def test_the_search_counts_soft_due_times_and_the_refund_as_the_reserve_does(seed):
    problem = generated("day", 120, seed)
    wave, evaluator = prepared(problem)
    reserve = Reserve(problem, wave, Outline([], (), frozenset()), 0.0, 1800.0)
    plan = evaluator.schedule(next(plans_by_due_time(wave, Prospects())))
    assert not reserve.has_price
    reserve.set_price(plan)

    annealer = Annealer(reserve.wave, np.random.SeedSequence(seed), refund=reserve.refund)
    annealer.start(plan.decisions, reserve.criterion)
    annealer.run(annealer.base_temperature, 10_000_000)
    plan = evaluator.schedule(annealer.best())
    with_refund = reserve.criterion.loss(reserve.score_s(plan), plan.total_cost)
    assert annealer.best_loss == pytest.approx(with_refund, rel=1e-9)

    reserve.refund = reserve.refund._replace(rate=0.0)
    assert reserve.criterion.loss(reserve.score_s(plan), plan.total_cost) > 1.001 * with_refund

"""Several threads on one plan. The evaluator must agree with the leader's books."""

import random
import threading
import time
from contextlib import contextmanager

import numpy as np
import pytest

from pickwave_service.domain.criterion import CHEAPEST, FASTEST
from pickwave_service.engine.construction.first_plans import first_plans
from pickwave_service.engine.search import team as team_module
from pickwave_service.engine.search.annealer import Annealer
from pickwave_service.engine.search.partition import partition
from pickwave_service.engine.search.ranking import Ranking
from pickwave_service.engine.search.team import Team
from tests.support.problems import generated, prepared, short_day


def started(problem, criterion):
    wave, evaluator = prepared(problem)
    team = Team(wave, 0)
    ranking = Ranking(wave, wave.deadline_s) if wave.may_defer else None
    annealer = Annealer(wave, np.random.SeedSequence(0), ranking, team)
    plans = first_plans(wave, random.Random(0), list, for_time=True, for_cost=False)
    annealer.start(next(plans), criterion)
    return annealer, team, evaluator


@contextmanager
def following(team, count):
    done = threading.Event()
    threads = [threading.Thread(target=team.follow, args=(n, done.is_set)) for n in range(count)]
    for thread in threads:
        thread.start()
    while len(team._waiting) < count:
        time.sleep(0.001)
    try:
        yield
    finally:
        done.set()
        for thread in threads:
            thread.join()


@pytest.mark.parametrize("followers", [1, 3])
@pytest.mark.parametrize(
    ("kind", "criterion"), [("wave", CHEAPEST), ("wave", FASTEST), ("day", CHEAPEST)]
)
def test_the_merged_plan_obeys_the_rules_and_has_the_loss_claimed(
    kind, criterion, followers, monkeypatch
):
    problem = generated("wave", 600) if kind == "wave" else short_day(1100, hours=0.005)
    annealer, team, evaluator = started(problem, criterion)
    moved, move_orders, first = [], team_module.move_orders, annealer.best_merit

    def counting(state, orders, batches):
        moved.append(np.count_nonzero(state.nodes["parent"][orders] != batches))
        move_orders(state, orders, batches)

    monkeypatch.setattr(team_module, "move_orders", counting)
    with following(team, followers):
        for multiple in (1.0, 0.5, 0.2, 0.0):
            for _ in range(5):
                annealer.run(multiple * annealer.base_temperature, 5_000_000)
            plan = evaluator.schedule(annealer.best())
            assert annealer.best_loss == pytest.approx(
                criterion.loss(plan.net_score_s, plan.total_cost)
            )
    assert sum(moved) > 0
    assert annealer.best_merit < first
    assert annealer.run(0.0, 1_000_000) > 0, "the leader goes on alone"


@pytest.mark.parametrize("most", [2, 5, 16])
def test_parts_share_no_batch_and_leave_no_order_out(most):
    state = started(generated("day", 2000), FASTEST)[0].state
    parts = partition(state, most, np.random.default_rng(0))
    assert len(parts) == most
    assert sorted(np.concatenate([part.peers for part in parts])) == list(range(2000))
    batches = [set(state.nodes["parent"][part.peers]) for part in parts]
    assert sum(map(len, batches)) == len(set().union(*batches))
    assert all(set(part.window) <= own for part, own in zip(parts, batches, strict=True))

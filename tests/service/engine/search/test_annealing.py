"""The annealer keeps its own books. The evaluator must agree with them."""

import random
from dataclasses import replace

import numpy as np
import pytest

from pickwave_service.domain.criterion import CHEAPEST, FASTEST, Criterion, Plane
from pickwave_service.domain.problem import Load
from pickwave_service.engine.construction.first_plans import first_plans
from pickwave_service.engine.routing.router import tour_lengths
from pickwave_service.engine.search import fleets, surrogates
from pickwave_service.engine.search.annealer import Annealer
from pickwave_service.engine.search.population import Population
from tests.support.problems import generated, prepared, short_day, varied

BOTH = Criterion((Plane(1.0, 50.0), Plane(0.2, 400.0, -100.0)))


def tightly_packed(seed):
    problem = generated("paper", 10, seed)
    sizes = [Load(units=20), Load(units=20), Load(units=20), Load(units=12)]
    pickers = [replace(p, capacity=c) for p, c in zip(problem.pickers, sizes, strict=True)]
    return replace(problem, pickers=tuple(pickers), max_orders=None, max_batches=None)


PROBLEMS = {
    "wave": lambda seed: generated("wave", 90, seed),
    "tight": tightly_packed,
    "day": lambda seed: short_day(120, seed, hours=0.02),
    "varied": lambda seed: replace(varied(9, seed), max_batches=None),
}


def first_plan(wave):
    return next(first_plans(wave, random.Random(0), list, for_time=True, for_cost=False))


@pytest.mark.parametrize("criterion", [FASTEST, CHEAPEST, BOTH], ids=["time", "cost", "both"])
@pytest.mark.parametrize(
    ("kind", "seed"), [("wave", 1), ("tight", 1), ("day", 1), *(("varied", s) for s in range(5))]
)
def test_the_best_plan_obeys_the_rules_and_has_the_loss_claimed(kind, seed, criterion):
    wave, evaluator = prepared(PROBLEMS[kind](seed))
    annealer = Annealer(wave, np.random.SeedSequence(seed))
    annealer.start(first_plan(wave), criterion)
    first = annealer.best_merit
    for multiple in (10, 1, 0.3, 0):
        annealer.run(multiple * annealer.base_temperature, 15_000_000)
        plan = evaluator.schedule(annealer.best())
        loss = criterion.loss(plan.net_score_s, plan.total_cost)
        # A plan's long tours are routed with more care than those of the search.
        assert annealer.best_loss * (0.98 if kind == "varied" else 1 - 1e-9) <= loss
        assert loss <= annealer.best_loss * (1 + 1e-9)
    assert annealer.best_merit < first or kind == "varied"


@pytest.mark.parametrize("kind", ["wave", "floor"])
def test_estimates_follow_the_exact_tours_of_other_batches(kind):
    wave, _ = prepared(generated(kind, 300))
    rng, routing, batches = (
        np.random.default_rng(0),
        wave.router.new_tables(),
        first_plan(wave).batches,
    )
    rows, words, weights = surrogates.fit_surrogate(wave, routing, batches, rng)
    old = [batches[at] for at in rng.integers(len(batches), size=300)]
    new = [(*batch[1:], int(rng.integers(wave.size))) for batch in old]
    counts = [surrogates._bit_counts(rows, words, side) for side in (old, new)]
    estimated = ((counts[1] - counts[0]) * weights).sum(axis=(1, 2))
    exact = (tour_lengths(routing, new) - tour_lengths(routing, old)).sum(axis=1)
    assert np.corrcoef(estimated, exact)[0, 1] > 0.85


@pytest.mark.parametrize("criterion", [FASTEST, CHEAPEST], ids=["time", "cost"])
def test_a_search_on_the_surrogate_alone_improves_the_real_plan(criterion):
    wave, evaluator = prepared(generated("wave", 300))
    annealer = Annealer(wave, np.random.SeedSequence(0))
    annealer.start(first_plan(wave), criterion, surrogate_only=True)
    assert annealer.surrogate_only
    first_loss = annealer.best_loss
    annealer.run(0.3 * annealer.base_temperature, 100_000_000)
    plan = evaluator.schedule(annealer.best())
    loss = criterion.loss(plan.net_score_s, plan.total_cost)
    assert loss < 0.95 * first_loss
    assert annealer.best_loss == pytest.approx(loss, rel=0.1)

    state = annealer.state
    orders = state.nodes[: wave.size]
    for batch in np.unique(orders["parent"]):
        own = state.signatures[state.signature_rows[orders["parent"] == batch]]
        tour_signatures = state.tour_signatures[(batch - wave.size) * wave.warehouse_count :][
            : wave.warehouse_count
        ]
        owners = np.unpackbits(own.view(np.uint8), axis=-1).sum(axis=0)
        kept = np.unpackbits(tour_signatures.view(np.uint8), axis=-1)
        assert (kept == np.stack([owners > 0, owners > 1], axis=1)).all()


def test_a_population_ends_near_the_fastest_plan_known():
    wave, evaluator = prepared(generated("paper", 8))
    candidates = Population(Annealer(wave, np.random.SeedSequence(0)), first_plan(wave), FASTEST)
    assert sum(candidates.cool(200_000_000, 100_000)) == pytest.approx(200_000_000, rel=0.1)
    assert evaluator.schedule(candidates.best).net_score_s == pytest.approx(75_579, rel=0.02)


def test_a_plan_moves_to_any_other_fleet_within_the_rules():
    wave, evaluator = prepared(generated("wave", 500))
    plan = evaluator.schedule(first_plan(wave))
    around = fleets.neighbouring_fleets(wave, (0, 1), np.random.default_rng(0))
    assert {(0,), (1,), (0, 1, 2), (0, 1, 3), (1, 3), (0, 2)} == set(around)
    for fleet in around + fleets.fleets_of_all_sizes(wave):
        moved = evaluator.schedule(fleets.with_fleet(wave, plan, fleet))
        assert fleets.fleet_of(moved.decisions) == fleet
        assert moved.ready_s == plan.ready_s

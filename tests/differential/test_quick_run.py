"""A seeded part of the differential test. `python -m tests.differential` is the long run."""

import pytest

from pickwave_service.engine.portfolio.hub import Hub
from tests.differential.comparison import compare
from tests.differential.hostile import draw

SEEDS = range(120)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_claim_of_a_solve_contradicts_the_enumeration(seed):
    compare(seed)


def test_the_quick_run_meets_every_method_and_goal_and_both_thread_counts():
    drawn = [draw(seed, replans=False)[1] for seed in SEEDS]
    assert len({(options.method, options.threads) for options in drawn}) == 8
    assert len({options.goal for options in drawn}) == 6


def test_a_bound_that_is_slightly_too_high_is_caught(monkeypatch):
    honest = Hub._bounds

    def raised(hub, stage):
        loss, least, source = honest(hub, stage)
        return loss, least and least + 1e-3 * abs(least), source

    monkeypatch.setattr(Hub, "_bounds", raised)
    with pytest.raises(AssertionError, match="passes"):
        list(map(compare, SEEDS))

"""What-ifs that lift a floor rule or teach a skill. Every claim is held against the enumeration."""

import random
import time
from dataclasses import replace

import pytest

from pickwave_service.domain.options import Method, Options
from pickwave_service.domain.solution import TerminationReason
from pickwave_service.studies.lifting import FloorRule, rules_to_lift, without
from pickwave_service.studies.variants import Resource, Variation, make_variants
from pickwave_service.studies.variation_checks import check_variations
from pickwave_service.studies.what_if import WhatIfStudy
from tests.differential.comparison import check_solution
from tests.differential.floor_rules import with_floor_rules
from tests.support.problems import generated, without_exact_methods

LIFT_EACH = Variation(Resource.RULES, ())


def studied(problem, options, *variations):
    sound = [each for each in variations if not check_variations(problem, [each])]
    return WhatIfStudy(problem, sound, options, time.monotonic()).explore()


def ranked(solution):
    return *solution.plan.metrics.service.rank(solution.goal), solution.objective.value


def assert_none_is_worse_than_the_first(rows):
    for row in rows[1:]:
        for own, current in zip(row.solutions, rows[0].solutions, strict=True):
            *rank, value = ranked(current)
            assert ranked(own) <= (*rank, value * (1 + 1e-12)), row.variant.lifted


@pytest.mark.usefixtures("server")  # It compiles the kernels.
@pytest.mark.parametrize("seed", range(1, 7))
def test_every_claim_holds_in_its_own_variant(seed, monkeypatch):
    """Odd seeds get so little search that the rows rest on each other's plans and bounds."""
    problem = generated("tiny-floor", 3, seed)
    if seed % 3:
        day = replace(generated("tiny-day", 3, seed), max_batches=None)
        problem = with_floor_rules(random.Random(seed), day)
    if seed % 2:
        without_exact_methods(monkeypatch)
    options = Options(threads=1, iteration_limit=2 if seed % 2 else 3000, time_limit_s=600)
    training = [Variation(Resource.TRAINING, (1,), skill=skill) for skill in ("reach", "a", "b")]
    what_if = studied(problem, options, LIFT_EACH, *training)
    assert what_if.summary.reason is not TerminationReason.ENGINE_FAILURE
    for row in what_if.rows:
        for solution in row.solutions:
            check_solution(row.variant.problem, replace(options, goal=solution.goal), solution)
    assert_none_is_worse_than_the_first(what_if.rows)
    assert seed % 2 or what_if.summary.reason is TerminationReason.OPTIMAL


@pytest.mark.usefixtures("server")
def test_no_rule_seems_to_pay_for_itself_however_little_is_searched():
    options = Options(method=Method.SEARCH, threads=1, iteration_limit=1, time_limit_s=600)
    rows = studied(generated("floor", 30), options, LIFT_EACH).rows
    assert [row.variant.lifted for row in rows] == [None, *FloorRule]
    assert_none_is_worse_than_the_first(rows)
    walked_m = {row.variant.lifted: row.cheapest.plan.metrics.distance_m for row in rows}
    assert walked_m[FloorRule.ONE_WAY_AISLES] < walked_m[None]
    assert walked_m[FloorRule.SEQUENCE_CLASSES] < walked_m[None]


@pytest.mark.usefixtures("server")
def test_a_variant_without_a_trained_picker_is_infeasible_and_names_the_skill():
    options = Options(threads=1, iteration_limit=1, time_limit_s=600)
    nobody = Variation(Resource.PICKERS, (0,), skill="reach")
    problem = generated("floor", 12)
    untrained = (replace(p, id=f"{p.id}b", skills=frozenset()) for p in problem.pickers)
    _, row = studied(replace(problem, pickers=(*problem.pickers, *untrained)), options, nobody).rows
    assert row.cheapest.reason is TerminationReason.INFEASIBLE
    assert "needs the skill 'reach'" in row.cheapest.detail


@pytest.mark.parametrize("rule", FloorRule)
def test_lifting_a_rule_leaves_the_others(rule):
    others = [each for each in FloorRule if each is not rule]
    assert rules_to_lift(without(generated("floor", 12), rule)) == others


def test_training_starts_with_the_last_picker_who_lacks_the_skill_and_has_time():
    problem = generated("floor", 40)
    trained = problem.pickers[0]
    new = replace(trained, skills=frozenset())
    others = (*(replace(new, id=name) for name in "AB"), replace(new, id="off", shift_end_s=0.0))
    training = Variation(Resource.TRAINING, (1, 2), trained.warehouse_id, skill="reach")
    one, two = make_variants(replace(problem, pickers=(trained, *others)), training)
    assert (one.trained_ids, two.trained_ids) == (("B",), ("B", "A"))
    assert [bool(picker.skills) for picker in one.problem.pickers] == [True, False, True, False]

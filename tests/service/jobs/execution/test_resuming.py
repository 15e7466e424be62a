import pytest

from pickwave import Plan, Solution
from pickwave.v1.planner_service_pb2 import SolveRequest
from pickwave_service.jobs.execution.resuming import best_of, resumed_request
from pickwave_service.jobs.store.claims import Claim, StoredAnswer
from pickwave_service.runtime.codec.answer import Answer

REFERENCE = {"best_time_score_s": 1, "worst_time_score_s": 2, "worst_total_cost": 3}


def found(name, lower, upper, *, reference=None, is_final=True, **summary):
    """With a reference the goal is maximised, so the plan gives the lower bound."""
    objective = {"value": lower if reference else upper, "lower_bound": lower, "upper_bound": upper}
    plan = Plan(batches=[{"id": name}]).SerializeToString()
    return StoredAnswer(
        Answer(Solution(objective=objective, reference=reference, **summary), plan), is_final
    )


def facts(best):
    objective = best.answer.summary.objective
    name = Plan.FromString(best.answer.plan).batches[0].id
    return name, objective.lower_bound, objective.upper_bound


def claim(best, used_s, limit_s):
    request = SolveRequest(options={"time_limit": {"seconds": limit_s}}).SerializeToString()
    return Claim("uid", "token", "owner", "id", 2, 0, used_s, request, best)


@pytest.mark.parametrize(
    ("earlier", "later", "kept"),
    [
        ((90, 110), (50, 100), ("later", 90, 100)),
        ((90, 110), (None, 100), ("later", 90, 100)),
        ((50, 100), (90, 110), ("earlier", 90, 100)),
        ((50, 110), (90, 100), ("later", 90, 100)),
        ((105, 110), (50, 100), ("later", 50, 100)),
    ],
)
def test_the_best_plan_and_the_best_bound_are_kept(earlier, later, kept):
    assert facts(best_of(found("earlier", *earlier), found("later", *later))) == kept


def test_a_maximised_goal_keeps_the_lowest_upper_bound_and_its_gap():
    earlier = found("earlier", 0.4, 0.6, reference=REFERENCE | {"proven": True})

    best = best_of(earlier, found("later", 0.5, 0.9, reference=REFERENCE))

    assert facts(best) == ("later", 0.5, 0.6)
    assert best.answer.summary.objective.gap == pytest.approx(0.2)
    assert best.answer.summary.reference.proven


def test_no_bound_is_carried_to_another_reference_or_past_a_failed_engine():
    other = found("later", 0.5, 0.9, reference=REFERENCE | {"worst_total_cost": 4})
    failed = found("later", 50, 100, termination={"reason": "TERMINATION_REASON_ENGINE_FAILURE"})

    assert best_of(found("earlier", 0.4, 0.6, reference=REFERENCE), other) == other
    assert facts(best_of(found("earlier", 90, 110), failed)) == ("later", 50, 100)


def test_an_attempt_without_a_plan_loses_nothing():
    earlier = found("earlier", 90, 110)

    assert best_of(earlier, StoredAnswer(Answer(Solution()), False)) == earlier


@pytest.mark.parametrize(("used_s", "limit_s", "left_s"), [(10, 30, 20), (31, 30, 2), (1, 1, 1)])
def test_a_resumed_solve_has_the_stored_plan_and_the_time_that_is_left(used_s, limit_s, left_s):
    request = resumed_request(claim(found("stored", 1, 2), used_s, limit_s))

    assert request.options.time_limit.seconds == left_s
    assert request.initial_plan.batches[0].id == "stored"


@pytest.mark.parametrize("is_final", [True, False])
def test_only_a_finished_payoff_table_is_passed_on(is_final):
    best = found("stored", 0.4, 0.6, reference=REFERENCE, is_final=is_final)

    assert resumed_request(claim(best, 1, 30)).options.HasField("reference") == is_final

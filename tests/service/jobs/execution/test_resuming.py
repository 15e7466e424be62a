import pytest

from pickwave import Plan, Solution
from pickwave.v1.planner_service_pb2 import SolveRequest
from pickwave_service.jobs.execution.resuming import best_of, resumed_request
from pickwave_service.jobs.store.claims import Claim, StoredAnswer
from pickwave_service.runtime.codec.answer import Answer

REFERENCE = {"best_time_score_s": 1, "worst_time_score_s": 2, "worst_total_cost": 3}


def found(name, lower, upper, *, reference=None, is_final=True, metrics=None, **summary):
    """With a reference the goal is maximised, so the plan gives the lower bound."""
    objective = {"value": lower if reference else upper, "lower_bound": lower, "upper_bound": upper}
    plan = Plan(batches=[{"id": name}], metrics=metrics).SerializeToString()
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


def served(name, lower, upper, missed, deferred, goal="GOAL_ON_TIME", **summary):
    metrics = {"missed_priority": missed, "deferred_priority": deferred}
    return found(name, lower, upper, metrics=metrics, goal=goal, **summary)


@pytest.mark.parametrize(
    ("goal", "earlier", "later", "kept"),
    [
        ("GOAL_ON_TIME", (50, 200, 0, 0), (90, 100, 1, 0), ("earlier", 90, 200)),
        ("GOAL_ON_TIME", (90, 100, 0, 1), (50, 200, 0, 0), ("later", 90, 200)),
        # The bound for plans that defer nothing says nothing of one that defers.
        ("GOAL_ON_TIME", (90, 100, 1, 0), (50, 95, 0, 3), ("later", 50, 95)),
        ("GOAL_CHEAPEST", (50, 200, 0, 0), (90, 100, 1, 0), ("later", 90, 100)),
        ("GOAL_CHEAPEST", (50, 200, 1, 0), (90, 100, 0, 1), ("earlier", 90, 200)),
    ],
)
def test_attempts_are_ranked_by_service_first(goal, earlier, later, kept):
    assert facts(best_of(served("earlier", *earlier, goal), served("later", *later, goal))) == kept


def test_late_orders_count_in_a_plan_that_was_stored_without_its_missed_priority():
    earlier = found("earlier", 90, 100, metrics={"late_order_count": 9})

    assert facts(best_of(earlier, served("later", 50, 200, 1, 0))) == ("later", 90, 200)


@pytest.mark.parametrize(("deferred", "least_cost"), [(0, 90), (3, 50)])
def test_the_certificate_keeps_what_either_attempt_proved_of_the_plan_kept(deferred, least_cost):
    def proof(cost, missed, joint_gap, counts):
        cut_offs = [
            {"due_time": {"seconds": due_s}, "least_missed_order_count": count}
            for due_s, count in counts.items()
        ]
        bounds = {"least_total_cost": cost, "least_missed_priority": missed}
        return Solution(certificate={**bounds, "joint_gap": joint_gap, "cut_offs": cut_offs})

    old, new = proof(90, 4, 0.1, {10: 2, 30: 4}), proof(50, 3, 0.4, {10: 1, 20: 3, 40: 4})
    earlier = served("earlier", 90, 100, 6, 0, certificate=old.certificate)
    later = served("later", 50, 95, 5, deferred, certificate=new.certificate)

    expected = proof(least_cost, 4, 0.4, {10: 2, 20: 3, 30: 4})
    assert best_of(earlier, later).answer.summary.certificate == expected.certificate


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

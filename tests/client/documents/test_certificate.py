"""The certificate's sentences claim no more than is proven."""

import math
import re
from decimal import Decimal

import pytest
from hypothesis import given, strategies

import pickwave
from pickwave._documents.certificate import ProblemTraits, progress_claims, solution_claims

WAVE = ProblemTraits(has_due_times=False, may_defer=False)
DAY = ProblemTraits(time_zone="Europe/Berlin")
START = "2026-10-24T20:00:00Z"


def said(certificate, traits=WAVE, goal="BALANCED", split_orders=(), **metrics):
    metrics = {"total_cost": 1e9, "time_score_s": 1e9, "missed_priority": 0, **metrics}
    plan = pickwave.Plan(metrics=metrics, split_orders=split_orders)
    plan.start_time.FromJsonString(START)
    solution = pickwave.Solution(goal=f"GOAL_{goal}", plan=plan, certificate=certificate)
    claims = solution_claims(solution, traits)
    return claims.leading + claims.others


def cut_off(due, count):
    bound = pickwave.CutOffBound(least_missed_order_count=count)
    bound.due_time.FromJsonString(due)
    return bound


@pytest.mark.parametrize(
    ("certificate", "sentence"),
    [
        ({"joint_gap": 0.07}, "No plan is more than 7% better in both time and cost."),
        ({"joint_gap": 0.04001}, "No plan is more than 4.1% better in both time and cost."),
        ({"joint_gap": 1e-12}, "No plan is more than 0.01% better in both time and cost."),
        ({"joint_gap": 0}, "No plan is better in both time and cost."),
        ({"least_total_cost": 1498.999}, "No plan costs less than 1,498.99."),
        ({"least_total_cost": 1e9}, "No plan costs less than this one."),
        ({"least_time_score_s": 1999.9}, "No plan has a time score below 1,999 s."),
    ],
)
def test_each_bound_is_rounded_toward_the_weaker_claim(certificate, sentence):
    assert said(certificate) == [sentence]


@given(strategies.floats(1e-15, 0.999), strategies.floats(0.01, 1e12))
def test_no_figure_passes_its_bound(gap, cost):
    joint, least = said({"joint_gap": gap, "least_total_cost": cost}, total_cost=math.inf)
    assert Decimal(re.search(r"([\d.]+)%", joint)[1]) / 100 >= Decimal(repr(gap))
    assert Decimal(least.split()[-1][:-1].replace(",", "")) <= Decimal(repr(cost))


@pytest.mark.parametrize(
    "certificate",
    [
        {},
        {"joint_gap": 1, "least_total_cost": 0.004, "least_time_score_s": 0},
        {"least_missed_priority": 0, "least_deferred_priority": 0, "least_missed_order_count": 0},
        {"joint_gap": math.nan, "least_total_cost": math.inf, "least_missed_priority": math.nan},
    ],
)
def test_a_bound_that_is_unset_or_says_nothing_has_no_sentence(certificate):
    assert said(certificate, DAY, missed_order_count=2, missed_priority=5) == []


@pytest.mark.parametrize(
    ("goal", "traits", "metrics", "ending"),
    [
        ("ON_TIME", WAVE, {}, "498.00."),
        ("ON_TIME", DAY, {}, ", unless it misses or defers an order."),
        ("BALANCED", DAY, {"missed_order_count": 1}, ", unless it misses or defers more priority."),
        ("BALANCED", ProblemTraits(may_defer=False), {}, ", unless it misses an order."),
        ("CHEAPEST", ProblemTraits(may_defer=False), {"missed_order_count": 1}, "498.00."),
        ("LAI_HWANG", DAY, {"missed_order_count": 1}, ", unless it defers an order."),
        ("FASTEST", DAY, {"deferred_order_count": 1}, ", unless it defers more priority."),
    ],
)
def test_a_bound_names_the_plans_for_which_it_holds(goal, traits, metrics, ending):
    [sentence] = said({"least_total_cost": 498}, traits, goal, **metrics)
    assert sentence.endswith(ending)


def test_priority_is_never_told_as_a_count_of_orders():
    proven = {
        "least_missed_order_count": 2,
        "least_missed_priority": 4.567,
        "least_deferred_priority": 6,
    }
    missed = {"missed_order_count": 2, "missed_priority": 7}
    assert said(proven, deferred_order_count=2, deferred_priority=6, **missed) == [
        "At least 2 orders will be missed, whatever you do.",
        "No plan misses fewer orders than this one.",
        "Every plan misses a priority of at least 4.56; this one misses 7.",
        "No plan defers less priority than this one.",
    ]


@pytest.mark.parametrize(
    ("due", "zone", "words"),
    [
        ("2026-10-24T21:00:00Z", "Europe/Berlin", "23:00"),
        ("2026-10-24T20:59:59.999999Z", "Europe/Berlin", "23:00"),
        ("2026-10-24T21:00:00.4Z", "Europe/Berlin", "23:00:01"),
        ("2026-10-25T01:30:00Z", "Europe/Berlin", "25 Oct 02:30 CET"),
        ("2026-10-24T21:00:00Z", "", "21:00 UTC"),
        ("2026-10-24T21:00:00Z", "Nowhere", "21:00 UTC"),
    ],
)
def test_a_cut_off_is_told_on_the_sites_clock_and_never_early(due, zone, words):
    assert said({"cut_offs": [cut_off(due, 14)]}, ProblemTraits(time_zone=zone)) == [
        f"At least 14 of the orders due by {words} will be missed, whatever you do."
    ]


def test_of_many_cut_offs_the_first_and_the_last_are_told():
    cut_offs = [cut_off(f"2026-10-24T21:0{n}:00Z", n) for n in range(1, 9)]
    assert [claim.split()[2] for claim in said({"cut_offs": cut_offs})] == ["1", "8"]


def test_parts_of_split_orders_are_not_called_orders():
    [sentence] = said({"least_missed_order_count": 3}, split_orders=[{"order_id": "A"}])
    assert sentence.startswith("At least 3 orders or parts")


def test_nothing_is_claimed_of_a_plan_that_is_not_yet_found():
    progress = pickwave.Progress(certificate={"least_missed_priority": 3})
    assert progress_claims(progress, pickwave.Goal.GOAL_ON_TIME, DAY) == ([], [])

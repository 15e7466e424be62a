"""The evaluator on a plan small enough to work out by hand."""

from dataclasses import replace

import pytest

from pickwave_service.domain import problem as model
from pickwave_service.domain.decisions import Decisions
from pickwave_service.domain.evaluator import BrokenRuleError
from pickwave_service.domain.itinerary import build_plan
from pickwave_service.domain.plan import Prospects
from tests.support.problems import prepared

LAYOUT = model.AisleLayout(model.Point(0, 0), (0.0, 10.0), (0.0, 40.0))
SPOTS = (model.Location("near", model.Point(0, 5)), model.Location("far", model.Point(10, 15)))
PROBLEM = model.Problem(
    0,
    warehouses=(model.Warehouse("W", SPOTS, LAYOUT),),
    orders=(
        model.Order("a", (model.OrderLine("W", "near"),), priority=2, due_s=200),
        model.Order("b", (model.OrderLine("W", "far"),), release_s=100),
    ),
    pickers=(
        model.Picker("P", "W", speed_m_per_s=2, cost_per_m=0.1, tour_setup_s=20, line_pick_s=5),
    ),
    trucks=(model.Truck("T", 2, loading_s=30, fixed_cost=7, cost_per_trip=3, cost_per_batch=1),),
    destinations=(model.Destination("D", outbound_s=150, return_s=100),),
)
APART = Decisions(((0,), (1,)), ((0, 1),), (((0,), (1,)),))


def test_times_and_costs_follow_the_rules():
    plan = prepared(PROBLEM)[1].schedule(APART)
    # Tours of 10 m and 50 m. The second waits for its release, and its trip for the truck.
    assert plan.ready_s == [30, 150]
    assert plan.delivery_s == [210, 490]
    assert plan.net_score_s == 2 * 210 + 490 + 10 * 2 * 10
    assert plan.total_cost == pytest.approx(6 + 7 + 2 * 3 + 2)


def test_per_batch_counts_each_batch_once_and_no_trucks_means_ready():
    problem = replace(PROBLEM, trucks=(), time_measure=model.TimeMeasure.PER_BATCH)
    plan = prepared(problem)[1].schedule(replace(APART, trips=()))
    assert (plan.net_score_s, plan.total_cost) == pytest.approx((180, 6))


def test_the_picks_of_an_item_stand_together_at_a_stop():
    lines = tuple(model.OrderLine("W", "near", sku=sku) for sku in ("NUT", "BOLT"))
    problem = replace(PROBLEM, orders=(model.Order("a", lines), model.Order("b", lines)), trucks=())
    schedule = prepared(problem)[1].schedule(Decisions(((0, 1),), ((0,),), ()))
    [stop] = build_plan(problem, schedule, Prospects()).batches[0].tours[0].stops
    picks = [(pick.sku, pick.tote) for pick in stop.picks]
    assert picks == [("NUT", 1), ("NUT", 2), ("BOLT", 1), ("BOLT", 2)]


@pytest.mark.parametrize(
    ("changes", "decisions"),
    [
        ({}, Decisions(((0,),), ((0,),), (((0,),),))),
        ({}, replace(APART, tours=((0,),))),
        ({}, replace(APART, trips=(((0,),),))),
        ({"max_batches": 1}, APART),
        ({"max_orders": 1}, Decisions(((0, 1),), ((0,),), (((0,),),))),
        ({"trucks": (model.Truck("T", 1),)}, replace(APART, trips=(((0, 1),),))),
    ],
)
def test_a_plan_that_breaks_a_rule_gets_no_figures(changes, decisions):
    with pytest.raises(BrokenRuleError):
        prepared(replace(PROBLEM, **changes))[1].schedule(decisions)

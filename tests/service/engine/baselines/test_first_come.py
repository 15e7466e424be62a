"""The baseline is a valid plan, made by the rules that it is named after."""

from dataclasses import replace

import pytest

from pickwave_service.domain import problem as model
from pickwave_service.domain.options import Options
from pickwave_service.domain.validation.validate import validate
from pickwave_service.engine.baselines.first_come import first_come_baseline, first_come_plan
from tests.support.distances import distance_function, walk_length
from tests.support.problems import generated, varied


def warehouse(places, *, dock=(0, 0), rows=(0, 10), together=True, **limits):
    """One picker, and one line at each of `places`, which are named by their coordinates."""
    locations = tuple(model.Location(f"{x},{y}", model.Point(x, y)) for x, y in places)
    layout = model.AisleLayout(model.Point(*dock), (0, 2, 4, 6), rows)
    lines = [model.OrderLine("W", location.id) for location in locations]
    groups = [lines] if together else [[line] for line in lines]
    orders = tuple(model.Order(f"O{n}", tuple(group)) for n, group in enumerate(groups))
    warehouse = model.Warehouse("W", locations, layout)
    return model.Problem(0, (warehouse,), orders, (model.Picker("P", "W"),), **limits)


def stops(problem):
    return [stop.location_id for stop in first_come_plan(problem).batches[0].tours[0].stops]


def members(problem):
    return sorted(batch.order_ids for batch in first_come_plan(problem).batches)


def test_the_route_snakes_through_the_aisles_that_have_picks():
    places = [(6, 2), (6, 8), (4, 2), (4, 8), (0, 8), (0, 2)]
    assert stops(warehouse(places)) == ["0,2", "0,8", "4,8", "4,2", "6,2", "6,8"]
    assert stops(warehouse(places, dock=(6, 10))) == ["6,8", "6,2", "4,2", "4,8", "0,8", "0,2"]


def test_with_two_blocks_the_route_starts_at_the_far_one():
    problem = warehouse(
        [(0, 5), (0, 15), (6, 12), (6, 18), (6, 3), (6, 7), (2, 5)], rows=(0, 10, 20)
    )
    assert stops(problem) == ["0,5", "0,15", "6,18", "6,12", "6,7", "6,3", "2,5"]


def test_batches_are_filled_in_order_of_release_then_of_listing():
    problem = warehouse([(0, 1), (6, 9), (0, 2), (6, 8), (2, 2)], together=False, max_orders=2)
    assert members(problem) == [("O0", "O1"), ("O2", "O3"), ("O4",)]
    late = replace(problem.orders[0], release_s=50)
    problem = replace(problem, orders=(late, *problem.orders[1:]))
    assert members(problem) == [("O0",), ("O1", "O2"), ("O3", "O4")]


@pytest.mark.parametrize(
    ("most", "count", "exceeds"), [(None, 3, False), (2, 2, False), (1, 2, True)]
)
def test_a_tight_batch_limit_packs_closer_and_says_when_it_cannot(most, count, exceeds):
    problem = warehouse([(0, 1), (0, 2), (0, 3), (0, 4)], together=False, max_batches=most)
    orders = tuple(
        replace(order, totes=totes)
        for order, totes in zip(problem.orders, (2, 2, 1, 1), strict=True)
    )
    picker = model.Picker("P", "W", capacity=model.Load(totes=3))
    baseline = first_come_baseline(replace(problem, orders=orders, pickers=(picker,)))
    assert (baseline.batch_count, baseline.exceeds_max_batches) == (count, exceeds)


def test_every_layout_is_measured_as_brute_force_does():
    kinds = set()
    problems = [generated("wave", 40), *(varied(6, seed) for seed in range(25))]
    for problem in (each for each in problems if not validate(each, Options()).violations):
        plan = first_come_plan(problem)
        assert first_come_baseline(problem).metrics == plan.metrics
        for warehouse in problem.warehouses if len(problem.orders) < 40 else ():
            distance, listed = distance_function(warehouse), [p.id for p in warehouse.locations]
            for tour in (
                t for b in plan.batches for t in b.tours if t.warehouse_id == warehouse.id
            ):
                walk = [stop.location_id for stop in tour.stops]
                assert tour.distance_m == pytest.approx(walk_length(distance, walk))
                kinds.add(type(warehouse.layout))
                if not isinstance(warehouse.layout, model.AisleLayout):
                    assert walk == sorted(walk, key=listed.index)
    assert len(kinds) == 3

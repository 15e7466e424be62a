"""Tours under sequence classes, one-way aisles and drop-off points, against brute force."""

import math
import random
from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest

from pickwave_service.domain.options import Options
from pickwave_service.domain.problem import (
    AisleDirection,
    AisleLayout,
    Location,
    MatrixLayout,
    Point,
    Warehouse,
)
from pickwave_service.domain.validation.validate import validate
from pickwave_service.engine.baselines.stop_orders import plain_stop_order
from pickwave_service.engine.routing import distance_tables
from pickwave_service.engine.routing.fixed_routes import FixedRoutes
from pickwave_service.engine.routing.layouts import Layouts
from pickwave_service.engine.routing.router import Router, tour_lengths
from tests.service.engine.routing.test_tours import aisles, graph, matrix
from tests.support.distances import DOCK, distance_function, shortest_tour, walk_length
from tests.support.one_way import problem_of, random_picks, serpentine, with_arrows, with_drop_off

UP, DOWN, BOTH = AisleDirection.UP, AisleDirection.DOWN, AisleDirection.BOTH

LAYOUTS = {
    "two-way aisles": lambda rng, size: aisles(rng, rng.randint(1, 5), size),
    "aisles with a drop-off": lambda rng, size: with_drop_off(rng, aisles(rng, 2, size)),
    "one-way aisles": lambda rng, size: with_arrows(rng, aisles(rng, rng.randint(1, 3), size)),
    "one-way aisles with a drop-off": lambda rng, size: with_drop_off(
        rng, with_arrows(rng, aisles(rng, rng.randint(1, 3), size), (UP, DOWN))
    ),
    "a narrow graph": lambda rng, size: graph(rng, size, 2),
    "a graph with a drop-off": lambda rng, size: with_drop_off(rng, graph(rng, size, 6, True)),
    "a serpentine": lambda rng, size: serpentine(rng, size, rng.randint(0, 6)),
    "a matrix": matrix,
    "a matrix with a drop-off": lambda rng, size: with_drop_off(rng, matrix(rng, size)),
}


def is_valid(warehouse, picks):
    return not validate(problem_of(warehouse, picks), Options()).violations


def checked_route(router, distance, picks):
    route = router.route(0, range(len(picks)))
    classes = route.sequence_classes or [picks[0][0]] * len(route.location_ids)
    assert bool(route.sequence_classes) == (len({own for own, _ in picks}) > 1)
    assert sorted(zip(classes, route.location_ids, strict=True)) == sorted(set(picks))
    assert list(classes) == sorted(classes)
    assert route.length_m == pytest.approx(walk_length(distance, route.location_ids))
    assert route.walked_m[0] == pytest.approx(distance(DOCK, route.location_ids[0]))
    fixed = FixedRoutes(router.layouts).route(0, route.location_ids)
    assert [*fixed.walked_m, fixed.length_m] == pytest.approx([*route.walked_m, route.length_m])
    return route


def measure(warehouse, picks):
    """The lower bound, the search's length, the plan's, and whether the search's is exact."""
    router = Router(problem_of(warehouse, picks))
    route = checked_route(router, distance_function(warehouse), picks)
    bounding, searching = router.new_tables(lower_bounds=True), router.new_tables()
    least, searched = (tour_lengths(t, [range(len(picks))])[0, 0] for t in (bounding, searching))
    return least, searched, route.length_m, not searching.status["inexact_tours"][0]


@pytest.mark.parametrize("kind", LAYOUTS)
def test_short_tours_are_exact_and_refused_only_if_there_is_none(kind):
    rng, solved = random.Random(kind), 0
    for _ in range(70):
        warehouse = LAYOUTS[kind](rng, rng.randint(1, 9))
        picks = random_picks(rng, warehouse, rng.randint(1, 9), rng.choice([(3,), (-1, 0, 7)]))
        best = shortest_tour(distance_function(warehouse), picks)
        assert is_valid(warehouse, picks) == (best < math.inf)
        if best < math.inf:
            *found, is_exact = measure(warehouse, picks)
            assert is_exact
            assert found == pytest.approx([best] * 3)
            solved += 1
    assert solved > 30


def test_a_class_may_begin_and_end_in_the_middle_of_a_one_way_aisle():
    layout = AisleLayout(Point(0, 0), (0, 5), (0, 50), (UP, DOWN))
    places = tuple(Location(f"A{y}", Point(0, y)) for y in (10, 15, 20, 40))
    picks = [(0, "A20"), (1, "A10"), (1, "A40"), (2, "A15")]
    route = Router(problem_of(Warehouse("W", places, layout), picks)).route(0, range(4))
    assert (route.location_ids, route.length_m) == (("A20", "A40", "A10", "A15"), 220)


def test_a_tour_of_one_class_is_still_swept_however_long():
    rng = random.Random(1)
    warehouse = aisles(rng, 3, 40)
    picks = [(1, place.id) for place in warehouse.locations]
    router = Router(problem_of(warehouse, [*picks, (0, "L0")]))
    routing, route = router.new_tables(), router.route(0, range(40))
    plain = Router(problem_of(warehouse, picks)).route(0, range(40))
    assert route == plain._replace(sequence_classes=(1,) * 40)
    assert tour_lengths(routing, [range(40)])[0, 0] == pytest.approx(plain.length_m)
    assert not routing.status["inexact_tours"][0]


def test_the_bound_on_a_long_tour_is_true_and_the_heuristic_is_close():
    rng, excess = random.Random(2), []
    for kind in [*LAYOUTS] * 2:
        warehouse = LAYOUTS[kind](rng, 12)
        picks = [(0, place.id) for place in warehouse.locations] + [(1, "L3")]
        if is_valid(warehouse, picks):
            least, searched, planned, is_exact = measure(warehouse, picks)
            best = shortest_tour(distance_function(warehouse), picks)
            assert planned == pytest.approx(best)
            assert 0.6 * best <= least <= best + 1e-9 <= searched + 2e-9
            excess += [] if is_exact else [searched / best - 1]
    assert len(excess) > 5
    assert np.mean(excess) < 0.04


@pytest.mark.parametrize("count", [60, 700])
@pytest.mark.parametrize("kind", ["two-way aisles", "one-way aisles", "a matrix with a drop-off"])
def test_a_tour_of_any_size_keeps_the_rules(kind, count):
    rng = random.Random(3)
    warehouse = LAYOUTS[kind](rng, 150)
    least, searched, planned, _ = measure(warehouse, random_picks(rng, warehouse, count))
    assert 0 < least <= planned + 1e-9 <= searched + 2e-9


@pytest.mark.parametrize("is_estimated", [False, True])
def test_a_serpentine_is_walked_in_its_only_order(is_estimated, monkeypatch):
    monkeypatch.setattr(distance_tables._Pace, "is_too_slow", lambda *arguments: is_estimated)
    warehouse, names = serpentine(random.Random(4), 30), [f"L{i}" for i in range(30)]
    picks = [(0, name) for name in names]
    router = Router(problem_of(warehouse, picks))
    assert bool(router.estimated) == is_estimated
    assert list(checked_route(router, distance_function(warehouse), picks).location_ids) == names
    assert FixedRoutes(router.layouts).route(0, ["L9", "L2"]).length_m == math.inf


@pytest.mark.parametrize("kind", LAYOUTS)
def test_a_plain_walk_class_by_class_is_possible_and_measured_truly(kind):
    rng = random.Random(kind)
    for _ in range(15):
        warehouse = LAYOUTS[kind](rng, 12)
        picks = sorted(set(random_picks(rng, warehouse, 10, rng.choice([(0,), (0, 1)]))))
        if is_valid(warehouse, picks):
            layouts = Layouts(problem_of(warehouse, picks))
            classes = [[name for _, name in own] for _, own in groupby(picks, lambda p: p[0])]
            walk = [name for names in classes for name in plain_stop_order(layouts, 0)(names)]
            assert sorted(walk) == sorted(name for _, name in picks)
            length_m = walk_length(distance_function(warehouse), walk)
            assert FixedRoutes(layouts).route(0, walk).length_m == pytest.approx(length_m)


def test_a_plain_walk_follows_the_arrows_toward_the_drop_off():
    layout = AisleLayout(Point(10, 0), (0, 5, 10), (0, 50), (BOTH, DOWN, UP), Point(0, 54))
    places = tuple(Location(f"{x}-{y}", Point(x, y)) for x in (0, 5, 10) for y in (10, 30))
    layouts = Layouts(problem_of(Warehouse("W", places, layout), [(0, p.id) for p in places]))
    walk = plain_stop_order(layouts, 0)([place.id for place in places])
    assert walk == ["10-10", "10-30", "5-30", "5-10", "0-10", "0-30"]
    assert FixedRoutes(layouts).route(0, walk).length_m == 3 * 50 + 10 + 4


@pytest.mark.parametrize("kind", ["one-way aisles", "a narrow graph", "a matrix with a drop-off"])
def test_locations_without_a_line_are_measured_on_request(kind):
    warehouse = LAYOUTS[kind](random.Random(3), 6)
    layouts = Layouts(problem_of(warehouse, [(0, "L0")]), also={"W": ["L4", "L2"]})
    length_m = walk_length(distance_function(warehouse), ["L4", "L0", "L2"])
    assert FixedRoutes(layouts).route(0, ["L4", "L0", "L2"]).length_m == pytest.approx(length_m)


def test_two_corridors_between_a_start_and_an_end():
    spots = [(corridor, metres) for corridor in "AB" for metres in (25, 50, 75)]
    rows = [[0, *(metres for _, metres in spots)]]
    for own, at in spots:
        legs = [abs(at - to) if own == c else min(at + to, 200 - at - to) for c, to in spots]
        rows.append([100 - at, *legs])
    layout = MatrixLayout(np.array(rows, float).ravel())
    places = tuple(Location(f"{corridor}-{metres}") for corridor, metres in spots)
    one_depot, two_depots = (
        Router(problem_of(Warehouse("W", places, each), [(0, place.id) for place in places]))
        for each in (layout, replace(layout, ends_at_drop_off=True))
    )
    assert (two_depots.route(0, range(6)).length_m, two_depots.warnings) == (250, ())
    assert one_depot.route(0, range(6)).length_m == 200
    assert "by way of the dock is shorter" in one_depot.warnings[0]
    assert "set matrix.ends_at_drop_off" in one_depot.warnings[0]

"""Tours are as short as brute force finds, and the stops returned measure what is claimed."""

import random
from itertools import pairwise

import numpy as np
import pytest

from pickwave_service.domain.problem import (
    AisleLayout,
    Edge,
    GraphLayout,
    Location,
    MatrixLayout,
    Order,
    OrderLine,
    Point,
    Problem,
    Warehouse,
)
from pickwave_service.engine.routing import tables
from pickwave_service.engine.routing.router import Router, tour_lengths
from tests.support.distances import distance_function, shortest_tour, walk_length


def aisles(rng, blocks, size):
    xs = rng.sample(range(0, 40, 2), rng.randint(1, 6))
    ys = rng.sample(range(0, 60, 3), blocks + 1)
    dock = Point(rng.choice([*xs, rng.randint(-5, 45)]), rng.choice([*ys, rng.randint(-5, 65)]))
    places = [Point(rng.randint(-2, 42), rng.randint(min(ys), max(ys))) for _ in range(size)]
    locations = tuple(Location(f"L{i}", place) for i, place in enumerate(places))
    return Warehouse("W", locations, AisleLayout(dock, tuple(xs), tuple(ys)))


def graph(rng, size, extra_edges, one_way=False):
    nodes = [f"n{i}" for i in range(size + 6)]
    ends = [(node, rng.choice(nodes[max(0, i - 3) : i])) for i, node in enumerate(nodes) if i]
    edges = [Edge(a, b, rng.randint(0, 30)) for a, b in ends]
    for _ in range(extra_edges):
        edges.append(Edge(rng.choice(nodes), rng.choice(nodes), rng.randint(0, 30), one_way))
    locations = tuple(Location(f"L{i}", node_id=n) for i, n in enumerate(rng.sample(nodes, size)))
    return Warehouse("W", locations, GraphLayout(tuple(nodes), tuple(edges), rng.choice(nodes)))


def matrix(rng, size):
    cells = np.array([rng.randint(0, 90) for _ in range((size + 1) ** 2)], float)
    return Warehouse("W", tuple(Location(f"L{i}") for i in range(size)), MatrixLayout(cells))


def router_for(warehouse):
    lines = [OrderLine("W", place.id) for place in warehouse.locations]
    orders = tuple(Order(f"O{i}", (line,)) for i, line in enumerate(lines))
    return Router(Problem(0, (warehouse,), orders, ()))


def measure(warehouse):
    """The floor, the search's length, the returned route's length and the true optimum."""
    router, everything = router_for(warehouse), range(len(warehouse.locations))
    distance, names = distance_function(warehouse), [place.id for place in warehouse.locations]
    route = router.route(0, everything)
    assert sorted(route.location_ids) == sorted(names)
    assert route.length_m == pytest.approx(walk_length(distance, route.location_ids))
    assert route.walked_m[0] == pytest.approx(distance(None, route.location_ids[0]))
    routing, searched = (
        tour_lengths(router.new_tables(lower_bounds=lower_bounds), [everything])[0, 0]
        for lower_bounds in (True, False)
    )
    return routing, searched, route.length_m, shortest_tour(distance, names)


@pytest.mark.parametrize("blocks", [1, 2, 3])
def test_aisle_tours_are_exact_wherever_the_dock_is(blocks):
    rng = random.Random(blocks)
    for _ in range(150):
        *found, best = measure(aisles(rng, blocks, rng.randint(1, 9)))
        assert found == pytest.approx([best] * 3)


def test_short_tours_are_exact_in_every_other_layout():
    rng = random.Random(4)
    for _ in range(40):
        size = rng.randint(1, 8)
        for warehouse in (aisles(rng, 6, size), graph(rng, size, 6, True), matrix(rng, size)):
            *found, best = measure(warehouse)
            assert found == pytest.approx([best] * 3)


def test_long_tours_are_exact_in_narrow_graphs():
    rng, narrow = random.Random(5), 0
    for _ in range(60):
        warehouse = graph(rng, 10, rng.randint(0, 6))
        if router_for(warehouse).new_tables().warehouses["kind"][0] == tables.NARROW_GRAPH:
            narrow += 1
            *found, best = measure(warehouse)
            assert found == pytest.approx([best] * 3)
    assert narrow > 40


def test_the_floor_under_a_long_tour_is_a_true_bound_and_the_heuristic_is_close():
    rng, excess = random.Random(6), []
    for _ in range(6):
        for warehouse in (aisles(rng, 7, 13), graph(rng, 13, 9, True), matrix(rng, 13)):
            routing, searched, returned, best = measure(warehouse)
            assert routing - 1e-9 <= best <= returned + 1e-9 <= searched + 2e-9
            excess.append(searched / best - 1)
    assert np.mean(excess) < 0.05


def test_a_short_cut_in_a_matrix_counts_and_is_warned_of():
    cells = np.array([0, 100, 1, 5, 0, 50, 50, 2, 0], float)
    warehouse = Warehouse("W", (Location("far"), Location("via")), MatrixLayout(cells))
    router = Router(Problem(0, (warehouse,), (Order("O", (OrderLine("W", "far"),)),), ()))
    assert router.route(0, [0]).length_m == 1 + 2 + 5
    assert "From the dock to 'far' it is 3 m, not 100 m" in router.warnings[0]


def test_only_the_locations_in_use_are_measured():
    nodes = tuple(map(str, range(20_000)))
    edges = tuple(Edge(a, b, 1.0) for a, b in pairwise(nodes))
    locations = tuple(Location(node, node_id=node) for node in nodes)
    warehouse = Warehouse("W", locations, GraphLayout(nodes, edges, "0"))
    router = Router(Problem(0, (warehouse,), (Order("O", (OrderLine("W", "700"),)),), ()))
    assert router.route(0, [0]).length_m == 1400
    assert len(router.new_tables().numbers) == 4

"""Random warehouses with one-way aisles and drop-off points, and orders with sequence classes."""

from dataclasses import replace
from itertools import pairwise

from pickwave_service.domain.problem import (
    AisleDirection,
    AisleLayout,
    Edge,
    GraphLayout,
    Location,
    MatrixLayout,
    Order,
    OrderLine,
    Picker,
    Point,
    Problem,
    Warehouse,
)


def with_arrows(rng, warehouse, choices=tuple(AisleDirection)):
    directions = tuple(rng.choice(choices) for _ in warehouse.layout.aisle_x)
    return replace(warehouse, layout=replace(warehouse.layout, aisle_directions=directions))


def with_drop_off(rng, warehouse):
    match layout := warehouse.layout:
        case AisleLayout():
            x = rng.choice([*layout.aisle_x, layout.dock.x, rng.randint(-5, 45)])
            layout = replace(layout, drop_off=Point(x, rng.randint(-5, 65)))
        case GraphLayout():
            layout = replace(layout, drop_off_node_id=rng.choice(layout.node_ids))
        case MatrixLayout():
            layout = replace(layout, ends_at_drop_off=True)
    return replace(warehouse, layout=layout)


def serpentine(rng, size, extra_edges=0):
    """One way from the dock to the drop-off, past locations that are listed in another order."""
    nodes = [f"n{i}" for i in range(size + 2)]
    edges = [Edge(a, b, rng.randint(1, 30), one_way=True) for a, b in pairwise(nodes)]
    edges += [Edge(*rng.sample(nodes, 2), rng.randint(1, 30), True) for _ in range(extra_edges)]
    places = rng.sample([Location(f"L{i}", node_id=nodes[i + 1]) for i in range(size)], size)
    return Warehouse("W", tuple(places), GraphLayout(tuple(nodes), tuple(edges), "n0", nodes[-1]))


def random_picks(rng, warehouse, count, classes=(-1, 0, 7)):
    """Pairs of a sequence class and a location id."""
    return [(rng.choice(classes), rng.choice(warehouse.locations).id) for _ in range(count)]


def problem_of(warehouse, picks):
    """An order for each pick."""
    lines = [OrderLine("W", place, sequence_class=own) for own, place in picks]
    orders = tuple(Order(f"O{i}", (line,)) for i, line in enumerate(lines))
    return Problem(0, (warehouse,), orders, (Picker("P", "W"),))

"""Each fault gives exactly one violation, which names its field and its id."""

from dataclasses import replace
from math import inf, nan

import numpy as np
import pytest

from pickwave_service.domain.options import Options, Reference
from pickwave_service.domain.problem import (
    AisleLayout,
    Destination,
    Edge,
    GraphLayout,
    Load,
    Location,
    MatrixLayout,
    Order,
    OrderLine,
    Picker,
    Point,
    Problem,
    Truck,
    Warehouse,
)
from pickwave_service.domain.validation.validate import validate

AISLES = Warehouse(
    "North",
    (Location("A-01", Point(0, 5)), Location("A-02", Point(4, 8)), Location("A-03", Point(4, 9))),
    AisleLayout(Point(0, 0), (0, 4), (0, 10)),
)
GRAPH = Warehouse(
    "South",
    (Location("G1", node_id="n1"),),
    GraphLayout(("dock", "n1"), (Edge("dock", "n1", 5),), "dock"),
)
MATRIX = Warehouse("East", (Location("M1"),), MatrixLayout(np.array([0.0, 3, 7, 0])))
SOUND = Problem(
    start_ns=0,
    warehouses=(AISLES, GRAPH, MATRIX),
    orders=(
        Order("SO-1", (OrderLine("North", "A-01", "1", weight_kg=6), OrderLine("South", "G1"))),
        Order("SO-2", (OrderLine("North", "A-02", weight_kg=6), OrderLine("South", "G1"))),
        Order("SO-3", (OrderLine("East", "M1"),)),
    ),
    pickers=(Picker("Ann", "North"), Picker("Bo", "South"), Picker("Cy", "East")),
    trucks=(Truck("T1", 2),),
    destinations=(Destination("DC"),),
)
SKIPPING = Options(skip_invalid_orders=True)


def changed(path, value, within=SOUND):
    """A copy with `value` at a dotted path, such as `orders.0.id`."""
    step, _, rest = path.partition(".")
    if step.isdigit():
        at = int(step)
        return (
            *within[:at],
            changed(rest, value, within[at]) if rest else value,
            *within[at + 1 :],
        )
    change = {step: changed(rest, value, getattr(within, step)) if rest else value}
    return within._replace(**change) if isinstance(within, tuple) else replace(within, **change)


def only_violation(problem, options=None):
    (violation,) = validate(problem, options or Options()).violations
    return violation


# fmt: off
SITE_FAULTS = [
    ("warehouses.3", MATRIX, "warehouses[3].id", "DUPLICATE_ID", "'East'"),
    ("warehouses.0.layout", None, "warehouses[0].layout", "MISSING_VALUE", "'North'"),
    ("warehouses.0.locations.2.id", "A-01", "warehouses[0].locations[2].id",
     "DUPLICATE_ID", "'A-01'"),
    ("warehouses.0.locations.2.id", "", "warehouses[0].locations[2].id",
     "MISSING_VALUE", "'North'"),
    ("warehouses.0.locations.0.position", None, "warehouses[0].locations[0].position",
     "MISSING_VALUE", "'A-01'"),
    ("warehouses.0.locations.0.position.y", inf, "warehouses[0].locations[0].position.y",
     "NOT_FINITE", "'A-01'"),
    ("warehouses.0.layout.dock.x", nan, "warehouses[0].aisles.dock.x", "NOT_FINITE", "'North'"),
    ("warehouses.0.layout.aisle_x", (), "warehouses[0].aisles.aisle_x", "MISSING_VALUE", "'North'"),
    ("warehouses.0.layout.cross_aisle_y", (0, 0), "warehouses[0].aisles.cross_aisle_y",
     "MISSING_VALUE", "'North'"),
    ("warehouses.0.layout.cross_aisle_y.1", nan, "warehouses[0].aisles.cross_aisle_y[1]",
     "NOT_FINITE", "'North'"),
    ("warehouses.1.layout.dock_node_id", "Dock", "warehouses[1].graph.dock_node_id",
     "UNKNOWN_ID", "Did you mean 'dock'?"),
    ("warehouses.1.layout.node_ids.2", "n1", "warehouses[1].graph.nodes[2].id",
     "DUPLICATE_ID", "'n1'"),
    ("warehouses.1.layout.edges.0.to_id", "n9", "warehouses[1].graph.edges[0].to_id",
     "UNKNOWN_ID", "'n9'"),
    ("warehouses.1.layout.edges.0.length_m", -1, "warehouses[1].graph.edges[0].length_m",
     "OUT_OF_RANGE", "'dock' to 'n1'"),
    ("warehouses.1.locations.0.node_id", "", "warehouses[1].locations[0].node_id",
     "MISSING_VALUE", "'G1'"),
    ("warehouses.2.layout.distances_m", np.zeros(3), "warehouses[2].matrix.distances_m",
     "WRONG_MATRIX_SIZE", "2 x 2 = 4"),
    ("warehouses.2.layout.distances_m", np.array([0, 1, -1, 0]),
     "warehouses[2].matrix.distances_m[2]", "OUT_OF_RANGE", "from 'M1' to the dock"),
    ("pickers.1.id", "Ann", "pickers[1].id", "DUPLICATE_ID", "'Ann'"),
    ("pickers.0.warehouse_id", "Nort", "pickers[0].warehouse_id",
     "UNKNOWN_ID", "Did you mean 'North'?"),
    ("pickers.0.speed_m_per_s", 0, "pickers[0].speed_m_per_s", "OUT_OF_RANGE", "'Ann'"),
    ("pickers.0.speed_m_per_s", 1e-300, "pickers[0].speed_m_per_s", "OUT_OF_RANGE", "'Ann'"),
    ("pickers.0.cost_per_m", 1e300, "pickers[0].cost_per_m", "OUT_OF_RANGE", "'Ann'"),
    ("pickers.0.tour_setup_s", -1, "pickers[0].tour_setup_time", "OUT_OF_RANGE", "'Ann'"),
    ("pickers.0.available_s", 1e11, "pickers[0].available_time", "OUT_OF_RANGE", "'Ann'"),
    ("pickers.0.capacity.weight_kg", -5, "pickers[0].capacity.weight_kg", "OUT_OF_RANGE", "'Ann'"),
    ("trucks.1", Truck("T1", 1), "trucks[1].id", "DUPLICATE_ID", "'T1'"),
    ("trucks.0.capacity_batches", 0, "trucks[0].capacity_batches", "OUT_OF_RANGE", "'T1'"),
    ("trucks.0.fixed_cost", nan, "trucks[0].fixed_cost", "NOT_FINITE", "'T1'"),
    ("destinations.0.return_s", -1, "destinations[0].return_time", "OUT_OF_RANGE", "'DC'"),
    ("max_orders", 0, "batching.max_orders", "OUT_OF_RANGE", "1 or more"),
    ("max_batches", -1, "batching.max_batches", "OUT_OF_RANGE", "1 or more"),
    ("lateness_weight", -1, "scoring.lateness_weight", "OUT_OF_RANGE", "-1"),
]
# The last column is the orders that are skipped for the fault.
ORDER_FAULTS = [
    ("orders.2.id", "SO-1", "orders[2].id", "DUPLICATE_ID", "'SO-1'", ["SO-1", "SO-1"]),
    ("orders.0.id", "", "orders[0].id", "MISSING_VALUE", "orders[0]", [""]),
    ("orders.0.lines", (), "orders[0].lines", "MISSING_VALUE", "'SO-1'", ["SO-1"]),
    ("orders.0.destination_id", "X", "orders[0].destination_id", "UNKNOWN_ID", "'X'", ["SO-1"]),
    ("orders.0.priority", -1, "orders[0].priority", "OUT_OF_RANGE", "'SO-1'", ["SO-1"]),
    ("orders.0.totes", -1, "orders[0].totes", "OUT_OF_RANGE", "'SO-1'", ["SO-1"]),
    ("orders.0.due_s", nan, "orders[0].due_time", "OUT_OF_RANGE", "'SO-1'", ["SO-1"]),
    ("orders.0.lines.1.id", "1", "orders[0].lines[1].id", "DUPLICATE_ID", "'SO-1'", ["SO-1"]),
    ("orders.0.lines.0.warehouse_id", "West", "orders[0].lines[0].warehouse_id",
     "UNKNOWN_ID", "'West'", ["SO-1"]),
    ("orders.1.lines.0.location_id", "a-02 ", "orders[1].lines[0].location_id",
     "UNKNOWN_ID", "Did you mean 'A-02'?", ["SO-2"]),
    ("orders.0.lines.0.quantity", 0, "orders[0].lines[0].quantity",
     "OUT_OF_RANGE", "'SO-1'", ["SO-1"]),
    ("orders.0.lines.0.weight_kg", nan, "orders[0].lines[0].weight_kg",
     "NOT_FINITE", "'SO-1'", ["SO-1"]),
    ("orders.0.lines.0.volume_m3", -1, "orders[0].lines[0].volume_m3",
     "OUT_OF_RANGE", "'SO-1'", ["SO-1"]),
    ("warehouses.0.locations.0.position.y", 11, "warehouses[0].locations[0].position.y",
     "UNREACHABLE_LOCATION", "'A-01'", ["SO-1"]),
    ("warehouses.1.layout.edges", (), "warehouses[1].locations[0].node_id",
     "UNREACHABLE_LOCATION", "from the dock", ["SO-1", "SO-2"]),
    ("warehouses.1.layout.edges.0.one_way", True, "warehouses[1].locations[0].node_id",
     "UNREACHABLE_LOCATION", "back to the dock", ["SO-1", "SO-2"]),
    ("pickers", SOUND.pickers[1:], "pickers", "NO_PICKER", "'North'", ["SO-1", "SO-2"]),
    ("pickers.2.capacity.units", 0.5, "orders[2]", "ORDER_TOO_LARGE", "'SO-3'", ["SO-3"]),
]
# fmt: on


@pytest.mark.parametrize("options", [Options(), SKIPPING], ids=["strict", "skipping"])
@pytest.mark.parametrize(("path", "value", "field", "reason", "words"), SITE_FAULTS)
def test_a_fault_of_the_site_always_refuses(path, value, field, reason, words, options):
    violation = only_violation(changed(path, value), options)
    assert (violation.field, violation.reason.name) == (f"problem.{field}", reason)
    assert words in violation.description


@pytest.mark.parametrize(("path", "value", "field", "reason", "words", "skipped"), ORDER_FAULTS)
def test_a_fault_of_an_order_refuses_or_skips(path, value, field, reason, words, skipped):
    problem = changed(path, value)
    violation = only_violation(problem)
    assert (violation.field, violation.reason.name) == (f"problem.{field}", reason)
    assert words in violation.description

    verdict = validate(problem, SKIPPING)
    assert (verdict.violations, verdict.warnings) == ((), ())
    assert [(each.order_id, each.reasons) for each in verdict.skipped_orders] == [
        (order_id, (violation,)) for order_id in skipped
    ]
    assert verdict.problem.orders == tuple(o for o in problem.orders if o.id not in skipped)


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("orders", ()),
        ("trucks", ()),
        ("destinations", ()),
        ("orders.0.priority", 0),
        ("orders.0.totes", 0),
        ("orders.0.release_s", -5e10),
        ("orders.0.due_s", -3600),
        ("orders.0.due_s", 2.5e11),
        ("pickers.0.capacity.weight_kg", 6),
        ("warehouses.0.layout.dock", Point(-3, -8)),
        ("warehouses.0.layout.cross_aisle_y", (10, -2, 10)),
        ("warehouses.0.locations.0.position", Point(-50, 10)),
        ("warehouses.2.layout.distances_m", np.zeros(4)),
        ("max_batches", 1),
    ],
)
def test_an_unusual_but_sound_problem_passes(path, value):
    verdict = validate(changed(path, value), Options())
    assert (verdict.violations, verdict.warnings) == ((), ())


def test_an_empty_problem_passes():
    assert validate(Problem(0, (), (), ()), Options()).violations == ()


def test_all_faults_come_at_once():
    problem = changed("trucks.0.fixed_cost", -1, changed("orders.1.priority", nan))
    fields = [each.field for each in validate(problem, Options(delta=-1)).violations]
    assert fields == ["problem.trucks[0].fixed_cost", "problem.orders[1].priority", "options.delta"]


def test_an_unreachable_location_that_no_line_uses_is_a_warning():
    verdict = validate(changed("warehouses.0.locations.2.position.y", 99), Options())
    assert verdict.violations == ()
    assert ["'A-03'" in warning for warning in verdict.warnings] == [True]


def test_several_destinations_oblige_each_order_to_name_one():
    problem = changed("destinations.1", Destination("Port"), changed("orders", SOUND.orders[:1]))
    violation = only_violation(problem)
    assert (violation.field, violation.reason.name) == (
        "problem.orders[0].destination_id",
        "MISSING_VALUE",
    )


def test_one_picker_must_fit_an_order_in_every_dimension_at_once():
    problem = changed("pickers.0.capacity", Load(weight_kg=5), changed("orders", SOUND.orders[:1]))
    problem = changed("pickers.3", Picker("Di", "North", capacity=Load(units=0.5)), problem)
    assert "1 units and 6 kg at once" in only_violation(problem).description
    assert validate(changed("pickers.3.capacity.units", 1, problem), Options()).violations == ()


def two_destinations():
    orders = tuple(replace(o, destination_id=d) for o, d in zip(SOUND.orders, "XXY", strict=True))
    return replace(SOUND, orders=orders, destinations=(Destination("X"), Destination("Y")))


@pytest.mark.parametrize(
    ("problem", "needed"),
    [
        (changed("max_orders", 2), 2),
        (changed("pickers.0.capacity.weight_kg", 11), 2),
        (changed("pickers.1.capacity.totes", 1), 2),
        (two_destinations(), 2),
        (changed("pickers.0.capacity.weight_kg", 11, two_destinations()), 3),
    ],
)
def test_too_few_batches_are_found_by_counting(problem, needed):
    violation = only_violation(replace(problem, max_batches=needed - 1))
    assert violation.field == "problem.batching.max_batches"
    assert violation.reason.name == "TOO_FEW_BATCHES"
    assert f"at least {needed} batches" in violation.description
    assert validate(replace(problem, max_batches=needed), Options()).violations == ()


def test_rounding_does_not_claim_an_extra_batch():
    line = OrderLine("North", "A-01", weight_kg=0.1)
    orders = tuple(Order(f"SO-{number}", (line,)) for number in range(3))
    problem = changed("pickers.0.capacity.weight_kg", 0.3, replace(SOUND, orders=orders))
    assert validate(replace(problem, max_batches=1), Options()).violations == ()


def test_skipped_orders_need_no_batch():
    problem = changed("orders.0.priority", -1, replace(SOUND, max_orders=2, max_batches=1))
    assert validate(problem, SKIPPING).violations == ()


def test_a_matrix_full_of_faults_lists_a_few_and_counts_the_rest():
    locations = (*MATRIX.locations, *(Location(f"X{number}") for number in range(8)))
    warehouse = Warehouse("East", locations, MatrixLayout(np.full(100, nan)))
    violations = validate(changed("warehouses.2", warehouse), Options()).violations
    assert len(violations) == 20
    assert "80 more" in violations[-1].description


def test_ids_are_shortened_and_escaped_in_descriptions():
    problem = changed("orders.0.lines.0.location_id", "\x1b[2J\n" + "x" * 100_000)
    description = only_violation(problem).description
    assert description.isprintable()
    assert len(description) < 300


@pytest.mark.parametrize(
    ("options", "field"),
    [
        (Options(time_weight=-1), "time_weight"),
        (Options(cost_weight=inf), "cost_weight"),
        (Options(time_weight=0, cost_weight=0), "time_weight"),
        (Options(delta=-0.1), "delta"),
        (Options(reference=Reference(2, 1, 0, 0)), "reference.worst_time_score_s"),
        (Options(reference=Reference(1, 2, nan, 3)), "reference.best_total_cost"),
        (Options(time_limit_s=0), "time_limit"),
        (Options(time_limit_s=nan), "time_limit"),
        (Options(iteration_limit=0), "iteration_limit"),
        (Options(gap_tolerance=-1), "gap_tolerance"),
        (Options(seed=-1), "seed"),
        (Options(threads=0), "threads"),
        (Options(threads=100_000), "threads"),
    ],
)
def test_a_faulty_option_is_named(options, field):
    assert only_violation(SOUND, options).field == f"options.{field}"

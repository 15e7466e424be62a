"""Rule 10: how an order that no picker can carry is cut into parts."""

import time
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pickwave_service.domain import problem as model
from pickwave_service.domain.options import Options
from pickwave_service.domain.problem import Load, Order
from pickwave_service.domain.splitting.splitter import MAX_PARTS, MAX_PARTS_OF_ORDER
from pickwave_service.domain.validation.validate import validate

WAREHOUSES = tuple(
    model.Warehouse(name, (model.Location("L"),), model.MatrixLayout(np.zeros(4))) for name in "WV"
)


def line(quantity, weight_kg=0.0, volume_m3=0.0, warehouse="W"):
    return model.OrderLine(warehouse, "L", "", "", quantity, weight_kg, volume_m3)


def checked(orders, *carts, other_cart=None, skip=False, **fields):
    pickers = [model.Picker(f"P{at}", "W", capacity=cart) for at, cart in enumerate(carts)]
    pickers.append(model.Picker("Q", "V", capacity=other_cart or Load()))
    problem = model.Problem(0, WAREHOUSES, tuple(orders), tuple(pickers), split_large_orders=True)
    return validate(replace(problem, **fields), Options(skip_invalid_orders=skip))


def parts_of(lines, *carts, totes=1, other_cart=None):
    verdict = checked([Order("A", tuple(lines), totes=totes)], *carts, other_cart=other_cart)
    assert not verdict.violations
    return verdict.problem.orders


def quantities(parts):
    return sorted([each.quantity for each in part.lines] for part in parts)


@pytest.mark.parametrize(
    ("ordered", "expected"),
    [
        ([100], [[100]]),
        ([250], [[50], [100], [100]]),
        ([200.5], [[0.5], [100], [100]]),
        # Cutting a line would save a part, but each of them fits a cart.
        ([60, 60, 60], [[60], [60], [60]]),
        ([30, 60, 40, 70], [[30, 70], [60, 40]]),
        # A line that must be cut anyway fills the gaps, but only where that saves a part.
        ([60, 60, 180], [[60, 40], [60, 40], [100]]),
        ([99, 150], [[50], [99], [100]]),
    ],
)
def test_an_order_is_cut_by_line_and_then_by_whole_units(ordered, expected):
    assert quantities(parts_of(map(line, ordered), Load(units=100))) == expected


@pytest.mark.parametrize("scale", [1, 1e8])
def test_rounding_costs_no_part(scale):
    parts = parts_of([line(30, 3 * scale)], Load(weight_kg=scale))
    assert quantities(parts) == [[10]] * 3


def test_parts_share_the_priority_and_keep_the_times_and_the_place_of_their_order():
    large = Order("B", (line(3),), priority=6, release_s=5, due_s=90)
    orders = [Order("A", (line(1),)), large, Order("B#2", (line(1),))]
    planned = checked(orders, Load(units=1)).problem
    assert [order.id for order in planned.orders] == ["A", "B#1", "B#3", "B#4", "B#2"]
    assert {(o.priority, o.release_s, o.due_s) for o in planned.orders[1:4]} == {(2, 5, 90)}
    assert planned.whole_orders() == tuple(orders)


def test_totes_are_shared_by_units():
    assert [part.totes for part in parts_of([line(50)], Load(totes=4), totes=10)] == [4, 4, 2]


def test_a_small_line_in_another_warehouse_does_not_take_all_the_totes():
    lines, cart = [line(99), line(1, warehouse="V")], Load(totes=10)
    assert [part.totes for part in parts_of(lines, cart, totes=20, other_cart=cart)] == [10, 10, 1]


def test_each_line_goes_to_a_cart_that_suits_it():
    strong, roomy = Load(weight_kg=100, volume_m3=1), Load(weight_kg=10, volume_m3=9)
    assert len(parts_of([line(1, 90, 0.5), line(1, 5, 8)], strong, roomy)) == 2


def test_a_part_may_span_warehouses():
    lines = [line(20), line(6, warehouse="V")]
    parts = parts_of(lines, Load(units=10), other_cart=Load(units=3))
    assert quantities(parts) == [[10, 3], [10, 3]]


def test_without_the_option_the_error_names_it():
    orders = [Order("A", (line(3),))]
    (fault,) = checked(orders, Load(units=1), split_large_orders=False).violations
    assert "batching.split_large_orders" in fault.description


@pytest.mark.parametrize(
    ("order", "cart", "words"),
    [
        (Order("A", (line(1, 1), line(2, 50))), Load(weight_kg=20), "one unit of lines[1]"),
        (Order("A", (line(1),), totes=9), Load(totes=4), "one unit of lines[0]"),
        (Order("A", (line(5),)), Load(totes=0), "one unit of lines[0]"),
        (Order("A", (line(1e9),) * 50), Load(units=1), f"{MAX_PARTS_OF_ORDER:,} parts"),
        (Order("A", (line(1),) * 1001), Load(units=1), f"{MAX_PARTS_OF_ORDER:,} parts"),
    ],
)
def test_an_order_that_cannot_be_split_is_refused_or_skipped(order, cart, words):
    (fault,) = checked([order], cart).violations
    assert (fault.field, fault.reason.name) == ("problem.orders[0]", "ORDER_TOO_LARGE")
    assert words in fault.description
    skipping = checked([order], cart, skip=True)
    assert [skipped.order_id for skipped in skipping.skipped_orders] == ["A"]
    assert not skipping.problem.orders


def test_a_small_request_cannot_swell_into_a_huge_problem():
    orders = [Order(str(number), (line(1000),)) for number in range(2000)]
    began_s = time.process_time()
    verdict = checked(orders, Load(units=1), skip=True)
    assert time.process_time() - began_s < 10
    assert len(verdict.problem.orders) == MAX_PARTS
    assert "parts in all" in verdict.skipped_orders[0].reasons[0].description


def test_max_batches_counts_parts():
    (fault,) = checked([Order("A", (line(3),))], Load(units=1), max_batches=2).violations
    assert fault.reason.name == "TOO_FEW_BATCHES"


CARTS = st.builds(
    Load,
    st.integers(3, 8),
    st.floats(2, 60),
    st.floats(5, 90),
    st.floats(1, 4),
    st.sampled_from([1, 2, 99]),
)
LINES = st.builds(
    lambda units, kg, m3, warehouse: line(units, units * kg, units * m3, warehouse),
    st.integers(3, 200).map(float) | st.floats(3, 200),
    st.floats(0, 4.9),
    st.floats(0, 0.9),
    st.sampled_from("WV"),
)


@settings(max_examples=150, deadline=None)
@given(st.lists(LINES, min_size=1, max_size=4), st.lists(CARTS, min_size=2), st.integers(0, 9))
def test_parts_fit_a_picker_and_hold_exactly_the_order(lines, carts, totes):
    parts = parts_of(lines, *carts[1:], totes=totes, other_cart=carts[0])
    carts_in = {"W": carts[1:], "V": carts[:1]}
    units, weights, fractions = Counter(), Counter(), Counter()
    for part in parts:
        for warehouse, load in part.loads().items():
            assert any(map(load.fits, carts_in[warehouse]))
        indices = part.part_of.line_indices if part.part_of else range(len(lines))
        for index, share in zip(indices, part.lines, strict=True):
            units[index] += share.quantity
            weights[index] += share.weight_kg
            fractions[index] += share.quantity % 1 != 0
    assert units == {index: each.quantity for index, each in enumerate(lines)}
    assert sum(weights.values()) == pytest.approx(sum(each.weight_kg for each in lines))
    assert max(fractions.values()) <= 1
    assert sum(part.totes for part in parts) >= totes

"""The rows of a pick list: each pick with the attributes of its order line."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from pickwave._documents.order_parts import quantity_of
from pickwave._documents.report_model import ReportModel, TourEntry
from pickwave._errors import invalid_input
from pickwave.v1.order_pb2 import OrderLine
from pickwave.v1.plan_pb2 import Pick, Stop

_MOST_ATTRIBUTE_NAMES = 100
_UNNAMED = "attribute"


class PickRow(NamedTuple):
    stop_number: int
    """From 1."""
    stop: Stop
    pick: Pick
    attributes: dict[str, str]


class PickLists(NamedTuple):
    attribute_names: list[str]
    rows: list[list[PickRow]]
    """One list for each of `ReportModel.tours`."""


def pick_lists(model: ReportModel) -> PickLists:
    """Attributes come from the problem, so a stored solution can be given more of them."""
    names: dict[str, None] = {}
    # Lines that their picks cannot tell apart, as when only the lot differs, are taken in turn.
    unpicked: dict[Hashable, deque[tuple[int, dict[str, str]]]] = defaultdict(deque)
    for order in model.orders.values():
        for line in sorted(order.lines, key=lambda line: line.sequence_class):
            attributes = attributes_of(line)
            names.update(dict.fromkeys(attributes))
            place = (line.warehouse_id, line.location_id)
            key = place, order.id, line.id, line.sku, quantity_of(line)
            unpicked[key].append((line.sequence_class, attributes))
    if len(names) > _MOST_ATTRIBUTE_NAMES:
        fault = (
            f"the lines' attributes have {len(names):,} different names, and each is a column; "
            f"use at most {_MOST_ATTRIBUTE_NAMES}"
        )
        raise invalid_input("TOO_LARGE", fault, field="problem.orders")

    def row(entry: TourEntry, number: int, stop: Stop, pick: Pick) -> tuple[int, PickRow]:
        """With its sequence class."""
        if model.is_cancelled(entry.batch, pick):
            return 0, PickRow(number, stop, pick, {})
        place = (entry.tour.warehouse_id, stop.location_id)
        lines = unpicked[
            place, pick.part_id or pick.order_id, pick.line_id, pick.sku, pick.quantity
        ]
        if names and not lines and not model.has_started(entry.tour):
            fault = (
                f"order {pick.order_id!r} has no line for its pick of {pick.sku!r} at "
                f"{stop.location_id!r}; give the problem from which this plan was made"
            )
            raise invalid_input("WRONG_PROBLEM", fault, field="solution")
        sequence_class, attributes = lines.popleft() if lines else (0, {})
        return sequence_class, PickRow(number, stop, pick, attributes)

    def rows(entry: TourEntry) -> Iterator[PickRow]:
        for number, stop in enumerate(entry.tour.stops, start=1):
            here = [row(entry, number, stop, pick) for pick in stop.picks]
            # Equal picks are put together, but never past a pick of another class.
            for _, of_class in groupby(here, key=lambda each: each[0]):
                for item in _grouped([each for _, each in of_class], lambda each: each.pick.sku):
                    for alike in _grouped(item, lambda each: tuple(each.attributes.items())):
                        yield from alike

    return PickLists(list(names), [list(rows(entry)) for entry in model.tours])


def attributes_of(line: OrderLine) -> dict[str, str]:
    values: dict[str, str] = {}
    for each in line.attributes:
        name = each.name.strip() or _UNNAMED
        values[name] = f"{values[name]}, {each.value}" if values.get(name) else each.value
    return values


def _grouped(rows: list[PickRow], key: Callable[[PickRow], Hashable]) -> Iterable[list[PickRow]]:
    """In the order in which each group first appears."""
    groups: dict[Hashable, list[PickRow]] = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups.values()

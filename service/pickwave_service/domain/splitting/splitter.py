"""Makes the parts of large orders. The same problem always gives the same parts and ids."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from pickwave_service.domain.problem import Load, Order, OrderLine, PartOf, load_limit
from pickwave_service.domain.splitting.packing import (
    Contents,
    TooManyLoadsError,
    UnitTooLargeError,
    pack,
)

# An order of more parts has its quantities or the capacities in the wrong unit.
MAX_PARTS_OF_ORDER = 1000
# Without this, a small request could turn into a problem of any size.
MAX_PARTS = 20_000
# A part's id starts with this much of its order's, which keeps it within the limit on ids.
_ID_STEM_LENGTH = 1000
# Shares of a line are rounded. Packing first allows for that, so that ten units of 0.1 kg fill
# 1 kg. If a part is then over its capacity, it packs again with a margin.
_LIMIT_FACTORS = (1 + 1e-12, 1 - 1e-9)
_TOTE_ROUNDING = 1e-11


class UnsplittableError(Exception):
    """Says why, and how to mend it."""


class Ability(NamedTuple):
    """Of a picker."""

    capacity: Load
    skills: frozenset[str]


RequiredSkills = Mapping[tuple[str, str], frozenset[str]]
"""By warehouse id and location id, where there are any."""


def skills_needed(order: Order, required: RequiredSkills) -> dict[str, frozenset[str]]:
    """By warehouse id, where there are any."""
    needs: dict[str, frozenset[str]] = {}
    for line in order.lines if required else ():
        if skills := required.get(line[:2]):
            needs[line.warehouse_id] = skills | needs.get(line.warehouse_id, skills)
    return needs


class Splitter:
    def __init__(
        self,
        abilities: Mapping[str, list[Ability]],
        required: RequiredSkills,
        trucks: list[Load],
        order_ids: Iterable[str],
    ) -> None:
        """`abilities` go by warehouse id. `trucks` are their capacities, if all have one."""
        self._abilities, self._required, self._trucks = abilities, required, trucks or [Load()]
        self._taken_ids = set(order_ids)
        self._numbers: dict[str, Iterator[int]] = defaultdict(lambda: count(1))
        self._parts_left = MAX_PARTS

    def can_carry(self, order: Order) -> bool:
        return any(map(order.cargo().fits, self._trucks)) and all(
            any(map(load.fits, self._capacities(order, warehouse_id)))
            for warehouse_id, load in order.loads().items()
        )

    def _capacities(self, order: Order, warehouse_id: str) -> list[Load]:
        """What both a picker who may pick the whole order and a truck can carry."""
        skills = skills_needed(order, self._required).get(warehouse_id, frozenset())
        carts = (each.capacity for each in self._abilities[warehouse_id] if skills <= each.skills)
        both = {Load._make(map(min, cart, truck)) for cart in carts for truck in self._trucks}
        return sorted(both, reverse=True)

    def split(self, order: Order) -> list[Order]:
        """`order` must be valid but for its size."""
        try:
            parts = self._parts(order)
        except TooManyLoadsError:
            raise UnsplittableError(self._too_many_parts()) from None
        self._parts_left -= len(parts)
        priority = order.priority / len(parts)
        return [replace(part, id=self._new_id(order), priority=priority) for part in parts]

    def _parts(self, order: Order) -> list[Order]:
        most = min(MAX_PARTS_OF_ORDER, self._parts_left)
        units = math.fsum(line.quantity for line in order.lines)
        lines_in: dict[str, list[int]] = defaultdict(list)
        for index, line in enumerate(order.lines):
            lines_in[line.warehouse_id].append(index)
        for factor in _LIMIT_FACTORS:
            parts: list[Order] = []
            for indices in lines_in.values():
                more = self._parts_in_warehouse(order, units, indices, factor, most)
                self._merge(parts, more, units)
                if len(parts) > most:
                    raise TooManyLoadsError
            if all(map(self.can_carry, parts)):
                return parts
        raise UnsplittableError("No picker can carry even a part of it. Raise a picker's capacity.")

    def _parts_in_warehouse(
        self, order: Order, units: float, indices: list[int], factor: float, most: int
    ) -> list[Order]:
        lines = [order.lines[index] for index in indices]
        quantities = [line.quantity for line in lines]
        sizes = [
            (order.totes * line.quantity / units, line.quantity, line.weight_kg, line.volume_m3, 1)
            for line in lines
        ]
        capacities = self._capacities(order, lines[0].warehouse_id)
        limits = np.array([list(map(load_limit, capacity)) for capacity in capacities])
        limits[:, 0] = np.floor(limits[:, 0])  # A part takes whole totes.
        try:
            loads = pack(quantities, np.array(sizes), limits * factor, most)
        except UnitTooLargeError as error:
            raise UnsplittableError(
                f"Even one unit of lines[{indices[error.line]}], with its share of the totes, is "
                "too much, so it cannot be split. Correct the line or the totes, or raise a "
                "picker's capacity."
            ) from None
        return [
            _part(order, {indices[at]: taken for at, taken in load.items()}, units)
            for load in loads
        ]

    def _merge(self, parts: list[Order], more: list[Order], units: float) -> None:
        """A part may have a load in every warehouse, unless its totes are then too many for one."""
        known = len(parts)
        for at, part in enumerate(more):
            if at < known and self.can_carry(joined := _joined(parts[at], part, units)):
                parts[at] = joined
            else:
                parts.append(part)

    def _new_id(self, order: Order) -> str:
        stem = order.id[:_ID_STEM_LENGTH]
        names = (f"{stem}#{number}" for number in self._numbers[stem])
        return next(name for name in names if name not in self._taken_ids)

    def _too_many_parts(self) -> str:
        limit = (
            f"It would take more than {MAX_PARTS_OF_ORDER:,} parts"
            if self._parts_left >= MAX_PARTS_OF_ORDER
            else f"The problem's large orders would take more than {MAX_PARTS:,} parts in all"
        )
        return f"{limit}, which is the limit. Check the units of its lines and of the capacities."


def _part(order: Order, contents: Contents, order_units: float) -> Order:
    share = math.fsum(contents.values()) / order_units
    totes = math.ceil(order.totes * share * (1 - _TOTE_ROUNDING))
    indices = tuple(sorted(contents))
    lines = tuple(_share(order.lines[index], contents[index]) for index in indices)
    return replace(order, lines=lines, totes=totes, part_of=PartOf(order, indices))


def _share(line: OrderLine, units: float) -> OrderLine:
    share = units / line.quantity
    return line._replace(
        quantity=units, weight_kg=line.weight_kg * share, volume_m3=line.volume_m3 * share
    )


def _joined(one: Order, other: Order, order_units: float) -> Order:
    """Two parts of one order that have no line in common, as one."""
    contents: Contents = {}
    for part in (one, other):
        assert part.part_of is not None
        whole, indices = part.part_of
        contents.update(zip(indices, (line.quantity for line in part.lines), strict=True))
    return _part(whole, contents, order_units)

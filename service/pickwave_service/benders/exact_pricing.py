"""Proves a floor under the reduced cost of every batch, by depth-first search in each bucket.

Adding an order to a batch takes at most its `gain` off the reduced cost. At each node the orders
that may still join are ranked by what they add to the tours, and a child takes further orders only
from those that add less. So a child's own cost, less the best gains below it, bounds its subtree.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwave_service.benders.batch_costs import Finds, fits, gain, metre_price, note, reduced_cost
from pickwave_service.benders.tariff import Tariff
from pickwave_service.intrinsics import by_reference, copy_record
from pickwave_service.kernels import NEVER, Records, entry, inlined, kernel
from pickwave_service.routing.tables import Floor
from pickwave_service.routing.tours import tour_length

# An order that may join the batch of a node. `row` finds the tour lengths of both together.
CHILD = np.dtype(
    [("order", "i4"), ("row", "i4")]
    + [(name, "f8") for name in ("gain", "bulk", "cost", "subtree")]
)
# `next` counts down through the children. `room` is what is left of the scarcest capacity.
LEVEL = np.dtype([("size", "i8"), ("next", "i8"), ("room", "f8")])
CURSOR = np.dtype(
    [(name, "i8") for name in ("task", "depth", "find_count")]
    + [("least", "f8"), ("worth_noting", "f8")]
)

_PRICING_EFFORT = 100


class Tree(NamedTuple):
    """Level 0 holds a bucket's candidates; level d, the children of a batch of d - 1 orders."""

    cursor: Records
    levels: Records
    children: Records  # By level, with one more for scratch.
    lengths: NDArray[np.float64]  # By level, row and site.
    bulk: NDArray[np.float64]
    top_gains: NDArray[np.float64]


@kernel
def _list_candidates(t: Tariff, tree: Tree, lane: int, bucket: int) -> None:
    """An order that gains nothing can only make a batch of others dearer, but may go alone."""
    size = 0
    for order in range(len(t.orders)):
        if t.orders[order].lane == lane:
            most = gain(t, order, bucket)
            if most > 0 or t.departures[lane, bucket] - most < tree.cursor[0].least:
                child = tree.children[0, size]
                child.order, child.row, child.gain, child.bulk = order, 0, most, tree.bulk[order]
                size += 1
    tree.levels[0].size, tree.levels[0].next, tree.levels[0].room = size, size, 1.0 + 1e-9


@inlined
def _admit(top: NDArray[np.float64], places: int, value: float) -> float:
    """Keep the `places` largest values, falling. Return the growth of their sum."""
    if places <= 0 or value <= top[places - 1]:
        return 0.0
    growth, at = value - top[places - 1], places - 1
    while at and top[at - 1] < value:
        top[at] = top[at - 1]
        at -= 1
    top[at] = value
    return float(growth)


@kernel
def _best_gains(tree: Tree, level: int, size: int, places: int) -> tuple[float, float]:
    """Among a level's first children: the sum of the `places` best gains, and the best by bulk."""
    total = by_bulk = 0.0
    for place in range(places):
        tree.top_gains[place] = 0.0
    for at in range(size):
        child = tree.children[level, at]
        total += _admit(tree.top_gains, places, child.gain)
        by_bulk = max(by_bulk, child.gain / (child.bulk + 1e-15))
    return total, by_bulk


@kernel
def _rank(tree: Tree, level: int, places: int) -> None:
    """Sort a level by what each child adds to the tours, and bound each child's subtree."""
    children, size = tree.children[level], tree.levels[level].size
    held = tree.children[len(tree.children) - 1, 0]
    gap = size
    while gap > 1:
        gap = 1 if gap < 9 else gap // 3
        for at in range(gap, size):
            copy_record(held, children[at])
            added, to = held.cost + held.gain, at
            while to >= gap and children[to - gap].cost + children[to - gap].gain > added:
                copy_record(children[to], children[to - gap])
                to -= gap
            copy_record(children[to], held)
    total = by_bulk = 0.0
    for place in range(places):
        tree.top_gains[place] = 0.0
    for at in range(size):
        child = children[at]
        child.subtree = child.cost - min(total, by_bulk * (tree.levels[level].room - child.bulk))
        total += _admit(tree.top_gains, places, child.gain)
        by_bulk = max(by_bulk, child.gain / (child.bulk + 1e-15))
    tree.levels[level].next = size


@inlined
def _least_added(t: Tariff, tree: Tree, level: int, row: int, sibling: int, bucket: int) -> float:
    """A tour with two more orders is at least as long as with either alone."""
    added = 0.0
    for site in range(len(t.crews)):
        longer = tree.lengths[level, sibling, site] - tree.lengths[level, row, site]
        added += metre_price(t, site, bucket) * max(longer, 0.0)
    return added


@entry
def explore(tariff: Tariff, tables: Floor, arrays: Tree, finds: Finds, effort: int) -> bool:
    """Go on from the cursor. Return True once no batch can cost less than `cursor.least`."""
    t, floor, tree = by_reference(tariff), by_reference(tables), by_reference(arrays)
    cursor, status = tree.cursor[0], floor.status[0]
    status.effort = 0
    while status.effort < effort:
        if cursor.task == t.departures.size:
            return True
        lane, bucket = divmod(cursor.task, len(t.edges) - 1)
        depth, level = cursor.depth, tree.levels[cursor.depth]
        if depth == 0:
            _list_candidates(t, tree, lane, bucket)
            base, row, room = t.departures[lane, bucket], 0, level.room
        else:
            level.next -= 1
            if level.next < 0:
                cursor.depth -= 1
                cursor.task += cursor.depth == 0
                continue
            node = tree.children[depth, level.next]
            if node.subtree >= cursor.least:
                continue
            t.members[depth - 1], base, row = node.order, node.cost, node.row
            room = level.room - node.bulk

        places, size = min(t.terms[0].max_orders - depth - 1, level.next), 0
        total, by_bulk = _best_gains(tree, depth, level.next, places)
        status.effort += 40 + 15 * level.next
        for at in range(level.next):
            other = tree.children[depth, at]
            hope = min(total, by_bulk * (room - other.bulk))
            least = base - other.gain - hope
            if other.bulk > room or least >= cursor.least:
                continue
            if (
                depth
                and least + _least_added(t, tree, depth, row, other.row, bucket) >= cursor.least
            ):
                continue
            t.members[depth], lengths = other.order, tree.lengths[depth + 1, size]
            if not fits(t, depth + 1):
                continue
            for site in range(len(lengths)):
                lengths[site] = tour_length(floor, site, t.members, depth + 1)
                if depth:  # Floors under long tours need not grow by themselves.
                    lengths[site] = max(lengths[site], tree.lengths[depth, row, site])
            cost = reduced_cost(t, depth + 1, lengths, bucket)
            status.effort += _PRICING_EFFORT
            if cost < cursor.worth_noting:
                note(t, finds, cursor.find_count % len(finds.heads), depth + 1, bucket, cost)
                cursor.find_count += 1
                cursor.least = min(cursor.least, cost)
            if cost - hope < cursor.least and cost < NEVER / 2:
                child = tree.children[depth + 1, size]
                child.order, child.row, child.cost = other.order, size, cost
                child.gain, child.bulk = other.gain, other.bulk
                size += 1
        tree.levels[depth + 1].size, tree.levels[depth + 1].room = size * (places > 0), room
        _rank(tree, depth + 1, places)
        cursor.depth += 1
    return False

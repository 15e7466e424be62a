"""Proves a lower bound on every batch's reduced cost, by depth-first search in each bucket.

Adding an order to a batch takes at most its `gain` off the reduced cost. At each node the orders
that may still join are ranked by what they add to the tours, and a child takes further orders only
from those that add less. So a child's own cost, less the best gains below it, bounds its subtree.

A batch that costs less than nothing has its orders' duals cut until it breaks even. That only
makes other batches dearer, so one pass ends with duals at which no batch at all is negative.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwave_service.engine.bounds.benders.pricing.data import PricingData
from pickwave_service.engine.bounds.benders.pricing.knapsack import (
    Knapsack,
    empty,
    most_gain,
    offer,
)
from pickwave_service.engine.bounds.benders.pricing.reduced_costs import (
    FoundBatches,
    fits,
    gain,
    lengthen,
    note,
    reduced_cost,
    set_margins,
)
from pickwave_service.engine.kernels.decorators import NEVER, Records, entry, inlined, kernel
from pickwave_service.engine.kernels.intrinsics import by_reference, copy_record
from pickwave_service.engine.routing.tables import RoutingTables

# An order that may join the batch of a node. `row` finds the tour lengths of both together.
CHILD = np.dtype(
    [("order", "i4"), ("row", "i4")]
    + [(name, "f8") for name in ("gain", "bulk", "cost", "subtree")]
)
# `next` counts down through the children. `room` is what is left of the scarcest capacity.
LEVEL = np.dtype([("size", "i8"), ("next", "i8"), ("room", "f8")])
# Batches that cost less than `limit` are noted. With a limit of zero, they are also repaired.
# A task is a destination and a bucket.
CURSOR = np.dtype(
    [*((name, "i8") for name in ("task", "last_task", "depth", "find_count")), ("limit", "f8")]
)

_PRICING_EFFORT, _CHILD_EFFORT = 100, 35


class Tree(NamedTuple):
    """Level 0 holds a bucket's candidates; level d, the children of a batch of d - 1 orders."""

    cursor: Records
    levels: Records
    children: Records  # By level, with one more for scratch.
    lengths: NDArray[np.float64]  # By level, row and warehouse.
    bulk: NDArray[np.float64]
    knapsack: Knapsack
    blame: NDArray[np.float64]  # By order: the children of the nodes that its dual kept open.


@kernel
def _list_candidates(pricing: PricingData, tree: Tree, destination: int) -> None:
    size = 0
    for order in range(len(pricing.orders)):
        if pricing.orders[order].destination == destination:
            child = tree.children[0, size]
            child.order, child.row, child.bulk = order, 0, tree.bulk[order]
            size += 1
    tree.levels[0].size, tree.levels[0].next, tree.levels[0].room = size, size, 1.0 + 1e-9


@kernel
def _offer_children(pricing: PricingData, tree: Tree, level: int, bucket: int) -> None:
    """Renew the gains of a level's waiting children, and fill the knapsack with them."""
    for at in range(tree.levels[level].next):
        child = tree.children[level, at]
        child.gain = gain(pricing, child.order, bucket)
        offer(tree.knapsack, child.order, child.gain, child.bulk)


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
    empty(tree.knapsack, places, tree.levels[level].room)
    for at in range(size):
        child = children[at]
        child.subtree = child.cost - most_gain(tree.knapsack, tree.levels[level].room - child.bulk)
        offer(tree.knapsack, child.order, child.gain, child.bulk)
    tree.levels[level].next = size


@kernel
def _blame(pricing: PricingData, tree: Tree, depth: int, places: int) -> None:
    """Count a node against its own orders, and against those whose gains gave it hope."""
    count = tree.levels[depth].next
    for member in range(depth):
        tree.blame[pricing.members[member]] += count
    sack, totals = tree.knapsack, tree.knapsack.totals[0]
    if not (depth and places):
        return
    if most_gain(sack, totals.room) < totals.top:
        for at in range(totals.count):
            tree.blame[sack.items[at].order] += count
        return
    for at in range(count):
        if tree.children[depth, at].gain >= max(sack.top_gains[places - 1], 1e-300):
            tree.blame[tree.children[depth, at].order] += count


@inlined
def _repair(pricing: PricingData, count: int, cost: float) -> None:
    for member in range(count):
        pricing.order_duals[pricing.members[member]] += cost / count


@entry
def explore(
    data: PricingData, tables: RoutingTables, arrays: Tree, finds: FoundBatches, effort: int
) -> bool:
    """Go on from the cursor, and return whether the pass is complete.

    It also returns when `finds` may have no room for another node's children.
    """
    pricing, routing, tree = by_reference(data), by_reference(tables), by_reference(arrays)
    cursor, status = tree.cursor[0], routing.status[0]
    status.effort = 0
    while status.effort < effort and cursor.find_count + len(pricing.orders) <= len(finds.heads):
        if cursor.task == cursor.last_task:
            return True
        destination, bucket = divmod(cursor.task, len(pricing.edges) - 1)
        depth, level = cursor.depth, tree.levels[cursor.depth]
        if depth == 0:
            _list_candidates(pricing, tree, destination)
            base, row, room = pricing.departures[destination, bucket], 0, level.room
        else:
            level.next -= 1
            if level.next < 0:
                cursor.depth -= 1
                cursor.task += cursor.depth == 0
                continue
            node = tree.children[depth, level.next]
            if node.subtree >= cursor.limit:
                continue
            pricing.members[depth - 1], base, row = node.order, node.cost, node.row
            room = level.room - node.bulk

        own = tree.lengths[depth, row]
        set_margins(pricing, depth, own, bucket)
        places, size = min(pricing.terms[0].max_orders - depth - 1, level.next), 0
        empty(tree.knapsack, places, room)
        _offer_children(pricing, tree, depth, bucket)
        status.effort += 60 + _CHILD_EFFORT * level.next
        _blame(pricing, tree, depth, places)
        for at in range(level.next):
            other = tree.children[depth, at]
            # No batch is negative, so one with an order that adds more than the limit is above it.
            if other.bulk > room or (depth and other.gain <= -cursor.limit):
                continue
            hope = most_gain(tree.knapsack, room - other.bulk)
            spare, lengths = cursor.limit - base + other.gain + hope, tree.lengths[depth + 1, size]
            # With two more orders, a tour is at least as long as with either.
            for warehouse in range(len(own)):
                lengths[warehouse] = max(own[warehouse], tree.lengths[depth, other.row, warehouse])
                spare -= pricing.margins[warehouse].metre * (lengths[warehouse] - own[warehouse])
            pricing.members[depth] = other.order
            if spare <= 0 or not fits(pricing, depth + 1):
                continue
            status.effort += _PRICING_EFFORT // 2
            if not lengthen(pricing, routing, depth, lengths, spare):
                continue
            cost = reduced_cost(pricing, depth + 1, lengths, bucket)
            status.effort += _PRICING_EFFORT
            if cost < cursor.limit:
                note(pricing, finds, cursor.find_count, depth + 1, bucket, cost)
                cursor.find_count += 1
                if cursor.limit == 0:
                    _repair(pricing, depth + 1, cost)
                    base, cost = base - cost * depth / (depth + 1), 0.0
            if places and cost - hope < cursor.limit and cost < NEVER / 2:
                child = tree.children[depth + 1, size]
                child.order, child.row, child.cost = other.order, size, cost
                child.gain, child.bulk = other.gain, other.bulk
                size += 1
        tree.levels[depth + 1].size, tree.levels[depth + 1].room = size, room
        _rank(tree, depth + 1, places)
        cursor.depth += 1
    return False

"""The constraints on binaries alone: (3)-(7), (14) and (15), which are the master's (50)-(57)."""

import math
from itertools import combinations, product

from mip import xsum

from pickwave_service.domain.problem import Load
from pickwave_service.engine.lp.cuts import Point
from pickwave_service.engine.paper.instance import DOCK
from pickwave_service.engine.paper.variables import Rows, Variables

# A capacity row is this much too wide, which is well beyond any solver's tolerance.
_CAPACITY_MARGIN = 1e-4


def one_batch_an_order(v: Variables) -> Rows:
    """(3), corrected: the batch is the same in every warehouse."""
    data = v.instance
    for o in data.orders:
        yield xsum(v.in_batch[o, b] for b in data.batches) == 1
    for warehouse, b in product(data.warehouses, data.batches):
        for o in warehouse.orders:
            yield xsum(v.picks[o, b, r] for r in warehouse.pickers) == v.in_batch[o, b]


def one_picker_a_tour(v: Variables) -> Rows:
    """Missing from (3) and (4), though assumption 2 asks for it."""
    for warehouse, b in product(v.instance.warehouses, v.instance.batches):
        yield xsum(v.walks[b, r] for r in warehouse.pickers) <= 1
        for r in warehouse.pickers:
            yield v.walks[b, r] <= xsum(v.picks[o, b, r] for o in warehouse.orders)
            for o in warehouse.orders:
                yield v.picks[o, b, r] <= v.walks[b, r]


def batch_size(v: Variables) -> Rows:
    """(4), and one destination a batch."""
    data = v.instance
    for b in data.batches:
        yield v.used(b) <= 1
        for d in v.destinations:
            members = [v.in_batch[o, b] for o in data.orders if data.destination_of[o] == d]
            yield xsum(members) <= data.max_orders * v.bound_for[b, d]
            yield v.bound_for[b, d] <= xsum(members)
            yield from (member <= v.bound_for[b, d] for member in members)


def picker_capacity(v: Variables) -> Rows:
    """(52), in totes, units, weight and volume. `covers` excludes what its margin lets through."""
    for b, r in v.tours:
        for dimension, most in enumerate(v.instance.pickers[r].capacity):
            if most < math.inf:
                loads = v.warehouse_of[r].load.items()
                carried = xsum(load[dimension] * v.picks[o, b, r] for o, load in loads)
                yield carried <= (most + _CAPACITY_MARGIN * (1 + most)) * v.walks[b, r]


def covers(v: Variables, point: Point) -> Rows:
    """Cover inequalities: a picker never takes all the orders of a tour that was overloaded."""
    for b, r in v.tours:
        warehouse = v.warehouse_of[r]
        orders = [o for o in warehouse.orders if point[v.picks[o, b, r].idx]]
        if not Load.total(warehouse.load[o] for o in orders).fits(v.instance.pickers[r].capacity):
            for c in v.instance.batches:
                yield xsum(v.picks[o, c, r] for o in orders) <= len(orders) - 1


def needed_stops_are_visited(v: Variables) -> Rows:
    """(5), corrected: the index is the stop's own, and the dock is on every tour."""
    for b, r in v.tours:
        yield v.visits(DOCK, b, r) == v.walks[b, r]
        for o, stops in v.warehouse_of[r].stops_of.items():
            for j in stops:
                yield v.picks[o, b, r] <= v.visits(j, b, r)


def flow_balance(v: Variables) -> Rows:
    """(6)"""
    for b, r in v.tours:
        nodes = v.warehouse_of[r].nodes
        for j in nodes:
            yield v.visits(j, b, r) == xsum(v.arc[j, k, b, r] for k in nodes if k != j)


def one_visit_a_stop(v: Variables) -> Rows:
    """(7)"""
    for b, r in v.tours:
        for j in v.warehouse_of[r].stops:
            yield v.visits(j, b, r) <= v.walks[b, r]


def tours_are_sequenced(v: Variables) -> Rows:
    """Missing before (11): of two tours, one precedes the other just when they share a picker."""
    for h, warehouse in enumerate(v.instance.warehouses):
        for b, c in combinations(v.instance.batches, 2):
            ordered = v.precedes[b, c, h] + v.precedes[c, b, h]
            yield ordered <= xsum(v.walks[b, r] for r in warehouse.pickers)
            for r in warehouse.pickers:
                yield ordered >= v.walks[b, r] + v.walks[c, r] - 1
                yield ordered <= 1 - v.walks[b, r] + v.walks[c, r]


def one_trip_a_batch(v: Variables) -> Rows:
    """(14), for the batches in use. (16) contradicts it and is dropped."""
    data = v.instance
    for b in data.batches if data.trucks else ():
        yield xsum(v.on_trip[b, g, p] for g, p in data.trips) == v.used(b)


def truck_capacity(v: Variables) -> Rows:
    """(15), and one destination a trip."""
    data = v.instance
    for g, p in data.trips:
        loaded = xsum(v.on_trip[b, g, p] for b in data.batches)
        capacity = min(data.trucks[p].capacity_batches, len(data.batches))
        yield loaded <= capacity * v.driven(g, p)
        yield v.driven(g, p) <= loaded
        yield v.driven(g, p) <= v.truck_used[p]
        for b, d in product(data.batches, v.destinations):
            yield v.on_trip[b, g, p] + v.bound_for[b, d] - v.used(b) <= v.drives_to[g, p, d]


CHOICES = (
    one_batch_an_order,
    one_picker_a_tour,
    batch_size,
    picker_capacity,
    needed_stops_are_visited,
    flow_balance,
    one_visit_a_stop,
    tours_are_sequenced,
    one_trip_a_batch,
    truck_capacity,
)

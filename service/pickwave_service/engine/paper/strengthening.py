"""Symmetry breaking and valid inequalities. The paper has none; both methods here have all.

Every plan with shortest tours has a renumbering that obeys them.
"""

import math
from itertools import chain, combinations, pairwise, permutations, product

from mip import xsum

from pickwave_service.engine.paper.instance import DOCK, identical
from pickwave_service.engine.paper.variables import Rows, Variables

# Sets of three stops grow with the cube, and would soon be most of the model.
_MOST_STOPS_FOR_TRIPLES = 12


def batches_go_by_first_order(v: Variables) -> Rows:
    for o, b in product(v.instance.orders, v.instance.batches[1:]):
        yield v.in_batch[o, b] <= xsum(v.in_batch[earlier, b - 1] for earlier in range(o))


def identical_ones_go_by_first_batch(v: Variables) -> Rows:
    """Of two equal pickers or trucks, the first has the lowest batch."""
    data = v.instance
    for b in data.batches:
        for first, second in chain(*map(pairwise, identical(data.pickers))):
            if first in v.warehouse_of:
                yield v.walks[b, second] <= xsum(v.walks[c, first] for c in range(b))
        for first, second in chain(*map(pairwise, identical(data.trucks))):
            earlier = xsum(v.on_trip[c, g, first] for c in range(b) for g in data.batches)
            yield xsum(v.on_trip[b, g, second] for g in data.batches) <= earlier


def trips_leave_no_gaps(v: Variables) -> Rows:
    for g, p in v.instance.trips:
        yield v.driven(g, p) <= v.driven(g - 1, p) if g else v.truck_used[p] <= v.driven(g, p)


def tours_go_one_way_round(v: Variables) -> Rows:
    """Where a tour is as long as its reverse, it starts at the lower of its two end stops."""
    for b, r in v.tours:
        warehouse = v.warehouse_of[r]
        if warehouse.symmetric:
            yield (
                xsum(j * (v.arc[DOCK, j, b, r] - v.arc[j, DOCK, b, r]) for j in warehouse.stops)
                <= 0
            )


def enough_batches(v: Variables) -> Rows:
    """(4), summed and rounded up."""
    data = v.instance
    for d in v.destinations:
        fewest = math.ceil(data.destination_of.count(d) / data.max_orders)
        yield xsum(v.bound_for[b, d] for b in data.batches) >= fewest


def tours_have_no_detours(v: Variables) -> Rows:
    for b, r in v.tours:
        warehouse, walked_m = v.warehouse_of[r], v.walked_m(b, r)
        yield walked_m <= warehouse.longest_m * v.walks[b, r]
        for o in warehouse.orders:
            yield walked_m >= warehouse.least_m[o] * v.picks[o, b, r]
        for j in warehouse.stops:
            needs = xsum(v.picks[o, b, r] for o in warehouse.orders if j in warehouse.stops_of[o])
            yield v.visits(j, b, r) <= needs


def no_short_cycles(v: Variables) -> Rows:
    """Dantzig, Fulkerson and Johnson's rows for two or three stops. (9) forbids longer cycles."""
    for b, r in v.tours:
        stops = v.warehouse_of[r].stops
        for size in (2, 3) if len(stops) <= _MOST_STOPS_FOR_TRIPLES else (2,):
            for group in combinations(stops, size):
                inside = xsum(v.arc[i, j, b, r] for i, j in permutations(group, 2))
                yield inside <= (size - 1) * v.walks[b, r]


def durations_add_up(v: Variables) -> Rows:
    """What (8)-(10) say at whole points, with no big-M."""
    for b, r in v.tours:
        yield v.duration[b, r] >= v.tour_s(b, r)


def delivery_follows_readiness(v: Variables) -> Rows:
    """What (17) and (19) say together, with no big-M."""
    data = v.instance
    for b in data.batches:
        loading_s = xsum(data.trucks[p].loading_s * v.on_trip[b, g, p] for g, p in data.trips)
        yield v.delivery[b] >= v.ready[b] + loading_s + v.outbound_s(b)


def delivery_with_no_queues(v: Variables) -> Rows:
    """A batch is no sooner than if it never waited for another. The master knows this much."""
    data = v.instance
    for b in data.batches:
        trips = [(v.on_trip[b, g, p], data.trucks[p].loading_s, g, p) for g, p in data.trips]
        leaves_s = xsum((data.earliest_loading_s(g, p) + s) * on for on, s, g, p in trips)
        yield v.delivery[b] >= leaves_s + v.outbound_s(b)
        shipping_s = xsum(loading_s * on for on, loading_s, _, _ in trips) + v.outbound_s(b)
        for warehouse in data.warehouses:
            rest_s = xsum(v.tour_s(b, r) for r in warehouse.pickers) + shipping_s
            free_s = xsum(data.pickers[r].available_s * v.walks[b, r] for r in warehouse.pickers)
            yield v.delivery[b] >= free_s + rest_s
            for o in warehouse.orders:
                if data.release_s[o]:
                    yield v.delivery[b] >= data.release_s[o] * v.in_batch[o, b] + rest_s


ON_CHOICES = (
    batches_go_by_first_order,
    identical_ones_go_by_first_batch,
    trips_leave_no_gaps,
    tours_go_one_way_round,
    enough_batches,
    tours_have_no_detours,
    no_short_cycles,
)
ON_TIMING = (durations_add_up, delivery_follows_readiness)

"""The constraints on times: (8)-(13) and (17)-(19), which are the subproblem's (29)-(37).

Each big-M is the most by which its row can fall short, given the windows of its own variables.
"""

from itertools import permutations, product

from mip import xsum

from pickwave_service.engine.paper.instance import DOCK
from pickwave_service.engine.paper.variables import Rows, Variables


def first_arrival(v: Variables) -> Rows:
    """(8), corrected: the dock is no target. The least M is the leg itself."""
    for b, r in v.tours:
        warehouse, speed = v.warehouse_of[r], v.instance.pickers[r].speed_m_per_s
        for j in warehouse.stops:
            yield v.arrival[j, b, r] >= warehouse.metres[DOCK][j] / speed * v.arc[DOCK, j, b, r]


def next_arrival(v: Variables) -> Rows:
    """(9), corrected likewise. It also forbids a cycle that misses the dock."""
    for b, r in v.tours:
        warehouse, speed = v.warehouse_of[r], v.instance.pickers[r].speed_m_per_s
        for i, j in permutations(warehouse.stops, 2):
            leg_s = warehouse.metres[i][j] / speed
            slack = (v.latest_arrival_s(i, r) + leg_s) * (1 - v.arc[i, j, b, r])
            yield v.arrival[j, b, r] >= v.arrival[i, b, r] + leg_s - slack


def tour_duration(v: Variables) -> Rows:
    """(10), with set-up and picking."""
    for b, r in v.tours:
        warehouse, speed = v.warehouse_of[r], v.instance.pickers[r].speed_m_per_s
        for i in warehouse.stops:
            return_s = warehouse.metres[i][DOCK] / speed * v.arc[i, DOCK, b, r]
            yield v.duration[b, r] >= v.arrival[i, b, r] + return_s + v.standing_s(b, r)


def picker_schedule(v: Variables) -> Rows:
    """Missing before (11): a tour waits for its picker and its orders."""
    data = v.instance
    for h, warehouse in enumerate(data.warehouses):
        for b in data.batches:
            start = v.start[b, h]
            yield start >= xsum(
                data.pickers[r].available_s * v.walks[b, r] for r in warehouse.pickers
            )
            for o in warehouse.orders:
                yield start >= data.release_s[o] * v.in_batch[o, b]
            yield v.end[b, h] >= start + xsum(v.duration[b, r] for r in warehouse.pickers)
            yield v.ready[b] >= v.end[b, h]
        for b, c in permutations(data.batches, 2):
            yield v.start[c, h] >= v.end[b, h] - data.latest_end_s[h] * (1 - v.precedes[b, c, h])


def finish_times(v: Variables) -> Rows:
    """(11), corrected to the ends of tours, then (12) and (13). No objective reads them."""
    data = v.instance
    for h, warehouse in enumerate(data.warehouses):
        for r in warehouse.pickers:
            for b in data.batches:
                slack = data.latest_end_s[h] * (1 - v.walks[b, r])
                yield v.picker_finish[r] >= v.end[b, h] - slack
            yield v.warehouse_finish[h] >= v.picker_finish[r]
        yield v.makespan >= v.warehouse_finish[h]


def loading_waits_for_batches(v: Variables) -> Rows:
    """(17), corrected: for the end of a batch's last tour, not for a tour's length."""
    data = v.instance
    for b, (g, p) in product(data.batches, data.trips):
        big_m = max(data.latest_ready_s - data.earliest_loading_s(0, p), 0.0)
        yield v.loading[g, p] >= v.ready[b] - big_m * (1 - v.on_trip[b, g, p])


def loading_waits_for_truck(v: Variables) -> Rows:
    """(18), with the round trip to the last trip's destination."""
    data = v.instance
    for g, p in data.trips:
        if g == 0:
            yield v.loading[g, p] >= data.earliest_loading_s(g, p)
        else:
            away_s = xsum(
                data.round_trip_s(p, d) * v.drives_to[g - 1, p, d] for d in v.destinations
            )
            yield v.loading[g, p] >= v.loading[g - 1, p] + away_s


def delivery(v: Variables) -> Rows:
    """(19). With no trucks, a batch is delivered when it is ready."""
    data = v.instance
    for b in data.batches:
        yield v.delivery[b] >= v.ready[b]
        for g, p in data.trips:
            loading_s = data.trucks[p].loading_s
            slack = (data.latest_loading_s(g, p) + loading_s) * (1 - v.on_trip[b, g, p])
            yield v.delivery[b] >= v.loading[g, p] + loading_s + v.outbound_s(b) - slack


TIMING = (
    first_arrival,
    next_arrival,
    tour_duration,
    picker_schedule,
    finish_times,
    loading_waits_for_batches,
    loading_waits_for_truck,
    delivery,
)

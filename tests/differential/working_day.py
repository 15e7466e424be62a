"""Adds wages, breaks, shift ends and due times to a problem, often right at a tour's end."""

import math
from dataclasses import replace

from pickwave_service.domain.problem import Break
from tests.support.distances import distance_function, shortest_tour

# What a tour ends after a limit: on both sides of the slack of a microsecond.
EXCESSES_S = (0, 0, 1e-9, 4e-7, 2e-6, -1e-6, 1, -30)


def as_working_day(rng, problem):
    rules = rng.sample(("wages", "breaks", "shift ends", "due times"), rng.randint(1, 4))
    ends_s = {picker.id: _tour_ends(rng, problem, picker) for picker in problem.pickers}

    def edge(picker):
        return rng.choice(ends_s[picker.id]) - rng.choice(EXCESSES_S)

    pickers = []
    for picker in problem.pickers:
        if "wages" in rules:
            picker = replace(picker, cost_per_hour=rng.choice((0.0, 18.0, 36.0, 1e4)))
        if "breaks" in rules:
            starts = [rng.choice((edge(picker), -20.0)) for _ in range(rng.randint(0, 3))]
            breaks = (Break(at_s, at_s + rng.choice((1, 60, 500))) for at_s in starts)
            picker = replace(picker, breaks=tuple(breaks))
        if "shift ends" in rules and rng.random() < 0.8:
            end_s = edge(picker) + rng.choice((0, 0, 200, 5000))
            picker = replace(picker, shift_end_s=max(end_s, picker.available_s + 1))
        pickers.append(picker)
    orders = problem.orders
    if "due times" in rules:
        leads_s = [t.loading_s + d.outbound_s for t in problem.trucks for d in problem.destinations]
        orders = tuple(
            replace(order, due_s=edge(rng.choice(pickers)) + rng.choice(leads_s or [0]))
            for order in orders
        )
    next_shift_s = rng.choice((math.inf, math.inf, 50_000.0, edge(pickers[0])))
    return replace(problem, orders=orders, pickers=tuple(pickers), next_shift_s=next_shift_s)


def _tour_ends(rng, problem, picker):
    """When the picker is done with each order, taking them one at a time in a random sequence."""
    warehouse = next(each for each in problem.warehouses if each.id == picker.warehouse_id)
    distance, now_s, ends_s = distance_function(warehouse), max(picker.available_s, 0), []
    for order in rng.sample(problem.orders, len(problem.orders)):
        if stops := [ln.location_id for ln in order.lines if ln.warehouse_id == warehouse.id]:
            now_s = max(now_s, order.release_s) + picker.tour_setup_s
            now_s += shortest_tour(distance, frozenset(stops)) / picker.speed_m_per_s
            now_s += len(stops) * picker.line_pick_s
            ends_s.append(now_s)
    return ends_s or [now_s + 100]

"""Every plan of a tiny problem, by brute force. It shares no code with the product's solver."""

import math
from dataclasses import replace
from functools import cache, reduce
from itertools import combinations_with_replacement, compress, pairwise, permutations, product
from operator import add
from typing import NamedTuple

import numpy as np

from pickwave_service.domain.options import Goal
from pickwave_service.domain.problem import TimeMeasure
from tests.support.distances import distance_function, shortest_tour
from tests.support.underway import Underway

SLACK_S = 1e-6


def groupings(items):
    labellings = product(range(len(items)), repeat=len(items))
    return {
        tuple(
            sorted(
                tuple(i for i, own in zip(items, labels, strict=True) if own == g)
                for g in set(labels)
            )
        )
        for labels in labellings
    }


def queues(jobs, workers):
    for line in permutations(jobs):
        for cuts in combinations_with_replacement(range(len(jobs) + 1), workers - 1):
            yield [line[start:end] for start, end in pairwise([0, *cuts, len(jobs)])]


def first_start(picker, earliest, seconds):
    starts = [earliest, *(end for _, end in picker.breaks if end > earliest)]
    return min(
        start
        for start in starts
        if all(start >= end or start + seconds <= begin + SLACK_S for begin, end in picker.breaks)
    )


def load_of(orders, warehouse_id):
    own = [[ln for ln in order.lines if ln.warehouse_id == warehouse_id] for order in orders]
    load = [sum(order.totes for order, lines in zip(orders, own, strict=True) if lines)]
    for name in ("quantity", "weight_kg", "volume_m3"):
        sums = (reduce(add, (getattr(ln, name) for ln in lines), 0) for lines in own)
        load.append(sum(math.ceil(amount * 2**30) for amount in sums) / 2**30)
    return np.array([*load, sum(map(len, own))])


def fits(load, capacity):
    return all(held <= most + 1e-6 for held, most in zip(load, capacity, strict=True))


def staffings(problem, warehouse, batches, tour_length, underway):
    """Rows of each batch's end time in this warehouse, and then the cost of unstarted tours."""
    group = [p for p in problem.pickers if p.warehouse_id == warehouse.id]
    places, work, started = {at.id: at for at in warehouse.locations}, {}, [0.0] * len(batches)
    for number, batch in enumerate(batches):
        lines = [(o, ln) for o in batch for ln in o.lines if ln.warehouse_id == warehouse.id]
        if fact := underway.started_tour(batch, warehouse.id):
            started[number] = max(fact.end_s, 0)
        elif lines:
            stops = frozenset((ln.sequence_class, ln.location_id) for _, ln in lines)
            who, metres = underway.pin(batch, warehouse.id)
            visited = [places[ln.location_id] for _, ln in lines]
            work[number] = (
                metres if who else tour_length(warehouse.id, stops),
                visited,
                max(order.release_s for order, _ in lines),
                load_of(batch, warehouse.id),
                who,
            )
    rows = [] if group or work else [[*started, 0.0]]
    for assignment in queues(list(work), len(group)) if group else ():
        row, allowed = [*started, 0.0], True
        for picker, queue in zip(group, assignment, strict=True):
            now = max(picker.available_s, 0, underway.busy_until(picker))
            for number in queue:
                metres, visited, release, load, who = work[number]
                allowed &= fits(load, picker.capacity) and who in (None, picker.id)
                allowed &= all(place.required_skills <= picker.skills for place in visited)
                seconds = picker.tour_setup_s + len(visited) * picker.line_pick_s
                seconds += metres / picker.speed_m_per_s + sum(at.extra_pick_s for at in visited)
                row[number] = now = first_start(picker, max(now, release), seconds) + seconds
                allowed &= now <= picker.shift_end_s + SLACK_S
                row[-1] += metres * picker.cost_per_m + seconds * picker.cost_per_hour / 3600
        rows += [row] if allowed else []
    return np.array(rows).reshape(-1, len(batches) + 1)


def shipments(problem, batches, ready, underway):
    """Yields delivery times, the trucks' cost, and each trip as (truck, batches, loading start)."""
    if not problem.trucks:
        yield ready, 0.0, []
        return
    destinations = {destination.id: destination for destination in problem.all_destinations()}
    delivered = [underway.delivered_at(batch) for batch in batches]
    cargo = [sum(load_of(batch, w.id) for w in problem.warehouses) for batch in batches]
    for loads in groupings([number for number, at in enumerate(delivered) if at is None]):
        targets = [{problem.destination_id_of(batches[b][0]) for b in load} for load in loads]
        if any(len(target) > 1 for target in targets):
            continue
        for assignment in queues(loads, len(problem.trucks)):
            pairs = list(zip(problem.trucks, assignment, strict=True))
            if any(
                len(load) > truck.capacity_batches
                or not fits(sum(cargo[b] for b in load), truck.capacity)
                for truck, queue in pairs
                for load in queue
            ):
                continue
            delivery, cost, trips = np.zeros_like(ready) + [at or 0 for at in delivered], 0.0, []
            for truck, queue in pairs:
                back = max(truck.available_s, underway.away_until(truck))
                cost += truck.fixed_cost * (bool(queue) or underway.has_left(truck))
                for load in queue:
                    destination = destinations[problem.destination_id_of(batches[load[0]][0])]
                    start = np.maximum(back, ready[:, load].max(axis=1))
                    delivery[:, load] = (start + truck.loading_s + destination.outbound_s)[:, None]
                    back = delivery[:, load[0]] + destination.return_s
                    cost += truck.cost_per_trip + truck.cost_per_batch * len(load)
                    trips.append((truck, load, start))
            yield delivery, cost, trips


def all_plans(problem):
    """Yields batches of orders, Z1 and Z2 for each way to pick them, and the trips.

    Z1 leaves out `overdue_score`, which would drown its last digits. No order is deferred.
    """
    for batches, score, cost, trips, _ in _plans_of(problem, range(len(problem.orders))):
        yield batches, score, cost, trips


def _plans_of(problem, picked):
    """Each also has the delivery times, by way of picking and batch."""
    distances = {warehouse.id: distance_function(warehouse) for warehouse in problem.warehouses}
    tour_length = cache(lambda name, stops: shortest_tour(distances[name], stops))
    underway = Underway(problem, distances)
    for grouping in groupings(picked):
        batches = [[problem.orders[number] for number in batch] for batch in grouping]
        if not underway.allows(batches) or any(
            len(batch) > (problem.max_orders or np.inf)
            or len({(problem.destination_id_of(order), order.batch_group) for order in batch}) > 1
            for batch in batches
        ):
            continue
        ready, walking = np.zeros((1, len(batches))), np.full(1, underway.cost)
        for warehouse in problem.warehouses:
            rows = staffings(problem, warehouse, batches, tour_length, underway)
            ready = np.maximum(ready[:, None], rows[:, :-1])
            ready = ready.reshape(len(ready) * len(rows), len(batches))
            walking = (walking[:, None] + rows[:, -1]).ravel()
        for delivery, cost, trips in (
            shipments(problem, batches, ready, underway) if len(ready) else ()
        ):
            score = np.zeros(len(ready))
            for batch, at in zip(batches, delivery.T, strict=True):
                per_batch = problem.time_measure is TimeMeasure.PER_BATCH
                score += at * (1 if per_batch else sum(order.priority for order in batch))
                for order in batch:
                    late = np.maximum(at - max(order.due_s, 0), 0)
                    score += problem.lateness_weight * order.priority * late
            yield batches, score, walking + cost, trips, delivery


class Outcomes(NamedTuple):
    """Every plan, deferring ones too. The first two go by plan and order."""

    missed: np.ndarray
    deferred: np.ndarray
    points: np.ndarray
    priority: np.ndarray

    def ranks(self, goal):
        """By plan: the priority missed, where the goal counts it, and deferred."""
        counts = goal in (Goal.BALANCED, Goal.ON_TIME)
        sums = [self.missed @ self.priority * counts, self.deferred @ self.priority]
        return np.column_stack(sums).round(9)

    def best_rank(self, goal):
        return min(map(tuple, np.unique(self.ranks(goal), axis=0).tolist()))

    def no_worse_than(self, goal, rank):
        """The points of the plans that miss and defer no more."""
        return self.points[(self.ranks(goal) <= np.array(rank) + 1e-9).all(axis=1)]


def all_outcomes(problem):
    orders, count = problem.orders, len(problem.orders)
    may_defer = any(picker.shift_end_s < math.inf for picker in problem.pickers)
    deadlines = np.array([order.due_s + SLACK_S for order in orders])
    missed, deferred, points = [np.zeros((0, count), bool)], [np.zeros((0, count), bool)], []
    for left_out in product((False, True)[: 1 + may_defer], repeat=count):
        picked = [number for number in range(count) if not left_out[number]]
        spared = overdue_score(replace(problem, orders=tuple(compress(orders, left_out))))
        for batches, score, cost, _, delivery in _plans_of(problem, picked):
            times = np.full((len(score), count), problem.next_shift_s)
            for batch, at in zip(batches, delivery.T, strict=True):
                times[:, [orders.index(order) for order in batch]] = at[:, None]
            missed.append(times > deadlines)
            deferred.append(np.broadcast_to(left_out, times.shape))
            points.append(np.column_stack([score - spared, cost]))
    return Outcomes(
        *map(np.concatenate, (missed, deferred, [np.zeros((0, 2)), *points])),
        np.array([order.priority for order in orders], float),
    )


def overdue_score(problem):
    return problem.lateness_weight * sum(o.priority * max(-o.due_s, 0) for o in problem.orders)


def all_points(problem):
    pairs = [np.column_stack([score, cost]) for _, score, cost, _ in all_plans(problem)]
    return np.concatenate([np.zeros((0, 2)), *pairs])


def undominated(points):
    """Fastest first."""
    points = points[np.lexsort(points.T[::-1])]
    cheapest_before = np.minimum.accumulate([np.inf, *points[:, 1]])[:-1]
    return points[points[:, 1] < cheapest_before]


def frontier(problem, goal=Goal.LAI_HWANG):
    """The undominated (Z1, Z2) of the goal's best rank, fastest first. Empty without a plan."""
    outcomes = all_outcomes(problem)
    points = outcomes.points
    points = outcomes.no_worse_than(goal, outcomes.best_rank(goal)) if len(points) else points
    return undominated(points.round(7)) + np.array([overdue_score(problem), 0])


def goal_values(points, options, reference=None):
    """Each point's value as docs/model.md defines it, and whether more is better."""
    weights = np.array([options.time_weight, options.cost_weight])
    if options.goal is Goal.FASTEST:
        return points[:, 0], False
    if options.goal in (Goal.CHEAPEST, Goal.ON_TIME):
        return points[:, 1], False
    if options.goal is Goal.WEIGHTED_SUM:
        return points @ weights, False
    best = np.array([reference.best_time_score_s, reference.best_total_cost])
    worst = np.array([reference.worst_time_score_s, reference.worst_total_cost])
    mu = 1 - (points - best) / np.where(worst == best, np.maximum(abs(best), 1), worst - best)
    scaled = 1 - weights / weights.max() * (1 - mu) if options.goal is Goal.BALANCED else mu
    return scaled.min(axis=1) + options.delta * mu @ weights, True

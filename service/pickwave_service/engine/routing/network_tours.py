"""Tours from distances alone, which may be asymmetric. `routing.tour` starts with the dock."""

from pickwave_service.engine.kernels.decorators import NEVER, Record, inlined, kernel
from pickwave_service.engine.routing.tables import EXACT_STOPS, NARROW_GRAPH, RoutingTables

_LONGEST_MOVED_RUN = 3


@inlined
def distance(routing: RoutingTables, warehouse: Record, start: int, end: int) -> float:
    if warehouse.kind >= NARROW_GRAPH:
        return float(routing.numbers[warehouse.first_number + start * warehouse.stop_count + end])
    a, b = routing.stops[warehouse.first_stop + start], routing.stops[warehouse.first_stop + end]
    along = abs(a.y - b.y)
    if a.x != b.x and a.block == b.block and a.block >= 0:
        below = routing.numbers[warehouse.first_number + a.block]
        above = routing.numbers[warehouse.first_number + a.block + 1]
        along = min(a.y + b.y - 2 * below, 2 * above - a.y - b.y)
    return float(abs(a.x - b.x) + along)


@kernel
def _between(routing: RoutingTables, warehouse: Record, start: int, end: int) -> float:
    return distance(routing, warehouse, routing.tour[start], routing.tour[end])


@kernel
def held_karp(routing: RoutingTables, warehouse: Record, count: int) -> float:
    """Put the tour in its best order, and return its length."""
    costs, size = routing.costs, count - 1
    if size == 0:
        return 0.0
    paths = count * count  # After the table of legs: the best path by set visited and last stop.
    for leg in range(paths):
        costs[leg] = distance(
            routing, warehouse, routing.tour[leg // count], routing.tour[leg % count]
        )
    for visited in range(1, 1 << size):
        for last in range(size):
            before = visited ^ (1 << last)
            best = NEVER if before else costs[last + 1]
            if before < visited and before:
                for previous in range(size):
                    leg_m = costs[(previous + 1) * count + last + 1]
                    best = min(best, costs[paths + before * size + previous] + leg_m)
            costs[paths + visited * size + last] = best
    routing.status[0].effort += (size * size << size) // 2

    length, visited, following = 0.0, (1 << size) - 1, 0
    for place in range(size, 0, -1):
        best, chosen = NEVER, 0
        for last in range(size):
            through = costs[paths + visited * size + last] + costs[(last + 1) * count + following]
            if through < best:
                best, chosen = through, last
        length = max(length, best)
        visited, following = visited ^ (1 << chosen), chosen + 1
        routing.links[place] = routing.tour[following]
    for place in range(1, count):
        routing.tour[place] = routing.links[place]
    return length


@kernel
def _spread_to_front(routing: RoutingTables, warehouse: Record, count: int, wanted: int) -> None:
    """Order the first `wanted` stops so that each is the farthest from those before it."""
    tour, nearest = routing.tour, routing.costs
    for at in range(count):
        nearest[at] = NEVER
    for place in range(1, wanted):
        farthest, newest = place, tour[place - 1]
        for at in range(place, count):
            there = distance(routing, warehouse, newest, tour[at])
            nearest[at] = min(nearest[at], there + distance(routing, warehouse, tour[at], newest))
            if nearest[at] > nearest[farthest]:
                farthest = at
        tour[place], tour[farthest] = tour[farthest], tour[place]
        nearest[farthest] = nearest[place]
    routing.status[0].effort += 5 * count * wanted


@kernel
def least_length(routing: RoutingTables, warehouse: Record, count: int) -> float:
    """A lower bound on a long tour: the best tour of a few of its stops is no longer."""
    _spread_to_front(routing, warehouse, count, EXACT_STOPS)
    return held_karp(routing, warehouse, EXACT_STOPS)


@inlined
def _reverse(routing: RoutingTables, first: int, last: int) -> None:
    while first < last:
        routing.tour[first], routing.tour[last] = routing.tour[last], routing.tour[first]
        first, last = first + 1, last - 1


@inlined
def _swap_runs(routing: RoutingTables, first: int, middle: int, last: int) -> None:
    """Swap the run from `first` up to `middle` with the run from `middle` through `last`."""
    _reverse(routing, first, middle - 1)
    _reverse(routing, middle, last)
    _reverse(routing, first, last)


@kernel
def _cheapest_gap(
    routing: RoutingTables, warehouse: Record, size: int, first: int, last: int
) -> tuple[int, float]:
    """Where among the first `size` stops the run `first` to `last` adds least, and how much."""
    tour, best, place = routing.tour, NEVER, 0
    for at in range(size):
        if at < first - 1 or at > last or (at == first - 1 and first == size):
            following = tour[at + 1] if at + 1 < size else tour[0]
            added = distance(routing, warehouse, tour[at], tour[first])
            added += distance(routing, warehouse, tour[last], following)
            added -= distance(routing, warehouse, tour[at], following)
            if added < best:
                best, place = added, at
    return place, best


@kernel
def _move_runs(routing: RoutingTables, warehouse: Record, count: int, least_gain: float) -> bool:
    """Or-opt: the 3-opt moves that keep the direction of a short run."""
    improved = False
    for first in range(1, count):
        for last in range(first, min(count, first + _LONGEST_MOVED_RUN)):
            after = (last + 1) % count
            saved = _between(routing, warehouse, first - 1, first) + _between(
                routing, warehouse, last, after
            )
            saved -= _between(routing, warehouse, first - 1, after)
            if saved > least_gain:
                place, added = _cheapest_gap(routing, warehouse, count, first, last)
                if saved - added > least_gain:
                    improved = True
                    if place < first:
                        _swap_runs(routing, place + 1, first, last)
                    else:
                        _swap_runs(routing, first, last + 1, place)
    return improved


@kernel
def _reverse_runs(routing: RoutingTables, warehouse: Record, count: int, least_gain: float) -> bool:
    """2-opt, paying for the reversed run's own legs."""
    tour, improved = routing.tour, False
    for first in range(1, count - 1):
        gain_within = 0.0
        for last in range(first + 1, count):
            gain_within += distance(routing, warehouse, tour[last - 1], tour[last])
            gain_within -= distance(routing, warehouse, tour[last], tour[last - 1])
            before, after = tour[first - 1], tour[last + 1] if last + 1 < count else tour[0]
            gain = distance(routing, warehouse, before, tour[first])
            gain += distance(routing, warehouse, tour[last], after)
            gain -= distance(routing, warehouse, before, tour[last])
            gain -= distance(routing, warehouse, tour[first], after)
            if gain + gain_within > least_gain:
                _reverse(routing, first, last)
                improved = True
                break
    return improved


@kernel
def improved_length(routing: RoutingTables, warehouse: Record, count: int) -> float:
    """Put the tour in a good order, by farthest insertion and local search. Return its length."""
    _spread_to_front(routing, warehouse, count, count)
    length = 0.0
    for size in range(1, count):
        place, added = _cheapest_gap(routing, warehouse, size, size, size)
        _swap_runs(routing, place + 1, size, size)
        length += added
    least_gain, improved = 1e-9 * (1 + length), True
    while improved:
        improved = _move_runs(routing, warehouse, count, least_gain)
        improved |= _reverse_runs(routing, warehouse, count, least_gain)
        routing.status[0].effort += 15 * count * count
    length = 0.0
    for at in range(count):
        length += _between(routing, warehouse, at, (at + 1) % count)
    return length

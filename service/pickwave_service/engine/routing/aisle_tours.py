"""Exact tours through aisles. An aisle with no stop is never worth entering, so it is left out."""

from pickwave_service.engine.kernels.decorators import NEVER, Record, kernel
from pickwave_service.engine.routing.frontier import FROM_BOTH, FROM_END, FROM_START, WIDTH
from pickwave_service.engine.routing.sweep import (
    close_frontier,
    price_empty,
    price_stops,
    set_walkway,
)
from pickwave_service.engine.routing.tables import BESIDE_DOCK, DOCK_BETWEEN_AISLES, RoutingTables


@kernel
def one_block_length(routing: RoutingTables, warehouse: Record, stop_count: int) -> float:
    """The sweep for two cross aisles, with its five states written out for speed."""
    front_y, back_y = (
        routing.numbers[warehouse.first_number],
        routing.numbers[warehouse.first_number + 1],
    )
    depth = back_y - front_y
    # Cheapest partial tours by their frontier: both ends odd; one end touched; both even.
    odd = front = back = joined = apart = NEVER
    empty, at, last_x = 0.0, 0, 0.0
    while at < stop_count:
        stop = routing.stops[warehouse.first_stop + routing.tour[at]]
        x, nearest, farthest, widest = stop.x, stop.y, stop.y, -NEVER
        at += 1
        while at < stop_count:
            stop = routing.stops[warehouse.first_stop + routing.tour[at]]
            if stop.x != x:
                break
            widest, farthest = max(widest, stop.y - farthest), stop.y
            at += 1
        across, last_x = 2 * (x - last_x), x
        odd, front, back = odd + across, min(front, joined) + across, min(back, joined) + across
        joined, apart = joined + 2 * across, apart + 2 * across

        from_front, from_back = 2 * (farthest - front_y), 2 * (back_y - nearest)
        from_both = 2 * (depth - widest)
        turning = min(from_front, from_back, from_both)
        unjoined = min(front, back, apart, empty)
        apart = min(
            apart + turning,
            front + min(from_back, from_both),
            back + min(from_front, from_both),
            empty + from_both,
        )
        odd, joined = (
            min(odd + turning, min(unjoined, joined) + depth),
            min(odd + depth, joined + turning, unjoined + 2 * depth),
        )
        front, back = min(front, empty) + from_front, min(back, empty) + from_back
        empty = NEVER
    return min(front, back, joined)


@kernel
def lay_aisle_steps(routing: RoutingTables, warehouse: Record, stop_count: int) -> int:
    """Lay the tour's stops on its aisles. Return the number of steps, or 0 if too wide to sweep."""
    low, high = warehouse.row_count, 0
    for at in range(stop_count):
        block = routing.stops[warehouse.first_stop + routing.tour[at]].block
        if block >= 0:
            low, high = min(low, block), max(high, block + 1)
    low, high = min(low, warehouse.dock_row), max(high, warehouse.dock_row)
    rows = high - low + 1
    if rows > WIDTH:
        return 0
    count = at = corner = 0  # Junctions are numbered up each aisle, from its `corner`.
    last_x = 0.0
    while at < stop_count:
        stop = routing.stops[warehouse.first_stop + routing.tour[at]]
        for row in range(rows if at else 0):
            set_walkway(routing.steps[count], row, row, corner - rows + row, corner + row)
            price_empty(routing.steps[count], stop.x - last_x)
            count += 1
        if stop.block == DOCK_BETWEEN_AISLES:
            step, row = routing.steps[count], warehouse.dock_row - low
            set_walkway(step, row, (row + 1) % rows, corner + row, corner + row)
            price_empty(step, NEVER)
            step.first, step.last = at, at + 1
            step.cost[FROM_START], step.cost[FROM_END], step.cost[FROM_BOTH] = 0.0, NEVER, NEVER
            count, at = count + 1, at + 1
        else:
            at = _lay_aisle(routing, warehouse, stop_count, at, count, corner, low, rows)
            count += rows - 1
        last_x, corner = stop.x, corner + rows
    return close_frontier(routing, count, rows)


@kernel
def _lay_aisle(
    routing: RoutingTables,
    warehouse: Record,
    stop_count: int,
    at: int,
    count: int,
    corner: int,
    low: int,
    rows: int,
) -> int:
    """Lay the aisle of the stop at `at`, a step a block. Return where the next aisle starts."""
    x = routing.stops[warehouse.first_stop + routing.tour[at]].x
    if routing.stops[warehouse.first_stop + routing.tour[at]].block == BESIDE_DOCK:
        at += 1
    for row in range(rows - 1):
        step, first = routing.steps[count + row], at
        while at < stop_count:
            stop = routing.stops[warehouse.first_stop + routing.tour[at]]
            if stop.x != x or stop.block != low + row:
                break
            at += 1
        set_walkway(step, row, row + 1, corner + row, corner + row + 1)
        origin = routing.numbers[warehouse.first_number + low + row]
        length = routing.numbers[warehouse.first_number + low + row + 1] - origin
        if at > first:
            step.first, step.last = first, at
            price_stops(routing, warehouse, step, origin, length)
        else:
            price_empty(step, length)
    while at < stop_count and routing.stops[warehouse.first_stop + routing.tour[at]].x == x:
        at += 1  # The dummy stop beside the dock, when it comes last.
    return at

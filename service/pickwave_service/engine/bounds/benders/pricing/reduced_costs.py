"""The reduced cost of a whole batch, and a list of the batches found."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.problem import LOAD_DIMENSIONS
from pickwave_service.engine.bounds.benders.pricing.data import PricingData, time_payment
from pickwave_service.engine.kernels.decorators import NEVER, Records, inlined, kernel, pasted
from pickwave_service.engine.routing.tables import RoutingTables
from pickwave_service.engine.routing.tours import tour_length
from pickwave_service.engine.rules import least_work, tour_cost, tour_duration

FOUND_BATCH = np.dtype(
    [("count", "i8"), ("bucket", "i8"), ("departure_s", "f8"), ("reduced_cost", "f8")]
)


class FoundBatches(NamedTuple):
    """A row with no orders is free."""

    heads: Records
    members: NDArray[np.int32]


@kernel
def fits(pricing: PricingData, count: int) -> bool:
    """Whether the batch at hand is within the largest capacity of every warehouse."""
    for warehouse in range(len(pricing.picker_groups)):
        for dimension in range(LOAD_DIMENSIONS):
            room = pricing.picker_groups[warehouse].capacity[dimension]
            if room < NEVER:
                for member in range(count):
                    room -= pricing.parts[pricing.members[member], warehouse].load[dimension]
                if room < 0:
                    return False
    return True


@kernel
def reduced_cost(
    pricing: PricingData, count: int, lengths: NDArray[np.float64], bucket: int
) -> float:
    """Of the batch at hand, with tours of these lengths walked by the best of all pickers."""
    terms = pricing.terms[0]
    cost, earliest_s, weight = 0.0, terms.first_truck_s, 0.0
    for warehouse in range(len(pricing.picker_groups)):
        group = pricing.picker_groups[warehouse]
        lines, start_s = 0, group.available_s
        for member in range(count):
            own = pricing.parts[pricing.members[member], warehouse].lines
            lines += own
            start_s = max(
                start_s, pricing.orders[pricing.members[member]].release_s if own else 0.0
            )
        pricing.busy_s[warehouse] = 0.0
        if lines:
            pricing.busy_s[warehouse] = tour_duration(group, lengths[warehouse], least_work(lines))
            earliest_s = max(earliest_s, start_s + pricing.busy_s[warehouse])
            cost += terms.cost_weight * lengths[warehouse] * group.cost_per_m
            cost += terms.cost_weight * tour_cost(group, 0.0, least_work(lines))
    for member in range(count):
        weight += pricing.orders[pricing.members[member]].priority
        cost -= pricing.order_duals[pricing.members[member]]
    cost += pricing.departures[pricing.orders[pricing.members[0]].destination, bucket]
    weight = 1.0 if terms.per_batch else weight
    return float(cost + time_payment(pricing, count, weight, earliest_s, bucket))


@kernel
def set_margins(
    pricing: PricingData, count: int, lengths: NDArray[np.float64], bucket: int
) -> None:
    """More work makes a tour start earlier, where seconds cost at least as much as at its start."""
    for warehouse in range(len(pricing.picker_groups)):
        group, start = pricing.picker_groups[warehouse], bucket
        start_s = (
            pricing.edges[bucket + 1] - group.setup_s - lengths[warehouse] * group.pace_s_per_m
        )
        for member in range(count):
            start_s -= pricing.parts[pricing.members[member], warehouse].lines * group.line_s
        while start and pricing.edges[start] > start_s:
            start -= 1
        rate, margin = pricing.work[warehouse, start].rate, pricing.margins[warehouse]
        margin.metre = pricing.terms[0].cost_weight * group.cost_per_m + rate * group.pace_s_per_m
        margin.line = pricing.terms[0].cost_weight * group.line_cost + rate * group.line_s


@inlined
def gain(pricing: PricingData, order: int, bucket: int) -> float:
    """The most that the order can take off the batch whose margins are set, or any larger one."""
    terms, facts = pricing.terms[0], pricing.orders[order]
    delivery_s = pricing.edges[bucket] + pricing.lead_s[facts.destination]
    score = terms.lateness_weight * max(0.0, delivery_s - facts.due_s)
    score += 0.0 if terms.per_batch else delivery_s
    most = pricing.order_duals[order] - terms.time_weight * facts.priority * score
    for warehouse in range(len(pricing.picker_groups)):
        most -= pricing.margins[warehouse].line * pricing.parts[order, warehouse].lines
    return float(most)


@pasted
def lengthen(
    pricing: PricingData,
    routing: RoutingTables,
    count: int,
    lengths: NDArray[np.float64],
    spare: float,
) -> bool:
    """Raise `lengths` to the tours with the member behind the first `count`.

    Give up, and return False, as soon as the added metres cost more than `spare`.
    """
    for warehouse in range(len(lengths)):
        if pricing.parts[pricing.members[count], warehouse].lines:
            length = tour_length(routing, warehouse, pricing.members, count + 1)
            if length > lengths[warehouse]:  # A lower bound on a long tour may fall as stops join.
                spare -= pricing.margins[warehouse].metre * (length - lengths[warehouse])
                lengths[warehouse] = length
                if spare <= 0:
                    return False
    return True


@kernel
def note(
    pricing: PricingData, finds: FoundBatches, row: int, count: int, bucket: int, cost: float
) -> None:
    """Write down the batch at hand, which must be the one last priced."""
    head = finds.heads[row]
    head.count, head.bucket, head.reduced_cost = count, bucket, cost
    head.departure_s = pricing.terms[0].departure_s
    for member in range(count):
        finds.members[row, member] = pricing.members[member]

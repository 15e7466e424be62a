"""The reduced cost of a whole batch, and a list of the batches found."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwave_service.engine.bounds.benders.pricing.data import Tariff, time_payment
from pickwave_service.engine.kernels.decorators import NEVER, Records, inlined, kernel, pasted
from pickwave_service.engine.routing.tables import Floor
from pickwave_service.engine.routing.tours import tour_length

FIND = np.dtype([("count", "i8"), ("bucket", "i8"), ("departure_s", "f8"), ("reduced_cost", "f8")])


class Finds(NamedTuple):
    """A row with no orders is free."""

    heads: Records
    members: NDArray[np.int32]


@kernel
def fits(t: Tariff, count: int) -> bool:
    """Whether the batch in hand is within the largest capacity of every site."""
    for site in range(len(t.crews)):
        for dimension in range(4):
            room = t.crews[site].capacity[dimension]
            if room < NEVER:
                for member in range(count):
                    room -= t.parts[t.members[member], site].load[dimension]
                if room < 0:
                    return False
    return True


@kernel
def reduced_cost(t: Tariff, count: int, lengths: NDArray[np.float64], bucket: int) -> float:
    """Of the batch in hand, with tours of these lengths walked by the best of all pickers."""
    terms = t.terms[0]
    cost, earliest_s, weight = 0.0, terms.first_truck_s, 0.0
    for site in range(len(t.crews)):
        crew = t.crews[site]
        lines, start_s = 0, crew.available_s
        for member in range(count):
            own = t.parts[t.members[member], site].lines
            lines += own
            start_s = max(start_s, t.orders[t.members[member]].release_s if own else 0.0)
        t.busy_s[site] = 0.0
        if lines:
            t.busy_s[site] = crew.setup_s + lengths[site] * crew.pace_s_per_m + lines * crew.line_s
            earliest_s = max(earliest_s, start_s + t.busy_s[site])
            cost += terms.cost_weight * lengths[site] * crew.cost_per_m
    for member in range(count):
        weight += t.orders[t.members[member]].priority
        cost -= t.rewards[t.members[member]]
    cost += t.departures[t.orders[t.members[0]].lane, bucket]
    weight = 1.0 if terms.per_batch else weight
    return float(cost + time_payment(t, count, weight, earliest_s, bucket))


@kernel
def set_margins(t: Tariff, count: int, lengths: NDArray[np.float64], bucket: int) -> None:
    """More work makes a tour start earlier, where seconds cost at least as much as at its start."""
    for site in range(len(t.crews)):
        crew, start = t.crews[site], bucket
        start_s = t.edges[bucket + 1] - crew.setup_s - lengths[site] * crew.pace_s_per_m
        for member in range(count):
            start_s -= t.parts[t.members[member], site].lines * crew.line_s
        while start and t.edges[start] > start_s:
            start -= 1
        rate, margin = t.work[site, start].rate, t.margins[site]
        margin.metre = t.terms[0].cost_weight * crew.cost_per_m + rate * crew.pace_s_per_m
        margin.line = rate * crew.line_s


@inlined
def gain(t: Tariff, order: int, bucket: int) -> float:
    """The most that the order can take off the batch whose margins are set, or any larger one."""
    terms, facts = t.terms[0], t.orders[order]
    delivery_s = t.edges[bucket] + t.lead_s[facts.lane]
    score = terms.lateness_weight * max(0.0, delivery_s - facts.due_s)
    score += 0.0 if terms.per_batch else delivery_s
    most = t.rewards[order] - terms.time_weight * facts.priority * score
    for site in range(len(t.crews)):
        most -= t.margins[site].line * t.parts[order, site].lines
    return float(most)


@pasted
def lengthen(
    t: Tariff, floor: Floor, count: int, lengths: NDArray[np.float64], spare: float
) -> bool:
    """Raise `lengths` to the tours with the member behind the first `count`.

    Give up, and return False, as soon as the added metres cost more than `spare`.
    """
    for site in range(len(lengths)):
        if t.parts[t.members[count], site].lines:
            length = tour_length(floor, site, t.members, count + 1)
            if length > lengths[site]:  # Floors under long tours need not grow by themselves.
                spare -= t.margins[site].metre * (length - lengths[site])
                lengths[site] = length
                if spare <= 0:
                    return False
    return True


@kernel
def note(t: Tariff, finds: Finds, row: int, count: int, bucket: int, cost: float) -> None:
    """Write down the batch in hand, which must be the one last priced."""
    head = finds.heads[row]
    head.count, head.bucket, head.reduced_cost = count, bucket, cost
    head.departure_s = t.terms[0].departure_s
    for member in range(count):
        finds.members[row, member] = t.members[member]

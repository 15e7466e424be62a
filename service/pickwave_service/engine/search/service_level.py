"""Keeps the search at the best rank known, by penalties on missed and deferred priority.

A count of missed orders is flat almost everywhere. So the penalty is on a smooth stand-in, which
rises with lateness and then levels off: giving one order up costs less than making several late.
"""

from pickwave_service.engine.kernels.decorators import Record, inlined, kernel
from pickwave_service.engine.search.parameters import SERVICE
from pickwave_service.engine.search.state import NONE, State


@inlined
def tardiness(s: State, order: int, delivery_s: float) -> float:
    """The stand-in for one order: from zero up to its priority."""
    late_s = delivery_s - s.service_terms[order].deadline_s
    if late_s <= 0:
        return 0.0
    rising = (1 - SERVICE.first_share) * late_s / (late_s + SERVICE.half_lateness_s)
    return float(s.orders[order].priority * (SERVICE.first_share + rising))


@kernel
def measure_service(s: State, batch: Record, delivery_s: float, is_deferred: bool) -> None:
    """Set what the batch misses and defers."""
    batch.missed = batch.deferred = batch.tardiness = 0.0
    order = batch.first
    while order != NONE:
        priority = s.orders[order].priority
        batch.deferred += priority * is_deferred
        if delivery_s > s.service_terms[order].deadline_s:
            batch.missed += priority
            batch.tardiness += priority if is_deferred else tardiness(s, order, delivery_s)
        order = s.nodes[order].next


@kernel
def service_change(s: State) -> tuple[float, float, float]:
    """What the move at hand adds to the priority missed and deferred, and to the penalty."""
    control, missed, deferred, late = s.control[0], 0.0, 0.0, 0.0
    for at in range(control.journal_size):
        before, after = s.journal[at], s.nodes[s.journal[at].number]
        if control.batches <= after.number < control.tours:
            missed += after.missed - before.missed
            deferred += after.deferred - before.deferred
            late += after.tardiness - before.tardiness
    return missed, deferred, control.missed_weight * late + control.deferred_weight * deferred


@inlined
def compare_rank(control: Record, missed: float, deferred: float) -> int:
    """-1 if the current plan ranks higher than this, 1 if lower, and 0 if the same."""
    difference = control.missed - missed
    if abs(difference) <= control.rank_tolerance:
        difference = control.deferred - deferred
    return int(difference > control.rank_tolerance) - int(difference < -control.rank_tolerance)


@kernel
def adapt_service_weights(control: Record) -> None:
    """Each weight rises while the plan is worse than the target in its respect, and else falls."""
    misses = control.missed > control.target_missed + control.rank_tolerance
    defers = (
        not misses and compare_rank(control, control.target_missed, control.target_deferred) > 0
    )
    least, most = control.least_service_weight, SERVICE.most_weight * control.service_unit
    missed = control.missed_weight * (1 + SERVICE.weight_step * (misses - SERVICE.worse_share))
    deferred = control.deferred_weight * (1 + SERVICE.weight_step * (defers - SERVICE.worse_share))
    control.missed_weight = min(max(missed, least), most)
    control.deferred_weight = min(max(deferred, least * control.deferred_share), most)

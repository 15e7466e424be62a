"""A what-if's answers in sentences, with what is proven apart from what was only found."""

from collections.abc import Iterator

from pickwave._sdk.studies.variants import overtime_length
from pickwave._wording import count
from pickwave.v1.plan_pb2 import Metrics
from pickwave.v1.solution_pb2 import TerminationReason
from pickwave.v1.what_if_pb2 import Resource, Staffing, WhatIf, WhatIfResult


def what_if_answers(what_if: WhatIf) -> dict[str, list[str]]:
    """How many pickers make every cut-off, and what overtime buys: sentences for each question.

    A sentence starts with "Found", "Proven" or "Open", and holds the caller's ids as they are.
    """
    answers: dict[str, list[str]] = {}
    for staffing in what_if.staffing:
        place = staffing.warehouse_id or "each warehouse"
        sentences = answers.setdefault(f"How many pickers in {place} make every cut-off?", [])
        sentences += _staffing_sentences(staffing, what_if)
    for row in what_if.rows:
        if row.resource == Resource.RESOURCE_OVERTIME:
            place = f" in {row.warehouse_id}" if row.warehouse_id else ""
            question = f"What does {overtime_length(row)} of overtime{place} buy?"
            answers[question] = list(_overtime_sentences(row.on_time, what_if.rows[0].on_time))
    return answers


def _staffing_sentences(staffing: Staffing, what_if: WhatIf) -> Iterator[str]:
    def named(value: int) -> str:
        if staffing.relative and not value:
            return "the pickers as they are"
        if staffing.relative:
            return count(abs(value), f"{'more' if value > 0 else 'fewer'} picker")
        is_current = staffing.HasField("current_value") and value == staffing.current_value
        return count(value, "picker") + " (as now)" * is_current

    unavoidable = staffing.unavoidable_order_count
    if staffing.HasField("enough_value"):
        plan = what_if.rows[staffing.enough_row_index].on_time.metrics
        weightless = plan.missed_order_count - unavoidable
        remarks = [
            f"Found: a plan with {named(staffing.enough_value)}",
            f"at a cost of {plan.total_cost:,.2f}",
            *[f"missing {count(weightless, 'order')} of priority 0"] * (weightless > 0),
            *[f"deferring {count(plan.deferred_order_count, 'order')}"]
            * bool(plan.deferred_order_count),
        ]
        yield ", ".join(remarks) + "."
    else:
        yield "Found: no such plan with any number that was tried."
    if staffing.HasField("too_few_value"):
        yield f"Proven: it is impossible with {named(staffing.too_few_value)}, and with fewer."
    if unavoidable:
        orders = count(unavoidable, "order")
        yield f"Proven: {orders} would be late even alone. No number of pickers helps there."
    if staffing.undecided_values:
        values = " or ".join(map(named, staffing.undecided_values))
        yield f"Open: none was found with {values}, but one may exist."


def _overtime_sentences(result: WhatIfResult, current: WhatIfResult) -> Iterator[str]:
    if not (result.HasField("metrics") and current.HasField("metrics")):
        yield "Open: the study ended before it had both plans to compare."
        return
    new, old = result.metrics, current.metrics
    if not (old.missed_priority or old.deferred_priority):
        yield "Proven: it saves no order, since no priority is missed or deferred without it."
        return
    gains = _rank(new) < _rank(old)
    if gains:
        extra = new.total_cost - old.total_cost
        yield (
            f"Found: orders missed {_move(old.missed_order_count, new.missed_order_count)}, "
            f"and orders deferred {_move(old.deferred_order_count, new.deferred_order_count)}, "
            f"for {abs(extra):,.2f} {'less' if extra < 0 else 'more'}."
        )
    else:
        missed = count(new.missed_order_count, "order")
        yield f"Found: no gain, with {missed} missed and {new.deferred_order_count:,} deferred."
    without = current.certificate
    if new.missed_priority < without.least_missed_priority:
        yield "Proven: no plan without it misses so little."
    elif new.deferred_priority < without.least_deferred_priority:
        yield "Proven: no plan without it defers so little."
    elif gains and not _is_rank_proven(current):
        yield "Open: a longer search might do as well without it."
    elif gains:
        yield "Proven: no plan without it does as well."
    elif _is_rank_proven(result):
        yield "Proven: no plan with it does better."
    else:
        yield "Open: a longer search might find one."
    if fewest := result.certificate.least_missed_order_count:
        yield f"Proven: even with it, every plan misses at least {count(fewest, 'order')}."


def _rank(plan: Metrics) -> tuple[float, float]:
    return plan.missed_priority, plan.deferred_priority


def _is_rank_proven(result: WhatIfResult) -> bool:
    least = result.certificate.least_missed_priority, result.certificate.least_deferred_priority
    is_optimal = result.termination.reason == TerminationReason.TERMINATION_REASON_OPTIMAL
    return is_optimal or _rank(result.metrics) <= least


def _move(old: int, new: int) -> str:
    return f"stay at {old:,}" if new == old else f"go from {old:,} to {new:,}"

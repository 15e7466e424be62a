"""A what-if's answers in sentences, with what is proven apart from what was only found."""

from collections.abc import Iterator

from pickwave._sdk.studies.variants import overtime_length, pickers_name, rule_name
from pickwave._wording import count, rounded_down, rounded_up
from pickwave.v1.plan_pb2 import Metrics
from pickwave.v1.solution_pb2 import TerminationReason
from pickwave.v1.what_if_pb2 import Resource, Staffing, WhatIf, WhatIfResult, WhatIfRow


def what_if_answers(what_if: WhatIf) -> dict[str, list[str]]:
    """Sentences for each question that the rows answer.

    How many pickers make every cut-off? What do overtime and skills buy? What does a rule cost?
    A sentence starts with "Found", "Proven" or "Open", and holds the caller's ids as they are.
    """
    answers: dict[str, list[str]] = {}
    for staffing in what_if.staffing:
        pickers = pickers_name(staffing.skill, staffing.warehouse_id)
        sentences = answers.setdefault(f"How many {pickers} make every cut-off?", [])
        sentences += _staffing_sentences(staffing, what_if)
    for row in what_if.rows:
        if row.resource == Resource.RESOURCE_OVERTIME:
            place = f" in {row.warehouse_id}" if row.warehouse_id else ""
            question = f"What does {overtime_length(row)} of overtime{place} buy?"
            answers[question] = list(_overtime_sentences(row.on_time, what_if.rows[0].on_time))
        elif row.resource == Resource.RESOURCE_RULES:
            sentences = list(_price_sentences(row, what_if.rows[0], "without them", "with them"))
            answers[f"What do the {rule_name(row)} cost?"] = sentences
        elif row.skill and (question := _skill_question(row)):
            answers[question] = list(
                _price_sentences(row, what_if.rows[0], "with it", "without it")
            )
    return answers


def _skill_question(row: WhatIfRow) -> str:
    """Empty for a row that adds no skill."""
    place = row.warehouse_id or "each warehouse"
    if row.trained_picker_ids:
        return f"What does training {count(row.value, 'picker')} in {place} for {row.skill} buy?"
    more = row.value - row.current_value
    if more > 0 and row.HasField("current_value"):
        return f"What does adding {count(more, 'picker')} with {row.skill} in {place} buy?"
    return ""


def _price_sentences(row: WhatIfRow, current: WhatIfRow, changed: str, as_is: str) -> Iterator[str]:
    """`changed` and `as_is` name the two variants, as "without them" and "with them" do."""
    result, own = (
        each.on_time if each.HasField("on_time") else each.cheapest for each in (row, current)
    )
    if not (result.HasField("metrics") and own.HasField("metrics")):
        yield "Open: the study ended before it had both plans to compare."
        return
    new, old = result.metrics, own.metrics
    plan = "on-time" if row.HasField("on_time") else "cheapest"
    saving, shorter_m = old.total_cost - new.total_cost, old.distance_m - new.distance_m
    share = f" ({abs(saving) / old.total_cost:.1%})" if old.total_cost and round(saving, 2) else ""
    yield (
        f"Found: {changed}, the {plan} plan costs {_difference(saving, ',.2f')}{share} "
        f"and walks {_difference(shorter_m, ',.0f', ' m')}."
    )
    if _rank(new) != _rank(old):
        yield (
            f"Found: orders missed {_move(old.missed_order_count, new.missed_order_count)}, "
            f"and orders deferred {_move(old.deferred_order_count, new.deferred_order_count)}."
        )
    fastest, before = row.fastest.metrics, current.fastest.metrics
    gain = 1 - fastest.time_score_s / before.time_score_s if before.time_score_s else 0.0
    if round(gain, 3) > 0 and fastest.deferred_priority == before.deferred_priority:
        yield f"Found: the fastest plan's time score is {gain:.1%} lower."
    if _rank(new) == _rank(old):
        yield _proven_saving(result, own)
    elif _rank(new) < _rank(old):
        yield _proven_gain(new, own, as_is)


def _difference(fall: float, form: str, unit: str = "") -> str:
    size = format(abs(fall), form)
    return f"{size}{unit} {'less' if fall > 0 else 'more'}" if size.strip("0.") else "the same"


def _proven_saving(result: WhatIfResult, current: WhatIfResult) -> str:
    """Both plans miss and defer the same, so both bounds hold for the plans that do no worse."""
    new, old = result.objective, current.objective
    if not (new.HasField("lower_bound") and old.HasField("lower_bound")):
        return "Open: no bound is proven, so a longer search might find another difference."
    # A sum's last digits must not widen the range by a cent.
    least = rounded_down(round(old.lower_bound - new.value, 9), 2)
    most = rounded_up(round(old.value - new.lower_bound, 9), 2)
    size = f"between {least:,.2f} and {most:,.2f}" if least > 0 else f"at most {most:,.2f}"
    if least >= most:
        size = f"{most:,.2f}" if most > 0 else "nothing"
    plans = ", among plans that miss and defer no more" * any(_rank(result.metrics))
    return f"Proven: the best plans save {size}{plans}."


def _proven_gain(new: Metrics, current: WhatIfResult, as_is: str) -> str:
    """For a plan of a better rank than that of the problem as it is."""
    if new.missed_priority < current.certificate.least_missed_priority:
        return f"Proven: no plan {as_is} misses so little."
    if new.deferred_priority < current.certificate.least_deferred_priority:
        return f"Proven: no plan {as_is} defers so little."
    if _is_rank_proven(current):
        return f"Proven: no plan {as_is} does as well."
    return f"Open: a longer search might do as well {as_is}."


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
    if gains:
        yield _proven_gain(new, current, "without it")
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

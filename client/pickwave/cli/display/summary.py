"""A solution in a few readable lines."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

from pickwave import Changes, EvaluateResponse, Plan, SkippedOrder, Solution, TerminationReason
from pickwave._documents.certificate import ProblemTraits, solution_claims
from pickwave._documents.changes import listed_changes, steadiness
from pickwave._documents.savings import savings, unequal_work
from pickwave._documents.service import service_of
from pickwave._errors import describe_violation
from pickwave._wording import some
from pickwave.cli.display.measures import TIME_SCORE, TOTAL_COST, goal_measure
from pickwave.cli.display.ranks import goal_aims, service_words
from pickwave.cli.display.text import count, seconds, span

_MOST_LISTED = 10
_ENDINGS = {
    TerminationReason.TERMINATION_REASON_OPTIMAL: "Proven optimal within the gap tolerance",
    TerminationReason.TERMINATION_REASON_TIME_LIMIT: "Best plan at the time limit",
    TerminationReason.TERMINATION_REASON_ITERATION_LIMIT: "Best plan at the iteration limit",
    TerminationReason.TERMINATION_REASON_STEADY: "Best plan that keeps the floor steady",
    TerminationReason.TERMINATION_REASON_CANCELLED: "Best plan when stopped",
    TerminationReason.TERMINATION_REASON_ENGINE_FAILURE: "Best plan before the engine failed",
}


def headline(solution: Solution) -> str:
    ending = solution.termination
    if solution.HasField("plan"):
        elapsed_s = seconds(solution.statistics.elapsed)
        return f"{_ENDINGS.get(ending.reason, 'Best plan')}, after {elapsed_s:.1f} s"
    infeasible = ending.reason == TerminationReason.TERMINATION_REASON_INFEASIBLE
    return ": ".join(filter(None, ["Infeasible" if infeasible else "No plan found", ending.detail]))


def summary_lines(
    solution: Solution, path: str | None, inputs: Iterable[tuple[str, str]], traits: ProblemTraits
) -> Iterator[str]:
    """The headline first. The lines hold the caller's ids as they are."""
    yield headline(solution)
    if solution.HasField("plan"):
        claims = solution_claims(solution, traits)
        yield from aligned(
            *labelled("Proven", claims.leading),
            *_order_rows(solution.plan, traits),
            *_objective_rows(solution),
            *_work_rows(solution.plan),
            ("Goal", goal_aims(solution.goal, traits)),
            ("Result", goal_measure(solution.goal).describe(solution.objective)),
            *labelled("Also proven", claims.others),
            *inputs,
        )
        yield from _savings_lines(solution)
        if solution.HasField("changes"):
            yield from _change_lines(solution.changes)
        if solution.termination.reason == TerminationReason.TERMINATION_REASON_ENGINE_FAILURE:
            yield f"Warning: {solution.termination.detail}"
    else:
        yield from aligned(*inputs)
    yield from _first_few(skipped_lines(solution.plan.skipped_orders))
    yield from _first_few(f"Warning: {warning}" for warning in solution.warnings)
    if path:
        yield f"Solution written to {path}"


def evaluation_lines(evaluation: EvaluateResponse, traits: ProblemTraits) -> Iterator[str]:
    """The headline last, where it is seen after any number of faults."""
    plan, reasons = evaluation.plan, {violation.reason for violation in evaluation.violations}
    yield from map(describe_violation, evaluation.violations)
    yield from _first_few(skipped_lines(plan.skipped_orders))
    yield from _first_few(f"Warning: {warning}" for warning in evaluation.warnings)
    if evaluation.HasField("plan"):
        yield "The plan as it stands"
        yield from aligned(
            *_order_rows(plan, traits),
            ("Time score", TIME_SCORE.figure(plan.metrics.time_score_s)),
            ("Total cost", TOTAL_COST.figure(plan.metrics.total_cost)),
            *_cost_parts(plan),
            *_work_rows(plan),
        )
        yield from _savings_lines(evaluation)
    if not reasons:
        yield "Valid: the plan obeys every rule."
        return
    unscored = "" if evaluation.HasField("plan") else ", and cannot be scored"
    yield f"Invalid: the plan has {count(len(evaluation.violations), 'fault')}{unscored}."
    if reasons & {"WRONG_FIGURE", "WRONG_STOPS"}:
        yield "After an edit, --reschedule works out the times again, and --reroute the stops too."


def aligned(*rows: tuple[str, str]) -> Iterator[str]:
    return (f"  {label:<14}{text}" for label, text in rows)


def labelled(label: str, lines: Iterable[str]) -> Iterator[tuple[str, str]]:
    return ((label * (index == 0), line) for index, line in enumerate(lines))


def _change_lines(changes: Changes) -> Iterator[str]:
    listed = [(label, f"{amount}: {some(ids)}") for label, amount, ids in listed_changes(changes)]
    yield f"Changes: {steadiness(changes).lower()}" if listed else "Changes: none"
    yield from aligned(*listed)
    put_backs = (
        f"{each.pick.quantity:g} x {each.pick.sku or 'item'} to {each.location_id} in "
        f"{each.warehouse_id}, from {each.picker_id}, batch {each.batch_id}"
        f"{f', tote {each.pick.tote}' if each.pick.tote else ''} (order {each.pick.order_id})"
        for each in changes.put_backs
    )
    yield from _first_few(aligned(*labelled("Put back", put_backs)))


def _savings_lines(result: Solution | EvaluateResponse) -> Iterator[str]:
    if not (result.HasField("baseline") and (result.plan.batches or result.plan.deferred_orders)):
        return
    baseline = result.baseline
    over = ", which here pass max_batches" if baseline.exceeds_max_batches else ""
    yield f"Against {baseline.name}{over}"
    rows = savings(result.plan.metrics, baseline.metrics)
    width = 1 + max(len(row.name) for row in rows)
    for row in rows:
        figures = f"{row.figure(row.planned)} against {row.figure(row.baseline)}"
        yield f"  {row.name:<{width}}{figures}: {row.change}"
    if caveat := unequal_work(result.plan.metrics, baseline.metrics):
        yield f"  {caveat}"


def skipped_lines(skipped: Iterable[SkippedOrder]) -> Iterator[str]:
    for order in skipped:
        for reason in order.reasons:
            yield f"Skipped {order.order_id}: {describe_violation(reason)}"


def _first_few(lines: Iterator[str]) -> Iterator[str]:
    yield from islice(lines, _MOST_LISTED)
    if rest := sum(1 for _ in lines):
        yield f"  and {rest:,} more in the solution"


def _objective_rows(solution: Solution) -> Iterator[tuple[str, str]]:
    metrics = solution.plan.metrics
    time, cost = TIME_SCORE.figure(metrics.time_score_s), TOTAL_COST.figure(metrics.total_cost)
    if solution.HasField("reference"):
        reference, satisfaction = solution.reference, solution.satisfaction
        if reference.worst_time_score_s > reference.best_time_score_s:
            time += (
                f", {satisfaction.time:.0%} of the way from "
                f"{reference.worst_time_score_s:,.0f} to {reference.best_time_score_s:,.0f}"
            )
        if reference.worst_total_cost > reference.best_total_cost:
            cost += (
                f", {satisfaction.cost:.0%} of the way from "
                f"{reference.worst_total_cost:,.2f} to {reference.best_total_cost:,.2f}"
            )
    yield "Time score", time
    yield "Total cost", cost
    yield from _cost_parts(solution.plan)


def _cost_parts(plan: Plan) -> Iterator[tuple[str, str]]:
    metrics = plan.metrics
    parts = {
        "wages": metrics.costs.wage_cost,
        "walking": metrics.costs.walking_cost,
        "batches": metrics.costs.batch_cost,
        "trips": metrics.costs.trip_cost,
        "trucks": metrics.costs.fixed_cost,
    }
    if metrics.total_cost:
        yield "", ", ".join(f"{name} {money:,.2f}" for name, money in parts.items() if money)


def _order_rows(plan: Plan, traits: ProblemTraits) -> Iterator[tuple[str, str]]:
    batches = count(len(plan.batches), "batch", "batches")
    words = [f"{plan.metrics.order_count:,} in {batches}"]
    words += service_words(service_of(plan.metrics), traits)
    words += [f"{len(plan.skipped_orders):,} skipped"] if plan.skipped_orders else []
    yield "Orders", ", ".join(words)
    missed = []
    for is_unavoidable, verdict in ((True, "cannot be saved"), (False, "given up")):
        if ids := [o.order_id for o in plan.missed_orders if o.unavoidable == is_unavoidable]:
            missed.append(f"{len(ids):,} {verdict}: {some(ids)}")
    yield from labelled("Missed", missed)
    deferred = []
    for reason, number in Counter(o.description for o in plan.deferred_orders).items():
        ids = [order.order_id for order in plan.deferred_orders if order.description == reason]
        deferred += [f"{count(number, 'order')}: {some(ids)}", f"  {reason}"]
    yield from labelled("Deferred", deferred)
    if ids := [split.order_id for split in plan.split_orders]:
        parts = sum(len(split.parts) for split in plan.split_orders)
        yield "Split", f"{len(ids):,} into {parts:,} parts, which count as orders: {some(ids)}"


def _work_rows(plan: Plan) -> Iterator[tuple[str, str]]:
    metrics = plan.metrics
    if not plan.batches:
        return
    yield "Picking", f"{metrics.distance_m:,.0f} m, done after {span(seconds(metrics.makespan))}"
    for site in metrics.warehouses[:_MOST_LISTED]:
        yield "", f"{site.warehouse_id}: {count(site.tour_count, 'tour')}, {site.distance_m:,.0f} m"
    if len(metrics.warehouses) > _MOST_LISTED:
        yield "", f"and {len(metrics.warehouses) - _MOST_LISTED:,} more in the solution"
    delivery = f"after {span(seconds(metrics.mean_delivery_time))} on average"
    if plan.trips:
        trucks = count(metrics.used_truck_count, "truck")
        delivery += f", in {count(len(plan.trips), 'trip')} of {trucks}"
    yield "Delivery", delivery

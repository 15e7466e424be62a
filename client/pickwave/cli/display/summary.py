"""A solution in a few readable lines."""

from collections.abc import Iterable, Iterator
from itertools import islice

from pickwave import EvaluateResponse, Plan, SkippedOrder, Solution, TerminationReason
from pickwave._documents.savings import savings
from pickwave._errors import describe_violation
from pickwave.cli.display.measures import TIME_SCORE, TOTAL_COST, goal_measure, goal_name
from pickwave.cli.display.text import count, seconds, span

_MOST_LISTED = 10
_ENDINGS = {
    TerminationReason.TERMINATION_REASON_OPTIMAL: "Proven optimal within the gap tolerance",
    TerminationReason.TERMINATION_REASON_TIME_LIMIT: "Best plan at the time limit",
    TerminationReason.TERMINATION_REASON_ITERATION_LIMIT: "Best plan at the iteration limit",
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
    solution: Solution, path: str | None, inputs: Iterable[tuple[str, str]] = ()
) -> Iterator[str]:
    """The headline first. The lines hold the caller's ids as they are."""
    yield headline(solution)
    yield from aligned(*inputs)
    if solution.HasField("plan"):
        yield from aligned(*_objective_rows(solution), *_plan_rows(solution.plan))
        yield from _savings_lines(solution)
        if solution.termination.reason == TerminationReason.TERMINATION_REASON_ENGINE_FAILURE:
            yield f"Warning: {solution.termination.detail}"
    yield from _first_few(skipped_lines(solution.plan.skipped_orders))
    yield from _first_few(f"Warning: {warning}" for warning in solution.warnings)
    if path:
        yield f"Solution written to {path}"


def evaluation_lines(evaluation: EvaluateResponse) -> Iterator[str]:
    """The headline last, where it is seen after any number of faults."""
    plan, reasons = evaluation.plan, {violation.reason for violation in evaluation.violations}
    yield from map(describe_violation, evaluation.violations)
    yield from _first_few(skipped_lines(plan.skipped_orders))
    yield from _first_few(f"Warning: {warning}" for warning in evaluation.warnings)
    if evaluation.HasField("plan"):
        yield "The plan as it stands"
        yield from aligned(
            ("Time score", TIME_SCORE.figure(plan.metrics.time_score_s)),
            ("Total cost", TOTAL_COST.figure(plan.metrics.total_cost)),
            *_plan_rows(plan),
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


def _savings_lines(result: Solution | EvaluateResponse) -> Iterator[str]:
    if not (result.HasField("baseline") and result.plan.batches):
        return
    baseline = result.baseline
    over = ", which here pass max_batches" if baseline.exceeds_max_batches else ""
    yield f"Against {baseline.name}{over}"
    for row in savings(result.plan.metrics, baseline.metrics):
        figures = f"{row.figure(row.planned)} against {row.figure(row.baseline)}"
        yield from aligned((row.name, f"{figures}: {row.change}"))


def skipped_lines(skipped: Iterable[SkippedOrder]) -> Iterator[str]:
    for order in skipped:
        for reason in order.reasons:
            yield f"Skipped {order.order_id}: {describe_violation(reason)}"


def _first_few(lines: Iterator[str]) -> Iterator[str]:
    yield from islice(lines, _MOST_LISTED)
    if rest := sum(1 for _ in lines):
        yield f"  and {rest:,} more in the solution"


def _objective_rows(solution: Solution) -> Iterator[tuple[str, str]]:
    measure, metrics = goal_measure(solution.goal), solution.plan.metrics
    direction = "highest" if measure.maximised else "lowest"
    yield "Goal", f"{goal_name(solution.goal)}: the {direction} {measure.name}"
    yield "Result", measure.describe(solution.objective)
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
    parts = {
        "walking": metrics.costs.walking_cost,
        "batches": metrics.costs.batch_cost,
        "trips": metrics.costs.trip_cost,
        "trucks": metrics.costs.fixed_cost,
    }
    if metrics.total_cost:
        yield "", ", ".join(f"{name} {money:,.2f}" for name, money in parts.items() if money)


def _plan_rows(plan: Plan) -> Iterator[tuple[str, str]]:
    metrics = plan.metrics
    late = f"{metrics.late_order_count:,} late" if metrics.late_order_count else "none late"
    skipped = f", {len(plan.skipped_orders):,} skipped" if plan.skipped_orders else ""
    batches = count(len(plan.batches), "batch", "batches")
    yield "Orders", f"{metrics.order_count:,} in {batches}, {late}{skipped}"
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

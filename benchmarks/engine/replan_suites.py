"""A day that is under way: one re-plan at noon, and whole days replayed."""

import sys
import time
from datetime import UTC, datetime, timedelta
from itertools import product
from random import Random
from statistics import median

import pickwave
from benchmarks.engine.bench import Bench, Case
from benchmarks.engine.tables import markdown

# The middle of the shift, and noon by the clock.
_FREEZES = (timedelta(hours=4), timedelta(hours=6))
_NEW_ORDERS, _CANCELLED_ORDERS, _DELAY = 50, 5, timedelta(minutes=10)
_NOON_LIMITS_S = (0.5, 1)
_FAILURE = pickwave.TerminationReason.TERMINATION_REASON_ENGINE_FAILURE
_INTERVAL = timedelta(minutes=5)


def noon(bench: Bench) -> str:
    """The morning's plan, re-planned at noon with new and cancelled orders and a late tour."""
    rows = []
    for day, worked in product(bench.generated("day", max(bench.settings.days)), _FREEZES):
        freeze = day.problem.start_time.ToDatetime(UTC) + worked
        case = Case(f"{day.name} at {freeze:%H:%M}", day.problem, {})
        morning, now = _morning_and_noon(case.problem, freeze)
        plan = bench.solve(Case(f"{case.name}, morning", morning, {}), "on-time", 30).solution.plan
        _cancel(now, plan, freeze)
        whole = pickwave.next_problem(now, _with_late_tour(plan, freeze), freeze_time=freeze)
        forms = {"kept": whole, "left out": pickwave.drop_finished_work(whole)}
        for (form, problem), limit_s in product(forms.items(), _NOON_LIMITS_S):
            asked_at = time.monotonic()
            solution = bench.client.solve(problem, goal="on-time", time_limit=limit_s)
            call_s = time.monotonic() - asked_at
            bench.check(Case(case.name, problem, {}), solution)
            changes, metrics = solution.changes, solution.plan.metrics
            changed = len(changes.changed_batch_ids) + len(changes.dissolved_batch_ids)
            share = changed / max(changes.unstarted_batch_count, 1)
            rows.append(
                [
                    *(case.name, form, limit_s, f"{call_s:.2f}", changes.unstarted_batch_count),
                    *(f"{changed} ({share:.0%})", len(changes.new_batch_ids)),
                    *(len(changes.handovers), metrics.missed_order_count),
                    plan.metrics.missed_order_count,
                ]
            )
    header = ["problem", "finished work", "limit, s", "call, s", "unstarted batches"]
    return markdown(
        [*header, "changed or dissolved", "new", "handovers", "missed", "missed before"], rows
    )


def replays(bench: Bench) -> str:
    """Re-plans of 2 s every 5 minutes, without noise and with 15%. Every plan is checked."""
    cases = (case for size in bench.settings.days for case in bench.generated("day", size))
    rows = [_replay(bench, case, noise) for case in cases for noise in (0, 0.15)]
    header = ["problem", "noise", "missed", "first come", "whole day known", "deferred"]
    header += ["first come", "cost", "first come", "whole day known", "above that"]
    return markdown([*header, "batches changed", "median call, s", "plans checked"], rows)


def _replay(bench: Bench, case: Case, noise: float) -> list[object]:
    checked: list[str] = []
    scale = bench.settings.time_scale

    def check(name: str, problem: pickwave.Problem, solution: pickwave.Solution) -> None:
        label = f"{case.name}, {noise:.0%} noise, {name}"
        label += f" at {problem.replanning.freeze_time.ToDatetime():%H:%M}" * bool(checked)
        bench.check(Case(label, problem, {}), solution)
        if solution.termination.reason == _FAILURE:
            bench.faults.append(f"{label}: {solution.termination.detail}")
        checked.append(label)

    simulation = pickwave.simulate(
        case.problem,
        interval=_INTERVAL,
        noise=noise,
        goal="on-time",
        time_limit=2 * scale,
        whole_day_time_limit=30 * scale,
        on_solution=check,
    )
    for warning in simulation.warnings:
        print(f"{case.name}: {warning}", file=sys.stderr)
    ours, plain, known = totals = [run.plan.metrics for run in simulation.runs]
    steps = simulation.replanned.steps
    unstarted = max(sum(step.unstarted_batch_count for step in steps), 1)
    row: list[object] = [
        *(case.name, f"{noise:.0%}", *(each.missed_order_count for each in totals)),
        *(ours.deferred_order_count, plain.deferred_order_count),
        *(f"{each.total_cost:,.0f}" for each in totals),
        f"{ours.total_cost / known.total_cost - 1:+.1%}",
        f"{sum(step.changed_batch_count for step in steps) / unstarted:.1%}",
        f"{median(step.elapsed_s for step in steps):.2f}",
        len(checked) if bench.settings.checker else 0,
    ]
    print(*row, sep=" | ", file=sys.stderr)
    return row


def _morning_and_noon(
    day: pickwave.Problem, freeze: datetime
) -> tuple[pickwave.Problem, pickwave.Problem]:
    """The morning's plan lacks some orders of the last cut-off, which then arrive at noon."""
    morning, now = pickwave.Problem(), pickwave.Problem()
    now.CopyFrom(day)
    later = [order for order in now.orders if order.due_time.ToDatetime(UTC) > freeze]
    new = Random(1).sample(later, min(_NEW_ORDERS, len(later)))
    for order in new:
        order.release_time.FromDatetime(freeze)
    new_ids = {order.id for order in new}
    morning.CopyFrom(day)
    del morning.orders[:]
    morning.orders.extend(order for order in day.orders if order.id not in new_ids)
    return morning, now


def _cancel(problem: pickwave.Problem, plan: pickwave.Plan, freeze: datetime) -> None:
    open_batches = (b for b in plan.batches if b.ready_time.ToDatetime(UTC) > freeze)
    open_ids = [name for batch in open_batches for name in batch.order_ids]
    gone = set(Random(1).sample(open_ids, min(_CANCELLED_ORDERS, len(open_ids))))
    for at in reversed(range(len(problem.orders))):
        if problem.orders[at].id in gone:
            del problem.orders[at]


def _with_late_tour(plan: pickwave.Plan, freeze: datetime) -> pickwave.Plan:
    """The last tour to have started ends late."""
    _, batch_id, warehouse_id, end = max(
        (start, batch.id, tour.warehouse_id, tour.end_time.ToDatetime(UTC))
        for batch in plan.batches
        for tour in batch.tours
        if (start := tour.start_time.ToDatetime(UTC)) < freeze
    )
    return pickwave.record_tour(plan, batch_id, warehouse_id, end_time=max(end, freeze) + _DELAY)

"""The working day: cut-offs, shifts and wages."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

import pickwave
from benchmarks.engine.baselines import earliest_due
from benchmarks.engine.bench import Bench, Case
from benchmarks.engine.tables import markdown
from pickwave.generator import generate_problem
from pickwave_service.domain.options import Goal, Options
from pickwave_service.runtime.codec.decode_problem import decode_problem
from tests.support.oracle import all_outcomes, goal_values, overdue_score

_TINY_SEEDS = 200


def tiny_days(bench: Bench, kind: Any = "tiny-day") -> str:
    """Every goal in 5 s, against the enumeration that the tests use."""
    counts, longest = Counter[tuple[str, Goal]](), dict.fromkeys(Goal, 0.0)
    for seed in range(1, _TINY_SEEDS + 1):
        case = Case(f"{kind} 4, seed {seed}", generate_problem(kind, 4, seed), {})
        problem = decode_problem(case.problem, 0, [])
        outcomes = all_outcomes(problem)
        for goal in Goal:
            run, rank = bench.solve(case, goal.value, 5), outcomes.best_rank(goal)
            points = outcomes.no_worse_than(goal, rank) + np.array([overdue_score(problem), 0])
            values, maximised = goal_values(points, Options(goal=goal), run.solution.reference)
            best, metrics = values.max() if maximised else values.min(), run.solution.plan.metrics
            own = metrics.missed_priority * goal.ranks_missed, metrics.deferred_priority
            objective, error = run.solution.objective, 1e-6 * (1 + abs(best))
            if not objective.lower_bound - error <= best <= objective.upper_bound + error:
                bench.faults.append(f"{case.name}, {goal.value}: a bound passes the optimum")
            counts["optimum", goal] += np.allclose([*own, run.value], [*rank, best], atol=1e-6)
            counts["proven", goal] += run.proven
            longest[goal] = max(longest[goal], run.seconds)
    rows = [
        [g.value, _TINY_SEEDS, counts["optimum", g], counts["proven", g], f"{longest[g]:.1f}"]
        for g in Goal
    ]
    return markdown(["goal", "problems", "at the optimum", "proven", "longest, s"], rows)


def cut_offs(bench: Bench) -> str:
    """The priority that each goal misses, in 30 s."""
    rows = []
    for case in (case for size in (500, 2000, 5000) for case in bench.generated("wave", size)):
        balanced, fastest = (bench.solve(case, goal, 30) for goal in ("balanced", "fastest"))
        plans = balanced.solution.plan, fastest.solution.plan, balanced.solution.baseline
        missed = (f"{plan.metrics.missed_priority:g}" for plan in plans)
        score_s, cost = (
            a / b - 1 for a, b in zip(balanced.objectives, fastest.objectives, strict=True)
        )
        rows.append([case.name, *missed, f"{score_s:+.0%}", f"{cost:+.0%}"])
    return markdown(["problem", "balanced", "fastest", "first come", "time score", "cost"], rows)


def days(bench: Bench) -> str:
    """`on-time`, with all pickers and with fewer, beside a baseline that goes by due time."""
    work = [(case, 30) for case in bench.generated("day", 1000)]
    work += [(_understaffed(case, fewer), 30) for case, _ in work for fewer in (1, 2)]
    work += [(case, 60) for size in (5000, 50_000) for case in bench.generated("day", size)]
    rows = []
    for case, seconds in work:
        run, plain = bench.solve(case, "on-time", seconds), earliest_due(case.problem)
        bench.check(case, plain)
        metrics, certificate = run.solution.plan.metrics, run.solution.certificate
        priorities = (
            metrics.missed_priority,
            certificate.least_missed_priority,
            plain.plan.metrics.missed_priority,
            run.solution.baseline.metrics.missed_priority,
            metrics.deferred_priority,
        )
        figures = f"{run.value:,.0f}", f"{run.gap:.0%}", f"{run.first_plan_s:.1f}"
        rows.append(
            [case.name, seconds, *(f"{p:,g}" for p in priorities), *figures, f"{run.memory_mb:.0f}"]
        )
    header = ["problem", "limit, s", "missed", "proven least", "earliest due", "first come"]
    return markdown([*header, "deferred", "cost", "gap", "first plan, s", "memory, MB"], rows)


def _understaffed(case: Case, fewer: int) -> Case:
    """Without the last pickers of the main warehouse."""
    problem = pickwave.Problem()
    problem.CopyFrom(case.problem)
    for _ in range(fewer):
        last = max(at for at, picker in enumerate(problem.pickers) if picker.warehouse_id == "MAIN")
        del problem.pickers[last]
    return replace(case, name=f"{case.name} less {fewer}", problem=problem)

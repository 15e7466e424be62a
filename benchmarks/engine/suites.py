"""What is measured. Each suite returns its table."""

from collections.abc import Callable
from functools import partial
from statistics import mean

import pickwave
from benchmarks.engine.baselines import first_come, savings
from benchmarks.engine.bench import Bench, Case, Run
from benchmarks.engine.day_suites import cut_offs, days, tiny_days
from benchmarks.engine.floor_suites import floors
from benchmarks.engine.replan_suites import noon, replays
from benchmarks.engine.size_suites import best_known, climbing, teamwork
from benchmarks.engine.tables import NO_FOLDER, markdown

GOALS = ["balanced", "fastest", "cheapest", "lai-hwang", "weighted-sum"]


def optima(bench: Bench) -> str:
    """Cost above the published optimum, in 10 s."""
    rows = []
    for name, cases in bench.published().items():
        runs = [bench.solve(case, "cheapest", 10) for case in cases]
        best = [case.known["cheapest"] for case in cases]
        excess = [run.value / least - 1 for run, least in zip(runs, best, strict=True)]
        plain = zip(*(_baselines(bench, case, "cheapest") for case in cases), strict=True)
        rows.append(
            [
                name,
                len(cases),
                *(f"{mean(v / b - 1 for v, b in zip(p, best, strict=True)):.1%}" for p in plain),
                f"{abs(mean(excess)):.2%}",
                sum(above < 1e-5 for above in excess),
                sum(run.proven for run in runs),
                f"{mean(run.gap for run in runs):.1%}",
            ]
        )
    header = ["set", "problems", "first come", "savings", "Pickwave", "at the optimum", "proven"]
    return markdown([*header, "certified gap"], rows) if rows else NO_FOLDER


def certified(bench: Bench) -> str:
    """Henn and Muter up to 40 orders, in 60 s."""
    sets = bench.published()
    cases = [c for c in sets.get("henn", []) + sets.get("muter", []) if len(c.problem.orders) <= 40]
    runs = {case.name: bench.solve(case, "cheapest", 60) for case in cases}
    rows = [[name, f"{run.gap:.2%}", f"{run.seconds:.1f}"] for name, run in runs.items()]
    if not rows:
        return NO_FOLDER
    rows.append(["mean", f"{mean(run.gap for run in runs.values()):.2%}", ""])
    return markdown(["problem", "certified gap", "seconds"], rows)


def proofs(bench: Bench) -> str:
    """Small problems that should be proven optimal, beside the paper's MILP."""
    work = [(case, GOALS, 10) for case in bench.generated("tiny", 5)]
    work += [
        (case, GOALS[:1], 120) for row in range(1, 6) for case in bench.generated("paper", row)
    ]
    rows = []
    for case, goals, seconds in work:
        runs = [bench.solve(case, goal, seconds) for goal in goals]
        fastest = bench.solve(case, "fastest", seconds).value
        try:
            milp = bench.solve(case, "fastest", 10, method="paper-milp")
            arc_model = f"{milp.value / fastest - 1:.1%} slower, gap {milp.gap:.0%}"
        except pickwave.InvalidInputError:
            arc_model = "too large"
        proven = f"{sum(run.proven for run in runs)} of {len(runs)}"
        slowest = f"{max(run.seconds for run in runs):.1f}"
        reference = "yes" if runs[0].solution.reference.proven else "no"
        rows.append([case.name, proven, reference, slowest, arc_model])
    header = ["problem", "goals proven", "reference proven", "longest, s", "`paper-milp`, fastest"]
    return markdown(header, rows)


def paper_rows(goal: str, seconds: float, bench: Bench) -> str:
    rows, gaps = [], []
    for case in (case for row in bench.settings.rows for case in bench.generated("paper", row)):
        run = bench.solve(case, goal, seconds)
        gaps.append(run.gap)
        rows.append([case.name, len(case.problem.orders), *_both(run), f"{run.gap:.2%}"])
        if goal != "balanced":
            rows[-1] += [f"{value / run.value - 1:+.0%}" for value in _baselines(bench, case, goal)]
    plain = [] if goal == "balanced" else ["first come", "savings"]
    rows.append(["mean", "", "", "", f"{mean(gaps):.2%}", *("" for _ in plain)])
    return markdown(["problem", "orders", "time score", "cost", "certified gap", *plain], rows)


def known_plans(bench: Bench) -> str:
    """Against the values in paper_plans.csv, in 60 s."""
    cases = (c for row in bench.known_rows() for c in bench.generated("paper", row) if c.known)
    rows = [
        [
            case.name,
            *(f"{bench.solve(case, g, 60).value / v - 1:+.2%}" for g, v in case.known.items()),
        ]
        for case in cases
    ]
    return markdown(["problem", "fastest", "cheapest"], rows) if rows else NO_FOLDER


def waves(bench: Bench) -> str:
    """One minute against ten: the default goal's plan, and each objective in its payoff table."""
    rows = []
    for case in bench.generated("wave", 500):
        runs = [bench.solve(case, "balanced", seconds) for seconds in (60, 600)]
        tables = [run.solution.reference for run in runs]
        short, long = (
            (*run.objectives, table.best_time_score_s, table.best_total_cost)
            for run, table in zip(runs, tables, strict=True)
        )
        behind = (f"{a / b - 1:+.1%}" for a, b in zip(short, long, strict=True))
        run = runs[0]
        figures = f"{run.first_plan_s:.2f}", f"{run.memory_mb:.0f}", f"{run.gap:.0%}"
        rows.append([case.name, *behind, *figures])
    header = ["problem", "time score", "cost", "least time score", "least cost", "first plan, s"]
    return markdown([*header, "memory, MB", "certified gap"], rows)


def cores(bench: Bench) -> str:
    """What the second core and the Benders engine add, in 10 s."""
    ways: dict[str, dict[str, object]] = {
        "search, 1 thread": {"method": "search", "threads": 1},
        "search, 2 threads": {"method": "search"},
        "benders, 1 thread": {"threads": 1},
        "benders, 2 threads": {},
    }
    cases = [case for row in bench.settings.rows[1::2] for case in bench.generated("paper", row)]
    rows: list[list[object]] = []
    for goal in ("cheapest", "fastest"):
        runs = {way: [bench.solve(c, goal, 10, **how) for c in cases] for way, how in ways.items()}
        best = [min(run.value for run in rivals) for rivals in zip(*runs.values(), strict=True)]
        for way, own in runs.items():
            excess = mean(run.value / least - 1 for run, least in zip(own, best, strict=True))
            gap = f"{mean(run.gap for run in own):.2%}" if way.startswith("benders") else "none"
            found = sum(run.solution.statistics.plan_source == "benders" for run in own)
            rows.append([goal, way, f"{excess:.2%}", gap, f"{found} of {len(own)}"])
    header = ["goal", "method", "above the best", "certified gap", "plans from Benders"]
    return markdown(header, rows)


def _baselines(bench: Bench, case: Case, goal: str) -> list[float]:
    values = []
    for solution in (first_come(case.problem), savings(case.problem, fast=goal == "fastest")):
        limits, metrics = case.problem.batching, solution.plan.metrics
        if not limits.HasField("max_batches") or len(solution.plan.batches) <= limits.max_batches:
            bench.check(case, solution)
        values.append(metrics.time_score_s if goal == "fastest" else metrics.total_cost)
    return values


def _both(run: Run) -> list[str]:
    return [f"{run.objectives[0]:,.0f}", f"{run.objectives[1]:,.2f}"]


SUITES: dict[str, Callable[[Bench], str]] = {
    "optima": optima,
    "certified": certified,
    "proofs": proofs,
    "cheapest": partial(paper_rows, "cheapest", 60),
    "fastest": partial(paper_rows, "fastest", 60),
    "balanced": partial(paper_rows, "balanced", 120),
    "known": known_plans,
    "waves": waves,
    "cores": cores,
    "tiny-days": tiny_days,
    "cut-offs": cut_offs,
    "days": days,
    "noon": noon,
    "replays": replays,
    "tiny-floor": partial(tiny_days, kind="tiny-floor"),
    "floor": floors,
    "best-known": best_known,
    "climbing": climbing,
    "teamwork": teamwork,
}

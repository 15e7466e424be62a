"""Hard and large waves: plans, the second core, and how bounds rise with time."""

from pathlib import Path
from statistics import mean

import pickwave
from benchmarks.engine.bench import Bench, Case
from benchmarks.engine.tables import NO_FOLDER, markdown


def best_known(bench: Bench) -> str:
    """Cost above the best published plan, in 10 s."""
    rows = []
    for name, cases in bench.published("best_known.csv").items():
        goals = [next(iter(case.known)) for case in cases]
        runs = [bench.solve(case, goal, 10) for case, goal in zip(cases, goals, strict=True)]
        excess = [run.value / c.known[g] - 1 for run, c, g in zip(runs, cases, goals, strict=True)]
        rows.append(
            [
                name,
                len(cases),
                f"{mean(excess):+.2%}",
                sum(abs(above) < 1e-5 for above in excess),
                sum(above < -1e-5 for above in excess),
                sum(run.solution.plan.metrics.missed_order_count for run in runs),
                f"{mean(run.gap for run in runs):.1%}",
            ]
        )
    header = ["set", "problems", "above the best known", "equal", "better", "orders missed"]
    return markdown([*header, "certified gap"], rows) if rows else NO_FOLDER


def climbing(bench: Bench) -> str:
    """`cheapest`: the certified gap after 1, 10, 30 and 60 s."""
    cases = [case for size in (500, 2000) for case in bench.generated("wave", size)]
    for path in sorted(Path(bench.settings.folder or ".").glob("foodmart-large/*.json")):
        cases.append(Case(f"Foodmart {path.stem}", pickwave.read_problem(path), {}))
    rows = []
    for case in cases:
        runs = [bench.solve(case, "cheapest", seconds) for seconds in (1, 10, 30, 60)]
        rows.append([case.name, *(f"{run.gap:.1%}" for run in runs), f"{runs[2].value:,.0f}"])
    return markdown(
        ["problem", "gap in 1 s", "in 10 s", "in 30 s", "in 60 s", "cost in 30 s"], rows
    )


def teamwork(bench: Bench) -> str:
    """The cost that two threads reach in 10 s, and one in 10 s and in 17 s. Means of two seeds."""
    rows = []
    for kind, size, goal in (("wave", 2000, "cheapest"), ("day", 5000, "on-time")):
        for case in bench.generated(kind, size):
            costs = (
                mean(
                    bench.solve(case, goal, seconds, threads=threads, seed=seed).value
                    for seed in (1, 2)
                )
                for threads, seconds in ((2, 10), (1, 10), (1, 17))
            )
            rows.append([case.name, *(f"{cost:,.0f}" for cost in costs)])
    return markdown(["problem", "two threads, 10 s", "one, 10 s", "one, 17 s"], rows)

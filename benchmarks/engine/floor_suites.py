"""Floor rules: skills, sequence classes, one-way aisles, drop-off points and truck loads."""

from benchmarks.engine.bench import Bench
from benchmarks.engine.tables import markdown


def floors(bench: Bench) -> str:
    """`cheapest` in 30 s beside 5 minutes, and `balanced` beside `fastest` in 60 s."""
    work = [(500, "cheapest", 30), (500, "cheapest", 300)]
    work += [(5000, "balanced", 60), (5000, "fastest", 60)]
    rows = []
    for size, goal, seconds in work:
        for case in bench.generated("floor", size):
            run = bench.solve(case, goal, seconds)
            metrics, plain = run.solution.plan.metrics, run.solution.baseline.metrics
            figures = (
                # A very short limit leaves no time for the baseline.
                f"{1 - metrics.distance_m / plain.distance_m:.1%}" if plain.distance_m else "",
                f"{metrics.total_cost:,.0f}",
                f"{run.solution.certificate.least_total_cost:,.0f}",
                f"{metrics.missed_priority:g}",
                f"{run.first_plan_s:.1f}",
                f"{run.memory_mb:.0f}",
            )
            rows.append([case.name, goal, seconds, *figures])
    header = ["problem", "goal", "limit, s", "less walking", "cost", "proven least", "missed"]
    return markdown([*header, "first plan, s", "memory, MB"], rows)

"""Prints our version of the paper's Tables 2 and 4 as Markdown. docs/paper.md explains them."""

import argparse
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Literal, NamedTuple, get_args

import pickwave
from pickwave.generator import generate_problem

Kind = Literal["tiny", "paper"]

PROBLEMS = ("tiny:3", "tiny:4", "tiny:5", "tiny:6", "tiny:8", "paper:1", "paper:5", "paper:8")
# A method of the paper is left out once it has failed to close this many sizes in a row.
PATIENCE = 2
OPTIMAL = pickwave.TerminationReason.TERMINATION_REASON_OPTIMAL


class Variant(NamedTuple):
    method: Literal["paper-milp", "paper-benders", "benders"]
    cuts: Literal["classic", "pareto"] | None = None

    def __str__(self) -> str:
        return f"{self.method}, {self.cuts}" if self.cuts else self.method


VARIANTS = (
    Variant("paper-milp"),
    Variant("paper-benders", "classic"),
    Variant("paper-benders", "pareto"),
    Variant("benders", "classic"),
    Variant("benders", "pareto"),
)


@dataclass(frozen=True)
class Run:
    solution: pickwave.Solution
    history: list[pickwave.Progress]


Results = dict[str, dict[Variant, Run]]


def measure(client: pickwave.Client, settings: argparse.Namespace) -> Results:
    results: Results = {}
    misses = dict.fromkeys(VARIANTS, 0)
    for (kind, size), seed in product(settings.problems, range(1, settings.seeds + 1)):
        name = f"{kind} {size}" + (f", seed {seed}" if settings.seeds > 1 else "")
        problem, options = generate_problem(kind, size, seed), pickwave.SolveOptions()
        if settings.goal == "lai-hwang":
            # With one reference for all methods, their values and bounds are on one scale.
            first = client.solve(problem, goal="lai-hwang", time_limit=settings.time_limit / 2)
            options.reference.CopyFrom(first.reference)
        results[name] = {}
        for variant in VARIANTS:
            if variant.method != "benders" and misses[variant] >= PATIENCE * settings.seeds:
                continue
            print(f"{name}: {variant}", file=sys.stderr)
            try:
                run = solve(client, problem, options, variant, settings)
            except pickwave.InvalidInputError as refusal:
                print(refusal, file=sys.stderr)
                continue
            results[name][variant] = run
            closed = run.solution.termination.reason == OPTIMAL
            misses[variant] = 0 if closed else misses[variant] + 1
    return results


def solve(
    client: pickwave.Client,
    problem: pickwave.Problem,
    options: pickwave.SolveOptions,
    variant: Variant,
    settings: argparse.Namespace,
) -> Run:
    with client.stream(
        problem,
        options=options,
        goal=settings.goal,
        method=variant.method,
        cuts=variant.cuts,
        solver=settings.solver,
        time_limit=settings.time_limit,
    ) as stream:
        events = [event for event in stream if isinstance(event, pickwave.Progress)]
        return Run(stream.result(), [e for e in events if has_both_bounds(e.objective)])


def has_both_bounds(objective: pickwave.Objective) -> bool:
    return objective.HasField("lower_bound") and objective.HasField("upper_bound")


def objectives_table(results: Results) -> str:
    def cell(run: Run | None) -> str:
        if not run:
            return "-"
        metrics = run.solution.plan.metrics
        return f"{metrics.time_score_s:,.0f} / {metrics.total_cost:,.2f}"

    rows = ([name, *(cell(runs.get(v)) for v in VARIANTS)] for name, runs in results.items())
    return markdown(["problem", *map(str, VARIANTS)], rows)


def bounds_table(results: Results) -> str:
    header = ["problem", "method", "lower", "upper", "gap", "iterations", "cuts", "seconds"]
    rows = []
    for name, runs in results.items():
        for variant, run in runs.items():
            objective, work = run.solution.objective, run.solution.statistics
            rows.append(
                [
                    name,
                    str(variant),
                    f"{objective.lower_bound:,.3f}" if objective.HasField("lower_bound") else "-",
                    f"{objective.upper_bound:,.3f}" if objective.HasField("upper_bound") else "-",
                    f"{objective.gap:.1%}" if objective.HasField("gap") else "-",
                    str(iterations(variant, work)),
                    str(work.cut_count),
                    f"{seconds(work):.1f}",
                    f"{work.plan_source} / {work.bound_source}",
                ]
            )
    return markdown([*header, "plan / bound from"], rows)


def race(runs: Sequence[Run]) -> list[pickwave.Progress]:
    """Where each run stood when it first proved the bound that all of them end up reaching."""
    maximised = runs[0].solution.goal == pickwave.Goal.GOAL_LAI_HWANG

    def strength(progress: pickwave.Progress) -> float:
        return -progress.objective.upper_bound if maximised else progress.objective.lower_bound

    target = min(strength(run.history[-1]) for run in runs)
    target -= 1e-6 * abs(target)
    return [next(p for p in run.history if strength(p) >= target) for run in runs]


def race_rows(results: Results, method: str) -> Iterator[list[str]]:
    pair = [variant for variant in VARIANTS if variant.method == method]
    work = {}
    for name, runs in results.items():
        raced = [runs[variant] for variant in pair if variant in runs and runs[variant].history]
        # Where the default engine tries every plan, its cuts play no part.
        if len(raced) == 2 and raced[0].solution.statistics.bound_source != "enumeration":
            arrivals = race(raced)
            work[name] = [*(iterations(pair[0], p) for p in arrivals), *map(seconds, arrivals)]
    if len(work) > 1:
        work["all"] = [sum(column) for column in zip(*work.values(), strict=True)]
    for name, measures in work.items():
        yield [method, name, *(f"{round(figure, 1):g}" for figure in measures)]


def race_table(results: Results) -> str:
    columns = map(", ".join, product(("iterations", "seconds"), ("classic", "pareto")))
    rows = [*race_rows(results, "paper-benders"), *race_rows(results, "benders")]
    return markdown(["method", "problem", *columns], rows)


def iterations(variant: Variant, work: pickwave.SolveStatistics | pickwave.Progress) -> int:
    """Solves of the master or the MILP. The default engine's own count is of its search."""
    if variant.method == "benders":
        return work.node_count
    return work.iteration if isinstance(work, pickwave.Progress) else work.iteration_count


def seconds(work: pickwave.SolveStatistics | pickwave.Progress) -> float:
    return work.elapsed.ToTimedelta().total_seconds()


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def problem_name(text: str) -> tuple[Kind, int]:
    name, _, size = text.partition(":")
    for kind in get_args(Kind):
        if kind == name and size.isdecimal():
            try:
                generate_problem(kind, int(size))
            except ValueError as error:
                raise argparse.ArgumentTypeError(str(error)) from None
            return kind, int(size)
    raise argparse.ArgumentTypeError(f"{text!r} is not tiny:ORDERS or paper:ROW")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "problems",
        nargs="*",
        type=problem_name,
        default=[problem_name(name) for name in PROBLEMS],
        help=f"tiny:ORDERS or paper:ROW, smallest first (default: {' '.join(PROBLEMS)})",
    )
    parser.add_argument("--time-limit", type=float, default=15, help="seconds a solve (15)")
    parser.add_argument("--solver", choices=("cbc", "highs", "gurobi"), default="cbc")
    parser.add_argument("--seeds", type=int, default=1, help="problems of each size (1)")
    parser.add_argument("--goal", choices=("lai-hwang", "fastest", "cheapest"), default="lai-hwang")
    parser.add_argument("--server", metavar="HOST:PORT", help="default: a local one")
    settings = parser.parse_args()
    try:
        with pickwave.Client(settings.server) as client:
            results = measure(client, settings)
    except pickwave.PickwaveError as error:
        sys.exit(str(error))
    print("### Table 2: time score / total cost", objectives_table(results), sep="\n\n", end="\n\n")
    print("### Table 4: bounds and work", bounds_table(results), sep="\n\n", end="\n\n")
    print("### Classic against Pareto cuts", race_table(results), sep="\n\n")


if __name__ == "__main__":
    main()

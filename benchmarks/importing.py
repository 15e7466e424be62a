"""Measures how long an export takes to import, and what its plan saves against the baseline.

    python benchmarks/importing.py examples/wms/orders.csv examples/wms/site.toml

With --day-column, each day of the export is also planned alone.

The export must be UTF-8 CSV with commas and its header first, since it is copied at other sizes.
"""

import argparse
import csv
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

from openpyxl import Workbook

import pickwave

Rows = list[list[str]]
Solve = Callable[[pickwave.Problem, Any, float], pickwave.Solution]
SCALES = (1, 10)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("export", type=Path)
    parser.add_argument("site", type=Path)
    add = parser.add_argument
    add("--repeats", type=int, default=5, help="runs behind each median; 0 skips the timings")
    add(
        "--time-limit",
        type=float,
        default=30,
        help="seconds for the export as one wave; 0 skips it",
    )
    add("--goals", nargs="+", default=["balanced", "cheapest"])
    add("--day-column", metavar="HEADER", help="also plan each value of this column alone")
    add("--day-time-limit", type=float, default=5, help="seconds for each day")
    add(
        "--checker",
        type=shlex.split,
        default=[],
        help="a command to run on each problem file and solution file; it must exit with 0",
    )
    given = parser.parse_args()
    with given.export.open(newline="", encoding="utf-8-sig") as file:
        header, *rows = filter(None, csv.reader(file))
    if given.day_column and given.day_column not in header:
        parser.error(f"{given.export} has no column {given.day_column!r}")
    problem = pickwave.import_orders(given.export, site=given.site).problem
    if given.repeats:
        print_import_times(header, rows, given.site, problem, given.repeats)
    with pickwave.Client() as client:
        solve = partial(checked_solve, client, given.checker)
        if given.time_limit:
            print_savings(solve, problem, given.goals, given.time_limit)
        if given.day_column:
            days = import_days(header, rows, header.index(given.day_column), given.site)
            print_daily_savings(solve, days, given.goals, given.day_time_limit)


def print_import_times(
    header: list[str], rows: Rows, site: Path, problem: pickwave.Problem, repeats: int
) -> None:
    order_column = rows[0].index(problem.orders[0].id)
    print("| format | rows | `import_orders`, s | `pickwave import`, s |")
    print("| --- | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        for kind, write in (("csv", write_csv), ("xlsx", write_xlsx)):
            for scale in SCALES:
                path = Path(folder, f"{scale}.{kind}")
                write(path, [header, *multiplied(rows, order_column, scale)])
                command = [sys.executable, "-m", "pickwave", "import", path, "--site", site]
                call_s = median_s(partial(pickwave.import_orders, path, site=site), repeats)
                run = partial(subprocess.run, command, check=True, capture_output=True)
                cells = f"{len(rows) * scale:,} | {call_s:.2f} | {median_s(run, repeats):.2f}"
                print(f"| {kind.upper()} | {cells} |", flush=True)


def multiplied(rows: Rows, order_column: int, scale: int) -> Rows:
    """Each copy has orders of its own."""
    return [
        [f"{cell}-{copy}" if at == order_column else cell for at, cell in enumerate(row)]
        for copy in range(scale)
        for row in rows
    ]


def write_csv(path: Path, rows: Rows) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)


def write_xlsx(path: Path, rows: Rows) -> None:
    book = Workbook()
    for row in rows:
        book.worksheets[0].append(row)
    book.save(path)


def median_s(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = perf_counter()
        work()
        times.append(perf_counter() - start)
    return median(times)


def checked_solve(
    client: pickwave.Client,
    checker: list[str],
    problem: pickwave.Problem,
    goal: Any,
    time_limit: float,
) -> pickwave.Solution:
    solution = client.solve(problem, goal=goal, time_limit=time_limit)
    if not solution.HasField("baseline"):
        sys.exit("The solution has no baseline to compare with.")
    if checker:
        with tempfile.TemporaryDirectory() as folder:
            files = Path(folder, "problem.json"), Path(folder, "solution.json")
            pickwave.write_problem(problem, files[0])
            pickwave.write_solution(solution, files[1])
            answer = subprocess.run([*checker, *files], capture_output=True, text=True)
        if answer.returncode:
            sys.exit(f"The checker says {answer.stdout}{answer.stderr}")
    return solution


def print_savings(
    solve: Solve, problem: pickwave.Problem, goals: list[Any], time_limit: float
) -> None:
    print("\n| plan | distance, m | cost | mean delivery, min | late orders |")
    print("| --- | ---: | ---: | ---: | ---: |")
    for goal in goals:
        solution = solve(problem, goal, time_limit)
        baseline = figures(solution.baseline.metrics)
        if goal == goals[0]:
            print(f"| {solution.baseline.name} | {' | '.join(f'{x:,.0f}' for x in baseline)} |")
        cells = (
            f"{ours:,.0f}" + (f" ({ours / theirs - 1:+.1%})" if theirs else "")
            for ours, theirs in zip(figures(solution.plan.metrics), baseline, strict=True)
        )
        print(f"| `{goal}`, {time_limit:g} s | {' | '.join(cells)} |", flush=True)


def import_days(header: list[str], rows: Rows, column: int, site: Path) -> list[pickwave.Problem]:
    by_day: dict[str, Rows] = {}
    for row in rows:
        by_day.setdefault(row[column], []).append(row)
    problems = []
    with tempfile.TemporaryDirectory() as folder:
        for day in by_day.values():
            write_csv(path := Path(folder, "day.csv"), [header, *day])
            problems.append(pickwave.import_orders(path, site=site).problem)
    return problems


def print_daily_savings(
    solve: Solve, days: list[pickwave.Problem], goals: list[Any], time_limit: float
) -> None:
    sizes = [len(day.orders) for day in days]
    print(f"\n{len(days)} days of {min(sizes):,} to {max(sizes):,} orders, each planned alone:")
    print("\n| plan | baseline, m | planned, m | saved in all | least on a day | median | most |")
    print("| --- | ---: | ---: | ---: | ---: | ---: | ---: |")
    for goal in goals:
        solutions = [solve(day, goal, time_limit) for day in days]
        before = [each.baseline.metrics.distance_m for each in solutions]
        after = [each.plan.metrics.distance_m for each in solutions]
        saved = [1 - ours / theirs for ours, theirs in zip(after, before, strict=True) if theirs]
        shares = (1 - sum(after) / sum(before), min(saved), median(saved), max(saved))
        cells = (f"{sum(before):,.0f}", f"{sum(after):,.0f}", *(f"{x:.1%}" for x in shares))
        print(f"| `{goal}`, {time_limit:g} s a day | {' | '.join(cells)} |", flush=True)


def figures(metrics: pickwave.Metrics) -> tuple[float, ...]:
    minutes = metrics.mean_delivery_time.ToMilliseconds() / 60_000
    return metrics.distance_m, metrics.total_cost, minutes, metrics.late_order_count


if __name__ == "__main__":
    main()

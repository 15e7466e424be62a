"""Measures how long an export takes to import, and what its plan saves against the baseline.

    python benchmarks/importing.py examples/wms/orders.csv examples/wms/site.toml

The export must be UTF-8 CSV with commas and its header first, since it is copied at other sizes.
"""

import argparse
import csv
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
SCALES = (1, 10)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("export", type=Path)
    parser.add_argument("site", type=Path)
    parser.add_argument("--repeats", type=int, default=5, help="runs behind each median")
    parser.add_argument("--time-limit", type=float, default=30, help="seconds; 0 skips the solves")
    parser.add_argument("--goals", nargs="+", default=["balanced", "cheapest"])
    arguments = parser.parse_args()
    problem = pickwave.import_orders(arguments.export, site=arguments.site).problem
    print_import_times(arguments.export, arguments.site, problem, arguments.repeats)
    if arguments.time_limit:
        print_savings(problem, arguments.goals, arguments.time_limit)


def print_import_times(export: Path, site: Path, problem: pickwave.Problem, repeats: int) -> None:
    with export.open(newline="", encoding="utf-8-sig") as file:
        header, *rows = csv.reader(file)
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


def print_savings(problem: pickwave.Problem, goals: list[Any], time_limit: float) -> None:
    print("\n| plan | distance, m | cost | mean delivery, min | late orders |")
    print("| --- | ---: | ---: | ---: | ---: |")
    for goal in goals:
        solution = pickwave.solve(problem, goal=goal, time_limit=time_limit)
        if not solution.HasField("baseline"):
            sys.exit("The solution has no baseline to compare with.")
        baseline = figures(solution.baseline.metrics)
        if goal == goals[0]:
            print(f"| {solution.baseline.name} | {' | '.join(f'{x:,.0f}' for x in baseline)} |")
        cells = (
            f"{ours:,.0f}" + (f" ({ours / theirs - 1:+.1%})" if theirs else "")
            for ours, theirs in zip(figures(solution.plan.metrics), baseline, strict=True)
        )
        print(f"| `{goal}`, {time_limit:g} s | {' | '.join(cells)} |", flush=True)


def figures(metrics: pickwave.Metrics) -> tuple[float, ...]:
    minutes = metrics.mean_delivery_time.ToMilliseconds() / 60_000
    return metrics.distance_m, metrics.total_cost, minutes, metrics.late_order_count


if __name__ == "__main__":
    main()

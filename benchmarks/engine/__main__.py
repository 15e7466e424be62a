"""Measures the default engine and prints Markdown tables. Run nothing else meanwhile."""

import argparse
import shlex
import sys
from pathlib import Path

import pickwave
from benchmarks.engine.bench import Bench, Settings
from benchmarks.engine.suites import SUITES

SPREAD = "8,11,15,20,24,28,36,45"


def rows(text: str) -> list[int]:
    spans = [[int(end) for end in part.split("-")] for part in text.split(",")]
    return [row for span in spans for row in range(span[0], span[-1] + 1)]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.engine", description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"of {', '.join(SUITES)} (default: all)")
    parser.add_argument("--folder", type=Path, help="problems with known optima, in optima.csv")
    parser.add_argument("--rows", type=rows, default=rows(SPREAD), help=f"paper rows ({SPREAD})")
    parser.add_argument(
        "--days", type=rows, default=[1000, 5000], help="orders of re-planned days (1000,5000)"
    )
    parser.add_argument("--seeds", type=int, default=1, help="problems of each size (1)")
    parser.add_argument("--time-scale", type=float, default=1, help="multiplies every limit (1)")
    parser.add_argument(
        "--checker",
        type=shlex.split,
        default=[],
        help="a command to run on each problem file and solution file; it must exit with 0",
    )
    given = parser.parse_args()
    if unknown := set(given.suites) - set(SUITES):
        parser.error(f"no suite is called {', '.join(sorted(unknown))}")
    if given.folder and not (given.folder / "optima.csv").is_file():
        parser.error(f"{given.folder} has no optima.csv")
    settings = Settings(
        given.folder, given.rows, given.seeds, given.time_scale, given.checker, given.days
    )
    with pickwave.Client() as client:
        bench = Bench(client, settings)
        for name in given.suites or SUITES:
            print(f"### {name}\n\n{SUITES[name](bench)}\n", flush=True)
    if bench.faults:
        sys.exit("\n".join(bench.faults))


if __name__ == "__main__":
    main()

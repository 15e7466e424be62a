"""The long run of the differential test. A seed that fails can be run again by itself."""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from tests.differential.comparison import outcome, start_process


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.differential", description=__doc__)
    parser.add_argument("--solves", type=int, default=10_000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--processes", type=int, default=2)
    given = parser.parse_args()
    seeds = range(given.first_seed, given.first_seed + given.solves)
    with ProcessPoolExecutor(given.processes, get_context("spawn"), start_process) as pool:
        counts = Counter(pool.map(outcome, seeds, chunksize=10))
    for (method, ending, source), count in sorted(counts.items()):
        print(f"{count:6} {method}: {ending}" + (f", bound by {source}" if source else ""))
    failed = sum(count for (_, ending, _), count in counts.items() if ending == "FAILED")
    print(f"{given.solves - failed} passed, {failed} failed")
    sys.exit(bool(failed))


if __name__ == "__main__":
    main()

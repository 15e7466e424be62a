"""Watch a solve, stop it once the plan is proven good enough, and print one pick list.

Run it with no argument to solve on this machine, or with a server's HOST:PORT.
"""

import sys
from pathlib import Path

import pickwave

GOOD_ENOUGH_GAP = 0.10


def main(server: str | None = None) -> None:
    problem = pickwave.read_problem(Path(__file__).with_name("three_warehouses.json"))
    with pickwave.Client(server) as client:
        stream = client.stream(problem, goal="fastest", time_limit=5)
        for progress in stream:
            if progress.objective.HasField("gap"):
                print(
                    f"time score {progress.time_score_s:,.0f} s, gap {progress.objective.gap:.1%}"
                )
                if progress.objective.gap <= GOOD_ENOUGH_GAP:
                    stream.stop()
        plan = stream.result().plan

    tour = plan.batches[0].tours[0]
    print(f"Pick list of {tour.picker_id} in {tour.warehouse_id}, {tour.distance_m:.0f} m:")
    for stop in tour.stops:
        for pick in stop.picks:
            print(f"  {stop.location_id}  {pick.quantity:g} x {pick.sku} into tote {pick.tote}")


if __name__ == "__main__":
    main(*sys.argv[1:])

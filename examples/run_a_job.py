"""Submit a wave as a job, stop it at a proven gap of 2%, and print its pick lists.

Give it the HOST:PORT of a running server, and optionally a problem file. A token is read from
PICKWAVE_TOKEN.
"""

import sys
from pathlib import Path

import pickwave

GOOD_ENOUGH_GAP = 0.02
EXAMPLE = Path(__file__).with_name("three_warehouses.json")


def main(server: str = "127.0.0.1:50051", file: str | Path = EXAMPLE) -> None:
    problem = pickwave.read_problem(file)
    with pickwave.Client(server) as client:
        job = client.jobs.submit(problem, goal="cheapest", time_limit=30)
        print(f"Submitted job {job.id}")
        for event in client.jobs.watch(job.id):
            objective = event.progress.objective
            if objective.HasField("gap"):
                print(f"  cost {objective.value:,.2f}, gap {objective.gap:.1%}")
                if objective.gap <= GOOD_ENOUGH_GAP:
                    client.jobs.cancel(job.id)
                    break
        solution = client.jobs.result(job.id)

    for batch in solution.plan.batches:
        for tour in batch.tours:
            print(f"Batch {batch.id}: picker {tour.picker_id} in {tour.warehouse_id}")
            for stop in tour.stops:
                for pick in stop.picks:
                    print(f"  {stop.location_id}  {pick.quantity:g} x {pick.sku}, tote {pick.tote}")


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except pickwave.PickwaveError as error:
        sys.exit(f"Error: {error}")

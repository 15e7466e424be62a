"""How a plain warehouse system loads its trucks."""

from collections import defaultdict, deque
from collections.abc import Sequence

from pickwave_service.domain.decisions import Numbers
from pickwave_service.domain.problem import Problem
from pickwave_service.engine.arrays import rows, truck_table
from pickwave_service.engine.rules import trip_times
from pickwave_service.engine.truck_loads import TruckLoads


def first_come_trips(
    problem: Problem, truck_loads: TruckLoads, batches: Sequence[Numbers], ready_s: Sequence[float]
) -> tuple[tuple[Numbers, ...], ...]:
    """The first truck in the yard takes a full load of the batches that are ready first."""
    trucks = rows(truck_table(problem))
    destinations = {each.id: each for each in problem.all_destinations()}
    destination_of = [problem.destination_id_of(problem.orders[batch[0]]) for batch in batches]
    by_readiness = sorted(range(len(ready_s)), key=ready_s.__getitem__) if problem.trucks else []
    queues: dict[str, deque[int]] = defaultdict(deque)
    for batch in by_readiness:
        queues[destination_of[batch]].append(batch)
    back_s = [truck.available_s for truck in trucks]
    trips: list[list[Numbers]] = [[] for _ in problem.trucks]

    def takes(truck: int, load: list[int]) -> bool:
        return truck_loads.takes(truck, [batches[batch] for batch in load])

    for batch in by_readiness:
        queue, destination = queues[destination_of[batch]], destinations[destination_of[batch]]
        if queue and queue[0] == batch:
            # Of trucks that are equally soon, one that is already paid for goes.
            turns = ((max(at_s, ready_s[batch]), not trips[n], n) for n, at_s in enumerate(back_s))
            truck = next(n for *_, n in sorted(turns) if takes(n, [batch]))
            load: list[int] = []
            while queue and takes(truck, [*load, queue[0]]):
                load.append(queue.popleft())
            _, back_s[truck] = trip_times(
                trucks[truck], destination, back_s[truck], ready_s[load[-1]]
            )
            trips[truck].append(tuple(load))
    return tuple(map(tuple, trips))

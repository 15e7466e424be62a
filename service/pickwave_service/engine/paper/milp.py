"""`paper-milp`: the whole arc model as one MILP."""

import time
from collections.abc import Iterator

from pickwave_service.domain.options import Solver
from pickwave_service.engine.paper.instance import Instance
from pickwave_service.engine.paper.model import WHOLE, ArcModel
from pickwave_service.engine.paper.points import decisions_at
from pickwave_service.engine.paper.steps import Step, Task

_FIRST_NODES = 500
# A gap below this part of the objective's size is closed in one solve, not halved.
_LAST_GAP = 0.05


class Milp:
    def __init__(self, instance: Instance, solver: Solver) -> None:
        self._instance, self._solver = instance, solver

    def steps(self, task: Task) -> Iterator[Step]:
        """The root LP, a short solve that ends small models, and then solves that halve the gap.

        Only a finished solve proves a bound, so one long solve would leave nothing at a time limit.
        """
        model = ArcModel(self._instance, self._solver, WHOLE, task)
        lower, upper = model.relaxed_bound(), task.criterion.loss(*task.known)
        yield Step(lower)
        outcome = model.improve(upper, nodes=_FIRST_NODES)
        while True:
            lower, upper = max(lower, outcome.least_loss), min(upper, outcome.loss)
            found = None if outcome.point is None else decisions_at(model.variables, outcome.point)
            yield Step(lower, found, iterations=1, final=lower >= upper)
            if lower >= upper or time.monotonic() >= task.deadline:
                return
            if upper - lower > _LAST_GAP * task.size:
                half = (upper - lower) / 2
                outcome = model.solve(upper - half, allowance=half)
            else:
                outcome = model.improve(upper)

"""Chooses between the two methods."""

from collections.abc import Iterator, Mapping, Sequence

from pickwave_service.benders.lp import LpError, LpTimeoutError
from pickwave_service.domain.decisions import Numbers
from pickwave_service.domain.options import Method, Options
from pickwave_service.domain.problem import Problem
from pickwave_service.paper.benders import Benders
from pickwave_service.paper.instance import Instance
from pickwave_service.paper.milp import Milp
from pickwave_service.paper.steps import Step, Task


class Runner:
    def __init__(
        self,
        problem: Problem,
        options: Options,
        circuits: Mapping[str, Sequence[str]],
        batches: tuple[Numbers, ...],
    ) -> None:
        instance = Instance(problem, circuits)
        self._floors = instance.floors()
        self._method: Milp | Benders = (
            Milp(instance, options.solver)
            if options.method is Method.PAPER_MILP
            else Benders(instance, options, batches)
        )

    def steps(self, task: Task) -> Iterator[Step]:
        """Ends after a final step, or at the deadline."""
        floor = task.criterion.loss(*self._floors)
        yield Step(floor)
        try:
            yield from self._method.steps(task)
        except LpTimeoutError:
            pass
        except LpError as error:
            yield Step(floor, fault=str(error))

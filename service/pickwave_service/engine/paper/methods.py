"""Runs the one of the two methods that the options name."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from pickwave_service.domain.decisions import Numbers
from pickwave_service.domain.options import Method, Options
from pickwave_service.domain.problem import Problem
from pickwave_service.engine.lp.program import LpError, LpTimeoutError
from pickwave_service.engine.paper.benders import Benders
from pickwave_service.engine.paper.instance import Instance
from pickwave_service.engine.paper.milp import Milp
from pickwave_service.engine.paper.steps import Step, Task


class Runner:
    def __init__(
        self,
        problem: Problem,
        options: Options,
        circuits: Mapping[str, Sequence[str]],
        batches: tuple[Numbers, ...],
    ) -> None:
        instance = Instance(problem, circuits)
        self._objective_bounds = instance.objective_bounds()
        self._method: Milp | Benders = (
            Milp(instance, options.solver)
            if options.method is Method.PAPER_MILP
            else Benders(instance, options, batches)
        )

    def steps(self, task: Task) -> Iterator[Step]:
        """Ends after a final step, or at the deadline."""
        least = (
            max(task.least[0], self._objective_bounds[0]),
            max(task.least[1], self._objective_bounds[1]),
        )
        task = replace(task, least=least)
        yield Step(task.criterion.loss(*least), noise=task.noise)
        try:
            for step in self._method.steps(task):
                yield replace(step, noise=task.noise)
        except LpTimeoutError:
            pass
        except LpError as error:
            yield Step(fault=str(error))

"""`paper-benders`: the loop of Figure 2, with the cuts of section 4.2 or of section 4.3."""

import math
from collections.abc import Iterator
from random import Random

from pickwave_service.domain.decisions import Numbers
from pickwave_service.domain.options import CutKind, Options
from pickwave_service.engine.lp.cuts import Cut, Point, pareto_cut
from pickwave_service.engine.paper.core_point import core_point
from pickwave_service.engine.paper.instance import Instance
from pickwave_service.engine.paper.model import MASTER, ArcModel
from pickwave_service.engine.paper.points import decisions_at
from pickwave_service.engine.paper.steps import Step, Task
from pickwave_service.engine.paper.subproblem import TimingSubproblem


class Benders:
    """A cut bounds Z1 or forbids a cycle. It names no goal, so it is kept from task to task."""

    def __init__(self, instance: Instance, options: Options, batches: tuple[Numbers, ...]) -> None:
        """`batches` are those of any plan. The search for a core point starts from them."""
        self._instance, self._options, self._batches = instance, options, batches
        self.cuts: list[Cut] = []
        self._subproblem: TimingSubproblem | None = None
        self._core: Point | None = None

    def steps(self, task: Task) -> Iterator[Step]:
        """The master's LP bound, and then a step for each solve of the master with its new cuts."""
        master = ArcModel(self._instance, self._options.solver, MASTER, task)
        for cut in self.cuts:
            master.add_cut(cut)
        yield Step(master.relaxed_bound())
        subproblem = self._prepare(master, task)
        upper, visited = task.criterion.loss(*task.known), set()
        while True:
            outcome = master.improve(upper)
            lower, point = outcome.least_loss, outcome.point
            if point is None:
                return
            cuts, found = list(subproblem.feasibility_cuts(point)), None
            if not cuts:
                found, score = (
                    decisions_at(master.variables, point),
                    subproblem.time_score_at(point),
                )
                if score <= task.most_time_score_s:
                    upper = min(upper, task.criterion.loss(score, outcome.total_cost))
                cuts = [self._optimality_cut(subproblem, point)]
            # Only the solver's tolerances can lead it back to a point that has had its cut.
            final = lower >= upper - task.noise or point.tobytes() in visited
            visited.add(point.tobytes())
            for cut in cuts:
                master.add_cut(cut)
            self.cuts += cuts
            yield Step(
                lower, found, iterations=1, cuts=len(cuts), final=final and lower > -math.inf
            )
            if final:
                return

    def _prepare(self, master: ArcModel, task: Task) -> TimingSubproblem:
        options = self._options
        if not self._subproblem:
            self._subproblem = TimingSubproblem(master.variables, options.solver)
            if options.cuts is CutKind.PARETO:
                self._core = core_point(master.variables, self._batches, Random(options.seed))
        self._subproblem.deadline = task.deadline
        return self._subproblem

    def _optimality_cut(self, subproblem: TimingSubproblem, point: Point) -> Cut:
        if self._core is None:
            return subproblem.cut_at(point)
        return pareto_cut(subproblem, point, self._core)

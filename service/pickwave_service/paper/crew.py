"""Takes one of the paper's methods through the stages of a solve."""

import math
import time
from contextlib import closing

from pickwave_service.domain.criterion import CHEAPEST, FASTEST, Criterion
from pickwave_service.domain.evaluator import BrokenRuleError, Evaluator
from pickwave_service.domain.solution import Phase
from pickwave_service.paper.process import MethodProcess
from pickwave_service.paper.steps import Step, Task
from pickwave_service.solver.hub import Hub, Stage

FIRST_PLAN_NOTICE = (
    "The first plan came from the search's greedy construction, or from the initial plan if one "
    "was given. Any better plan came from the paper's model."
)

# A solver is told to stop this long before its stage ends, so that its best plan is not lost.
_HAND_IN_S, _HAND_IN_SHARE = 0.2, 0.03
# While ties are broken, the held objective may rise by a part of itself and an amount. With slack
# near its own tolerance, HiGHS calls the model infeasible.
_HELD_PART, _HELD_AMOUNT = 1e-7, 1e-4
# Of the budget that is left. The payoff table is most of the work: the goal inherits its cuts.
_PAYOFF_SHARE = 0.45


class PaperCrew:
    """An iteration is one solve of the master, or of the MILP."""

    def __init__(self, evaluator: Evaluator, hub: Hub) -> None:
        self._evaluator, self._hub, self._source = evaluator, hub, hub.options.method.value

    def run(self) -> None:
        hub = self._hub
        hub.prove_floors((0.0, 0.0))
        first, *later = hub.phases()
        stage = hub.begin(first)
        batches = hub.best(stage).schedule.decisions.batches
        with closing(MethodProcess(self._evaluator, hub.options, batches)) as process:
            proven = [self._pursue(process, stage)]
            for phase in later:
                hub.payoff_table_proven = phase is Phase.GOAL and all(proven)
                proven.append(self._pursue(process, hub.begin(phase)))
        hub.finished = True

    def _pursue(self, process: MethodProcess, stage: Stage) -> bool:
        """Whether the best plan is proven, with ties broken: a row of (22) and (23)."""
        if stage.phase is not Phase.GOAL:
            stage.last_used = stage.first_used + _PAYOFF_SHARE * (1 - stage.first_used)
        criterion = stage.criterion
        if not self._minimise(process, stage, self._task(stage, criterion)):
            return False
        score, cost = (z * (1 + _HELD_PART) + _HELD_AMOUNT for z in self._hub.best(stage)[:2])
        if not criterion.weighs_cost:
            return self._minimise(process, stage, self._task(stage, CHEAPEST, (score, math.inf)))
        if not criterion.weighs_time:
            return self._minimise(process, stage, self._task(stage, FASTEST, (math.inf, cost)))
        return True

    def _task(
        self, stage: Stage, criterion: Criterion, most: tuple[float, float] = (math.inf, math.inf)
    ) -> Task:
        hub = self._hub
        seconds, used = hub.budget.seconds_left, hub.budget.used()
        # Where iterations count, the clock must not steer the solver.
        if used < 1 and not hub.options.iteration_limit:
            seconds *= (stage.last_used - used) / (1 - used)
        seconds -= min(_HAND_IN_S + _HAND_IN_SHARE * seconds, seconds / 4)
        return Task(criterion, hub.best(stage)[:2], time.monotonic() + seconds, *most)

    def _minimise(self, process: MethodProcess, stage: Stage, task: Task) -> bool:
        """Whether the best plan is proven optimal for the task."""
        hub = self._hub

        def is_over() -> bool:
            return bool(hub.fault) or hub.is_over(stage) or hub.budget.used() >= stage.last_used

        for step in () if is_over() else process.steps(task, is_over):
            self._take(step)
            loss, least = task.criterion.loss(*hub.best(stage)[:2]), step.least_loss
            meets = abs(loss - least) <= task.noise
            if task.criterion is stage.criterion:
                hub.prove(stage, loss if meets else least - task.noise, self._source)
            if meets or (stage.phase is Phase.GOAL and self._suffices(stage, task)):
                return meets
            if step.final and task.criterion is stage.criterion and not hub.is_closed(stage):
                hub.fault = hub.fault or f"{self._source} ended with a gap that it cannot close"
            if step.final or is_over():
                return False
        # The solver was stopped a little early. The limit is reported once it has been reached.
        while stage.phase is Phase.GOAL and not is_over():
            time.sleep(0.01)
        return False

    def _suffices(self, stage: Stage, task: Task) -> bool:
        return task.criterion is stage.criterion and self._hub.is_closed(stage)

    def _take(self, step: Step) -> None:
        hub = self._hub
        hub.budget.iterations += step.iterations
        hub.count(cuts=step.cuts)
        if step.fault:
            hub.fault = f"{self._source} stopped because {step.fault}"
        if step.decisions:
            try:
                hub.offer(self._evaluator, step.decisions, self._source)
            except BrokenRuleError as error:
                hub.fault = f"{self._source} stopped at a plan in which {error}"

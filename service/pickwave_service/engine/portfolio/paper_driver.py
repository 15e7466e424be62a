"""Takes one of the paper's methods through the stages of a solve."""

import math
import time
from contextlib import closing
from dataclasses import replace

from pickwave_service.domain.criterion import CHEAPEST, FASTEST, Criterion
from pickwave_service.domain.evaluator import BrokenRuleError, Evaluator
from pickwave_service.domain.solution import Phase
from pickwave_service.engine.paper.process import MethodProcess
from pickwave_service.engine.paper.steps import Step, Task
from pickwave_service.engine.portfolio.hub import Hub, Stage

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
# A bound within the noise of a plan counts as equal to it, if the noise is at most this: in seconds
# or in cost, as a part of the payoff table's range, and in satisfaction.
_RESOLUTION, _SPAN_RESOLUTION, _SATISFACTION_RESOLUTION = 1e-3, 1e-5, 1e-5
# A task is set again if better plans have made its size smaller by this factor.
_RESCALING = 100


class PaperDriver:
    """An iteration is one solve of the master, or of the MILP."""

    def __init__(self, evaluator: Evaluator, hub: Hub) -> None:
        self._evaluator, self._hub, self._source = evaluator, hub, hub.options.method.value

    def run(self) -> None:
        hub = self._hub
        hub.prove_objective_bounds(lambda deferred_priority: (0.0, 0.0))
        first, *later = hub.phases()
        stage = hub.begin(first)
        batches = hub.best(stage).schedule.decisions.batches
        with closing(MethodProcess(self._evaluator, hub.options, batches)) as process:
            noises = [self._run_stage(process, stage)]
            for phase in later:
                hub.payoff_table_proven = phase is Phase.GOAL and self._is_resolved(noises)
                noises.append(self._run_stage(process, hub.begin(phase)))
        hub.finished = True

    def _run_stage(self, process: MethodProcess, stage: Stage) -> tuple[float, float]:
        """A row of (22) and (23), with ties broken. Returns how closely Z1 and Z2 are proven."""
        if stage.phase is not Phase.GOAL:
            stage.last_used = stage.first_used + _PAYOFF_SHARE * (1 - stage.first_used)
        criterion = stage.criterion
        noise = self._minimise(process, stage, criterion)
        if noise == math.inf or (criterion.weighs_time and criterion.weighs_cost):
            return noise, noise
        score, cost = (z * (1 + _HELD_PART) + _HELD_AMOUNT for z in self._hub.best(stage)[:2])
        if criterion.weighs_time:
            return noise, self._minimise(process, stage, CHEAPEST, (score, math.inf))
        return self._minimise(process, stage, FASTEST, (math.inf, cost)), noise

    def _is_resolved(self, noises: list[tuple[float, float]]) -> bool:
        """Whether the payoff table's rows are proven closely enough for the ranges they span."""
        fastest, cheapest = self._hub.best_for(FASTEST), self._hub.best_for(CHEAPEST)
        spans = cheapest.net_score_s - fastest.net_score_s, fastest.total_cost - cheapest.total_cost
        return all(
            noise <= max(_SPAN_RESOLUTION * span, _RESOLUTION)
            for row in noises
            for noise, span in zip(row, spans, strict=True)
        )

    def _task(self, stage: Stage, criterion: Criterion, most: tuple[float, float]) -> Task:
        hub = self._hub
        seconds, used = hub.budget.seconds_left, hub.budget.used()
        # Where iterations count, the clock must not steer the solver.
        if used < 1 and not hub.options.iteration_limit:
            seconds *= (stage.last_used - used) / (1 - used)
        seconds -= min(_HAND_IN_S + _HAND_IN_SHARE * seconds, seconds / 4)
        deadline, least = time.monotonic() + seconds, hub.objective_bounds or (0.0, 0.0)
        return Task(criterion, hub.best(stage)[:2], deadline, *most, least)

    def _minimise(
        self,
        process: MethodProcess,
        stage: Stage,
        criterion: Criterion,
        most: tuple[float, float] = (math.inf, math.inf),
    ) -> float:
        """The noise within which the best plan is proven optimal, or infinity if it is not."""
        hub, task = self._hub, self._task(stage, criterion, most)
        is_own = most == (math.inf, math.inf)

        def is_over() -> bool:
            return bool(hub.fault) or hub.is_over(stage) or hub.budget.used() >= stage.last_used

        for step in () if is_over() else process.steps(task, is_over):
            if step.fault and not is_own:
                return math.inf  # A failure to break ties only leaves the reference unproven.
            self._take(step)
            known = hub.best(stage)[:2]
            loss, least = criterion.loss(*known), step.least_loss
            meets = abs(loss - least) <= step.noise
            if meets and replace(task, known=known).noise * _RESCALING < step.noise:
                return self._minimise(process, stage, criterion, most)
            meets &= not criterion.maximised or step.noise <= _SATISFACTION_RESOLUTION
            if is_own:
                hub.prove(stage, loss if meets else least - step.noise, self._source)
            if meets:
                return step.noise
            if is_own and stage.phase is Phase.GOAL and hub.is_closed(stage):
                return math.inf
            if step.final and is_own and not hub.is_closed(stage):
                hub.fault = hub.fault or f"{self._source} ended with a gap that it cannot close"
            if step.final or is_over():
                return math.inf
        # The solver was stopped a little early. The limit is reported once it has been reached.
        while stage.phase is Phase.GOAL and not is_over():
            time.sleep(0.01)
        return math.inf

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

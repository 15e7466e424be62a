"""What the objective means in each phase and under each goal."""

from dataclasses import dataclass

from pickwave import Goal, Objective, Phase, Progress
from pickwave._wording import percent, rounded_down, rounded_up


@dataclass(frozen=True)
class Measure:
    name: str
    digits: int
    unit: str = ""
    maximised: bool = False

    def figure(self, value: float) -> str:
        return f"{value:,.{self.digits}f}{self.unit}"

    def bound(self, objective: Objective) -> str | None:
        """The bound on the far side of the plan, rounded away from it."""
        if not objective.HasField("upper_bound" if self.maximised else "lower_bound"):
            return None
        bound = objective.upper_bound if self.maximised else objective.lower_bound
        rounded = rounded_up if self.maximised else rounded_down
        return self.figure(bound if bound == objective.value else rounded(bound, self.digits))

    def describe(self, objective: Objective) -> str:
        """The plan's value, the bound on the far side of it, and the gap between them."""
        parts = [self.figure(objective.value) if objective.HasField("value") else "no plan yet"]
        if bound := self.bound(objective):
            parts.append(f"{'upper' if self.maximised else 'lower'} bound {bound}")
        if objective.HasField("gap"):
            parts.append(f"gap {gap_text(objective.gap)}")
        return ", ".join(parts)


TIME_SCORE = Measure("time score", 0, " s")
TOTAL_COST = Measure("total cost", 2)
_WEIGHTED_SUM = Measure("weighted sum", 2)
_SATISFACTION = Measure("satisfaction", 4, maximised=True)

_GOAL_MEASURES = {
    Goal.GOAL_FASTEST: TIME_SCORE,
    Goal.GOAL_CHEAPEST: TOTAL_COST,
    Goal.GOAL_ON_TIME: TOTAL_COST,
    Goal.GOAL_WEIGHTED_SUM: _WEIGHTED_SUM,
}
_PAYOFF_MEASURES = {Phase.PHASE_PAYOFF_TIME: TIME_SCORE, Phase.PHASE_PAYOFF_COST: TOTAL_COST}
_GOAL_NAMES = {
    Goal.GOAL_FASTEST: "fastest",
    Goal.GOAL_CHEAPEST: "cheapest",
    Goal.GOAL_WEIGHTED_SUM: "weighted sum",
    Goal.GOAL_ON_TIME: "on-time",
    Goal.GOAL_LAI_HWANG: "Lai-Hwang",
}
_ACTIVITIES = {
    Phase.PHASE_STARTING: "Starting the solver",
    Phase.PHASE_COMPILING: "Compiling kernels: once an install, about a minute, outside the limit",
    Phase.PHASE_PREPARING: "Measuring distances and building a first plan",
    Phase.PHASE_PAYOFF_TIME: "Finding the fastest plan, as a reference",
    Phase.PHASE_PAYOFF_COST: "Finding the cheapest plan, as a reference",
}


def gap_text(gap: float) -> str:
    return percent(rounded_up(gap, 4))


def goal_name(goal: Goal.ValueType) -> str:
    return _GOAL_NAMES.get(goal, "balanced")


def goal_measure(goal: Goal.ValueType) -> Measure:
    return _GOAL_MEASURES.get(goal, _SATISFACTION)


def phase_measure(progress: Progress, goal: Goal.ValueType) -> Measure | None:
    """None in the phases that optimise nothing."""
    if progress.phase == Phase.PHASE_GOAL:
        return goal_measure(goal)
    return _PAYOFF_MEASURES.get(progress.phase)


def activity(progress: Progress, goal: Goal.ValueType) -> str:
    return _ACTIVITIES.get(progress.phase, f"Finding the {goal_name(goal)} plan")

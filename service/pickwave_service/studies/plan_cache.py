"""Keeps the plans of a study's last report, most of which the next one needs again."""

import threading
from collections.abc import Iterable

from pickwave_service.domain.evaluator import Schedule
from pickwave_service.domain.itinerary import build_plan
from pickwave_service.domain.plan import Plan, Prospects
from pickwave_service.domain.problem import Problem


class PlanCache:
    def __init__(self) -> None:
        self._plans: dict[Schedule, Plan] = {}
        self._lock = threading.Lock()

    def build(self, wanted: Iterable[tuple[Schedule, Problem, Prospects]]) -> dict[Schedule, Plan]:
        with self._lock:
            self._plans = {
                schedule: self._plans.get(schedule) or build_plan(problem, schedule, prospects)
                for schedule, problem, prospects in {each[0]: each for each in wanted}.values()
            }
            return self._plans

"""Takes one of the paper's methods through the stages of a solve."""

from pickwave_service.domain.evaluator import Evaluator
from pickwave_service.solver.hub import Hub

FIRST_PLAN_NOTICE = (
    "The first plan came from the search's greedy construction. Every later plan and every bound "
    "came from the paper's model."
)


class PaperCrew:
    def __init__(self, evaluator: Evaluator, hub: Hub) -> None:
        self._evaluator, self._hub = evaluator, hub

    def run(self) -> None:
        for phase in self._hub.phases():
            self._hub.begin(phase)
        self._hub.fault = "the paper's model is not built"

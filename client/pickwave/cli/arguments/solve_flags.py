"""The flags of `SolveOptions`. For one left out, the site file or the server chooses."""

from dataclasses import asdict, dataclass
from typing import Annotated

from pickwave import Reference, SolveOptions
from pickwave._sdk.rpc.options import CutName, GoalName, MethodName, SolverName, build_options
from pickwave.cli.arguments.flags import SkipInvalidOrders, flag

_REFERENCE = flag(
    "The best and worst time score in seconds, then the best and worst total cost.",
    "the payoff table",
    "BEST WORST BEST WORST",
)
_DELTA = flag("The share of mean satisfaction in the objective.", "0.01", "D")
_METHOD = flag("Search alone proves no bound. The paper's are for small problems.", "benders")
_GAP = flag("Stop at this proven gap.", "0.0001", "FRACTION")


@dataclass(frozen=True)
class SolveFlags:
    skip_invalid_orders: SkipInvalidOrders = False
    goal: Annotated[GoalName | None, flag("How time and cost are traded.", "balanced")] = None
    time_weight: Annotated[float | None, flag("The weight of the time score.", "0.5", "W")] = None
    cost_weight: Annotated[float | None, flag("The weight of the total cost.", "0.5", "W")] = None
    delta: Annotated[float | None, _DELTA] = None
    reference: Annotated[tuple[float, float, float, float] | None, _REFERENCE] = None
    time_limit: Annotated[float | None, flag("For the whole solve.", "30", "SECONDS")] = None
    iteration_limit: Annotated[int | None, flag("Over all phases.", "none", "N")] = None
    gap_tolerance: Annotated[float | None, _GAP] = None
    method: Annotated[MethodName | None, _METHOD] = None
    cuts: Annotated[CutName | None, flag("The kind of Benders cut.", "pareto")] = None
    solver: Annotated[SolverName | None, flag("The LP solver.", "cbc")] = None
    seed: Annotated[int | None, flag("Seeds the search.", "0", "N")] = None
    threads: Annotated[int | None, flag("Threads that solve.", "2", "N")] = None

    def options(self, base: SolveOptions | None = None) -> SolveOptions:
        """The flags that are given replace the options of `base`."""
        keywords = asdict(self)
        if self.reference:
            best_time, worst_time, best_cost, worst_cost = self.reference
            keywords["reference"] = Reference(
                best_time_score_s=best_time,
                worst_time_score_s=worst_time,
                best_total_cost=best_cost,
                worst_total_cost=worst_cost,
            )
        return build_options(base, keywords)

    def inherited(self, site: SolveOptions) -> SolveOptions:
        """Those of a site file's options that hold for this command."""
        return site

    def check(self) -> None:
        """Refuse a faulty flag before any file is read."""
        self.options()

"""What a plan misses and defers, which ranks it before any time or cost."""

from typing import NamedTuple

from pickwave.v1 import options_pb2
from pickwave.v1.plan_pb2 import Metrics
from pickwave.v1.progress_pb2 import Progress

_GOALS_THAT_RANK_MISSED = (
    options_pb2.GOAL_UNSPECIFIED,
    options_pb2.GOAL_BALANCED,
    options_pb2.GOAL_ON_TIME,
)


class Shortfall(NamedTuple):
    """The orders that are missed, or those that are deferred."""

    order_count: int
    priority: float

    @property
    def has_priorities(self) -> bool:
        """Whether the priority says anything that the count does not."""
        return self.priority != self.order_count

    def describe(self, participle: str) -> str:
        if not self.order_count:
            return f"none {participle}"
        priority = f" (priority {priority_text(self.priority)})" if self.has_priorities else ""
        return f"{self.order_count:,} {participle}{priority}"


class Service(NamedTuple):
    missed: Shortfall
    deferred: Shortfall


def service_of(figures: Metrics | Progress) -> Service:
    """Release 0.1.0 stored no priorities. It deferred nothing, so only late orders are missed."""
    if isinstance(figures, Metrics) and not figures.HasField("missed_priority"):
        missed = Shortfall(figures.late_order_count, figures.late_order_count)
    else:
        missed = Shortfall(figures.missed_order_count, figures.missed_priority)
    return Service(missed, Shortfall(figures.deferred_order_count, figures.deferred_priority))


def ranks_missed(goal: options_pb2.Goal.ValueType) -> bool:
    return goal in _GOALS_THAT_RANK_MISSED


def priority_text(priority: float) -> str:
    """Parts of split orders have shares such as a third, whose later digits tell nothing."""
    return f"{round(priority, 3):,.10g}" if priority >= 0.1 else f"{priority:.3g}"

"""A plan's figures beside its baseline's."""

from collections.abc import Callable
from dataclasses import dataclass

from pickwave._wording import seconds, span
from pickwave.v1.plan_pb2 import Metrics


@dataclass(frozen=True)
class Saving:
    name: str
    planned: float
    baseline: float
    figure: Callable[[float], str]
    is_count: bool = False

    @property
    def is_same(self) -> bool:
        return self.figure(self.planned) == self.figure(self.baseline)

    @property
    def change(self) -> str:
        """A plan may well be worse in a figure that its goal does not weigh."""
        if self.is_same:
            return "the same"
        saved = self.baseline - self.planned
        if self.is_count or not self.baseline:
            amount = self.figure(abs(saved))
        else:
            amount = f"{abs(saved) / self.baseline:,.1%}"
        return f"{amount} {'more' if saved < 0 else 'fewer' if self.is_count else 'less'}"


def savings(planned: Metrics, baseline: Metrics) -> list[Saving]:
    waits = seconds(planned.mean_delivery_time), seconds(baseline.mean_delivery_time)
    late = planned.late_order_count, baseline.late_order_count
    return [
        Saving("Distance", planned.distance_m, baseline.distance_m, "{:,.0f} m".format),
        Saving("Total cost", planned.total_cost, baseline.total_cost, "{:,.2f}".format),
        Saving("Mean delivery", *waits, span),
        Saving("Late orders", *late, "{:,.0f}".format, is_count=True),
    ]

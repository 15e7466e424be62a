"""The orders of each cut-off, counted by what becomes of them."""

import math
from collections import Counter, defaultdict
from itertools import chain, count
from typing import NamedTuple

from pickwave._documents.clock import epoch_s
from pickwave._documents.report_model import Miss, ReportModel
from pickwave.v1.solution_pb2 import Solution

# An order with less slack is lost to one slow tour.
LITTLE_SLACK_S = 15 * 60
MOST_CUT_OFFS = 12
_WINDOWS_MIN = (5, 10, 15, 30, 60, 120, 180, 360, 720)
# The certificate's due times have been through floating point.
_ROUNDING_S = 1e-3


class CutOff(NamedTuple):
    """One due time or, where there are many, those of a window of time."""

    name: str
    is_dated: bool
    due_s: float | None
    """Set for a single due time."""
    order_ids: list[str]
    on_time: int
    little_slack: int
    """Of those on time."""
    next_shift: int
    """Deferred, and not missed by that."""
    missed: Counter[Miss]
    least_slack_s: float | None
    least_missed: int
    """By any plan, of the orders that are due by this cut-off or an earlier one."""


def cut_offs(model: ReportModel) -> list[CutOff]:
    """Earliest first, then the orders without a due time. Skipped orders are left out."""
    slack_s = {entry.order.id: entry.slack_s for entry in model.order_entries}
    by_due: dict[float, list[str]] = defaultdict(list)
    for name, order in model.orders.items():
        if name in slack_s or name in model.deferred:
            by_due[epoch_s(order.due_time) if order.HasField("due_time") else math.inf].append(name)
    proven = model.result.certificate.cut_offs if isinstance(model.result, Solution) else []

    def cut_off(dues_s: list[float]) -> CutOff:
        names = [name for due_s in dues_s for name in by_due[due_s]]
        kept = [name for name in names if name not in model.missed]
        slacks_s = [max(slack_s[name], 0.0) for name in kept if name in slack_s]
        is_dated, last_s = dues_s[0] < math.inf, dues_s[-1] + _ROUNDING_S
        ends = (dues_s[0], dues_s[-1]) if is_dated else ()
        bounds = [b.least_missed_order_count for b in proven if epoch_s(b.due_time) <= last_s]
        return CutOff(
            name=" to ".join(dict.fromkeys(map(model.clock.deadline, ends))) or "No due time",
            is_dated=is_dated,
            due_s=dues_s[0] if is_dated and len(dues_s) == 1 else None,
            order_ids=names,
            on_time=len(slacks_s),
            little_slack=sum(each < LITTLE_SLACK_S for each in slacks_s),
            next_shift=len(kept) - len(slacks_s),
            missed=Counter(model.missed[name] for name in names if name in model.missed),
            least_slack_s=min(slacks_s) if slacks_s and is_dated else None,
            least_missed=max(bounds, default=0) if is_dated else 0,
        )

    windows = _windows(sorted(by_due.keys() - {math.inf}), model)
    return [cut_off(dues_s) for dues_s in windows + [[math.inf]] * (math.inf in by_due)]


def _windows(dues_s: list[float], model: ReportModel) -> list[list[float]]:
    """The shortest round windows of the site's day of which few enough hold a due time."""
    windows, clock = [[due_s] for due_s in dues_s], model.clock
    midnight_s = clock.start.replace(hour=0, minute=0, second=0).timestamp()
    lengths_min = chain(_WINDOWS_MIN, (1440 * 2**doublings for doublings in count()))
    while len(windows) > MOST_CUT_OFFS:
        length_s = 60 * next(lengths_min)
        numbered: dict[int | None, list[float]] = defaultdict(list)
        for due_s in dues_s:
            is_overdue = due_s <= clock.start_s
            numbered[None if is_overdue else math.ceil((due_s - midnight_s) / length_s)].append(
                due_s
            )
        windows = list(numbered.values())
    return windows

"""The certificate as sentences, for the summary, the progress display and the report.

Each sentence is true when read alone: it names the plans for which it holds, its figures are
rounded toward the weaker claim, and a bound that is unset or says nothing has none.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

from pickwave._documents.clock import Clock
from pickwave._documents.service import Service, Shortfall, priority_text, ranks_missed, service_of
from pickwave._errors import InvalidInputError
from pickwave._wording import count, rounded_down, rounded_up
from pickwave.v1 import options_pb2
from pickwave.v1.certificate_pb2 import Certificate
from pickwave.v1.plan_pb2 import Metrics, Plan
from pickwave.v1.problem_pb2 import Problem
from pickwave.v1.progress_pb2 import Progress
from pickwave.v1.solution_pb2 import Solution

Goal: TypeAlias = options_pb2.Goal.ValueType

_MOST_CUT_OFFS = 3


@dataclass(frozen=True)
class ProblemTraits:
    """What the wording depends on. The defaults suit a problem that is not at hand."""

    has_due_times: bool = True
    may_defer: bool = True
    has_parts: bool = False
    time_zone: str = ""

    @classmethod
    def of(cls, problem: Problem) -> "ProblemTraits":
        return cls(
            has_due_times=any(order.HasField("due_time") for order in problem.orders),
            may_defer=any(picker.HasField("shift_end_time") for picker in problem.pickers),
            has_parts=problem.batching.split_large_orders,
            time_zone=problem.time_zone,
        )


class Claims(NamedTuple):
    leading: list[str]
    """What is proven of missed and deferred orders, and of what the goal aims at."""
    others: list[str]


def solution_claims(solution: Solution, traits: ProblemTraits) -> Claims:
    plan, certificate = solution.plan, solution.certificate
    traits = replace(traits, has_parts=bool(plan.split_orders))
    by_cut_off = list(_cut_off_claims(certificate, plan, traits))
    return _claims(certificate, plan.metrics, solution.goal, traits, by_cut_off)


def progress_claims(progress: Progress, goal: Goal, traits: ProblemTraits) -> Claims:
    if not progress.HasField("time_score_s"):
        return Claims([], [])
    return _claims(progress.certificate, progress, goal, traits, [])


def proviso(service: Service, goal: Goal, traits: ProblemTraits) -> str:
    """The clause that leaves out the plans of a lower rank, for which no bound holds."""
    ranked = {}
    if traits.has_due_times and ranks_missed(goal):
        ranked["misses"] = service.missed
    if traits.may_defer:
        ranked["defers"] = service.deferred
    if not ranked:
        return ""
    has_any = any(shortfall.order_count for shortfall in ranked.values())
    return f", unless it {' or '.join(ranked)} {'more priority' if has_any else 'an order'}"


def percent_at_most(fraction: float) -> str:
    digits = 2 if fraction < 0.01 else 1
    return f"{100 * rounded_up(fraction, digits + 2):,.12g}%"


def _claims(
    certificate: Certificate,
    figures: Metrics | Progress,
    goal: Goal,
    traits: ProblemTraits,
    by_cut_off: list[str],
) -> Claims:
    service = service_of(figures)
    unless = proviso(service, goal, traits)
    joint = _joint_claim(certificate)
    cost = _bound_claim("costs less than", certificate.least_total_cost, figures.total_cost, 2, "")
    time = _bound_claim(
        "has a time score below", certificate.least_time_score_s, figures.time_score_s, 0, " s"
    )
    if goal in (options_pb2.GOAL_CHEAPEST, options_pb2.GOAL_ON_TIME):
        leading, others = [cost], [joint, time]
    elif goal == options_pb2.GOAL_FASTEST:
        leading, others = [time], [joint, cost]
    else:
        leading, others = [joint, cost], [time]
    return Claims(
        [
            *(by_cut_off or _count_claims(certificate, traits)),
            *_service_claims(certificate, service),
            *(f"{claim}{unless}." for claim in leading if claim),
        ],
        [f"{claim}{unless}." for claim in others if claim],
    )


def _joint_claim(certificate: Certificate) -> str:
    gap = certificate.joint_gap
    if not (certificate.HasField("joint_gap") and 0 <= gap <= 0.999):
        return ""
    margin = f"more than {percent_at_most(gap)} " if gap else ""
    return f"No plan is {margin}better in both time and cost"


def _bound_claim(predicate: str, least: float, value: float, digits: int, unit: str) -> str:
    if not 0 < least < math.inf:
        return ""
    if least == value:
        return f"No plan {predicate} this one"
    bound = rounded_down(least, digits)
    return f"No plan {predicate} {bound:,.{digits}f}{unit}" if bound else ""


def _cut_off_claims(certificate: Certificate, plan: Plan, traits: ProblemTraits) -> Iterator[str]:
    cut_offs = [each for each in certificate.cut_offs if each.least_missed_order_count > 0]
    if len(cut_offs) > _MOST_CUT_OFFS:
        cut_offs = [cut_offs[0], cut_offs[-1]]
    try:
        clock, zone = Clock(traits.time_zone, plan.start_time), "" if traits.time_zone else " UTC"
    except InvalidInputError:
        clock, zone = Clock("", plan.start_time), " UTC"
    orders = "orders and parts" if traits.has_parts else "orders"
    for cut_off in cut_offs:
        yield (
            f"At least {cut_off.least_missed_order_count:,} of the {orders} due by "
            f"{clock.deadline(cut_off.due_time)}{zone} will be missed, whatever you do."
        )


def _count_claims(certificate: Certificate, traits: ProblemTraits) -> Iterator[str]:
    nouns = ("order or part", "orders or parts") if traits.has_parts else ("order", "orders")
    if (least := certificate.least_missed_order_count) > 0:
        yield f"At least {count(least, *nouns)} will be missed, whatever you do."


def _service_claims(certificate: Certificate, service: Service) -> Iterator[str]:
    missed, least_count = service.missed, certificate.least_missed_order_count
    is_fewest = 0 < missed.order_count <= least_count
    if is_fewest:
        yield "No plan misses fewer orders than this one."
    if missed.has_priorities or (not is_fewest and certificate.least_missed_priority > least_count):
        yield from _priority_claims("misses", certificate.least_missed_priority, missed)
    yield from _priority_claims("defers", certificate.least_deferred_priority, service.deferred)


def _priority_claims(verb: str, least: float, shortfall: Shortfall) -> Iterator[str]:
    if not 0 < least < math.inf:
        return
    if least >= shortfall.priority:
        yield f"No plan {verb} less priority than this one."
    elif bound := rounded_down(least, 2):
        own = priority_text(shortfall.priority)
        yield f"Every plan {verb} a priority of at least {bound:,.15g}; this one {verb} {own}."

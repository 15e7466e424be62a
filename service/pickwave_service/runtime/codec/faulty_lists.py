"""Shortens a long list that starts with more faults than validation will report.

Converting the rest would take seconds, and validation would stop before it. The faulty entries
stay, so a shortened request still gets as many violations as can be listed.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain, islice
from typing import Any

from pickwave.v1 import plan_pb2, problem_pb2
from pickwave_service.domain.problem import Problem
from pickwave_service.domain.validation.violation import MAX_VIOLATIONS

# Shorter lists convert quickly. Of longer ones, only this many entries are looked at.
LONG_LIST = 50_000


def shorten_problem(problem: problem_pb2.Problem, *, skips_orders: bool) -> None:
    for warehouse in problem.warehouses:
        _shorten([warehouse.locations], _lacks_own_id)
        _shorten([warehouse.graph.nodes], _lacks_own_id)
        _shorten([warehouse.graph.edges], _names_none_of(warehouse.graph.nodes, "from_id", "to_id"))
    if problem.HasField("replanning"):
        _shorten([problem.replanning.previous_plan.batches], _lacks_own_id)
    if not skips_orders:
        _shorten([problem.orders], _lacks_own_id)
        locations = chain.from_iterable(each.locations for each in problem.warehouses)
        _shorten(
            [order.lines for order in problem.orders], _names_none_of(locations, "location_id")
        )


def shorten_plan(plan: plan_pb2.Plan, problem: Problem) -> bool:
    """Returns whether anything was removed, so that the plan's figures have no meaning.

    Faulty stops and picks do not get a solve refused. It only loses some suggested routes.
    """
    locations = chain.from_iterable(each.locations for each in problem.warehouses)
    is_cut = _shorten([plan.batches], _lacks_own_id)
    is_cut |= _shorten([plan.trips], _names_none_of(problem.trucks, "truck_id"))
    tours = [batch.tours for batch in plan.batches]
    is_cut |= _shorten(tours, _names_none_of(problem.pickers, "picker_id"))
    stops = [tour.stops for tour in chain.from_iterable(tours)]
    is_cut |= _shorten(stops, _names_none_of(locations, "location_id"))
    picks = [stop.picks for stop in chain.from_iterable(stops)]
    return is_cut | _shorten(picks, _names_none_of(problem.whole_orders(), "order_id"))


# Says of each entry whether it is sure to be a violation.
Check = Callable[[Iterable[Any]], Iterable[bool]]


def _shorten(lists: Sequence[Any], check: Check) -> bool:
    """`lists` are repeated fields, which count as one list. Returns whether it was shortened."""
    if sum(map(len, lists)) <= LONG_LIST:
        return False
    if sum(check(islice(chain.from_iterable(lists), LONG_LIST))) <= MAX_VIOLATIONS:
        return False
    room = LONG_LIST
    for entries in lists:
        del entries[room:]
        room -= len(entries)
    return True


def _lacks_own_id(entries: Iterable[Any]) -> Iterable[bool]:
    seen = {""}
    for entry in entries:
        yield entry.id in seen
        seen.add(entry.id)


def _names_none_of(known: Iterable[Any], *fields: str) -> Check:
    def check(entries: Iterable[Any]) -> Iterable[bool]:
        ids = {each.id for each in known}
        return (any(getattr(entry, field) not in ids for field in fields) for entry in entries)

    return check

"""Checks a tour's stops and picks against the order lines that it must pick."""

from collections import Counter, defaultdict
from itertools import groupby

from pickwave_service.domain.problem import OrderLine
from pickwave_service.domain.stated_plan import StatedTour
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import Reason, figure, quote


def stated_stops(
    subject: Subject, tour: StatedTour, lines: list[tuple[str, OrderLine]]
) -> tuple[str, ...]:
    """The walk through the lines' locations, or nothing if it is left out or misses one.

    `lines` come with their order's id. A walk may pass a location twice.
    """
    if not tour.stops:
        return ()
    needed = dict.fromkeys(line.location_id for _, line in lines)
    for at, stop in enumerate(tour.stops):
        if stop.location_id not in needed:
            fault = f"the batch has no line at {quote(stop.location_id)}. Remove this stop."
            subject.report(f"stops[{at}].location_id", Reason.WRONG_STOPS, fault)
    walk = [stop.location_id for stop in tour.stops if stop.location_id in needed]
    visited = set(walk)
    for location_id in needed:
        if location_id not in visited:
            fault = f"it does not stop at {quote(location_id)}. Add that stop, or leave all out."
            subject.report("stops", Reason.WRONG_STOPS, fault)
    if any(stop.picks for stop in tour.stops):
        _check_picks(subject, tour, lines, visited)
    return tuple(place for place, _ in groupby(walk)) if len(visited) == len(needed) else ()


def _check_picks(
    subject: Subject, tour: StatedTour, lines: list[tuple[str, OrderLine]], visited: set[str]
) -> None:
    wanted: dict[tuple[str, str], list[float]] = defaultdict(list)
    picked: dict[tuple[str, str], list[float | None]] = defaultdict(list)
    for order_id, line in lines:
        wanted[line.location_id, order_id].append(line.quantity)
    stop_at = {}
    for at, stop in enumerate(tour.stops):
        stop_at[stop.location_id] = at
        for pick in stop.picks:
            picked[stop.location_id, pick.order_id].append(pick.quantity)
    for location_id, order_id in dict.fromkeys([*wanted, *picked]):
        due, taken = wanted[location_id, order_id], picked[location_id, order_id]
        if location_id in visited and not _match(due, taken):
            fault = (
                f"at {quote(location_id)}, order {quote(order_id)} needs {_amounts(due)} and the "
                f"tour picks {_amounts(taken)}. Give one pick for each line, or leave all out."
            )
            subject.report(f"stops[{stop_at[location_id]}].picks", Reason.WRONG_PICKS, fault)


def _match(due: list[float], taken: list[float | None]) -> bool:
    """A pick without a quantity stands for any line."""
    if due == taken:
        return True
    stated = Counter(quantity for quantity in taken if quantity is not None)
    return len(due) == len(taken) and stated <= Counter(due)


def _amounts(quantities: list[float] | list[float | None]) -> str:
    shown = ["a line" if each is None else figure(each) for each in quantities[:5]]
    return " + ".join(shown + ["..."] * (len(quantities) > 5)) or "nothing"

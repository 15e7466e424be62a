"""Checks a tour's stops and picks against the order lines that it must pick."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby, pairwise

from pickwave_service.domain.problem import OrderLine
from pickwave_service.domain.stated_plan import StatedTour
from pickwave_service.domain.validation.forced_order import ForcedOrder
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import Reason, figure, quote


def stated_stops(
    subject: Subject,
    tour: StatedTour,
    lines: list[tuple[str, OrderLine]],
    forced: ForcedOrder | None = None,
) -> tuple[str, ...]:
    """The walk through the lines' locations, or nothing if it is left out or cannot pick all.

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
    has_picks = any(stop.picks for stop in tour.stops)
    are_picks_right = has_picks and _check_picks(subject, tour, lines, visited)
    if len(visited) < len(needed) or not _is_walkable(subject, walk, forced):
        return ()
    places = [place for place, _ in groupby(walk)]
    if len({line.sequence_class for _, line in lines}) < 2:
        return tuple(places)
    unpicked = _first_unpicked(places, lines)
    if not (are_picks_right and _reports_early_pick(subject, tour, lines)) and unpicked:
        sequence_class, location_id = unpicked
        fault = (
            f"it does not stop at {quote(location_id)}, for sequence_class {sequence_class}, once "
            "the lower classes are picked. Reorder the stops, add one, or leave all out."
        )
        subject.report("stops", Reason.OUT_OF_SEQUENCE, fault)
    return () if unpicked else tuple(places)


def _is_walkable(subject: Subject, walk: Sequence[str], forced: ForcedOrder | None) -> bool:
    """Reports a walk that needs a way back where the layout has none."""
    for start, end in pairwise(walk):
        if forced and not forced.leads(start, end):
            fault = (
                f"no way leads from {quote(start)} to {quote(end)}. "
                "Reorder the stops, or leave all out."
            )
            subject.report("stops", Reason.WRONG_STOPS, fault)
            return False
    return True


def _first_unpicked(
    places: list[str], lines: list[tuple[str, OrderLine]]
) -> tuple[int, str] | None:
    """Picks every line as early as its class allows, which no other order of picking beats.

    Returns the lowest class and a location of the lines that are left over.
    """
    by_class = defaultdict(set)
    for _, line in lines:
        by_class[line.sequence_class].add(line.location_id)
    waiting = sorted(by_class, reverse=True)
    for place in places:
        while waiting and place in by_class[waiting[-1]]:
            by_class[waiting[-1]].remove(place)
            if not by_class[waiting[-1]]:
                waiting.pop()
    return (waiting[-1], min(by_class[waiting[-1]])) if waiting else None


def _reports_early_pick(
    subject: Subject, tour: StatedTour, lines: list[tuple[str, OrderLine]]
) -> bool:
    """The picks must match the lines. They name no class, but the nth must have the nth lowest."""
    left = Counter(
        (line.location_id, order_id, line.sequence_class, quantity)
        for order_id, line in lines
        for quantity in (line.quantity, None)
    )
    needed = {line.location_id for _, line in lines}
    classes = sorted((line.sequence_class for _, line in lines), reverse=True)
    for at, stop in enumerate(tour.stops):
        for pick in stop.picks if stop.location_id in needed else ():
            due = classes.pop()
            keys = {(stop.location_id, pick.order_id, due, each) for each in (pick.quantity, None)}
            if not all(left[key] for key in keys):
                fault = (
                    f"at {quote(stop.location_id)}, order {quote(pick.order_id)} is picked while "
                    f"a line of the lower sequence_class {due} is still open. Pick that first."
                )
                subject.report(f"stops[{at}].picks", Reason.OUT_OF_SEQUENCE, fault)
                return True
            left.subtract(keys)
    return False


def _check_picks(
    subject: Subject, tour: StatedTour, lines: list[tuple[str, OrderLine]], visited: set[str]
) -> bool:
    """Returns whether they match the lines."""
    wanted: dict[tuple[str, str], list[float]] = defaultdict(list)
    picked: dict[tuple[str, str], list[float | None]] = defaultdict(list)
    for order_id, line in lines:
        wanted[line.location_id, order_id].append(line.quantity)
    stop_at = {}
    for at, stop in enumerate(tour.stops):
        stop_at[stop.location_id] = at
        for pick in stop.picks:
            picked[stop.location_id, pick.order_id].append(pick.quantity)
    are_right = True
    for location_id, order_id in dict.fromkeys([*wanted, *picked]):
        due, taken = wanted[location_id, order_id], picked[location_id, order_id]
        if location_id in visited and not _match(due, taken):
            fault = (
                f"at {quote(location_id)}, order {quote(order_id)} needs {_amounts(due)} and the "
                f"tour picks {_amounts(taken)}. Give one pick for each line, or leave all out."
            )
            subject.report(f"stops[{stop_at[location_id]}].picks", Reason.WRONG_PICKS, fault)
            are_right = False
    return are_right


def _match(due: list[float], taken: list[float | None]) -> bool:
    """A pick without a quantity stands for any line."""
    if due == taken:
        return True
    stated = Counter(quantity for quantity in taken if quantity is not None)
    return len(due) == len(taken) and stated <= Counter(due)


def _amounts(quantities: list[float] | list[float | None]) -> str:
    shown = ["a line" if each is None else figure(each) for each in quantities[:5]]
    return " + ".join(shown + ["..."] * (len(quantities) > 5)) or "nothing"

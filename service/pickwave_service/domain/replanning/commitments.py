"""Rule 17: the batches that must be kept, and one way to finish them within the shifts.

A pin that cannot be kept is dropped with a warning, since its picker may simply have left. A batch
that has started cannot be dropped, so then there is no plan.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from pickwave_service.domain.audit.stops import stated_stops
from pickwave_service.domain.evaluator import Evaluator, TourDemand, start_between_breaks
from pickwave_service.domain.problem import TIME_SLACK_S, Picker
from pickwave_service.domain.replanning.facts import Facts, PreviousBatch, WalkMeasure
from pickwave_service.domain.stated_plan import StatedStop
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import likewise, quote

# Beyond one for each tour: the steps after which the search for a way to finish them gives up.
_MOST_STEPS = 3000


class NoPlanError(Exception):
    """Says why the started work cannot be finished, and how to mend that."""

    def __init__(self, detail: str, *, is_proven: bool = True) -> None:
        super().__init__(detail)
        self.is_proven = is_proven


@dataclass(eq=False)
class OpenTour:
    """An unstarted tour of a batch that must be kept."""

    batch: PreviousBatch
    warehouse_id: str
    demand: TourDemand
    stops: tuple[StatedStop, ...]
    """Its printed pick list, if that is to be kept."""
    picker_id: str
    is_pinned: bool
    turn: int = 0

    def end_s(self, picker: Picker, free_s: float) -> float | None:
        """None if this picker cannot walk it."""
        demand = self.demand
        if self.is_pinned and picker.id != self.picker_id:
            return None
        if not (demand.skills <= picker.skills and demand.load.fits(picker.capacity)):
            return None
        duration_s = demand.duration_s(picker)
        end_s = start_between_breaks(picker, max(free_s, demand.release_s), duration_s) + duration_s
        return end_s if end_s <= picker.shift_end_s + TIME_SLACK_S else None


@dataclass(eq=False)
class Commitments:
    evaluator: Evaluator
    facts: Facts
    walk: WalkMeasure
    pickers: Sequence[Picker]
    """Each is available once its started tours have ended."""
    tours: dict[PreviousBatch, list[OpenTour]] = field(default_factory=dict)
    _broken_pins: dict[str, list[str]] = field(default_factory=dict)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(
            f"Pinned batch {quote(names[0])}{likewise(names[1:])} {fault}. Print it again."
            for fault, names in self._broken_pins.items()
        )

    def add(self, batch: PreviousBatch, *, is_pinned: bool, keeps_stops: bool) -> None:
        demands, started_in = self.evaluator.demands(batch.orders), batch.started_in
        self.tours[batch] = [
            self._open_tour(batch, warehouse_id, demand, is_pinned, is_pinned or keeps_stops)
            for warehouse_id, demand in demands.items()
            if warehouse_id not in started_in
        ]
        trucks, cargo = self.evaluator.problem.trucks, self.evaluator.cargo(batch.orders)
        if trucks and not any(cargo.fits(truck.capacity) for truck in trucks):
            if batch.started:
                fault = "no truck can carry it. Raise a truck's capacity, or cancel an order of it."
                raise NoPlanError(f"Batch {quote(batch.stated.id)} has started, and {fault}")
            self._unpin(batch, "fits no truck, and was planned anew")

    def schedule(self) -> None:
        """Gives every open tour a picker and a turn."""
        for warehouse_id in self.facts.warehouse_at:
            pickers = [picker for picker in self.pickers if picker.warehouse_id == warehouse_id]
            while True:
                tours = [
                    t for own in self.tours.values() for t in own if t.warehouse_id == warehouse_id
                ]
                stuck, is_proven = _assign(sorted(tours, key=_previous_turn), pickers)
                if not stuck:
                    break
                self._make_room(stuck, tours, is_proven=is_proven)

    def _make_room(self, stuck: OpenTour, tours: list[OpenTour], *, is_proven: bool) -> None:
        pinned = [tour for tour in tours if tour.is_pinned or not tour.batch.started]
        if not pinned:
            raise NoPlanError(
                f"Batch {quote(stuck.batch.stated.id)} has started, so it cannot be deferred, but "
                f"no picker in warehouse {quote(stuck.warehouse_id)} can take its tour there "
                "within a shift. Move a shift_end_time, add a picker, or take its orders out of "
                "the problem.",
                is_proven=is_proven,
            )
        tour = stuck if stuck in pinned else max(pinned, key=_previous_turn)
        if tour.is_pinned:
            tour.is_pinned = False
            self._note(tour.batch, "cannot keep its picker, who has left or has no time for it")
        else:
            self._unpin(tour.batch, "fits no picker's shift or cart, and was planned anew")

    def _unpin(self, batch: PreviousBatch, fault: str) -> None:
        del self.tours[batch]
        self._note(batch, fault)

    def _note(self, batch: PreviousBatch, fault: str) -> None:
        if batch.stated.id not in (names := self._broken_pins.setdefault(fault, [])):
            names.append(batch.stated.id)

    def _open_tour(
        self,
        batch: PreviousBatch,
        warehouse_id: str,
        demand: TourDemand,
        is_pinned: bool,
        keeps_stops: bool,
    ) -> OpenTour:
        stated, stops = batch.tours.get(warehouse_id), None
        if stated and keeps_stops:
            stops = live_stops(self.facts, batch, warehouse_id)
        if stops:
            names = [stop.location_id for stop in stops]
            demand = demand._replace(route=self.walk(self.facts.warehouse_at[warehouse_id], names))
        elif is_pinned and stops is None:
            self._note(batch, "has a pick list that no longer matches its orders or the layout")
        picker_id = stated.picker_id if stated else ""
        return OpenTour(
            batch, warehouse_id, demand, stops or (), picker_id, is_pinned and bool(stated)
        )


def live_stops(
    facts: Facts, batch: PreviousBatch, warehouse_id: str
) -> tuple[StatedStop, ...] | None:
    """A tour's stops without cancelled picks, or None if they are not right for its orders."""
    tour, orders = batch.tours[warehouse_id], [facts.problem.orders[n] for n in batch.orders]
    lines = [(o.whole.id, ln) for o in orders for ln in o.lines if ln.warehouse_id == warehouse_id]
    live, places = {order.id for order in orders}, {line.location_id for _, line in lines}
    stops = []
    for stop in tour.stops:
        picks = tuple(pick for pick in stop.picks if pick.planned_id in live)
        if picks or (not stop.picks and stop.location_id in places):
            stops.append(StatedStop(stop.location_id, picks))
    faults = Subject("", "", [])
    live_tour, forced = replace(tour, stops=tuple(stops)), facts.forced_order(warehouse_id)
    is_whole = stated_stops(faults, live_tour, lines, forced) or not tour.stops
    if any(pick.quantity is None for stop in stops for pick in stop.picks):
        stops = [StatedStop(stop.location_id) for stop in stops]
    return tuple(stops) if is_whole and not faults.found else None


def _previous_turn(tour: OpenTour) -> tuple[bool, float]:
    stated = tour.batch.tours.get(tour.warehouse_id)
    return not tour.is_pinned, (stated.start_s or 0.0) if stated else 0.0


def _assign(tours: list[OpenTour], pickers: list[Picker]) -> tuple[OpenTour | None, bool]:
    """Depth-first search. Returns a tour that found no picker, and whether all ways were tried."""
    free_s, left = {picker.id: picker.available_s for picker in pickers}, dict.fromkeys(tours)
    stuck: list[OpenTour] = []

    def choices() -> Iterator[tuple[OpenTour, str, float]]:
        for tour in [tour for tour in tours if tour in left]:
            ends = [(tour.end_s(picker, free_s[picker.id]), picker.id) for picker in pickers]
            able = [(name != tour.picker_id, s, name) for s, name in ends if s is not None]
            if not able:  # Pickers only get busier, so it would find none later either.
                stuck.append(tour)
                return
            yield from ((tour, name, end_s) for _, end_s, name in sorted(able))

    levels, taken = [choices()], list[tuple[OpenTour, str, float]]()
    for _ in range(len(tours) + _MOST_STEPS):
        if not left:
            for turn, (tour, name, _) in enumerate(taken):
                tour.turn, tour.picker_id = turn, name
            return None, True
        if choice := next(levels[-1], None):
            tour, name, end_s = choice
            taken.append((tour, name, free_s[name]))
            free_s[name] = end_s
            del left[tour]
            levels.append(choices())
        elif taken:
            tour, name, before_s = taken.pop()
            free_s[name], left[tour] = before_s, None
            levels.pop()
        else:
            return stuck[0], True
    return stuck[0], False

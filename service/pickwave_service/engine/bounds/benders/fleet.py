"""The master's variables and rows: trucks used, and departures by kind, destination and bucket."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.decisions import Numbers
from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.bounds.benders.grid import Grid
from pickwave_service.engine.bounds.shares import Shares
from pickwave_service.engine.lp.cuts import Point
from pickwave_service.engine.lp.program import LinearProgram

# With more variables than this, trucks are relaxed to one kind that is best in every respect.
_MOST_DEPARTURE_VARIABLES = 1200
_WHOLE = 1e-5
_UNLIMITED = (0.0, math.inf)


class BranchingVariable(NamedTuple):
    """The trucks used or, given a destination, the trips that left before a moment."""

    kinds: Numbers
    destination: int | None = None
    before_s: float = 0.0


Limits = Mapping[BranchingVariable, tuple[float, float]]
Branching = tuple[BranchingVariable, float]


def split(limits: Limits, branching: Branching) -> list[Limits]:
    branched, value = branching
    least, most = limits.get(branched, _UNLIMITED)
    return [
        {**limits, branched: (least, math.floor(value))},
        {**limits, branched: (math.ceil(value), most)},
    ]


class Fleet:
    """A point of the master is the slots by destination and bucket, and then the trucks' cost."""

    def __init__(self, wave: Wave, shares: Shares, grid: Grid) -> None:
        self.wave, self.shares, self.grid = wave, shares, grid
        self.slot_count = len(wave.destinations) * grid.size if len(wave.trucks) else 0
        self.kinds, self.counts = np.unique(wave.trucks, return_counts=True)
        if len(self.kinds) * self.slot_count > _MOST_DEPARTURE_VARIABLES:
            best = self.kinds[:1].copy()
            for name in best.dtype.names or ():
                best[name] = (
                    self.kinds[name].max() if name == "capacity" else self.kinds[name].min()
                )
            self.kinds, self.counts = best, np.array([len(wave.trucks)])

    def away_s(self, kind: int) -> NDArray[np.float64]:
        destinations = self.wave.destinations
        return np.asarray(
            self.kinds[kind]["loading_s"] + destinations["outbound_s"] + destinations["return_s"]
        )

    def spread_point(self) -> Point:
        """Every truck half used, and leaving for every destination in every bucket that it can."""
        slots, cost = np.zeros((len(self.wave.destinations), self.grid.size)), 0.0
        widths = np.diff(self.grid.edges)
        for kind, (truck, count) in enumerate(zip(self.kinds, self.counts, strict=True)):
            trips = np.minimum(widths / (self.away_s(kind).max() + 1e-9), 1.0) * count / 2
            trips *= (self.grid.edges[1:] > truck["available_s"]) / len(slots)
            slots += trips * truck["capacity"]
            per_trip = truck["trip_cost"] + truck["capacity"] * truck["batch_cost"]
            cost += count / 2 * truck["fixed_cost"] + len(slots) * trips.sum() * per_trip
        return np.append(slots.ravel(), cost)


class FleetVariables:
    """The fleet within one LP. Departures are cumulative, which is also what the tree branches on.

    Any row that branching could break may borrow from `slack`, so the LP is never infeasible.
    """

    def __init__(self, fleet: Fleet, lp: LinearProgram, slack: int) -> None:
        self._fleet, self._lp, self._slack = fleet, lp, slack
        wave, grid = fleet.wave, fleet.grid
        shape = (len(fleet.kinds), len(wave.destinations), grid.size)
        self.used = np.array([lp.add_variable(upper=count) for count in fleet.counts.tolist()], int)
        self.departed, self.loaded = np.zeros((2, *shape), int)
        for kind, destination, bucket in np.ndindex(shape):
            in_yard = grid.edges[bucket + 1] > fleet.kinds[kind]["available_s"]
            most = float(min(wave.max_batches, len(wave.destination_orders[destination])) * in_yard)
            self.departed[kind, destination, bucket] = lp.add_variable(upper=most)
            self.loaded[kind, destination, bucket] = lp.add_variable(upper=most)
        self.cost: list[tuple[int, float]] = []
        for kind, truck in enumerate(fleet.kinds):
            self.cost.append((self.used[kind], truck["fixed_cost"]))
            self.cost += [(trips, truck["trip_cost"]) for trips in self.departed[kind, :, -1]]
            self.cost += [(batches, truck["batch_cost"]) for batches in self.loaded[kind].flat]
            self._add_load_rows(kind)
            self._add_round_trip_rows(kind)
        if len(fleet.kinds):
            self._add_demand_rows()
        self._rows: dict[BranchingVariable, tuple[int, int]] = {}

    def point(self, values: NDArray[np.float64]) -> Point:
        slots = values[self.loaded].sum(axis=0).ravel()[: self._fleet.slot_count]
        return np.append(np.maximum(slots, 0), sum(values[v] * rate for v, rate in self.cost))

    def restrict(self, limits: Limits) -> None:
        """Replace the limits in force."""
        lp, wave = self._lp, self._fleet.wave
        for branched in [branched for branched in limits if branched not in self._rows]:
            lower, upper = (
                lp.add_row(0, [*((v, sign) for v in self._summands(branched)), (self._slack, 1)])
                for sign in (1.0, -1.0)
            )
            self._rows[branched] = lower, upper
        for branched, (lower, upper) in self._rows.items():
            least, most = limits.get(branched, _UNLIMITED)
            lp.set_least(lower, least)
            lp.set_least(upper, -min(most, max(wave.max_batches, len(wave.trucks))))

    def fractional(self, values: NDArray[np.float64], *, by_cost: bool) -> Branching | None:
        """Trucks used go first where they cost anything, and all kinds together before each."""
        kinds = range(len(self.used))
        groups = [tuple(kinds), *((kind,) for kind in kinds)] if len(kinds) else []
        choosers = [self._fractional_use, self._fractional_departure]
        for choose in choosers if by_cost else choosers[::-1]:
            for group in groups:
                if branching := choose(values, group):
                    return branching
        return None

    def _fractional_use(self, values: NDArray[np.float64], kinds: Numbers) -> Branching | None:
        used = float(values[self.used[list(kinds)]].sum())
        return (BranchingVariable(kinds), used) if abs(used - round(used)) > _WHOLE else None

    def _fractional_departure(
        self, values: NDArray[np.float64], kinds: Numbers
    ) -> Branching | None:
        """Halve the trip whose departure is most smeared out over time."""
        # A solver may return a value that is a little below its lower limit.
        departed = np.maximum(values[self.departed[list(kinds)]].sum(axis=0), 0.0)
        fractionality = np.abs(departed - np.round(departed))
        if fractionality.max() <= _WHOLE:
            return None
        trips = np.floor(departed + _WHOLE).astype(int)
        trips += (trips.max() + 1) * np.arange(len(trips))[:, None]
        most_fractional = np.bincount(trips.ravel(), fractionality.ravel()).argmax()
        destination, bucket = divmod(
            int((fractionality * (trips == most_fractional)).argmax()), fractionality.shape[1]
        )
        before_s = float(self._fleet.grid.edges[bucket + 1])
        return BranchingVariable(kinds, destination, before_s), float(departed[destination, bucket])

    def _summands(self, branched: BranchingVariable) -> list[int]:
        bucket = np.searchsorted(self._fleet.grid.edges, branched.before_s) - 1
        counts = (
            self.used
            if branched.destination is None
            else self.departed[:, branched.destination, bucket]
        )
        return [int(counts[kind]) for kind in branched.kinds]

    def _add_load_rows(self, kind: int) -> None:
        room = float(self._fleet.kinds[kind]["capacity"])
        for departed, loaded in zip(self.departed[kind], self.loaded[kind], strict=True):
            for bucket in range(len(departed)):
                earlier = [(departed[bucket - 1], -room)] if bucket else []
                self._lp.add_row(0, [(departed[bucket], room), *earlier, (loaded[bucket], -1)])
            most = self._lp.bounds(departed[-1])[1]
            self._limit_by_use(kind, most, [(departed[-1], 1.0)])
            self._limit_by_use(kind, most, [(batches, 1.0) for batches in loaded])

    def _add_round_trip_rows(self, kind: int) -> None:
        edges, away_s = self._fleet.grid.edges, self._fleet.away_s(kind)
        departed, available_s = self.departed[kind], self._fleet.kinds[kind]["available_s"]
        for bucket, end_s in enumerate(edges[1:-1]):
            # Trips that are certainly still under way as the bucket ends each hold a truck.
            firsts = np.searchsorted(edges, end_s - away_s - 1e-9 * (away_s > 0))
            under_way = []
            for destination, first in enumerate(firsts.tolist()):
                if first <= bucket:
                    under_way.append((departed[destination, bucket], 1.0))
                    under_way += [(departed[destination, first - 1], -1.0)] if first else []
            if under_way:
                self._limit_by_use(kind, 1.0, under_way)
            # All but a truck's last trip fit into the time so far.
            if (longest := away_s.max()) > 0 and end_s > available_s:
                driven = list(zip(departed[:, bucket], away_s / longest, strict=True))
                self._limit_by_use(kind, 1 + (end_s - available_s) / longest, driven)

    def _limit_by_use(self, kind: int, each: float, entries: list[tuple[int, float]]) -> None:
        taken = [(variable, -weight) for variable, weight in entries]
        self._lp.add_row(0, [(self.used[kind], each), *taken, (self._slack, 1)])

    def _add_demand_rows(self) -> None:
        def at_least(least: float, variables: NDArray[np.int64]) -> None:
            self._lp.add_row(least, [*((int(v), 1.0) for v in variables.flat), (self._slack, 1)])

        at_least(1, self.used)
        largest = self._fleet.kinds["capacity"].max()
        for destination, batches in enumerate(self._fleet.shares.least_batches):
            at_least(batches, self.loaded[:, destination])
            at_least(np.ceil(batches / largest), self.departed[:, destination, -1])

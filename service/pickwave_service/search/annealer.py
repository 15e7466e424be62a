"""One thread's annealing state: loads a plan into the kernels' arrays and reads the best back."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, chain

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.criterion import Criterion
from pickwave_service.domain.decisions import Decisions
from pickwave_service.kernels import NEVER
from pickwave_service.search import annealing
from pickwave_service.search.annealing import Workbench, anneal
from pickwave_service.search.similarity import similar_first
from pickwave_service.search.state import CONTROL, NODE, NONE, RANK, State
from pickwave_service.wave import Wave

_KINDS = ("batches", "tours", "trips", "pickers", "trucks", "spare_batches", "spare_trips")
_SETBACKS_KEPT = 2000


class Annealer:
    def __init__(self, wave: Wave, seed: np.random.SeedSequence) -> None:
        self._wave, self._floor = wave, wave.router.new_floor()
        most = wave.max_batches
        # A move may open a trip for every batch before the emptied ones are dropped.
        trips = 2 * most + 1 if len(wave.trucks) else 0
        sizes = [wave.size, most, most * wave.site_count, trips, len(wave.pickers)]
        self._first = dict(zip(_KINDS, accumulate([*sizes, len(wave.trucks), 1]), strict=True))
        control = np.zeros(1, CONTROL)
        for kind, first in self._first.items():
            control[kind] = first
        control["max_orders"], control["per_batch"] = wave.max_orders, wave.per_batch
        control["lateness_weight"] = wave.lateness_weight
        control["random"] = seed.generate_state(1, np.uint64)
        nodes, journal, best = np.zeros((3, self._first["spare_trips"] + 1), NODE)
        fixed = (wave.orders, wave.parts, wave.pickers, wave.crews, wave.trucks, wave.lanes)
        self._state = State(nodes, journal, control, *fixed, *_peers(wave))
        self._control = control[0]
        self._bench = Workbench(
            best, np.zeros(wave.size, np.int32), np.zeros(1, np.int64), np.zeros(_SETBACKS_KEPT)
        )

    @property
    def best_loss(self) -> float:
        return float(self._control["best_loss"])

    @property
    def moves(self) -> int:
        """Those that were fully evaluated, since the start."""
        return int(self._control["moves"])

    def start(self, decisions: Decisions, criterion: Criterion, *, regroup: bool = True) -> None:
        """Without `regroup`, the batches mostly stay as they are."""
        control, nodes = self._control, self._state.nodes
        control["planes"] = (criterion.planes * 2)[:2]
        control["timed"] = criterion.weighs_time
        control["score"] = control["cost"] = control["setback_count"] = 0
        control["best_loss"] = NEVER
        self._bench = self._bench._replace(mix=self._mix(criterion, regroup))
        nodes.view(np.uint8).fill(0)
        nodes["number"] = np.arange(len(nodes))
        for link in ("parent", "first", "last", "previous", "next"):
            nodes[link] = NONE
        self._link(self._families(decisions))
        self._state.journal[:] = nodes
        control["journal_size"], nodes["journalled"] = len(nodes), 1
        first = self._first["batches"]
        nodes["regrouped"][first : first + len(decisions.batches)] = 1
        self.run(0.0, 0)

    def run(self, temperature: float, effort: int) -> int:
        """Returns the effort really spent."""
        anneal(self._state, self._floor, self._bench, temperature, effort)
        return int(self._control["effort"])

    def setbacks(self) -> NDArray[np.float64]:
        """How much worse the latest worsening moves would have made the plan."""
        return self._bench.setbacks[: self._control["setback_count"]]

    def best(self) -> Decisions:
        best, first = self._bench.best, self._first
        eldest, following = best["first"].tolist(), best["next"].tolist()

        def children(parent: int) -> Iterable[int]:
            child = eldest[parent]
            while child != NONE:
                yield child
                child = following[child]

        used = [node for node in range(first["batches"], first["tours"]) if eldest[node] != NONE]
        batch_of = {node: batch for batch, node in enumerate(used)}
        tours: list[tuple[int, ...]] = [()] * len(self._wave.pickers)
        for node, number in enumerate(self._wave.pickers["number"].tolist(), first["pickers"]):
            slots = ((tour - first["tours"]) // self._wave.site_count for tour in children(node))
            tours[number] = tuple(batch_of[first["batches"] + slot] for slot in slots)
        return Decisions(
            batches=tuple(tuple(sorted(children(node))) for node in used),
            tours=tuple(tours),
            trips=tuple(
                tuple(tuple(batch_of[node] for node in children(trip)) for trip in children(truck))
                for truck in range(first["trucks"], first["spare_batches"])
            ),
        )

    def _families(self, decisions: Decisions) -> dict[int, Sequence[int]]:
        first, wave = self._first, self._wave
        families: dict[int, Sequence[int]] = dict(enumerate(decisions.batches, first["batches"]))
        crew = wave.pickers[["number", "site"]].tolist()
        for node, (number, site) in enumerate(crew, first["pickers"]):
            offset = first["tours"] + site
            families[node] = [offset + batch * wave.site_count for batch in decisions.tours[number]]
        trip = first["trips"]
        for node, loads in enumerate(decisions.trips, first["trucks"]):
            families[node] = range(trip, trip + len(loads))
            for load in loads:
                families[trip] = [first["batches"] + batch for batch in load]
                trip += 1
        families[first["spare_trips"]] = range(trip, first["pickers"])
        unused = first["batches"] + len(decisions.batches)
        families[first["spare_batches"]] = range(unused, first["tours"])
        return {parent: children for parent, children in families.items() if children}

    def _link(self, families: dict[int, Sequence[int]]) -> None:
        nodes, parents = self._state.nodes, np.array(list(families))
        sizes = np.array([len(children) for children in families.values()])
        children = np.fromiter(chain.from_iterable(families.values()), np.int64)
        eldest, youngest = children[np.cumsum(sizes) - sizes], children[np.cumsum(sizes) - 1]
        nodes["parent"][children] = np.repeat(parents, sizes)
        nodes["next"][children[:-1]], nodes["previous"][children[1:]] = children[1:], children[:-1]
        nodes["next"][youngest] = nodes["previous"][eldest] = NONE
        nodes["first"][parents], nodes["last"][parents] = eldest, youngest
        nodes["size"][parents] = sizes

    def _mix(self, criterion: Criterion, regroup: bool) -> NDArray[np.int64]:
        wave, timed = self._wave, criterion.weighs_time
        rates_differ = wave.pickers["cost_per_m"] > wave.crews["cost_per_m"][wave.pickers["site"]]
        shipping = len(wave.trucks) > 0
        counts = {
            annealing.EXCHANGE: (50 if timed else 160) if regroup else 6,
            annealing.PASS_ON: (6 if timed else 30) if regroup else 0,
            annealing.SPLIT: 3 if regroup else 1,
            annealing.DISSOLVE: 2 if regroup else 1,
            annealing.TOUR: 16 if timed else 10 * bool(rates_differ.any()),
            annealing.BATCH: 8 * timed,
            annealing.RELOAD: 8 * shipping,
            annealing.TRIP: 3 * shipping,
            annealing.TRUCK: 1 * (len(wave.trucks) > 1),
        }
        return np.repeat(list(counts), list(counts.values()))


def _peers(wave: Wave) -> tuple[NDArray[np.void], NDArray[np.int32]]:
    peers = np.concatenate([similar_first(wave, orders) for orders in wave.lane_orders])
    sizes = np.array([len(orders) for orders in wave.lane_orders])
    ranks = np.zeros(wave.size, RANK)
    ranks["at"][peers] = np.arange(wave.size)
    ranks["last"] = np.cumsum(sizes)[wave.orders["lane"]]
    ranks["first"] = ranks["last"] - sizes[wave.orders["lane"]]
    return ranks, peers

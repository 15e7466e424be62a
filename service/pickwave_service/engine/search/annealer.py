"""One thread's annealing state: loads a plan into the kernels' arrays and reads the best back."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, chain

import numpy as np
from numpy.typing import NDArray

from pickwave_service.domain.criterion import Criterion, Plane
from pickwave_service.domain.decisions import Decisions
from pickwave_service.engine.arrays import RATES, Wave
from pickwave_service.engine.construction.similarity import similar_first
from pickwave_service.engine.kernels.bits import WORDS
from pickwave_service.engine.kernels.decorators import NEVER
from pickwave_service.engine.search import annealing
from pickwave_service.engine.search.annealing import Buffers, anneal
from pickwave_service.engine.search.parameters import COOLING, OVERLOADS, SCREENING, SERVICE
from pickwave_service.engine.search.partition import ranks_of
from pickwave_service.engine.search.previous_batches import Steadiness
from pickwave_service.engine.search.ranking import Ranking
from pickwave_service.engine.search.scanning import WINDOW
from pickwave_service.engine.search.state import (
    CHANGE,
    CONTROL,
    NODE,
    NONE,
    PREVIOUS,
    SAVING,
    Refund,
    State,
)
from pickwave_service.engine.search.surrogates import fit_surrogate, no_surrogate
from pickwave_service.engine.search.team import Team

_KINDS = (
    "batches",
    "tours",
    "trips",
    "pickers",
    "trucks",
    "spare_batches",
    "spare_trips",
    "deferred_batches",
)
# How often scans and exchanges are drawn, by whether there is a surrogate and whether time counts.
_REGROUPINGS = {
    (False, False): (0, 600),
    (False, True): (0, 200),
    (True, False): (600, 100),
    (True, True): (30, 30),
}
# With a surrogate, time counts only above this `time_share`.
_MUCH_TIME = 0.3


class Annealer:
    def __init__(
        self,
        wave: Wave,
        seed: np.random.SeedSequence,
        ranking: Ranking | None = None,
        team: Team | None = None,
        steadiness: Steadiness | None = None,
        refund: Refund | None = None,
    ) -> None:
        self._team, self._steadiness, restrictions = team, steadiness, wave.restrictions
        self._wave, self._routing = wave, wave.router.new_tables()
        self._ranking = ranking or Ranking(wave, np.full(wave.size, NEVER))
        most = wave.size if wave.may_defer else wave.max_batches
        # A move may open a trip for every batch before the emptied ones are dropped.
        trips = 2 * most + 1 if len(wave.trucks) else 0
        sizes = [wave.size, most, most * wave.warehouse_count, trips, len(wave.pickers)]
        self._first = dict(zip(_KINDS, accumulate([*sizes, len(wave.trucks), 1, 1]), strict=True))
        control = np.zeros(1, CONTROL)
        for kind, first in self._first.items():
            control[kind] = first
        control["max_orders"], control["per_batch"] = wave.max_orders, wave.per_batch
        control["lateness_weight"], control["max_batches"] = wave.lateness_weight, wave.max_batches
        control["ranked"], control["next_shift_s"] = self._ranking.is_needed, wave.next_shift_s
        control["least_batches"] = 0 if wave.may_defer else wave.least_batches().sum()
        control["horizon_s"], control["has_part_terms"] = 1.0, restrictions.has_part_terms
        for name, value in (refund._asdict() if refund else {}).items():
            control[f"refund_{name}"] = value
        control["random"] = seed.generate_state(1, np.uint64)
        nodes, journal, best = np.zeros((3, self._first["deferred_batches"] + 1), NODE)
        fixed = (
            wave.orders,
            wave.parts,
            _unlimited_largest(wave),
            wave.picker_groups,
            wave.trucks,
            wave.destinations,
            wave.breaks,
            self._ranking.terms(),
            restrictions.orders,
            restrictions.parts,
            restrictions.eligible,
            wave.truck_loads.cargo,
            wave.truck_loads.limits,
            steadiness.table if steadiness else np.zeros((0, 0), PREVIOUS),
        )
        scratch = np.zeros(3, CHANGE), np.zeros((3, wave.warehouse_count))
        rows, words, weights = no_surrogate()
        self.state = State(
            nodes,
            journal,
            control,
            *fixed,
            *_peers(wave),
            *scratch,
            signature_rows=rows,
            signatures=words,
            surrogate_weights=weights,
            tour_signatures=np.zeros((most * wave.warehouse_count, 2, WORDS), np.uint64),
            savings=np.zeros(wave.size, SAVING),
            window=np.full(WINDOW, self._first["batches"]),
        )
        self._unfitted: np.random.Generator | None = np.random.default_rng(seed)
        self._control = control[0]
        self._buffers = Buffers(best, np.zeros(wave.size, np.int32), *np.zeros((2, 1), np.int64))
        self.base_temperature = 0.0
        """The temperature to start a cycle at, for the plan last loaded."""
        self.time_share = 0.0
        """Of what a metre adds to the loss, the part that is for its time."""

    @property
    def best_loss(self) -> float:
        return float(self._control["best_loss"])

    @property
    def best_merit(self) -> tuple[float, float, float]:
        """The best plan's rank and then its loss. All are NEVER while no plan obeys the rules."""
        return *self._ranking.rank(self._control), self.best_loss

    @property
    def surrogate_only(self) -> bool:
        """Whether estimates stand in for exact tours, which makes every loss an estimate."""
        return bool(self._control["surrogate_only"])

    def start(
        self,
        decisions: Decisions,
        criterion: Criterion,
        *,
        regroup: bool = True,
        surrogate_only: bool = False,
        temperature_plane: Plane | None = None,
    ) -> None:
        """Without `regroup`, the batches mostly stay as they are.

        `temperature_plane` is the plane that counts, where the other is only a penalty.
        """
        if (rng := self._unfitted) and decisions.batches:
            rows, words, weights = fit_surrogate(self._wave, self._routing, decisions.batches, rng)
            self.state = self.state._replace(
                signature_rows=rows, signatures=words, surrogate_weights=weights
            )
            self._unfitted = None
        control, nodes = self._control, self.state.nodes
        self._criterion, self._regroups = criterion, regroup
        control["planes"] = (criterion.planes * 2)[:2]
        control["timed"] = criterion.weighs_time or self._ranking.is_needed
        control["score"] = control["cost"] = control["missed"] = control["deferred"] = 0
        control["kept"] = 0
        control["change_price"] = self._steadiness.price(criterion) if self._steadiness else 0.0
        self.forget_best()
        self._ranking.reset_target(control)
        # Where orders can be deferred, overloads would only make room for more of them.
        overloads = regroup and self._wave.size < OVERLOADS.most_orders and not self._wave.may_defer
        control["overloaded"], control["overload_limit"] = 0, OVERLOADS.most_share * overloads
        control["surrogate_only"] = surrogate_only and len(self.state.signatures) > 0
        nodes.view(np.uint8).fill(0)
        nodes["number"], nodes["residual_m"] = np.arange(len(nodes)), NEVER
        for link in ("parent", "first", "last", "previous", "next"):
            nodes[link] = NONE
        children_of = self._children_by_parent(decisions)
        self._link(children_of)
        self.state.journal[:] = nodes
        control["journal_size"], nodes["journalled"] = len(nodes), 1
        first = self._first["batches"]
        nodes["regrouped"][first : first + len(decisions.batches)] = 1
        nodes["regrouped"][list(children_of.get(self._first["deferred_batches"], ()))] = 1
        control["loading_limit"] = np.inf
        self.run(0.0, 0)
        if control["overloaded"]:  # Estimated or heuristic tours can overrun a shift.
            self._buffers.best[:] = nodes
        self._set_prices(criterion, temperature_plane)
        self._buffers = self._buffers._replace(mix=self._mix(criterion, regroup))

    def _set_prices(self, criterion: Criterion, temperature_plane: Plane | None) -> None:
        control, wave, first = self._control, self._wave, self._first
        batches = self.state.nodes[first["batches"] : first["tours"]]
        tours = self.state.nodes[first["tours"] : first["trips"]].reshape(-1, wave.warehouse_count)
        count = np.count_nonzero(batches["size"])
        score = max(control["score"], 0.0)  # Deferring overdue orders makes a net score negative.
        waiting = (count if wave.per_batch else wave.orders["priority"].sum()) / len(wave.pickers)
        time, cost, _ = np.mean(criterion.planes, axis=0)
        control["time_price"], control["cost_price"] = time, cost
        control["delay_price"], control["horizon_s"] = time * waiting, self._horizon_s(batches)
        control["batch_loss"] = loss = (time * score + cost * control["cost"]) / count
        if self._ranking.is_needed and not loss:  # Penalties need a scale even where all is free.
            control["batch_loss"] = loss = 1.0
        control["penalty_weight"], control["surrogate_error"] = (
            OVERLOADS.first_weight * loss,
            0.01 * loss,
        )
        has_surrogate = len(self.state.signatures) > 0
        control["pass_rate"] = SCREENING.pass_shares[has_surrogate] * criterion.weighs_time
        control["screen_limit"] = time * score / wave.size

        time, cost = (temperature_plane or (time, cost))[:2]
        for_time = COOLING.time_factor * time * waiting * wave.picker_groups["pace_s_per_m"]
        by_metre = for_time + cost * wave.picker_groups["cost_per_m"]
        self.time_share = float(for_time.sum() / (by_metre.sum() or 1.0))
        everything = time * score + cost * control["cost"]
        walking = max(
            tours["length_m"].sum(axis=0) @ by_metre, COOLING.least_walking_share * everything
        )
        self.base_temperature = float(COOLING.walking_share * walking / wave.size)
        if self._ranking.is_needed:
            self._ranking.set_weights(
                control, walking / wave.size or loss, time, batches["end_s"].max()
            )
            walking_a_second = by_metre.sum() / wave.picker_groups["pace_s_per_m"].sum()
            control["waiting_price"] = SERVICE.waiting_share * walking_a_second

    def _horizon_s(self, batches: NDArray[np.void]) -> float:
        """About when picking ends."""
        planned = batches["ready_s"][batches["parent"] != self._first["deferred_batches"]]
        shift_ends_s = self._wave.pickers["shift_end_s"]
        last_s = planned.max(initial=0.0) or shift_ends_s[shift_ends_s < NEVER].max(initial=0.0)
        return float(last_s or 1.0)

    def run(self, temperature: float, effort: int) -> int:
        """Returns the effort really spent."""
        self._ranking.follow_target(self._control, temperature / (self.base_temperature or 1.0))
        arguments = self.state, self._routing, self._buffers, temperature, effort
        is_shared = effort and self._regroups  # Followers only regroup orders.
        if self._team and is_shared and (spent := self._team.lead(*arguments)):
            return spent
        anneal(*arguments)
        return int(self._control["effort"])

    def remeasure(self, temperature: float, effort: int, *, surrogate_only: bool) -> int:
        """Search on briefly, and start again from there with exact tours. Returns the effort."""
        self.forget_best()
        spent = self.run(temperature, effort)
        self.start(self.best(), self._criterion, surrogate_only=surrogate_only)
        return spent

    def forget_best(self) -> None:
        """The next plan without an overload becomes the best."""
        for name in ("best_loss", "best_missed", "best_deferred"):
            self._control[name] = NEVER

    def best(self) -> Decisions:
        best, first = self._buffers.best, self._first
        first_child, following = best["first"].tolist(), best["next"].tolist()

        def children(parent: int) -> Iterable[int]:
            child = first_child[parent]
            while child != NONE:
                yield child
                child = following[child]

        used = [
            node for node in range(first["batches"], first["tours"]) if first_child[node] != NONE
        ]
        deferred = set(children(first["deferred_batches"]))
        used = [node for node in used if node not in deferred]
        batch_of = {node: batch for batch, node in enumerate(used)}
        tours: list[tuple[int, ...]] = [()] * len(self._wave.pickers)
        for node, number in enumerate(self._wave.pickers["number"].tolist(), first["pickers"]):
            slots = (
                (tour - first["tours"]) // self._wave.warehouse_count for tour in children(node)
            )
            tours[number] = tuple(batch_of[first["batches"] + slot] for slot in slots)
        return Decisions(
            batches=tuple(tuple(sorted(children(node))) for node in used),
            tours=tuple(tours),
            trips=tuple(
                tuple(tuple(batch_of[node] for node in children(trip)) for trip in children(truck))
                for truck in range(first["trucks"], first["spare_batches"])
            ),
        )

    def _children_by_parent(self, decisions: Decisions) -> dict[int, Sequence[int]]:
        first, wave = self._first, self._wave
        children_of: dict[int, Sequence[int]] = dict(enumerate(decisions.batches, first["batches"]))
        group = wave.pickers[["number", "warehouse"]].tolist()
        for node, (number, warehouse) in enumerate(group, first["pickers"]):
            offset = first["tours"] + warehouse
            children_of[node] = [
                offset + batch * wave.warehouse_count for batch in decisions.tours[number]
            ]
        trip = first["trips"]
        for node, loads in enumerate(decisions.trips, first["trucks"]):
            children_of[node] = range(trip, trip + len(loads))
            for load in loads:
                children_of[trip] = [first["batches"] + batch for batch in load]
                trip += 1
        children_of[first["spare_trips"]] = range(trip, first["pickers"])
        unused = first["batches"] + len(decisions.batches)
        if wave.may_defer:
            deferred = sorted(set(range(wave.size)).difference(*decisions.batches))
            children_of.update((node, [order]) for node, order in enumerate(deferred, unused))
            children_of[first["deferred_batches"]] = range(unused, unused + len(deferred))
            unused += len(deferred)
        children_of[first["spare_batches"]] = range(unused, first["tours"])
        return {parent: children for parent, children in children_of.items() if children}

    def _link(self, children_of: dict[int, Sequence[int]]) -> None:
        nodes, parents = self.state.nodes, np.array(list(children_of))
        sizes = np.array([len(children) for children in children_of.values()])
        children = np.fromiter(chain.from_iterable(children_of.values()), np.int64)
        first_child, last_child = children[np.cumsum(sizes) - sizes], children[np.cumsum(sizes) - 1]
        nodes["parent"][children] = np.repeat(parents, sizes)
        nodes["next"][children[:-1]], nodes["previous"][children[1:]] = children[1:], children[:-1]
        nodes["next"][last_child] = nodes["previous"][first_child] = NONE
        nodes["first"][parents], nodes["last"][parents] = first_child, last_child
        nodes["size"][parents] = sizes

    def _mix(self, criterion: Criterion, regroup: bool) -> NDArray[np.int64]:
        wave, timed = self._wave, bool(self._control["timed"])
        groups = wave.picker_groups[wave.pickers["warehouse"]]
        rates_differ = any((wave.pickers[rate] > groups[rate]).any() for rate in RATES)
        rates_differ |= bool(self._steadiness)  # A tour may have to go back to its picker.
        shipping, has_surrogate = len(wave.trucks) > 0, len(self.state.signatures) > 0
        time_counts = self.time_share > _MUCH_TIME if has_surrogate else timed
        scans, exchanges = _REGROUPINGS[has_surrogate, time_counts] if regroup else (0, 20)
        counts = {
            annealing.SCAN: scans,
            annealing.EXCHANGE: exchanges,
            annealing.CHAIN: 30 * regroup,
            annealing.SPLIT: 3 if regroup else 1,
            annealing.DISSOLVE: 2 if regroup else 1,
            annealing.TOUR: 16 if timed else 10 * rates_differ,
            annealing.BATCH: 8 * timed,
            annealing.RELOAD: 8 * shipping,
            annealing.TRIP: 3 * shipping,
            annealing.TRUCK: 1 * (len(wave.trucks) > 1),
            annealing.DEFERRAL: 6 * wave.may_defer,
        }
        return np.repeat(list(counts), list(counts.values()))


def _unlimited_largest(wave: Wave) -> NDArray[np.void]:
    """The pickers, with no limit where theirs is the group's largest: the penalty guards those."""
    pickers = wave.pickers.copy()
    pickers["capacity"][
        pickers["capacity"] == wave.picker_groups["capacity"][pickers["warehouse"]]
    ] = NEVER
    return pickers


def _peers(wave: Wave) -> tuple[NDArray[np.void], NDArray[np.int32]]:
    peers = np.concatenate([similar_first(wave, orders) for orders in wave.group_orders])
    return ranks_of(peers, wave.restrictions.orders["group"], wave.orders["destination"]), peers

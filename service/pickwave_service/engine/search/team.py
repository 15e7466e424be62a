"""Lets several threads anneal one plan.

In each round the plan's batches are cut into disjoint parts. The leader works on one. Each follower
exchanges orders within its own, on a copy of the plan, until the leader is done. The leader then
takes over the followers' batches, and times them anew. Only the leader moves tours and trips.
"""

import threading
from collections.abc import Callable
from queue import Empty, SimpleQueue
from typing import NamedTuple

import numpy as np

from pickwave_service.engine.arrays import Wave
from pickwave_service.engine.routing.tables import RoutingTables
from pickwave_service.engine.search.annealing import CHAIN, Buffers, anneal
from pickwave_service.engine.search.parameters import TEAM
from pickwave_service.engine.search.partition import Part, move_orders, partition
from pickwave_service.engine.search.state import State

# The arrays of a state that describe its plan, and those that a move only works in.
_PLAN = ("nodes", "control", "tour_signatures", "savings")
_SCRATCH = ("journal", "changes", "assumed_m")
_POLL_S = 0.005
_NO_LIMIT = 2**62


class _Round(NamedTuple):
    plan: State
    buffers: Buffers
    temperature: float
    part: Part
    seed: int


class _Follower:
    def __init__(self, routing: RoutingTables) -> None:
        self._routing, self._arrays = routing, dict[str, np.ndarray]()
        self.rounds: SimpleQueue[_Round] = SimpleQueue()
        self.results: SimpleQueue[State | None] = SimpleQueue()

    def work(self, task: _Round) -> State:
        state = _copied(task.plan, self._arrays, _SCRATCH)._replace(**task.part._asdict())
        control, mix = state.control[0], task.buffers.mix
        control["random"], control["drift"] = task.seed, 0.0
        control["best_missed"] = -1.0  # No plan beats this, so that none is set aside.
        buffers = task.buffers._replace(members=task.buffers.members.copy(), mix=mix[mix <= CHAIN])
        anneal(state, self._routing, buffers, task.temperature, _NO_LIMIT)
        return state


class Team:
    """Threads join and leave between rounds."""

    def __init__(self, wave: Wave, seed: int) -> None:
        self._wave, self._rng = wave, np.random.default_rng(seed)
        self._followers: dict[int, _Follower] = {}
        self._waiting: list[_Follower] = []
        self._lock, self._snapshot = threading.Lock(), dict[str, np.ndarray]()

    def follow(self, thread: int, must_leave: Callable[[], bool]) -> None:
        """Work for the leader on the calling thread, until it is needed elsewhere."""
        if thread not in self._followers:
            self._followers[thread] = _Follower(self._wave.router.new_tables())
        follower = self._followers[thread]
        with self._lock:
            self._waiting.append(follower)
        while not (must_leave() and self._withdraw(follower)):
            try:
                task = follower.rounds.get(timeout=_POLL_S)
            except Empty:
                continue
            state = None
            try:
                state = follower.work(task)
                if must_leave():
                    return
                with self._lock:
                    self._waiting.append(follower)
            finally:
                follower.results.put(state)

    def lead(
        self,
        state: State,
        routing: RoutingTables,
        buffers: Buffers,
        temperature: float,
        effort: int,
    ) -> int | None:
        """One round. Returns the leader's effort, or None if there is nobody to share it with."""
        control, mix, waiting = state.control[0], buffers.mix, len(self._waiting)
        if not waiting:
            return None
        effort, spent = max(effort, TEAM.round_effort_per_node * len(state.nodes)), 0
        if control["timed"]:
            # A follower must see the schedule as it is, or its orders end up late.
            solo = int(np.clip((mix > CHAIN).mean(), *TEAM.solo_shares) * effort * (waiting + 1))
            anneal(state, routing, buffers._replace(mix=mix[mix > CHAIN]), temperature, solo)
            mix, spent = mix[mix <= CHAIN], solo
        with self._lock:
            parts = partition(state, len(self._waiting) + 1, self._rng)
            followers = [self._waiting.pop() for _ in parts[1:]]
        if not followers:
            return None
        plan, shared = _copied(state, self._snapshot), buffers._replace(stop=np.zeros(1, np.int64))
        for follower, part in zip(followers, parts[1:], strict=True):
            follower.rounds.put(
                _Round(plan, shared, temperature, part, int(self._rng.integers(2**63)))
            )
        # Other moves than exchanges fall to the leader alone, so it draws them more often.
        own = buffers._replace(mix=np.repeat(mix, np.where(mix > CHAIN, len(parts), 1)))
        try:
            anneal(state._replace(**parts[0]._asdict()), routing, own, temperature, effort)
        finally:
            shared.stop[0] = 1
        spent += int(control["effort"])
        for follower, part in zip(followers, parts[1:], strict=True):
            if result := follower.results.get():
                foreseen = max(result.control[0]["drift"], 0.0)
                control["loading_limit"] = foreseen + TEAM.merge_temperatures * temperature
                move_orders(state, part.peers, result.nodes["parent"][part.peers])
                anneal(state, routing, buffers, temperature, 0)
        return spent

    def _withdraw(self, follower: _Follower) -> bool:
        """False if the leader has just given it a round."""
        with self._lock:
            if is_waiting := follower in self._waiting:
                self._waiting.remove(follower)
            return is_waiting


def _copied(state: State, arrays: dict[str, np.ndarray], scratch: tuple[str, ...] = ()) -> State:
    """The state with its plan in `arrays`, which are kept from round to round."""
    if not arrays:
        arrays.update((name, np.zeros_like(getattr(state, name))) for name in _PLAN + scratch)
    for name in _PLAN:  # As bytes, since numpy copies records field by field.
        np.copyto(arrays[name].view(np.uint8), getattr(state, name).view(np.uint8))
    return state._replace(**arrays)

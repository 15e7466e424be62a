"""Loads every kernel, compiling it if need be, so that no solve pays for that."""

import gc
import random
import sys
from collections.abc import Callable
from dataclasses import replace
from types import SimpleNamespace
from typing import Any, cast

import numpy as np
from filelock import FileLock, Timeout
from numba.core import event

from pickwave_service.benders.batch_pricing import BatchRelaxation
from pickwave_service.benders.closing.pool import Pool
from pickwave_service.benders.closing.recombiner import Recombiner
from pickwave_service.benders.columns import Accuracy, Prices
from pickwave_service.benders.context import Context
from pickwave_service.benders.grid import Grid
from pickwave_service.benders.lp import require_solver
from pickwave_service.benders.share_pricing import ShareRelaxation
from pickwave_service.benders.shares import Shares
from pickwave_service.domain import problem as model
from pickwave_service.domain.criterion import FASTEST
from pickwave_service.domain.decisions import Decisions
from pickwave_service.domain.options import Solver
from pickwave_service.kernels import NEVER, cache_root
from pickwave_service.routing.router import Router
from pickwave_service.search.annealer import Annealer
from pickwave_service.subsets.least_cost import least_cost
from pickwave_service.wave import Wave

# Another process that holds the lock for longer than this is compiling, not loading.
_LOADING_S = 10.0


class _OnCompile(event.Listener):  # type: ignore[misc]
    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce: Callable[[], None] | None = announce

    def on_start(self, _: Any) -> None:
        announce, self._announce = self._announce, None
        if announce:
            announce()

    def on_end(self, _: Any) -> None:
        pass


def warm_up(on_compile: Callable[[], None]) -> None:
    listener, lock = _OnCompile(on_compile), FileLock(cache_root() / "lock")
    try:
        lock.acquire(timeout=_LOADING_S)
    except Timeout:
        listener.on_start(None)
        lock.acquire()
    gc.disable()
    try:
        with event.install_listener("numba:compile", listener):
            _call_every_kernel()
    finally:
        lock.release()
        gc.freeze()
        gc.enable()
    require_solver(Solver.CBC)
    # A thread that returns from a kernel should not wait long for one that runs Python.
    sys.setswitchinterval(0.0005)


def _call_every_kernel() -> None:
    spot = (model.Location("L", node_id="dock"),)
    graph = model.Warehouse("G", spot, model.GraphLayout(("dock",), (), "dock"))
    matrix = replace(graph, id="M", layout=model.MatrixLayout(np.zeros(4)))
    order = model.Order("O", (model.OrderLine("G", "L"),))
    problem = model.Problem(0, (graph, matrix), (order,), (model.Picker("P", "G"),))
    router = Router(problem)
    router.route(0, [0])
    wave, floor = Wave(problem, router), router.new_floor()
    Annealer(wave, np.random.SeedSequence(0)).start(Decisions(((0,),), ((0,),), ()), FASTEST)
    shares, grid = Shares(wave, floor), Grid.untimed(wave)
    prices = Prices(1.0, 1.0, np.zeros(1), np.zeros((2, 1)), np.zeros((1, 1)))
    idle = cast(Context, SimpleNamespace(pulse=lambda effort: None, effort_left=lambda: NEVER))
    for relaxation in (
        ShareRelaxation(wave, shares, grid),
        BatchRelaxation(wave, shares, grid, floor),
    ):
        relaxation.price(idle, prices, [], Accuracy(1.0, 1.0))
    pool = Pool.of(wave, floor, [(0,)], idle.pulse)
    Recombiner(wave, floor, pool, np.zeros(1), np.zeros(1), random.Random(0)).improve([(0,)])
    least_cost(wave, floor, idle.pulse, NEVER)

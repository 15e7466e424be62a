"""Other fleets for a plan. Annealing seldom accepts a move that adds a truck's fixed cost."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from pickwave_service.domain.decisions import Decisions, Numbers
from pickwave_service.domain.evaluator import Schedule
from pickwave_service.engine.arrays import BatchTable, Wave
from pickwave_service.engine.construction.loading import load_trucks

_MOST_KINDS, _LARGE_STEP, _SIZES_TRIED = 3, 0.2, 10


def fleet_of(decisions: Decisions) -> Numbers:
    return tuple(truck for truck, trips in enumerate(decisions.trips) if trips)


def with_fleet(wave: Wave, plan: Schedule, fleet: Sequence[int]) -> Decisions:
    """The same picking, with the batches leaving in about the same order."""
    table, ready_s = BatchTable(wave, plan.decisions.batches), np.array(plan.ready_s)
    turn_s = np.array(plan.departure_s) + 1e-6 * ready_s
    return replace(plan.decisions, trips=load_trucks(wave, fleet, table, ready_s, turn_s))


def fleets_of_all_sizes(wave: Wave) -> list[Numbers]:
    """The trucks that are cheapest to have, or cheapest for what they carry."""
    fixed = wave.trucks["fixed_cost"] + wave.trucks["trip_cost"]
    sizes = np.unique(np.geomspace(1, len(fixed), _SIZES_TRIED).round().astype(int))
    rankings = (np.argsort(key, kind="stable") for key in (fixed, fixed / wave.trucks["capacity"]))
    return sorted({tuple(sorted(ranked[:size].tolist())) for ranked in rankings for size in sizes})


def neighbouring_fleets(wave: Wave, fleet: Numbers, rng: np.random.Generator) -> list[Numbers]:
    """With trucks of one kind added, dropped, or swapped for those of another."""
    kind_of = np.unique(wave.trucks, return_inverse=True)[1]
    kinds = rng.permutation(kind_of.max() + 1)[:_MOST_KINDS].tolist()
    used, found = set(fleet), set()
    for step in {1, max(1, round(_LARGE_STEP * len(fleet)))}:
        for dropped, added in permutations([None, *kinds], 2):
            leaving = [truck for truck in fleet if kind_of[truck] == dropped][-step:]
            joining = [t for t in np.flatnonzero(kind_of == added).tolist() if t not in used][:step]
            found.add(tuple(sorted((used - set(leaving)) | set(joining))))
    return sorted(found - {(), fleet})

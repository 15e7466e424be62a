"""The floor rules and the commitments of a re-plan, as arrays: who may take what, and with whom."""

from collections import defaultdict

import numpy as np

from pickwave_service.domain.decisions import Numbers
from pickwave_service.domain.problem import Load, Problem, load_limit
from pickwave_service.engine.kernels.decorators import NEVER, Records
from pickwave_service.engine.rules import LineWork

ORDER_TERMS = np.dtype(
    [
        ("group", "i4"),  # Only orders of one group may share a batch. It has one destination.
        ("committed", "i4"),  # Whether its group is a batch that must be kept.
        ("picked_s", "f8"),  # Its batch is ready no earlier.
    ]
)
# Of the lines of one order in one warehouse.
PART_TERMS = np.dtype(
    [
        ("requirement", "i8"),  # A row of `Restrictions.eligible`.
        ("extra_s", "f8"),
        ("fixed_m", "f8"),  # The length of a committed tour. Negative for any other.
    ]
)


class Restrictions:
    def __init__(self, problem: Problem, destination_of: Records) -> None:
        self.orders = np.zeros(len(problem.orders), ORDER_TERMS)
        self.parts = np.zeros((len(problem.orders), len(problem.warehouses)), PART_TERMS)
        self.parts["fixed_m"] = -1.0
        self.committed_batches: list[Numbers] = []
        self.committed_tours: list[tuple[int, int, int]] = []
        """One way to walk them all, in turn: a picker's number, the warehouse and the batch."""
        self._set_groups(problem, destination_of.tolist())
        self.eligible = self._set_parts(problem)
        """By requirement and picker's number. The first requirement is none."""
        self.has_part_terms = bool(self.committed_batches or self.parts["extra_s"].any())

    def line_work(self, lines: Records) -> LineWork:
        """By order and warehouse, as are `lines`."""
        return LineWork(lines, self.parts["extra_s"])

    def _set_groups(self, problem: Problem, destination_of: list[int]) -> None:
        keys = [
            (destination, order.commitment.batch_id if order.commitment else "", order.batch_group)
            for destination, order in zip(destination_of, problem.orders, strict=True)
        ]
        number_of = {key: number for number, key in enumerate(sorted(set(keys)))}
        self.orders["group"] = [number_of[key] for key in keys]
        members: dict[str, list[int]] = defaultdict(list)
        for number, order in enumerate(problem.orders):
            if order.commitment:
                members[order.commitment.batch_id].append(number)
                self.orders["committed"][number] = 1
                self.orders["picked_s"][number] = order.commitment.picked_s
        self.committed_batches = list(map(tuple, members.values()))

    def _set_parts(self, problem: Problem) -> Records:
        warehouse_of = {each.id: number for number, each in enumerate(problem.warehouses)}
        picker_of = {each.id: number for number, each in enumerate(problem.pickers)}
        special, turns = problem.special_locations(), []
        skills: dict[tuple[int, int], frozenset[str]] = defaultdict(frozenset)
        pinned: dict[tuple[int, int], str] = {}
        for number, order in enumerate(problem.orders if special else ()):
            for place, line in ((special.get(line[:2]), line) for line in order.lines):
                if place:
                    part = number, warehouse_of[line.warehouse_id]
                    self.parts["extra_s"][part] += place.extra_pick_s
                    skills[part] |= place.required_skills
        for batch, orders in enumerate(self.committed_batches):
            commitment = problem.orders[orders[0]].commitment
            for tour in commitment.tours if commitment else ():
                warehouse = warehouse_of[tour.warehouse_id]
                self.parts["fixed_m"][list(orders), warehouse] = tour.length_m
                turns.append((tour.turn, picker_of[tour.picker_id], warehouse, batch))
                if tour.is_pinned:
                    pinned.update(((order, warehouse), tour.picker_id) for order in orders)
        self.committed_tours = [turn[1:] for turn in sorted(turns)]
        rows = {(frozenset[str](), ""): 0}
        for part in [*skills, *pinned]:
            key = skills.get(part, frozenset()), pinned.get(part, "")
            self.parts["requirement"][part] = rows.setdefault(key, len(rows))
        return np.array(
            [
                [needs <= picker.skills and who in ("", picker.id) for picker in problem.pickers]
                for needs, who in rows
            ],
            np.bool_,
        )


def limits_of(capacity: Load) -> list[float]:
    """For `rules.load_fits`."""
    return [min(load_limit(most), NEVER) for most in capacity]

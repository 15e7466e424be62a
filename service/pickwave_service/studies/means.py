"""What the variants of a what-if differ in, and when one of them has all that another has."""

import math
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple, Self

from pickwave_service.domain.problem import Picker, Problem, Truck
from pickwave_service.studies.lifting import FloorRule
from pickwave_service.studies.variants import Variant

Part = tuple[str, int, tuple[int, ...], tuple[float, ...]]
"""Its id, its totes, and the index and the quantity of each of its lines."""


class Means(NamedTuple):
    pickers: frozenset[Picker]
    """Without their shift ends."""
    shift_ends: frozenset[tuple[str, float]]
    """By the id of each picker who has one. Variants never add or remove a picker's."""
    trucks: frozenset[Truck]
    batch_size: int
    parts: frozenset[Part]
    """Of split orders. Variants that cut them differently share neither plans nor bounds."""
    lifted: FloorRule | None
    """The rule that does not hold. Pickers and trucks are listed with their limits all the same."""

    @classmethod
    def of(cls, variant: Variant, original: Problem) -> Self:
        problem = original if variant.lifted else variant.problem
        orders = variant.problem.orders
        return cls(
            frozenset(replace(picker, shift_end_s=math.inf) for picker in problem.pickers),
            frozenset((p.id, p.shift_end_s) for p in problem.pickers if p.shift_end_s < math.inf),
            frozenset(problem.trucks),
            min(problem.max_orders or len(orders), len(orders)),
            frozenset(
                (order.id, order.totes, order.part_of[1], tuple(x.quantity for x in order.lines))
                for order in orders
                if order.part_of
            ),
            variant.lifted,
        )

    @property
    def routing(self) -> FloorRule | None:
        """The lifted rule, if routes differ without it."""
        return self.lifted if self.lifted and self.lifted.changes_routes else None

    def kinds(self) -> "Means":
        """Without regard to how many there are of each truck, and of each picker whose day has no
        end. Such a one can do all the work of its equals, however late, at the same cost."""
        limited = dict(self.shift_ends)
        return self._replace(
            pickers=frozenset(p if p.id in limited else replace(p, id="") for p in self.pickers),
            trucks=frozenset(replace(truck, id="") for truck in self.trucks),
        )

    def include(self, other: "Means") -> bool:
        """Whether each plan of the other is one here too, with figures that are no worse."""
        if not (
            other.batch_size <= self.batch_size
            and other.lifted in (None, self.lifted)
            and other.trucks <= self.trucks
            and other.parts == self.parts
            and self._can_stand_in_for(other.pickers - self.pickers)
        ):
            return False
        own = dict(self.shift_ends)
        return all(end_s <= own[name] for name, end_s in other.shift_ends)

    def _can_stand_in_for(self, pickers: frozenset[Picker]) -> bool:
        """Whether each has an equal here, with the same id, who lacks none of the skills."""
        skills_of: dict[Picker, list[frozenset[str]]] = defaultdict(list)
        for picker in self.pickers if pickers else ():
            skills_of[_untrained(picker)].append(picker.skills)
        is_free = self.lifted is FloorRule.SKILLS
        return all(
            any(is_free or picker.skills <= skills for skills in skills_of[_untrained(picker)])
            for picker in pickers
        )


def _untrained(picker: Picker) -> Picker:
    return replace(picker, skills=frozenset())

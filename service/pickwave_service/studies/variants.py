"""The variants of a problem that a what-if compares."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from itertools import count, islice
from typing import TypeVar

from pickwave_service.domain.options import Options
from pickwave_service.domain.problem import Picker, Problem, Truck
from pickwave_service.domain.validation.validate import validate
from pickwave_service.studies.lifting import FloorRule, rules_to_lift, without

Member = TypeVar("Member", bound=Picker | Truck)

# Of one search for the fewest pickers.
MOST_TRIES = 10
_USUAL_OVERTIMES_S = (3600.0, 7200.0)
# With more warehouses, several rows for each would leave no row enough time.
_MOST_WAREHOUSES_IN_TURN = 4


class Resource(Enum):
    PICKERS = "pickers"
    TRUCKS = "trucks"
    BATCH_SIZE = "batch-size"
    OVERTIME = "overtime"
    RULES = "rules"
    TRAINING = "training"


@dataclass(frozen=True, slots=True)
class Variation:
    resource: Resource
    values: tuple[int, ...]
    warehouse_id: str = ""
    relative: bool = False
    durations_s: tuple[float, ...] = ()
    """For overtime, in place of `values`."""
    find_fewest: bool = False
    """For pickers, in place of `values`: the study chooses them."""
    skill: str = ""
    """What training teaches, or what the pickers who are varied have."""
    rules: tuple[FloorRule, ...] = ()
    """To lift, in place of `values`. None stands for all that the problem uses."""


@dataclass(frozen=True, slots=True)
class Variant:
    """With only a problem, it is that problem as it is."""

    problem: Problem
    resource: Resource | None = None
    warehouse_id: str = ""
    value: int = 0
    relative: bool = False
    current_value: int | None = None
    added: tuple[tuple[str, str], ...] = ()
    """The id of each copy, and that of its original."""
    removed_ids: tuple[str, ...] = ()
    overtime_s: float | None = None
    skill: str = ""
    trained_ids: tuple[str, ...] = ()
    lifted: FloorRule | None = None


def has_cut_offs(problem: Problem) -> bool:
    return any(order.due_s < math.inf for order in problem.orders)


def default_variations(problem: Problem) -> list[Variation]:
    """One more of each resource or, for a day with shifts, the pickers it needs and overtime."""
    names = list(picker_groups(problem))
    if problem.may_defer and has_cut_offs(problem):
        # Where several warehouses are short, more pickers in one of them are never enough.
        places = names * (len(names) <= _MOST_WAREHOUSES_IN_TURN) + [""] * (len(names) > 1)
        variations = [Variation(Resource.PICKERS, (), name, find_fewest=True) for name in places]
    else:
        variations = [Variation(Resource.PICKERS, (1,), name, True) for name in names]
    if problem.may_defer:
        variations.append(Variation(Resource.OVERTIME, (), durations_s=_USUAL_OVERTIMES_S))
    if problem.trucks:
        variations.append(Variation(Resource.TRUCKS, (1,), relative=True))
    if problem.max_orders and not problem.may_defer:
        variations.append(Variation(Resource.BATCH_SIZE, (1,), relative=True))
    return variations


def picker_groups(problem: Problem) -> dict[str, list[Picker]]:
    """The pickers of each warehouse that has any."""
    by_warehouse: dict[str, list[Picker]] = {warehouse.id: [] for warehouse in problem.warehouses}
    for picker in problem.pickers:
        by_warehouse[picker.warehouse_id].append(picker)
    return {name: group for name, group in by_warehouse.items() if group}


def current_counts(problem: Problem, variation: Variation) -> set[int]:
    """What the problem has of the resource: one count, several for unequal warehouses, or none."""
    if variation.resource is Resource.PICKERS:
        return {len(group) for group in _varied_groups(problem, variation)}
    is_fleet = variation.resource is Resource.TRUCKS
    return {own} if (own := len(problem.trucks) if is_fleet else problem.max_orders) else set()


def make_variants(problem: Problem, variation: Variation) -> list[Variant]:
    """One for each of its values, from the lowest."""
    if variation.resource is Resource.OVERTIME:
        return [_with_overtime(problem, variation, s) for s in sorted(set(variation.durations_s))]
    if variation.resource is Resource.RULES:
        return [
            Variant(_recut(without(problem, rule), problem), Resource.RULES, lifted=rule)
            for rule in dict.fromkeys(variation.rules or rules_to_lift(problem))
        ]
    make = _with_training if variation.resource is Resource.TRAINING else make_variant
    return [make(problem, variation, value) for value in sorted(set(variation.values))]


def make_variant(problem: Problem, variation: Variation, value: int) -> Variant:
    counts = current_counts(problem, variation)
    current = min(counts) if len(counts) == 1 else None
    relative = variation.relative and current is None
    start = current if variation.relative and current else 0
    labels = (variation.resource, variation.warehouse_id, start + value, relative)
    current = 0 if relative else current
    return _changed(Variant(problem, *labels, current, skill=variation.skill), variation)


def shift_workers(problem: Problem, variation: Variation) -> list[Picker]:
    """Those whose shifts a variation of overtime lengthens."""
    groups = _varied_groups(problem, variation)
    return [picker for group in groups for picker in group if picker.shift_end_s < math.inf]


def trainees(problem: Problem, variation: Variation) -> list[list[Picker]]:
    """For each warehouse where the skill is needed, those who lack it and have time to use it."""
    needing = warehouses_needing(problem, variation.skill)
    return [
        [p for p in group if variation.skill not in p.skills and _has_time(p)]
        for name, group in picker_groups(problem).items()
        if name in needing and variation.warehouse_id in ("", name)
    ]


def warehouses_needing(problem: Problem, skill: str) -> set[str]:
    """Those in which an order line needs it."""
    places = {
        (warehouse.id, location.id)
        for warehouse in problem.warehouses
        for location in warehouse.locations
        if skill in location.required_skills
    }
    used = {(line.warehouse_id, line.location_id) for o in problem.orders for line in o.lines}
    return {warehouse_id for warehouse_id, _ in places & used}


def _has_time(picker: Picker) -> bool:
    return picker.shift_end_s > max(picker.available_s, 0.0)


def _with_training(problem: Problem, variation: Variation, value: int) -> Variant:
    trained = {
        picker.id: replace(picker, skills=picker.skills | {variation.skill})
        for group in trainees(problem, variation)
        for picker in group[::-1][:value]
    }
    changed = replace(problem, pickers=tuple(trained.get(p.id, p) for p in problem.pickers))
    labels = Resource.TRAINING, variation.warehouse_id, value
    return Variant(
        _recut(changed, problem),
        *labels,
        current_value=0,
        skill=variation.skill,
        trained_ids=tuple(trained),
    )


def _with_overtime(problem: Problem, variation: Variation, overtime_s: float) -> Variant:
    later = {
        picker.id: replace(picker, shift_end_s=picker.shift_end_s + overtime_s)
        for picker in shift_workers(problem, variation)
    }
    changed = replace(problem, pickers=tuple(later.get(p.id, p) for p in problem.pickers))
    return Variant(
        changed, Resource.OVERTIME, variation.warehouse_id, current_value=0, overtime_s=overtime_s
    )


def _varied_groups(problem: Problem, variation: Variation) -> list[list[Picker]]:
    groups = (
        [picker for picker in group if not variation.skill or variation.skill in picker.skills]
        for name, group in picker_groups(problem).items()
        if variation.warehouse_id in ("", name)
    )
    return list(filter(None, groups))


def _changed(variant: Variant, variation: Variation) -> Variant:
    problem = variant.problem
    if variation.resource is Resource.BATCH_SIZE:
        return replace(variant, problem=replace(problem, max_orders=variant.value))
    if variation.resource is Resource.TRUCKS:
        trucks, variant = _resized(problem.trucks, [problem.trucks], variant)
        return replace(variant, problem=_recut(replace(problem, trucks=trucks), problem))
    pickers, variant = _resized(problem.pickers, _varied_groups(problem, variation), variant)
    return replace(variant, problem=_recut(replace(problem, pickers=pickers), problem))


def _recut(changed: Problem, original: Problem) -> Problem:
    """Large orders are cut for the variant's pickers and trucks, as a solve of it would."""

    def limits(problem: Problem) -> tuple[object, ...]:
        pickers = {(p.warehouse_id, p.capacity, p.skills) for p in problem.pickers}
        return pickers, {truck.capacity for truck in problem.trucks}, problem.warehouses

    if not original.split_large_orders or limits(changed) == limits(original):
        return changed
    uncut = replace(changed, orders=changed.whole_orders())
    verdict = validate(uncut, Options())
    return uncut if verdict.violations else verdict.problem


def _resized(
    members: Sequence[Member], groups: Sequence[Sequence[Member]], variant: Variant
) -> tuple[tuple[Member, ...], Variant]:
    """The members with each group at the variant's size, and the variant with that change noted."""
    taken = {member.id for member in members}
    copies: list[tuple[Member, str]] = []
    removed: list[str] = []
    for group in groups:
        size, last = max(variant.value + len(group) * variant.relative, 0), group[-1]
        removed += [member.id for member in group[size:]]
        ids = islice(_free_ids(last.id, taken), max(size - len(group), 0))
        copies += [(replace(last, id=new_id), last.id) for new_id in ids]
    gone: set[str] = set(removed)
    resized = (*(m for m in members if m.id not in gone), *(copy for copy, _ in copies))
    added = tuple((copy.id, original_id) for copy, original_id in copies)
    return resized, replace(variant, added=added, removed_ids=tuple(removed))


def _free_ids(original_id: str, taken: set[str]) -> Iterator[str]:
    return (new for number in count(1) if (new := f"{original_id}+{number}") not in taken)

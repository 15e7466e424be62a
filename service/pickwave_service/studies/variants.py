"""The variants of a problem that a what-if compares."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from itertools import count, islice
from typing import TypeVar

from pickwave_service.domain.problem import Picker, Problem, Truck

Member = TypeVar("Member", bound=Picker | Truck)


class Resource(Enum):
    PICKERS = "pickers"
    TRUCKS = "trucks"
    BATCH_SIZE = "batch-size"


@dataclass(frozen=True, slots=True)
class Variation:
    resource: Resource
    values: tuple[int, ...]
    warehouse_id: str = ""
    relative: bool = False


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
    """The id of each copy, and of its original."""
    removed_ids: tuple[str, ...] = ()


def one_more_of_each(problem: Problem) -> list[Variation]:
    variations = [Variation(Resource.PICKERS, (1,), name, True) for name in picker_groups(problem)]
    if problem.trucks:
        variations.append(Variation(Resource.TRUCKS, (1,), relative=True))
    if problem.max_orders:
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


def make_variants(problem: Problem, variations: Sequence[Variation]) -> list[Variant]:
    """The problem as it is, then each variation's values from the lowest."""
    variants = [Variant(problem)]
    for variation in variations:
        counts = current_counts(problem, variation)
        current = min(counts) if len(counts) == 1 else None
        relative = variation.relative and current is None
        start = current if variation.relative and current else 0
        for value in sorted(set(variation.values)):
            labels = (variation.resource, variation.warehouse_id, start + value, relative)
            unchanged = Variant(problem, *labels, current_value=0 if relative else current)
            variants.append(_changed(unchanged, variation))
    return variants


def _varied_groups(problem: Problem, variation: Variation) -> list[list[Picker]]:
    return [
        group
        for name, group in picker_groups(problem).items()
        if variation.warehouse_id in ("", name)
    ]


def _changed(variant: Variant, variation: Variation) -> Variant:
    problem = variant.problem
    if variation.resource is Resource.BATCH_SIZE:
        return replace(variant, problem=replace(problem, max_orders=variant.value))
    if variation.resource is Resource.TRUCKS:
        trucks, variant = _resized(problem.trucks, [problem.trucks], variant)
        return replace(variant, problem=replace(problem, trucks=trucks))
    pickers, variant = _resized(problem.pickers, _varied_groups(problem, variation), variant)
    return replace(variant, problem=replace(problem, pickers=pickers))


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

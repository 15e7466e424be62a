"""Checks that some picker may pick an order and can carry it, and that some truck can too."""

from collections.abc import Iterator
from operator import le

from pickwave_service.domain.problem import Load, Order, load_limit
from pickwave_service.domain.splitting.splitter import Splitter, UnsplittableError, skills_needed
from pickwave_service.domain.validation.resources import ResourceIndex
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import Reason, figure, quote

LOAD_UNITS = ("totes", "units", "kg", "m3", "lines")


def check_size(
    subject: Subject, order: Order, resources: ResourceIndex, splitter: Splitter | None
) -> list[Order]:
    """Returns what is to be planned for the order: itself, or its parts."""
    needs = skills_needed(order, resources.required_skills)
    if not (needs or resources.truck_capacities) and _fits_every_picker(order, resources):
        return [order]
    verdicts = [_check_skills(subject, order, resources, *need) for need in needs.items()]
    if not all(verdicts):
        return [order]
    faults = list(_excesses(order, resources, needs))
    if splitter is None:
        mend = "Set batching.split_large_orders, split it yourself, or raise a {}'s capacity."
        for carrier, fault in faults:
            subject.report("", Reason.ORDER_TOO_LARGE, f"{fault} {mend.format(carrier)}")
    elif faults and not subject.found:
        try:
            return splitter.split(order)
        except UnsplittableError as error:
            subject.report("", Reason.ORDER_TOO_LARGE, f"{faults[0][1]} {error}")
    return [order]


def _check_skills(
    subject: Subject,
    order: Order,
    resources: ResourceIndex,
    warehouse_id: str,
    skills: frozenset[str],
) -> bool:
    """Rule 11. A warehouse without a picker has its own fault."""
    own = [each.skills for each in resources.abilities[warehouse_id]]
    if not own or any(skills <= each for each in own):
        return True
    lacking = skills.difference(*own) or skills
    places = {
        skill: (index, line.location_id)
        for index, line in reversed(list(enumerate(order.lines)))
        if line.warehouse_id == warehouse_id
        for skill in resources.required_skills.get(line[:2], frozenset()) & lacking
    }
    listed = " and ".join(
        f"location {quote(places[skill][1])} needs the skill {quote(skill)}"
        for skill in sorted(lacking)[:3]
    )
    that = "it" if len(lacking) == 1 else "them all"
    fault = (
        f"{listed}, and no picker in warehouse {quote(warehouse_id)} has {that}. "
        f"Add {that} to a picker's skills, or leave the order out."
    )
    subject.report(f"lines[{min(places.values())[0]}].location_id", Reason.MISSING_SKILL, fault)
    return False


def _excesses(
    order: Order, resources: ResourceIndex, needs: dict[str, frozenset[str]]
) -> Iterator[tuple[str, str]]:
    """Who cannot carry the order, and why."""
    for warehouse_id, load in order.loads().items():
        skills, able = needs.get(warehouse_id, frozenset()), resources.abilities.get(warehouse_id)
        capacities = [each.capacity for each in able or () if skills <= each.skills]
        if capacities and not any(map(load.fits, capacities)):
            who = f"picker in warehouse {quote(warehouse_id)}"
            if skills:
                who += f" who has the skill {' and '.join(map(quote, sorted(skills)[:3]))}"
            yield "picker", f"no {who} can carry it: {_excess(load, capacities)}."
    if (trucks := resources.truck_capacities) and not any(map(order.cargo().fits, trucks)):
        yield "truck", f"no truck can carry it: {_excess(order.cargo(), trucks)}."


def _fits_every_picker(order: Order, resources: ResourceIndex) -> bool:
    """Most orders are small enough as a whole, which is quicker to see than for each warehouse."""
    units = weight_kg = volume_m3 = 0.0
    for line in order.lines:
        units += line.quantity
        weight_kg += line.weight_kg
        volume_m3 += line.volume_m3
    load = order.totes, units, weight_kg, volume_m3, len(order.lines)
    return all(map(le, load, resources.least_capacity))


def _excess(load: Load, capacities: list[Load]) -> str:
    by_dimension = list(zip(load, zip(*capacities, strict=True), LOAD_UNITS, strict=True))
    beyond_all = [
        f"it takes {figure(held)} {unit} and the largest capacity is {figure(max(limits))}"
        for held, limits, unit in by_dimension
        if held > load_limit(max(limits))
    ]
    beyond_some = [
        f"{figure(held)} {unit}" for held, limits, unit in by_dimension if held > min(limits)
    ]
    return "; ".join(beyond_all) or f"none has room for {' and '.join(beyond_some)} at once"

"""Adds some of rules 11 to 15 to a problem, with limits that orders just reach."""

from dataclasses import replace

from pickwave_service.domain.options import Options
from pickwave_service.domain.problem import (
    ANY_NUMBER,
    AisleDirection,
    AisleLayout,
    GraphLayout,
    Load,
    Point,
)
from pickwave_service.domain.validation.validate import validate

RULES = ("skills", "groups", "lines", "reaching", "sequence", "ways", "truck loads")


def with_floor_rules(rng, problem):
    """A valid problem."""
    while True:
        changed = problem
        for rule in rng.sample(RULES, rng.choice((1, 2, 3, 7))):
            changed = _ADD[rule](rng, changed)
        if not validate(changed, Options()).violations:
            return changed


def _some_locations(rng, problem, **fields):
    def changed(warehouse):
        places = (replace(at, **fields) if rng.random() < 0.4 else at for at in warehouse.locations)
        return replace(warehouse, locations=tuple(places))

    return replace(problem, warehouses=tuple(map(changed, problem.warehouses)))


def _skills(rng, problem):
    choices = [frozenset(own) for own in ("", "a", "b", "ab")]
    for skills in rng.sample(choices[1:], 2):
        problem = _some_locations(rng, problem, required_skills=skills)
    pickers = (replace(p, skills=rng.choice([*choices, choices[-1]])) for p in problem.pickers)
    return replace(problem, pickers=tuple(pickers))


def _groups(rng, problem):
    orders = (replace(order, batch_group=rng.choice(("", "", "food"))) for order in problem.orders)
    return replace(problem, orders=tuple(orders))


def _lines(rng, problem):
    pickers = (
        replace(p, capacity=p.capacity._replace(lines=rng.randint(2, 4))) for p in problem.pickers
    )
    return replace(problem, pickers=tuple(pickers))


def _reaching(rng, problem):
    return _some_locations(rng, problem, extra_pick_s=rng.choice((0.3, 40.0, 500.0)))


def _sequence(rng, problem):
    def classed(order):
        lines = (line._replace(sequence_class=rng.choice((-1, 0, 0, 2))) for line in order.lines)
        return replace(order, lines=tuple(lines))

    return replace(problem, orders=tuple(map(classed, problem.orders)))


def _ways(rng, problem):
    def changed(warehouse):
        match layout := warehouse.layout:
            case AisleLayout():
                ways = tuple(rng.choice(list(AisleDirection)) for _ in layout.aisle_x)
                end = rng.choice((None, Point(rng.uniform(0, 40), rng.choice((-4.0, 50.0)))))
                layout = replace(
                    layout, aisle_directions=rng.choice((ways, ways, ())), drop_off=end
                )
            case GraphLayout():
                layout = replace(layout, drop_off_node_id=rng.choice(layout.node_ids))
            case _:
                layout = replace(layout, ends_at_drop_off=True)
        return replace(warehouse, layout=layout)

    return replace(problem, warehouses=tuple(map(changed, problem.warehouses)))


def _truck_loads(rng, problem):
    def limited(truck):
        some = rng.sample(problem.orders, rng.randint(1, len(problem.orders)))
        name = rng.choice(Load._fields)
        most = getattr(Load.total(order.cargo() for order in some), name)
        batches = rng.choice((ANY_NUMBER, truck.capacity_batches))
        return replace(truck, capacity=Load(**{name: most}), capacity_batches=batches)

    return replace(problem, trucks=tuple(map(limited, problem.trucks)))


_ADD = dict(
    zip(RULES, (_skills, _groups, _lines, _reaching, _sequence, _ways, _truck_loads), strict=True)
)

"""Chooses among undominated plans, and places a weighted bound among the two objectives."""

from collections.abc import Collection, Iterator, Sequence

from pickwave_service.domain.criterion import Criterion

Pair = tuple[float, float]
"""A time score and a total cost."""

# Keeps a corner inside the proven region whatever the rounding.
_MARGIN = 1e-9


def choose_in_order(pairs: Sequence[Pair], criteria: Sequence[Criterion]) -> Iterator[int]:
    """For criteria that weigh time less and less, the best of `pairs`, which are fastest first.

    The best plans come in that order by themselves, except in ties and where a plan beats the
    reference in both objectives. So no choice may be faster than the one before it.
    """
    chosen = 0
    for criterion in criteria:
        losses = [criterion.loss(*pair) for pair in pairs[chosen:]]
        chosen += losses.index(min(losses))
        yield chosen


def spread_out(pairs: Sequence[Pair], kept: Collection[int], extra: int) -> list[int]:
    """`kept` and up to `extra` more of `pairs`, each time the furthest from those taken."""
    (fastest, dearest), (slowest, cheapest) = pairs[0], pairs[-1]
    along = [
        (time - fastest) / (slowest - fastest or 1) + (dearest - cost) / (dearest - cheapest or 1)
        for time, cost in pairs
    ]
    taken = set(kept)
    for _ in range(min(extra, len(pairs) - len(taken))):
        others = (index for index in range(len(pairs)) if index not in taken)
        taken.add(max(others, key=lambda index: min(abs(along[index] - along[t]) for t in taken)))
    return sorted(taken)


def bound_corner(criterion: Criterion, least_loss: float, plan: Pair) -> Pair | None:
    """A pair whose loss is the proven least. Losses rise with both objectives, so no plan is below
    both of its values. It is the kink of a max-min goal, or else on the way from `plan` to zero."""
    if not (criterion.weighs_time and criterion.weighs_cost):
        return None
    first, last = criterion.planes[0], criterion.planes[-1]
    first_room, last_room = least_loss - first.constant, least_loss - last.constant
    if determinant := first.time * last.cost - first.cost * last.time:
        time = (first_room * last.cost - first.cost * last_room) / determinant
        cost = (first.time * last_room - first_room * last.time) / determinant
    else:
        share = first_room / (first.time * plan[0] + first.cost * plan[1] or 1)
        time, cost = share * plan[0], share * plan[1]
    time, cost = time * (1 - _MARGIN), cost * (1 - _MARGIN)
    is_proven = min(time, cost) > 0 and criterion.loss(time, cost) <= least_loss
    return (time, cost) if is_proven else None


def least_loss_beyond(
    criterion: Criterion, objective_bounds: Pair, corners: Collection[Pair]
) -> float:
    """The bound that other weights' corners give to these. The corners make a staircase that no
    plan is under, so the least loss is at one of its inner angles."""
    times = {objective_bounds[0], *(max(time, objective_bounds[0]) for time, _ in corners)}
    return min(
        criterion.loss(
            time, max([objective_bounds[1], *(cost for later, cost in corners if later > time)])
        )
        for time in times
    )

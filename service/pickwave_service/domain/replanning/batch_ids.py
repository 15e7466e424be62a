"""Names a re-plan's batches, so that the floor knows them again."""

import re
from collections import Counter
from collections.abc import Sequence

from pickwave_service.domain.decisions import Numbers
from pickwave_service.domain.replanning.facts import PreviousBatch

_OWN_ID = re.compile(r"B(\d{1,9})", re.ASCII)


def name_batches(
    batches: Sequence[Numbers], previous: Sequence[PreviousBatch], last_number: int
) -> tuple[list[str], int]:
    """A batch takes the id of one of which it has at least half the live orders, or else a new one.

    Also returns the highest number that an id has had.
    """
    home_of = {order: at for at, batch in enumerate(previous) for order in batch.orders}
    shared = Counter(
        (number, home_of[order])
        for number, batch in enumerate(batches)
        for order in batch
        if order in home_of
    )
    names, taken = [""] * len(batches), set[int]()
    for (number, home), count in shared.most_common():
        if 2 * count >= len(previous[home].orders) and not names[number] and home not in taken:
            names[number] = previous[home].stated.id
            taken.add(home)
    matches = filter(None, (_OWN_ID.fullmatch(batch.stated.id) for batch in previous))
    last_number = max([0, last_number, *(int(match[1]) for match in matches)])
    used = {batch.stated.id for batch in previous}
    for number in range(len(batches)):
        while not names[number]:
            last_number += 1
            names[number] = "" if (name := f"B{last_number:03}") in used else name
    return names, last_number

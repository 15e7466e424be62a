"""The choices that make a plan. All its times and costs follow from them."""

from collections.abc import Container
from dataclasses import dataclass

Numbers = tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Decisions:
    """Orders, pickers and trucks are numbered as in the problem; batches as in `batches`."""

    batches: tuple[Numbers, ...]
    """For each batch, its orders. An order that is in none is deferred."""
    tours: tuple[Numbers, ...]
    """For each picker, the batches walked, in order."""
    trips: tuple[tuple[Numbers, ...], ...]
    """For each truck, its trips in order; for each trip, the batches on it."""

    def without(self, deferred: Container[int]) -> "Decisions":
        """With these batches left out, and the others numbered again."""
        kept = [batch for batch in range(len(self.batches)) if batch not in deferred]
        number_of = {batch: number for number, batch in enumerate(kept)}

        def renumbered(batches: Numbers) -> Numbers:
            return tuple(number_of[batch] for batch in batches if batch in number_of)

        return Decisions(
            tuple(self.batches[batch] for batch in kept),
            tuple(map(renumbered, self.tours)),
            tuple(tuple(filter(None, map(renumbered, trips))) for trips in self.trips),
        )

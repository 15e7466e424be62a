"""The choices that make a plan. All its times and costs follow from them."""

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

"""Ids: that they are present and unique, and that references to them resolve."""

from collections.abc import Iterable
from difflib import get_close_matches
from functools import cached_property
from math import ceil

from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import MAX_QUOTED_LENGTH, Reason, quote

# Fuzzy matching is slow, and a wrong export can hold thousands of unknown ids.
FUZZY_COMPARISONS = 5000
# A comparison's time grows with the square of the length, so a longer id counts as several.
USUAL_ID_LENGTH = 20


def check_ids(
    owner: Subject, field: str, kind: str, ids: Iterable[str], *, required: bool = True
) -> None:
    """Reports the repeated ids in the list `field` of `owner` and, if `required`, the empty."""
    first_at: dict[str, int] = {}
    for index, item_id in enumerate(ids):
        if not item_id:
            if required:
                fault = f"the {kind} at {field}[{index}] has no id. Give it one."
                owner.report(f"{field}[{index}].id", Reason.MISSING_VALUE, fault)
        elif (first := first_at.setdefault(item_id, index)) != index:
            fault = (
                f"{kind} id {quote(item_id)} is already used by {field}[{first}]. "
                f"Give each {kind} its own id."
            )
            owner.report(f"{field}[{index}].id", Reason.DUPLICATE_ID, fault)


class KnownIds:
    """The ids of one kind that a reference may name."""

    def __init__(self, kind: str, ids: Iterable[str], listed_in: str) -> None:
        self.ids = frozenset(ids) - {""}
        self._kind = kind
        self._listed_in = listed_in
        self._comparisons_left = FUZZY_COMPARISONS
        self._guesses: dict[str, str | None] = {}

    def check(self, subject: Subject, field: str, named: str) -> bool:
        """Returns whether `named` is known. If not, reports it, with a similar id if any."""
        if named in self.ids:
            return True
        if not named:
            fault = f"{field} is empty. Name one of {self._listed_in}."
            subject.report(field, Reason.MISSING_VALUE, fault)
            return False
        if named not in self._guesses:
            self._guesses[named] = self._guess(named)
        guess = self._guesses[named]
        mend = f"Did you mean {quote(guess)}?" if guess else "Correct the id, or add it there."
        fault = f"{self._kind} {quote(named)} is not among {self._listed_in}. {mend}"
        subject.report(field, Reason.UNKNOWN_ID, fault)
        return False

    @cached_property
    def _by_normalised_id(self) -> dict[str, str]:
        return {known.strip().casefold(): known for known in sorted(self.ids)}

    def _guess(self, named: str) -> str | None:
        if same := self._by_normalised_id.get(named.strip().casefold()):
            return same
        comparisons = len(self.ids) * ceil(len(named) / USUAL_ID_LENGTH) ** 2
        if len(named) > MAX_QUOTED_LENGTH or comparisons > self._comparisons_left:
            return None
        self._comparisons_left -= comparisons
        return next(iter(get_close_matches(named, self.ids, n=1, cutoff=0.75)), None)

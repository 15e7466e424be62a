"""Faults found in a JSON document, which learn their path as they rise to its root."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Self

from pickwave.v1.violation_pb2 import Violation

_LONGEST_QUOTE = 60


@dataclass
class Fault:
    reason: str
    text: str
    path: str = ""
    owners: tuple[str, ...] = ()

    def to_violation(self, root: str) -> Violation:
        owner = f"{', '.join(self.owners)}: " if self.owners else ""
        return Violation(field=root + self.path, description=owner + self.text, reason=self.reason)


class DecodeError(Exception):
    """Carries every fault in one JSON value."""

    def __init__(self, faults: list[Fault]) -> None:
        self.faults = faults

    @classmethod
    def expected(cls, wanted: str, found: object) -> Self:
        return cls([Fault("WRONG_TYPE", f"expected {wanted}, not {quote(found)}")])

    def under(self, step: str) -> list[Fault]:
        for fault in self.faults:
            fault.path = step + fault.path
        return self.faults


def quote(value: object) -> str:
    """A short rendering of a JSON value, in which an object is a tuple of pairs."""
    if isinstance(value, tuple | list):
        return "an object" if isinstance(value, tuple) else "a list"
    text = escape_surrogates(json.dumps(value, ensure_ascii=False))
    return text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "..."


def escape_surrogates(text: str) -> str:
    """JSON can hold half a surrogate pair, which a protobuf string cannot."""
    return text.encode(errors="backslashreplace").decode()


def suggest(word: str, choices: Iterable[str]) -> str:
    """Name the closest choice, or all of them when none is close."""
    by_letters = {_letters(choice): choice for choice in choices}
    letters = _letters(word[:_LONGEST_QUOTE])
    # "speed" is far from "speed_m_per_s" by edit distance, but it can mean nothing else.
    longer = [choice for choice in by_letters if len(letters) > 2 and letters in choice]
    matches = longer if len(longer) == 1 else get_close_matches(letters, by_letters, 1)
    if matches:
        return f'did you mean "{by_letters[matches[0]]}"?'
    return f"choose from {', '.join(by_letters.values())}"


def _letters(word: str) -> str:
    return "".join(filter(str.isalnum, word.lower()))

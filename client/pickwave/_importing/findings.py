"""Gathers the faults and the warnings of an import, so that all are told at once."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from pickwave._errors import InvalidInputError
from pickwave._json.faults import escape_surrogates
from pickwave.v1.violation_pb2 import Violation

_LISTED_SPANS = 20


class BadValueError(Exception):
    """One cell or setting cannot be used. Whoever catches it knows where it stands."""

    def __init__(self, text: str, reason: str = "INVALID_VALUE") -> None:
        self.text = text
        self.reason = reason


@dataclass(frozen=True)
class _Fault:
    source: str
    column: str
    text: str
    reason: str
    skippable: bool


@dataclass
class Findings:
    skip_invalid_orders: bool = False
    warnings: list[str] = field(default_factory=list)
    cut_off_notes: list[str] = field(default_factory=list)
    """Which cut-offs the orders were given, for a summary."""
    floor_notes: list[str] = field(default_factory=list)
    """What each floor rule matched, for a summary."""
    _rows_by_fault: dict[_Fault, list[int]] = field(default_factory=dict)

    def report(
        self,
        error: BadValueError,
        source: str,
        rows: Sequence[int] = (),
        column: str = "",
        *,
        skippable: bool = False,
    ) -> None:
        """A fault is `skippable` when it is left in its order, where validation finds it again."""
        fault = _Fault(source, column, error.text, error.reason, skippable)
        self._rows_by_fault.setdefault(fault, []).extend(rows)

    def warn(self, text: str) -> None:
        if (text := escape_surrogates(text)) not in self.warnings:
            self.warnings.append(text)

    def refused_rows(self, *, ignoring: str) -> set[int]:
        """Those with a fault that stops the import, for any reason but the one ignored."""
        return {
            row
            for fault, rows in self._rows_by_fault.items()
            if fault.reason != ignoring and not (fault.skippable and self.skip_invalid_orders)
            for row in rows
        }

    def raise_faults(self) -> None:
        """Raise every fault so far, unless all may be skipped: those become warnings."""
        sources = list(dict.fromkeys(fault.source for fault in self._rows_by_fault))
        faults = sorted(
            self._rows_by_fault.items(),
            key=lambda item: (sources.index(item[0].source), min(item[1], default=0)),
        )
        violations = [_violation(fault, sorted(set(rows))) for fault, rows in faults]
        if any(not (fault.skippable and self.skip_invalid_orders) for fault, _ in faults):
            raise InvalidInputError(violations)
        self.warnings += (f"{each.field}: {each.description}" for each in violations)
        self._rows_by_fault.clear()


def _violation(fault: _Fault, rows: list[int]) -> Violation:
    place = [fault.source, name_rows(rows[:1]), fault.column]
    others = f" (also in {name_rows(rows[1:])})" if len(rows) > 1 else ""
    return Violation(
        field=escape_surrogates(", ".join(filter(None, place))),
        description=escape_surrogates(fault.text + others),
        reason=fault.reason,
    )


def name_rows(rows: Sequence[int]) -> str:
    """Ascending row numbers in words, such as "rows 2-4, 9"."""
    if len(rows) <= 1:
        return f"row {rows[0]}" if rows else ""
    spans: list[tuple[int, int]] = []
    more = ""
    for index, row in enumerate(rows):
        if spans and row == spans[-1][1] + 1:
            spans[-1] = (spans[-1][0], row)
        elif len(spans) < _LISTED_SPANS:
            spans.append((row, row))
        else:
            more = f" and {len(rows) - index:,} more"
            break
    listed = (str(first) if first == last else f"{first}-{last}" for first, last in spans)
    return f"rows {', '.join(listed)}{more}"

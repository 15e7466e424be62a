"""Checks on single values, worded in one way for every part of a request."""

import math
from dataclasses import dataclass

from pickwave_service.domain.problem import Point
from pickwave_service.domain.validation.violation import Reason, Violation, figure

# Far above real metres, seconds and money, yet low enough that sums and products stay exact enough.
LARGEST_VALUE = 1e9


@dataclass(frozen=True, slots=True)
class Subject:
    """One part of a request, such as a picker. Each check returns whether the value is valid."""

    path: str
    name: str
    found: list[Violation]
    """Where violations are collected."""

    def part(self, field: str, name: str) -> "Subject":
        return Subject(f"{self.path}.{field}", name, self.found)

    def violation(self, field: str, reason: Reason, fault: str) -> Violation:
        path = f"{self.path}.{field}" if field else self.path
        return Violation(path, f"{self.name}: {fault}", reason)

    def report(self, field: str, reason: Reason, fault: str) -> None:
        self.found.append(self.violation(field, reason, fault))

    def number(
        self, field: str, value: float, least: float = 0.0, most: float = LARGEST_VALUE
    ) -> bool:
        if least <= value <= most:
            return True
        return self._reject(field, value, f"Use a value from {figure(least)} to {figure(most)}.")

    def positive(self, field: str, value: float) -> bool:
        if 0 < value <= LARGEST_VALUE:
            return True
        return self._reject(field, value, f"Use a value above 0, up to {figure(LARGEST_VALUE)}.")

    def _reject(self, field: str, value: float, mend: str) -> bool:
        if math.isfinite(value):
            self.report(field, Reason.OUT_OF_RANGE, f"{field} is {figure(value)}. {mend}")
        else:
            self.report(field, Reason.NOT_FINITE, f"{field} is NaN or infinite. {mend}")
        return False

    def count(self, field: str, value: int | None, least: int = 1) -> bool:
        if value is None or value >= least:
            return True
        self.report(field, Reason.OUT_OF_RANGE, f"{field} is {value}. Use {least} or more.")
        return False

    def coordinate(self, field: str, value: float) -> bool:
        return self.number(field, value, least=-LARGEST_VALUE)

    def point(self, field: str, point: Point) -> bool:
        return self.coordinate(f"{field}.x", point.x) & self.coordinate(f"{field}.y", point.y)

    def duration(self, field: str, seconds: float) -> bool:
        """NaN stands for a duration that could not be read."""
        if not math.isnan(seconds):
            return self.number(field, seconds)
        mend = "Use seconds and nanos of one sign, with nanos below one second."
        self.report(field, Reason.OUT_OF_RANGE, f"{field} is not a valid duration. {mend}")
        return False

    def moment(self, field: str, seconds: float, latest_s: float = LARGEST_VALUE) -> bool:
        """NaN stands for a timestamp that could not be read. Any moment in the past is valid."""
        if seconds <= latest_s:
            return True
        if math.isnan(seconds):
            fault = "is not a valid timestamp. Use a moment in the years 1 to 9999."
        else:
            fault = f"is over {figure(latest_s)} s after start_time. Check the year of both."
        self.report(field, Reason.OUT_OF_RANGE, f"{field} {fault}")
        return False

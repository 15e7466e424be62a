"""Checks that a caller's plan gives work only to pickers and trucks that can take it."""

from collections.abc import Iterable
from typing import Literal

from pickwave_service.domain.problem import Load, Location, Picker, load_limit
from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import Reason, figure, quote

_MENDS = {
    "picker": "Move an order to another batch, or choose another picker.",
    "truck": "Move a batch to another trip, or choose another truck.",
}


def check_load(
    subject: Subject, field: str, load: Load, capacity: Load, carrier: Literal["picker", "truck"]
) -> None:
    """Rules 2, 11 and 15."""
    for dimension, held, most in zip(Load._fields, load, capacity, strict=True):
        if held > load_limit(most):
            fault = f"{dimension} is {figure(held)} and the {carrier}'s capacity is {figure(most)}."
            subject.report(field, Reason.OVER_CAPACITY, f"{fault} {_MENDS[carrier]}")


def check_skills(subject: Subject, picker: Picker, places: Iterable[Location]) -> None:
    """Rule 11."""
    lacking = {skill: at.id for at in places for skill in at.required_skills - picker.skills}
    for skill, location_id in sorted(lacking.items()):
        fault = (
            f"location {quote(location_id)} needs the skill {quote(skill)}, which the picker "
            "lacks. Choose another picker."
        )
        subject.report("picker_id", Reason.MISSING_SKILL, fault)

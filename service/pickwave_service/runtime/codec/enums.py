"""Reads protobuf enums, whose values have the names of the domain's behind a prefix."""

from collections.abc import Sequence
from enum import Enum
from typing import Protocol, TypeVar

from pickwave_service.domain.validation.subject import Subject
from pickwave_service.domain.validation.violation import Reason

Choice = TypeVar("Choice", bound=Enum)


class WireEnum(Protocol):
    def items(self) -> Sequence[tuple[str, int]]: ...


def read_enum(subject: Subject, field: str, number: int, wire: WireEnum, default: Choice) -> Choice:
    """Reports a number that this server does not know, and reads it as the default."""
    names = {value: name for name, value in wire.items()}
    prefix = names.pop(0).removesuffix("UNSPECIFIED")
    if number in names:
        return type(default)[names[number].removeprefix(prefix)]
    if number != 0:
        fault = f"{field} has the unknown value {number}. Use one of {', '.join(names.values())}."
        subject.report(field, Reason.UNKNOWN_ENUM_VALUE, fault)
    return default

"""Lets several commands share a group of flags, which each receives as one object."""

from collections.abc import Callable
from dataclasses import is_dataclass
from functools import wraps
from inspect import Parameter, signature
from typing import Annotated, Any, get_args, get_origin

import typer

from pickwave._config.settings import Setting, flag_name, variable_name


def with_flag_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the annotated fields of each dataclass parameter in its place."""
    groups: dict[str, tuple[Any, list[Parameter]]] = {}
    shown: list[Parameter] = []
    for name, parameter in signature(command).parameters.items():
        if is_dataclass(parameter.annotation):
            flags = _flags_of(parameter.annotation)
            groups[name] = parameter.annotation, flags
            shown += flags
        else:
            shown.append(parameter)

    @wraps(command)
    def run(**values: Any) -> None:
        built = {
            name: group(**{flag.name: values.pop(flag.name) for flag in flags})
            for name, (group, flags) in groups.items()
        }
        command(**built, **values)

    named = [parameter.replace(kind=Parameter.KEYWORD_ONLY) for parameter in shown]
    run.__signature__ = signature(command).replace(parameters=named)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in shown}
    return run


def _flags_of(group: Any) -> list[Parameter]:
    fields = signature(group).parameters.values()
    return [_as_flag(field) for field in fields if get_origin(field.annotation) is Annotated]


def _as_flag(field: Parameter) -> Parameter:
    kind, note, *_ = get_args(field.annotation)
    if not isinstance(note, Setting):
        return field
    option = typer.Option(
        flag_name(field.name),
        help=note.help,
        metavar=note.metavar,
        envvar=variable_name(field.name),
    )
    return field.replace(annotation=Annotated[kind, option])

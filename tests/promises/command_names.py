"""Lists the commands with their arguments and flags, and finds what a later list breaks."""

import os
import runpy
from unittest.mock import patch

import typer

from tests.promises.sdk_names import choices_in, lost_choices


def list_commands():
    """By command, argument position or flag, what it is."""
    # Catching the app as `python -m pickwave` starts it needs no internal module's name.
    with patch.object(typer.Typer, "__call__", autospec=True) as start, patch.dict(os.environ):
        runpy.run_module("pickwave", run_name="__main__")
    return describe(start.call_args.args[0])


def describe(app):
    return _describe("pickwave", typer.main.get_command(app))


def _describe(path, command):
    entries = {path: {}}
    position = 0
    for parameter in command.params:
        if parameter.param_type_name == "argument":
            position += 1
            spellings = [f"<argument {position}>"]
        else:
            spellings = [*parameter.opts, *parameter.secondary_opts]
        for spelling in spellings:
            entries[f"{path} {spelling}"] = {"of": path, **_parameter(parameter)}
    for name, subcommand in getattr(command, "commands", {}).items():
        entries |= _describe(f"{path} {name}", subcommand)
    return entries


def _parameter(parameter):
    is_switch = getattr(parameter, "is_flag", False)
    hint = parameter.type_descriptor.annotation
    facts = {
        "type": "switch" if is_switch else hint.__name__ if hint in (int, float) else "text",
        "choices": choices_in(hint),
        "required": parameter.required,
        "repeats": parameter.multiple or parameter.nargs == -1,
        "variable": parameter.envvar,
        "default": None if parameter.default is None else str(parameter.default),
    }
    return {key: value for key, value in facts.items() if value}


def find_breaks(released, current):
    breaks = []
    for name, old in released.items():
        new = current.get(name)
        breaks += [
            f"{name} {change}" for change in (["is gone"] if new is None else _changes(old, new))
        ]
    for name, new in current.items():
        was_required = released.get(name, {}).get("required")
        if new.get("required") and new["of"] in released and not was_required:
            breaks.append(f"{name} is now required")
    return breaks


def _changes(old, new):
    for fact in ("type", "variable", "repeats"):
        if fact in old and new.get(fact) != old[fact]:
            yield f"had {fact} {old[fact]} and has {new.get(fact)}"
    if not old.get("required") and new.get("default") != old.get("default"):
        yield f"had default {old.get('default')} and has {new.get('default')}"
    if lost := lost_choices(old, new):
        yield f"no longer takes {lost}"

"""A script written against the released commands still finds its arguments and flags."""

from typing import Annotated, Literal

import pytest
import typer

from tests.promises.command_names import describe, find_breaks, list_commands
from tests.promises.record import released


def test_the_commands_keep_their_released_flags():
    assert find_breaks(released("commands"), list_commands()) == []


@pytest.mark.parametrize(
    "name", ["pickwave jobs", "pickwave solve -o", "pickwave init <argument 1>"]
)
def test_a_lost_command_or_flag_is_found(name):
    current = list_commands()
    del current[name]
    assert find_breaks(released("commands"), current) == [f"{name} is gone"]


def breaks_with(command):
    old, new = typer.Typer(add_completion=False), typer.Typer(add_completion=False)
    old.command()(original)
    new.command()(command)
    return find_breaks(describe(old), describe(new))


Goal = Literal["fast", "cheap"]
Limit = Annotated[int, typer.Option(envvar="LIMIT")]


def original(file: str, goal: Goal = "fast", limit: Limit = 1): ...


def test_additions_pass():
    def grown(
        path: str, goal: Literal["fast", "cheap", "new"] = "fast", limit: Limit = 1, pin: str = ""
    ): ...

    assert breaks_with(grown) == []


def fewer_choices(file: str, goal: Literal["fast"] = "fast", limit: Limit = 1): ...
def other_default(file: str, goal: Goal = "cheap", limit: Limit = 1): ...
def no_variable(file: str, goal: Goal = "fast", limit: int = 1): ...
def renamed(file: str, aim: Goal = "fast", limit: Limit = 1): ...
def more_arguments(file: str, site: str, goal: Goal = "fast", limit: Limit = 1): ...


@pytest.mark.parametrize(
    ("command", "text"),
    [
        (fewer_choices, "--goal no longer takes cheap"),
        (other_default, "--goal had default fast and has cheap"),
        (no_variable, "--limit had variable LIMIT and has None"),
        (renamed, "--goal is gone"),
        (more_arguments, "<argument 2> is now required"),
    ],
)
def test_an_incompatible_change_fails(command, text):
    assert breaks_with(command) == [f"pickwave {text}"]

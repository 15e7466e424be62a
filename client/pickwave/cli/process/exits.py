"""Turns errors into a message and an exit status."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

import typer

from pickwave._errors import InvalidInputError, PickwaveError, describe_violation
from pickwave.cli.display.text import count, tell

FAILURE = 1
BAD_INPUT = 2


def fail(message: str, status: int = FAILURE) -> NoReturn:
    tell(f"Error: {message}")
    raise typer.Exit(status)


@contextmanager
def errors_as_exit_status() -> Iterator[None]:
    """Print an error of the SDK, and exit with 2 for bad input or 1 for anything else."""
    try:
        yield
    except InvalidInputError as error:
        if len(error.violations) == 1:
            fail(describe_violation(error.violations[0]), BAD_INPUT)
        for violation in error.violations:
            tell(describe_violation(violation))
        fail(f"the input has {count(len(error.violations), 'fault')}, listed above", BAD_INPUT)
    except PickwaveError as error:
        fail(str(error))
    except KeyboardInterrupt:
        fail("interrupted")

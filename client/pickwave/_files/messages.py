"""Problems and solutions as JSON files."""

from os import PathLike
from pathlib import Path
from typing import IO

from pickwave._errors import invalid_input
from pickwave._files.atomic import write_atomically
from pickwave._json.decoding import M, decode, to_text
from pickwave._json.encoding import encode
from pickwave._json.faults import escape_surrogates
from pickwave.v1.problem_pb2 import Problem
from pickwave.v1.solution_pb2 import Solution

Source = str | PathLike[str] | IO[bytes] | IO[str]
Target = str | PathLike[str] | IO[str]


def read_problem(source: Source, /) -> Problem:
    """Read a problem from a JSON file, given by its path or as an open file.

    Names may be snake_case or camelCase, and the text UTF-8, UTF-16 or UTF-32. Only the form is
    checked here; `validate` checks the meaning.

    Raises:
        InvalidInputError: The file cannot be read, is not JSON, or has misspelt or mistyped fields.
    """
    return read_message(source, Problem)


def read_solution(source: Source, /) -> Solution:
    """Read a solution as `read_problem` reads a problem."""
    return read_message(source, Solution)


def write_problem(problem: Problem, target: Target, /) -> None:
    """Write a problem as JSON to an open text file, or atomically to a path."""
    write_text(encode(problem), target)


def write_solution(solution: Solution, target: Target, /) -> None:
    """Write a solution as JSON to an open text file, or atomically to a path."""
    write_text(encode(solution), target)


def read_message(source: Source, message_type: type[M]) -> M:
    text, name = read_text(source)
    return decode(text, message_type, source=name)


def read_text(source: Source) -> tuple[str, str]:
    """The decoded text, and the source's name for messages."""
    is_path = isinstance(source, str | PathLike)
    name = escape_surrogates(str(source if is_path else getattr(source, "name", "the input")))
    try:
        document = (
            Path(source).read_bytes() if isinstance(source, str | PathLike) else source.read()
        )
    except (OSError, UnicodeDecodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise invalid_input("UNREADABLE_FILE", f"cannot read {name}: {cause}") from error
    return to_text(document, name), name


def write_text(text: str, target: Target) -> None:
    if isinstance(target, str | PathLike):
        write_atomically(Path(target), text)
    else:
        target.write(text)

"""The files that a command reads and writes, where `-` is standard input or output."""

import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from io import TextIOWrapper
from pathlib import Path

from google.protobuf.message import Message

from pickwave._files.atomic import check_writable, write_atomically
from pickwave._json.encoding import encode
from pickwave.cli.process.exits import BAD_INPUT, fail

STANDARD_STREAM = "-"


def check_output(output: str, *, inputs: Iterable[str] = ()) -> None:
    """Refuse a hopeless --output before any time is spent on the result."""
    if output == STANDARD_STREAM:
        return
    for source in inputs:
        with suppress(OSError, ValueError):
            if os.path.isfile(output) and os.path.samefile(output, source):
                fail(f"--output {output} would overwrite an input; name another file", BAD_INPUT)
    try:
        check_writable(Path(output))
    except OSError as error:
        fail(f"cannot write {output}: {error.strerror}", BAD_INPUT)


def save(result: Message, output: str) -> None:
    save_text(encode(result), output)


def save_text(text: str, output: str) -> None:
    """If the file cannot be written, print the text, so that it is not lost, and fail."""
    if output == STANDARD_STREAM:
        _print(text)
        return
    try:
        write_atomically(Path(output), text)
    except OSError as error:
        _print(text)
        fail(f"cannot write {output}: {error.strerror}; the result went to standard output")


def _print(text: str) -> None:
    try:
        # What goes to a file or a program is what --output would write, whatever the console.
        if isinstance(sys.stdout, TextIOWrapper) and not sys.stdout.isatty():
            sys.stdout.reconfigure(encoding="utf-8", errors=sys.stdout.errors, newline="\n")
        sys.stdout.write(text)
        sys.stdout.flush()
    except BrokenPipeError:
        raise  # The reader has seen enough, and typer exits quietly.
    except OSError as error:
        fail(f"cannot write to standard output: {error.strerror}")

"""Studies and progress logs as files."""

import json
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Literal

from pickwave._errors import InvalidInputError, describe_violation, invalid_input
from pickwave._files.messages import Source, Target, read_message, read_text, write_text
from pickwave._json.decoding import decode
from pickwave._json.encoding import encode
from pickwave.v1.progress_pb2 import Progress
from pickwave.v1.solution_pb2 import Solution
from pickwave.v1.trade_off_pb2 import TradeOff
from pickwave.v1.what_if_pb2 import WhatIf

Plottable = TradeOff | WhatIf | Solution | list[Progress]


def read_trade_off(source: Source, /) -> TradeOff:
    """Read a trade-off as `read_problem` reads a problem."""
    return read_message(source, TradeOff)


def read_what_if(source: Source, /) -> WhatIf:
    """Read a what-if as `read_problem` reads a problem."""
    return read_message(source, WhatIf)


def read_progress(source: Source, /) -> list[Progress]:
    """Read what `pickwave solve --progress jsonl` wrote: one `Progress` a line."""
    return _progress_lines(*read_text(source))


def write_trade_off(trade_off: TradeOff, target: Target, /) -> None:
    """Write a trade-off as JSON to an open text file, or atomically to a path."""
    write_text(encode(trade_off), target)


def write_what_if(what_if: WhatIf, target: Target, /) -> None:
    """Write a what-if as JSON to an open text file, or atomically to a path."""
    write_text(encode(what_if), target)


def read_plottable(source: Source) -> Plottable:
    """Tells the kinds of file apart by their fields."""
    text, name = read_text(source)
    fields = _first_fields(text)
    if "phase" in fields:
        return _progress_lines(text, name)
    if fields & {"points", "solutions"}:
        return decode(text, TradeOff, source=name)
    if "rows" in fields:
        return decode(text, WhatIf, source=name)
    if fields and not fields & {"plan", "termination", "history"}:
        raise invalid_input(
            "WRONG_TYPE",
            f"{name} is not a solution, a solve's progress, a trade-off or a what-if: "
            "give the JSON that one of those commands wrote",
        )
    return decode(text, Solution, source=name)


def image_format(path: str | PathLike[str]) -> Literal["png", "svg"]:
    match Path(path).suffix.lower():
        case ".png":
            return "png"
        case ".svg":
            return "svg"
    fault = f"cannot tell the image format of {path}: end its name in .png or .svg"
    raise invalid_input("INVALID_VALUE", fault)


def _first_fields(text: str) -> set[str]:
    with suppress(ValueError, RecursionError):
        first = json.JSONDecoder().raw_decode(text.lstrip())[0]
        if isinstance(first, dict):
            return set(first)
    return set()


def _progress_lines(text: str, name: str) -> list[Progress]:
    steps = []
    for number, line in enumerate(text.splitlines(), start=1):
        try:
            if line.strip():
                steps.append(decode(line, Progress, source="the line"))
        except InvalidInputError as error:
            first = error.violations[0]
            fault = f"{name}, line {number}: {describe_violation(first)}"
            raise invalid_input(first.reason, fault) from None
    return steps

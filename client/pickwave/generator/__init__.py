"""Made-up problems for trials, tests and benchmarks."""

from random import Random
from typing import Literal

from pickwave.generator._day import day_problem
from pickwave.generator._floor import floor_problem, tiny_floor_problem
from pickwave.generator._paper import PAPER_SIZES, paper_problem
from pickwave.generator._tiny import tiny_day_problem, tiny_problem
from pickwave.generator._wave import wave_problem
from pickwave.v1.problem_pb2 import Problem

__all__ = ["generate_problem"]

_BUILDERS = {
    "paper": paper_problem,
    "wave": wave_problem,
    "tiny": tiny_problem,
    "day": day_problem,
    "tiny-day": tiny_day_problem,
    "floor": floor_problem,
    "tiny-floor": tiny_floor_problem,
}
# A wave of this many orders still fits in one gRPC message.
_MAX_ORDERS = 1_000_000


def generate_problem(
    kind: Literal["paper", "wave", "tiny", "day", "tiny-day", "floor", "tiny-floor"],
    size: int,
    seed: int = 1,
) -> Problem:
    """Make a problem. The same arguments always give the same problem.

    Args:
        kind: "paper" has the dimensions of a row of Table 1 in Nikkhoo et al. (2023). "wave" uses
            the everyday rules in three warehouses. "tiny" uses them with every layout kind, can be
            enumerated up to 5 orders, and allows four batches of three orders at any size. "day"
            is a whole shift of a parcel site, with wages, breaks and cut-offs. "tiny-day" adds
            wages, breaks and shift ends to "tiny". "floor" and "tiny-floor" add the floor rules to
            "wave" and "tiny-day": skills, batch groups, sequence classes, one-way aisles, drop-off
            points and limits on lines and truck loads.
        size: The row, from 1 to 45, for "paper". Otherwise the number of orders.
        seed: Chooses among the problems of this kind and size.

    Raises:
        ValueError: The kind is unknown or the size is out of range.
    """
    if kind not in _BUILDERS:
        raise ValueError(f"unknown kind {kind!r}: choose from {', '.join(_BUILDERS)}")
    if kind == "paper":
        meaning, least, most = "a row of the paper's Table 1", 1, len(PAPER_SIZES)
    else:
        meaning, least, most = "its number of orders", 0, _MAX_ORDERS
    if isinstance(size, bool) or not isinstance(size, int) or not least <= size <= most:
        raise ValueError(
            f"the size of a {kind} problem is {meaning}, from {least} to {most:,}, not {size!r}"
        )
    return _BUILDERS[kind](Random(f"{kind}-{size}-{seed}"), size)

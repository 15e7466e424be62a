"""The flags of the two study commands."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Annotated, Literal, cast, get_args

from pickwave import InvalidInputError, SolveOptions, Variation, vary
from pickwave._errors import invalid_input
from pickwave._sdk.studies.requests import ResourceName, RuleName
from pickwave.cli.arguments.flags import flag
from pickwave.cli.arguments.solve_flags import SolveFlags

WeightedGoal = Literal["balanced", "lai-hwang", "weighted-sum"]

_TIME_LIMIT = flag("For the whole study.", "30", "SECONDS")
_VALUES = "Such as 3, 1,2,4 or 1..4; with a sign, a change: +1 or -1..+2."
_FEWEST = "fewest"
_PICKERS = f"Pickers in a warehouse. {_VALUES} Or {_FEWEST}: the fewest that make every cut-off."
_WITHOUT = (
    f"Rules to lift in turn, to see what each costs: all, or {', '.join(get_args(RuleName))}."
)
_LENGTHS = "Such as 1h, 30m,90m or 1:30. A bare number is hours."
_NUMBER = r"[0-9]{1,6}(?:\.[0-9]*)?|\.[0-9]+"
_LENGTH = re.compile(
    rf"\+?(?:(?P<hours>{_NUMBER})(?:h|hrs?|hours?|$|:(?=[0-5][0-9]$)))?"
    rf"(?:(?P<minutes>{_NUMBER})(?:m|mins?|minutes?|$))?"
)
_RANGE = re.compile(r"([+-]?[0-9]{1,6})(?:(?:\.\.|-)([+-]?[0-9]{1,6}))?")
# The server states the real limit. This one only keeps a typo from filling the memory.
_LONGEST_RANGE = 10_000


@dataclass(frozen=True)
class TradeOffFlags(SolveFlags):
    """A field that is not in `__init__` is no flag."""

    goal: Annotated[WeightedGoal | None, flag("How time and cost are traded.", "balanced")] = None
    time_weight: None = field(default=None, init=False)
    cost_weight: None = field(default=None, init=False)
    time_limit: Annotated[float | None, _TIME_LIMIT] = None

    def inherited(self, site: SolveOptions) -> SolveOptions:
        """A study has its own goals and limits."""
        shared = ("method", "cuts", "solver", "gap_tolerance", "seed", "threads")
        return SolveOptions(**{f.name: value for f, value in site.ListFields() if f.name in shared})


@dataclass(frozen=True)
class WhatIfFlags(TradeOffFlags):
    goal: None = field(default=None, init=False)
    delta: None = field(default=None, init=False)
    reference: None = field(default=None, init=False)
    iteration_limit: Annotated[int | None, flag("For each solve of a row.", "none", "N")] = None


@dataclass(frozen=True)
class VariationFlags:
    pickers: Annotated[str | None, flag(_PICKERS, "not varied", "VALUES")] = None
    warehouse: Annotated[
        list[str] | None,
        flag(
            "Where --pickers, --train and --overtime apply. Repeat it to try each in turn.",
            "all at once",
            "ID",
        ),
    ] = None
    trucks: Annotated[str | None, flag("Trucks in the yard.", "not varied", "VALUES")] = None
    batch_size: Annotated[
        str | None, flag("The most orders in a batch.", "not varied", "VALUES")
    ] = None
    overtime: Annotated[
        str | None, flag(f"How much later shifts end. {_LENGTHS}", "not varied", "LENGTHS")
    ] = None
    without: Annotated[list[str] | None, flag(_WITHOUT, "none", "RULES")] = None
    train: Annotated[
        str | None,
        flag("How many of the present pickers learn --skill, such as 1..3.", "none", "VALUES"),
    ] = None
    skill: Annotated[
        str | None,
        flag("What --train teaches. --pickers then counts those who have it.", "none", "NAME"),
    ] = None

    def variations(self) -> list[tuple[str, Variation]]:
        """Each with the flag that asks for it."""
        if self.warehouse and (self.pickers, self.train, self.overtime) == (None, None, None):
            fault = "it needs --pickers, --train or --overtime, such as --pickers +1"
            raise invalid_input("MISSING_VALUE", fault, field="--warehouse")
        if self.skill is not None and self.pickers is None and self.train is None:
            fault = "it needs --pickers or --train, such as --train 1"
            raise invalid_input("MISSING_VALUE", fault, field="--skill")
        sites = dict.fromkeys(self.warehouse or [""])
        asked: list[tuple[ResourceName, str | None, str]] = []
        asked += [("pickers", self.pickers, site) for site in sites]
        asked += [("training", self.train, site) for site in sites]
        asked += [("overtime", self.overtime, site) for site in sites]
        asked += [("trucks", self.trucks, ""), ("batch-size", self.batch_size, "")]
        variations = [
            (_flag_of(resource), _variation(resource, text, site, self.skill or ""))
            for resource, text, site in asked
            if text is not None
        ]
        if self.without:
            variations.append(("--without", _lifted(self.without)))
        return variations


@contextmanager
def flags_in_errors(names: Mapping[str, str]) -> Iterator[None]:
    """Make violations name flags, given the flag for each start of a request's field."""
    try:
        yield
    except InvalidInputError as error:
        for fault in error.violations:
            starts = (start for start in names if fault.field.startswith(start))
            fault.field = names.get(next(starts, ""), fault.field)
        raise


def parse_weights(text: str | None) -> list[float]:
    if text is None:
        return []
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        fault = f"expected numbers with commas between them, such as 0,0.5,1, not {text!r}"
        raise invalid_input("INVALID_VALUE", fault, field="--time-weights") from None


def _lengths(text: str) -> list[timedelta]:
    lengths = []
    for part in text.lower().split(","):
        # A space between digits is a missing comma, and must not join them.
        match = _LENGTH.fullmatch(re.sub(r"(?<![0-9\s])\s+|\s+(?![0-9\s])", "", part))
        if not (match and any(match.groups())):
            fault = f"{text!r} is no list of lengths of time. {_LENGTHS}"
            raise invalid_input("INVALID_VALUE", fault, field="--overtime")
        hours, minutes = (float(number or 0) for number in match.groups())
        lengths.append(timedelta(hours=hours, minutes=minutes))
    return lengths


def _flag_of(resource: ResourceName) -> str:
    return "--train" if resource == "training" else f"--{resource}"


def _lifted(lists: list[str]) -> Variation:
    names = [name.strip().lower() for each in lists for name in each.split(",")]
    with flags_in_errors({"values": "--without"}):
        named = vary("rules", cast("list[RuleName]", [name for name in names if name != "all"]))
    return vary("rules") if "all" in names else named


def _variation(resource: ResourceName, text: str, warehouse_id: str, skill: str) -> Variation:
    def refuse(fault: str) -> Exception:
        return invalid_input("INVALID_VALUE", f"{text!r} {fault}", field=_flag_of(resource))

    skill = skill if resource in ("pickers", "training") else ""
    if resource == "pickers" and text.strip().lower() == _FEWEST:
        return vary(resource, warehouse_id=warehouse_id, find_fewest=True, skill=skill)
    if resource == "overtime":
        return vary(resource, _lengths(text), warehouse_id=warehouse_id)
    values: list[int] = []
    ends: list[str] = []
    for part in text.split(","):
        if not (match := _RANGE.fullmatch(re.sub(r"\s*(\.\.|-)\s*", r"\1", part.strip()))):
            raise refuse(f"is no list of whole numbers. {_VALUES}")
        ends += filter(None, match.groups())
        low, high = sorted(map(int, (match[1], match[2] or match[1])))
        if high - low > _LONGEST_RANGE:
            raise refuse("has too many values")
        values += range(low, high + 1)
    signed = {end[0] in "+-" for end in ends if end != "0"}
    if len(signed) > 1:
        raise refuse("mixes counts and changes: give every number a sign, or none")
    return vary(
        resource,
        dict.fromkeys(values),
        warehouse_id=warehouse_id,
        relative=True in signed,
        skill=skill,
    )

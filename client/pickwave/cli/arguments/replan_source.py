"""The flags that make a problem a re-plan."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated, Literal

import typer

from pickwave import InvalidInputError, Plan, Problem, next_problem, prepare_replan
from pickwave._documents.plan_files import read_result
from pickwave._errors import invalid_input
from pickwave._importing.findings import BadValueError
from pickwave._importing.site.section import duration
from pickwave._sdk.replanning.fresh_exports import missing_orders
from pickwave._sdk.replanning.problems import with_settings
from pickwave._wording import count, some
from pickwave.cli.arguments.flags import flag
from pickwave.cli.arguments.plan_source import plan_file
from pickwave.cli.arguments.problem_source import ProblemSource
from pickwave.cli.display.inputs import replan_rows
from pickwave.cli.display.text import tell

_THRESHOLD = flag(
    "What changing a batch must gain, as a share of an average batch. 0 asks for the best plan.",
    "the site file's, or the server's",
    "SHARE",
)
_WAIT = flag(
    "How long an order may wait for others to fill its cart, such as 20min or 0.",
    "the site file's, or the server's",
    "LENGTH",
)
_MARGIN = flag(
    "Waiting never brings an order closer than this to its due time.",
    "the site file's, or the server's",
    "LENGTH",
)
_PREVIOUS = typer.Option(
    metavar="SOLUTION", help="Re-plan this solution or plan, corrected to what really happened."
)
_FREEZE = typer.Option(
    metavar="TIME",
    help='Work that starts before this is a fact, such as now, 10:30 or "2026-03-16 10:30".',
)
_PIN = typer.Option(metavar="BATCH_ID", help="A batch whose lists are printed. May be repeated.")
_UNLISTED = flag(
    "Whether a planned order that FILE lacks is cancelled, or is finished if it was picked.",
    "inferred for an export, cancelled for JSON",
)
_FLAG_OF_FIELD = {"pinned_batch_ids": "--pin"}
_SETTINGS = ("change_threshold", "max_wait_time", "safety_margin")


@dataclass
class SteadySource(ProblemSource):
    """With the settings that all re-plans of a day share."""

    change_threshold: Annotated[float | None, _THRESHOLD] = None
    max_wait_time: Annotated[str | None, _WAIT] = None
    safety_margin: Annotated[str | None, _MARGIN] = None

    def apply_settings(self, problem: Problem) -> None:
        """The flags, over those of the problem or the site file that was loaded."""
        wait_s, margin_s = (
            None if text is None else read_length(text, name)
            for text, name in (
                (self.max_wait_time, "--max-wait-time"),
                (self.safety_margin, "--safety-margin"),
            )
        )
        base = self._imported.replanning if self._imported else problem.replanning
        with fields_as_flags(*_SETTINGS):
            settings = with_settings(base, self.change_threshold, wait_s, margin_s)
        for name in _SETTINGS:
            problem.replanning.ClearField(name)  # type: ignore[arg-type]
        problem.replanning.MergeFrom(settings)


@dataclass
class ReplanSource(SteadySource):
    previous_plan: Annotated[str | None, _PREVIOUS] = None
    freeze_time: Annotated[str | None, _FREEZE] = None
    pin: Annotated[list[str] | None, _PIN] = None
    unlisted_orders: Annotated[Literal["inferred", "cancelled"] | None, _UNLISTED] = None

    @property
    def paths(self) -> list[str]:
        return [*super().paths, *filter(None, [self.previous_plan])]

    def load(self, plan: Plan | None = None) -> Problem:
        """A problem in JSON keeps those parts of its own `replanning` that no flag replaces."""
        previous = None
        if self.previous_plan is not None:
            previous = read_result(plan_file(self.previous_plan, self)).plan
            if self.site is not None and previous.HasField("start_time"):
                self.start_time = None  # The day has started, whenever this export was made.
        problem = super().load(plan if previous is None else previous)
        names = (*_SETTINGS, "previous_plan", "freeze_time", "unlisted_orders")
        if not self.pin and all(getattr(self, name) is None for name in names):
            return problem
        with fields_as_flags("freeze_time", "pinned_batch_ids"):
            return self._replan(problem, previous)

    def summary_rows(self, problem: Problem) -> list[tuple[str, str]]:
        start, *others = super().summary_rows(problem)
        return [start, *replan_rows(problem), *others]

    def _replan(self, problem: Problem, previous: Plan | None) -> Problem:
        own, pins = problem.replanning, list(self.pin or ())
        if previous is None and own.HasField("previous_plan"):
            previous, pins = own.previous_plan, [*own.pinned_batch_ids, *pins]
        elif previous is None and pins:
            raise invalid_input("MISSING_VALUE", "it needs --previous-plan", field="--pin")
        elif previous is not None and self.freeze_time is None and not own.HasField("freeze_time"):
            fault = "it needs --freeze-time, such as now or 10:30, to tell what has started"
            raise invalid_input("MISSING_VALUE", fault, field="--previous-plan")
        own_freeze = own.freeze_time if own.HasField("freeze_time") else None
        freeze = own_freeze if self.freeze_time is None else self.freeze_time
        self.apply_settings(problem)
        if (self.unlisted_orders or ("inferred" if self.site else "cancelled")) == "inferred":
            prepared = prepare_replan(problem, previous, freeze_time=freeze, pinned_batch_ids=pins)
            problem, notes = prepared.problem, [f"Note: {note}" for note in prepared.notes]
        else:
            problem = next_problem(problem, previous, freeze_time=freeze, pinned_batch_ids=pins)
            notes = [] if self.unlisted_orders else list(_picked_and_cancelled(problem))
        for note in notes if self._is_read_by_people else ():
            tell(note)
        return problem


def read_length(text: str, flag_name: str) -> float:
    """In seconds. A number needs its unit, since minutes and seconds are both likely."""
    try:
        return duration(0 if re.fullmatch(r"\s*0+\s*", text) else text.strip().lower())
    except BadValueError as error:
        raise invalid_input(error.reason, error.text, field=flag_name) from None


@contextmanager
def fields_as_flags(*fields: str) -> Iterator[None]:
    """Make the faults of these arguments of the SDK name their flags."""
    try:
        yield
    except InvalidInputError as error:
        for violation in error.violations:
            if (name := violation.field) in fields:
                violation.field = _FLAG_OF_FIELD.get(name, "--" + name.replace("_", "-"))
        raise InvalidInputError(error.violations) from None


def _picked_and_cancelled(problem: Problem) -> Iterator[str]:
    missing, picked = missing_orders(problem)
    if names := [name for name in missing if name in picked]:
        yield (
            f"Warning: {count(len(names), 'picked order')} no longer listed ({some(names)}), taken "
            "as cancelled; for finished ones, give --unlisted-orders inferred"
        )

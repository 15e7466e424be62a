"""The problem of the next re-plan."""

from collections.abc import Iterable

from pickwave._errors import invalid_input
from pickwave._sdk.replanning.arguments import (
    Length,
    Moment,
    Planned,
    checked_problem,
    copy_of,
    length_of_time,
    plan_of,
    timestamp,
    unknown_id,
)
from pickwave._sdk.replanning.timing import at_ns
from pickwave.v1.problem_pb2 import Problem
from pickwave.v1.replanning_pb2 import Replanning


def next_problem(
    problem: Problem,
    previous: Planned | None,
    *,
    freeze_time: Moment | str | None,
    pinned_batch_ids: Iterable[str] = (),
    change_threshold: float | None = None,
    max_wait_time: Length | None = None,
    safety_margin: Length | None = None,
) -> Problem:
    """A copy of `problem` that re-plans `previous`, for any call that takes a problem.

    An order of `previous` that `problem` lacks is cancelled. If it may be finished instead, use
    `prepare_replan`. A setting that is None stays as in `problem.replanning`, or at its default.

    Args:
        problem: The site, and the orders that are live now. The copy has the start of `previous`.
        previous: The last plan or solution, corrected by `record_tour` and `record_trip`. None
            if nothing is planned yet.
        freeze_time: What starts before this is a fact, and nothing else does. A datetime with a
            zone, or text such as "now" or "10:30", which is on the plan's day in the problem's
            zone. None if nothing has started.
        pinned_batch_ids: Batches whose pick lists are printed, so that only their times may move.
        change_threshold: From 0 to 1: what changing a batch must gain, as a share of an average
            batch's value.
        max_wait_time: How long an order may wait for others to fill its cart. A number is seconds.
        safety_margin: Waiting never brings an order closer than this to its due time.

    Raises:
        InvalidInputError: A time or a setting is faulty, or a pinned batch is not in the plan.
    """
    following = copy_of(checked_problem(problem))
    replanning = following.replanning
    replanning.CopyFrom(
        with_settings(problem.replanning, change_threshold, max_wait_time, safety_margin)
    )
    if previous is not None:
        replanning.previous_plan.CopyFrom(plan_of(previous))
        if replanning.previous_plan.HasField("start_time"):
            following.start_time.CopyFrom(replanning.previous_plan.start_time)
    if isinstance(freeze_time, str):
        from pickwave._sdk.replanning.freeze_times import read_freeze_time  # Loads the importer.

        freeze_time = read_freeze_time(freeze_time, following)
    if freeze_time is not None:
        replanning.freeze_time.CopyFrom(timestamp(freeze_time, "freeze_time"))
    _pin(replanning, pinned_batch_ids)
    return following


def record_picker_left(problem: Problem, picker_id: str, *, time: Moment) -> Problem:
    """A copy of `problem` in which this picker's shift ends at `time`, unless it ends earlier.

    The picker stays in the problem, so that the tours which they have walked keep their cost. As
    with any shift end, a plan may then defer orders.

    Raises:
        InvalidInputError: The problem has no such picker, or the time has no zone.
    """
    changed, moment = copy_of(checked_problem(problem)), timestamp(time, "time")
    pickers = {picker.id: picker for picker in changed.pickers}
    if (picker := pickers.get(picker_id)) is None:
        raise unknown_id("picker_id", "the problem", "picker", picker_id, pickers)
    if not picker.HasField("shift_end_time") or at_ns(moment) < at_ns(picker.shift_end_time):
        picker.shift_end_time.CopyFrom(moment)
    return changed


def with_settings(
    base: Replanning,
    change_threshold: float | None = None,
    max_wait_time: Length | None = None,
    safety_margin: Length | None = None,
) -> Replanning:
    """The three settings alone: those that are given, or else those of `base`."""
    settings = Replanning()
    settings.SetInParent()
    if change_threshold is not None:
        if not 0 <= change_threshold <= 1:
            fault = f"{change_threshold:g} is out of range; use a share from 0 to 1, such as 0.1"
            raise invalid_input("OUT_OF_RANGE", fault, field="change_threshold")
        settings.change_threshold = change_threshold
    elif base.HasField("change_threshold"):
        settings.change_threshold = base.change_threshold
    for name, length in (("max_wait_time", max_wait_time), ("safety_margin", safety_margin)):
        if length is not None:
            getattr(settings, name).FromTimedelta(length_of_time(length, name))
        elif base.HasField(name):  # type: ignore[arg-type]
            getattr(settings, name).CopyFrom(getattr(base, name))
    return settings


def _pin(replanning: Replanning, batch_ids: Iterable[str]) -> None:
    if isinstance(batch_ids, str):
        raise TypeError(f"pinned_batch_ids must be a list of ids, such as [{batch_ids!r}]")
    known = {batch.id for batch in replanning.previous_plan.batches}
    for batch_id in dict.fromkeys(batch_ids):
        if batch_id not in known:
            raise unknown_id("pinned_batch_ids", "the previous plan", "batch", batch_id, known)
        replanning.pinned_batch_ids.append(batch_id)

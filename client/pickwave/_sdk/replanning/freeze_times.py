"""Reads a freeze time as people type it."""

from datetime import UTC, datetime, timedelta

from pickwave._documents.clock import site_zone
from pickwave._errors import invalid_input
from pickwave._importing.findings import BadValueError
from pickwave._importing.site.times import now
from pickwave._importing.tables.times import TimeReader
from pickwave._json.faults import quote
from pickwave.v1.problem_pb2 import Problem

_DAY = timedelta(days=1)
# A time of day this little before the start is a re-plan before the shift, not one a day later.
_LONGEST_LEAD = timedelta(hours=4)


def read_freeze_time(text: str, problem: Problem) -> datetime:
    """`now`, a date with a time, or a time of the day that `problem` plans, in its zone."""
    if text.strip().casefold() == "now":
        return now()
    try:
        return _read(text, problem)
    except BadValueError as error:
        fault = error.text.partition("; decide with")[0]
        mend = "" if ";" in fault else '; write it as now, "10:30" or "2026-03-16 10:30"'
        raise invalid_input(error.reason, fault + mend, field="freeze_time") from None
    except (OverflowError, ValueError):
        fault = f"{quote(text)} cannot be placed, as a year is out of range; correct it"
        raise invalid_input("OUT_OF_RANGE", fault, field="freeze_time") from None


def _read(text: str, problem: Problem) -> datetime:
    zone = site_zone(problem.time_zone)
    start = problem.start_time.ToDatetime(UTC) if problem.HasField("start_time") else now()

    def on_day(days_later: int) -> TimeReader:
        day = start.astimezone(zone) + days_later * _DAY
        return TimeReader([text], zone=zone, start=day, date_order=None)

    if not on_day(0).has_hour(text):
        raise BadValueError(f"{quote(text)} names no time of day", "WRONG_TYPE")
    if on_day(0).is_dated(text):
        return on_day(0).read(text)
    try:
        same_day = on_day(0).read(text)
    except BadValueError:  # The clocks change then, which matters only if that day is meant.
        same_day = on_day(1).read(text) - _DAY
    days_later = -((same_day - start) // _DAY)
    following, end = same_day + days_later * _DAY, _end_of_work(problem, start)
    if following + _DAY <= end:
        fault = f"the plan passes {quote(text)} on more than one day; add the date"
        raise BadValueError(fault, "AMBIGUOUS_VALUE")
    is_before_start = start - (following - _DAY) <= min(_LONGEST_LEAD, following - end)
    return on_day(days_later - is_before_start).read(text)


def _end_of_work(problem: Problem, start: datetime) -> datetime:
    plan = problem.replanning.previous_plan
    ends = [tour.end_time for batch in plan.batches for tour in batch.tours]
    ends += [trip.loading_start_time for trip in plan.trips]
    return max([start, *(end.ToDatetime(UTC) for end in ends)])

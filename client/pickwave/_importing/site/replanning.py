"""Reads the settings of re-plans from the site file."""

from google.protobuf.duration_pb2 import Duration

from pickwave._importing.site.section import Section, duration, number
from pickwave.v1.replanning_pb2 import Replanning


def read_replanning(root: Section) -> Replanning:
    section = root.section("replanning")
    for key, flag in (
        ("previous_plan", "--previous-plan"),
        ("freeze_time", "--freeze-time"),
        ("pinned_batch_ids", "--pin"),
    ):
        section.refuse(key, f"it differs from one re-plan to the next; pass {flag}")
    return Replanning(
        change_threshold=section.get("change_threshold", number(0, 1)),
        max_wait_time=section.get("max_wait_time", _length_of_time),
        safety_margin=section.get("safety_margin", _length_of_time),
    )


def _length_of_time(value: object) -> Duration:
    length = Duration()
    length.FromMilliseconds(round(1000 * duration(value)))
    return length

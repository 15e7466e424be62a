"""Checks the fields of JobService's requests, and reads and writes its tokens."""

import math
import re
import unicodedata
from collections.abc import Iterable

from pickwave.v1.job_pb2 import JOB_VIEW_BASIC, Job, JobState, JobView
from pickwave.v1.job_service_pb2 import WaitJobRequest
from pickwave_service.domain.validation.violation import Reason, quote
from pickwave_service.runtime.codec.times import read_duration
from pickwave_service.server.handlers.job_refusals import bad_field

MAX_JOB_ID_LENGTH = 128
DEFAULT_PAGE_SIZE = 50
MAX_PAGE_SIZE = 1000

# Both kinds of token are a kind, a number and a job's uid.
_TOKEN = re.compile(r"([a-z])([0-9a-f]{1,15})-([0-9a-f]{32})")
_PAGE, _EVENT = "p", "e"


def job_id(text: str) -> str:
    if not text:
        raise bad_field("job_id", "The job's id is empty. Name a job.", Reason.MISSING_VALUE)
    if len(text) > MAX_JOB_ID_LENGTH or any(
        unicodedata.category(letter) == "Cc" for letter in text
    ):
        description = (
            f"Job {quote(text)}: an id has at most {MAX_JOB_ID_LENGTH} characters, and no control "
            "character such as a line break."
        )
        raise bad_field("job_id", description, Reason.OUT_OF_RANGE)
    return text


def wants_plan(view: int) -> bool:
    if view not in JobView.values():
        raise bad_field("view", f"View {view} is not known.", Reason.UNKNOWN_ENUM_VALUE)
    return view != JOB_VIEW_BASIC


def states(numbers: Iterable[int]) -> set[int]:
    wanted = set(numbers)
    if unknown := wanted - set(JobState.values()[1:]):
        description = f"State {min(unknown)} is not one that a job can have."
        raise bad_field("states", description, Reason.UNKNOWN_ENUM_VALUE)
    return wanted


def page_size(size: int) -> int:
    if size < 0:
        raise bad_field("page_size", f"It must be 0 or more, not {size}.", Reason.OUT_OF_RANGE)
    return min(size or DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE)


def wait_s(request: WaitJobRequest) -> float:
    seconds = read_duration(request.timeout) if request.HasField("timeout") else math.inf
    if not seconds >= 0:
        raise bad_field("timeout", "It must be a duration of 0 s or more.", Reason.OUT_OF_RANGE)
    return seconds


def page_token(last: Job) -> str:
    return f"{_PAGE}{last.create_time.ToMicroseconds():x}-{last.uid}"


def read_page_token(token: str) -> tuple[int, str] | None:
    return _read_token(token, _PAGE, "page_token", "ListJobs")


def resume_token(uid: str, number: int) -> str:
    return f"{_EVENT}{number:x}-{uid}"


def read_resume_token(token: str) -> tuple[int, str] | None:
    return _read_token(token, _EVENT, "resume_token", "WatchJob")


def _read_token(token: str, kind: str, field: str, rpc: str) -> tuple[int, str] | None:
    if not token:
        return None
    parts = _TOKEN.fullmatch(token)
    if parts is None or parts[1] != kind:
        description = f"{quote(token)} did not come from {rpc}. Pass one on unchanged, or none."
        raise bad_field(field, description, Reason.OUT_OF_RANGE)
    return int(parts[2], 16), parts[3]

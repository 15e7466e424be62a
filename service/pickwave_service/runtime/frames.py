"""The messages between the server and a worker: a kind, a length and that many bytes."""

import struct
from enum import IntEnum, auto
from typing import IO, NamedTuple

_HEADER = struct.Struct("<BQ")
_JOB_CLOCKS = struct.Struct("<dq")


class Kind(IntEnum):
    # To the worker.
    JOB = auto()
    EVALUATE = auto()
    """A job whose request is an EvaluateRequest."""
    TRADE_OFF = auto()
    """A job whose request is an ExploreTradeOffRequest."""
    WHAT_IF = auto()
    """A job whose request is an ExploreWhatIfRequest."""
    STOP = auto()
    """End the job with its best plan."""
    ABANDON = auto()
    """End the job: nobody waits for its plan."""

    # From the worker, as it starts.
    COMPILING = auto()
    READY = auto()

    # From the worker, during a job.
    PROGRESS = auto()
    IMPROVED_PLAN = auto()
    FINDING = auto()
    """A response of a study's RPC, with a point or a row."""
    SNAPSHOT = auto()
    """The packed Answer to give if the worker is not heard from again."""

    # From the worker: exactly one of these ends each job.
    SOLUTION = auto()
    EVALUATION = auto()
    """An EvaluateResponse."""
    REFUSED = auto()
    """A google.rpc.Status."""
    ABANDONED = auto()
    FAILED = auto()
    """A traceback. The worker is not to be used again."""


class Frame(NamedTuple):
    kind: Kind
    payload: bytes = b""


class Job(NamedTuple):
    request: bytes
    """A SolveRequest, unless the kind of its frame says otherwise."""
    started_at: float
    """When the time limit began, on `time.monotonic()`, which all processes share."""
    received_ns: int
    """When the request came, since the Unix epoch."""

    def to_frame(self, kind: Kind = Kind.JOB) -> Frame:
        return Frame(kind, _JOB_CLOCKS.pack(self.started_at, self.received_ns) + self.request)

    @classmethod
    def from_frame(cls, frame: Frame) -> "Job":
        return cls(frame.payload[_JOB_CLOCKS.size :], *_JOB_CLOCKS.unpack_from(frame.payload))


def write_frame(pipe: IO[bytes], frame: Frame) -> None:
    pipe.write(_HEADER.pack(frame.kind, len(frame.payload)))
    pipe.write(frame.payload)
    pipe.flush()


def read_frame(pipe: IO[bytes]) -> Frame | None:
    """None once the other side is gone, even in the middle of a frame."""
    header = pipe.read(_HEADER.size)
    if len(header) < _HEADER.size:
        return None
    kind, length = _HEADER.unpack(header)
    payload = pipe.read(length)
    return Frame(Kind(kind), payload) if len(payload) == length else None

"""The messages between a solver process and its parent: a kind, a length and that many bytes."""

import struct
from enum import IntEnum, auto
from typing import IO, NamedTuple

_HEADER = struct.Struct("<BQ")
_TASK_TIMES = struct.Struct("<dq")


class Kind(IntEnum):
    # To the solver process.
    SOLVE = auto()
    EVALUATE = auto()
    """A task whose request is an EvaluateRequest."""
    TRADE_OFF = auto()
    """A task whose request is an ExploreTradeOffRequest."""
    WHAT_IF = auto()
    """A task whose request is an ExploreWhatIfRequest."""
    STOP = auto()
    """End the task with its best plan."""
    ABANDON = auto()
    """End the task without a plan, since its caller has gone."""

    # From the solver process, as it starts.
    COMPILING = auto()
    READY = auto()

    # From the solver process, during a task.
    PROGRESS = auto()
    IMPROVED_PLAN = auto()
    FINDING = auto()
    """A response of a study's RPC, with a point or a row."""
    SNAPSHOT = auto()
    """The packed Answer to give if the solver process is not heard from again."""

    # From the solver process: exactly one of these ends each task.
    SOLUTION = auto()
    EVALUATION = auto()
    """An EvaluateResponse."""
    REFUSED = auto()
    """A google.rpc.Status."""
    ABANDONED = auto()
    FAILED = auto()
    """A traceback. The solver process is not to be used again."""


class Frame(NamedTuple):
    kind: Kind
    payload: bytes = b""


class Task(NamedTuple):
    """One solve, study or evaluation for a solver process."""

    request: bytes
    """A SolveRequest, unless the kind of its frame says otherwise."""
    started_at: float
    """When the time limit began, on `time.monotonic()`, which all processes share."""
    received_ns: int
    """When the request came, since the Unix epoch."""

    def to_frame(self, kind: Kind = Kind.SOLVE) -> Frame:
        return Frame(kind, _TASK_TIMES.pack(self.started_at, self.received_ns) + self.request)

    @classmethod
    def from_frame(cls, frame: Frame) -> "Task":
        return cls(frame.payload[_TASK_TIMES.size :], *_TASK_TIMES.unpack_from(frame.payload))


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

"""What a solver process reports, with its plans kept as bytes all the way to the caller.

Parsing and copying a large plan at each step would take much of the one second by which a solve
may pass its time limit.
"""

import struct
from dataclasses import dataclass

from pickwave.v1.planner_service_pb2 import SolveResponse
from pickwave.v1.solution_pb2 import Solution
from pickwave.v1.trade_off_pb2 import ExploreTradeOffResponse, TradeOff
from pickwave.v1.what_if_pb2 import ExploreWhatIfResponse, WhatIf

_SUMMARY_LENGTH = struct.Struct("<Q")
_LENGTH_DELIMITED = 2


@dataclass(frozen=True, slots=True)
class ImprovedPlan:
    plan: bytes

    def as_response(self) -> bytes:
        return length_delimited(SolveResponse.IMPROVED_PLAN_FIELD_NUMBER, self.plan)


@dataclass(frozen=True, slots=True)
class Finding:
    """A point or a row of a study."""

    response: bytes


@dataclass(frozen=True, slots=True)
class Answer:
    summary: Solution
    """The solution without its plan."""
    plan: bytes = b""
    """Empty when there is none. A plan always has a start time, so its bytes never are.

    For a study it is the TradeOff or WhatIf, without the termination and the statistics.
    """

    def as_response(self) -> bytes:
        plan = length_delimited(Solution.PLAN_FIELD_NUMBER, self.plan) if self.plan else b""
        return length_delimited(
            SolveResponse.SOLUTION_FIELD_NUMBER, plan + self.summary.SerializeToString()
        )

    def as_trade_off_response(self) -> bytes:
        return self._as_study(TradeOff, ExploreTradeOffResponse.TRADE_OFF_FIELD_NUMBER)

    def as_what_if_response(self) -> bytes:
        return self._as_study(WhatIf, ExploreWhatIfResponse.WHAT_IF_FIELD_NUMBER)

    def _as_study(self, kind: type[TradeOff | WhatIf], number: int) -> bytes:
        ending = kind(termination=self.summary.termination, statistics=self.summary.statistics)
        return length_delimited(number, self.plan + ending.SerializeToString())

    def pack(self) -> bytes:
        summary = self.summary.SerializeToString()
        return _SUMMARY_LENGTH.pack(len(summary)) + summary + self.plan

    @classmethod
    def unpack(cls, packed: bytes) -> "Answer":
        plan_at = _SUMMARY_LENGTH.size + _SUMMARY_LENGTH.unpack_from(packed)[0]
        return cls(Solution.FromString(packed[_SUMMARY_LENGTH.size : plan_at]), packed[plan_at:])


def length_delimited(number: int, message: bytes) -> bytes:
    """`message` as a field of another, in protobuf's wire format."""
    return _varint(number << 3 | _LENGTH_DELIMITED) + _varint(len(message)) + message


def _varint(value: int) -> bytes:
    digits = bytearray()
    while value > 0x7F:
        digits.append(value & 0x7F | 0x80)
        value >>= 7
    digits.append(value)
    return bytes(digits)

"""Tells the code behind an RPC who is calling."""

from contextvars import ContextVar
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Call:
    request_id: str
    caller: str
    """The token's name; else `certificate:NAME` under mutual TLS; else empty."""


# gRPC gives each call a context of its own, which the threads that a handler starts do not share.
CURRENT_CALL: ContextVar[Call] = ContextVar("call")


def current_call() -> Call:
    """Raises LookupError outside an RPC's own thread, rather than return an anonymous caller."""
    return CURRENT_CALL.get()

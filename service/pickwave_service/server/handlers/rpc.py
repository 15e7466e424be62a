"""What a handler and the protocol that carries its calls know of each other.

A handler takes and gives serialised messages: a request goes on to its solver process as it came,
and a plan comes back without being parsed. It refuses a call by raising RefusedError.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple, Protocol, TypeVar

from google.protobuf.descriptor import ServiceDescriptor
from google.protobuf.message import DecodeError, Message

from pickwave_service.runtime.refusals import RefusedError, malformed_request

Request = TypeVar("Request", bound=Message)


class Caller(Protocol):
    """The other end of a call. gRPC's own context is one."""

    def is_active(self) -> bool:
        """False once the call has ended in any way, such as by a cancel or a deadline."""

    def add_callback(self, callback: Callable[[], None]) -> bool:
        """Has it called when the call ends. Returns False if that is too late."""


Handler = Callable[[bytes, Caller], bytes | Iterator[bytes]]


class Service(NamedTuple):
    descriptor: ServiceDescriptor
    handlers: Mapping[str, Handler]
    """By method name. That of a streaming method gives an iterator."""
    is_healthy: Callable[[], bool] = lambda: True


def parse(kind: type[Request], payload: bytes) -> Request:
    try:
        return kind.FromString(payload)
    except DecodeError:
        raise RefusedError(malformed_request(kind.__name__)) from None

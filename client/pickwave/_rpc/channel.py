"""Channel settings."""

import re

from pickwave._errors import invalid_input

MAX_MESSAGE_BYTES = 256 * 1024 * 1024

_LOOPBACK = re.compile(r"(localhost|127(\.\d+){3}|\[::1\])(:\d+)?")


def check_address(address: str | None) -> None:
    """gRPC takes a URL for a host name, and then blames the name server."""
    if address is not None and (not address.strip() or re.match(r"(https?|grpcs?)://", address)):
        raise invalid_input("INVALID_VALUE", f"expected HOST:PORT, not {address!r}", field="server")


def channel_options(address: str) -> list[tuple[str, int]]:
    return [
        ("grpc.max_send_message_length", MAX_MESSAGE_BYTES),
        ("grpc.max_receive_message_length", MAX_MESSAGE_BYTES),
        # Without pings, a call to a machine that has lost power waits for ever.
        ("grpc.keepalive_time_ms", 120_000),
        # A proxy from the environment cannot reach this machine's loopback.
        ("grpc.enable_http_proxy", int(not _LOOPBACK.fullmatch(address))),
        # Otherwise a new client inherits the reconnect back-off of an earlier one.
        ("grpc.use_local_subchannel_pool", 1),
    ]

"""Opens channels, with their settings and credentials."""

import re
from dataclasses import dataclass, field

import grpc

from pickwave._config.secret_files import (
    SECRET,
    bad_setting,
    read_certificates,
    read_key_and_chain,
    read_text,
)
from pickwave._credentials import Credentials
from pickwave._errors import invalid_input
from pickwave._sdk.rpc.bearer import Bearer, async_bearers
from pickwave._sdk.rpc.local_server import local_server

MAX_MESSAGE_BYTES = 256 * 1024 * 1024

_LOOPBACK = re.compile(r"(localhost|127(\.\d+){3}|\[::1\])(:\d+)?")


@dataclass(frozen=True)
class Endpoint:
    address: str
    token: str | None = field(default=None, repr=False)
    tls: grpc.ChannelCredentials | None = None

    def channel(self) -> grpc.Channel:
        options = channel_options(self.address)
        if self.tls is None:
            channel = grpc.insecure_channel(self.address, options)
        else:
            channel = grpc.secure_channel(self.address, self.tls, options)
        return grpc.intercept_channel(channel, Bearer(self.token)) if self.token else channel

    def async_channel(self) -> grpc.aio.Channel:
        options = channel_options(self.address)
        bearers = async_bearers(self.token) if self.token else None
        if self.tls is None:
            return grpc.aio.insecure_channel(self.address, options, interceptors=bearers)
        return grpc.aio.secure_channel(self.address, self.tls, options, interceptors=bearers)


def find_endpoint(server: str | None, credentials: Credentials | None) -> Endpoint:
    """Reads the credentials' files or, without `server`, starts this process's own server."""
    check_address(server)
    if server is None:
        return Endpoint(*local_server())
    credentials = credentials or Credentials.from_environment()
    return Endpoint(server, _token(credentials), _tls(credentials))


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
        # gRPC's own two minutes would keep a client away long after a server is back.
        ("grpc.max_reconnect_backoff_ms", 2_000),
        # A proxy from the environment cannot reach this machine's loopback.
        ("grpc.enable_http_proxy", int(not _LOOPBACK.fullmatch(address))),
        # Otherwise a new client inherits the reconnect back-off of an earlier one.
        ("grpc.use_local_subchannel_pool", 1),
    ]


def _token(credentials: Credentials) -> str | None:
    if credentials.token_file is not None:
        setting, text = "token_file", read_text(credentials.token_file, "token_file")
    elif credentials.token is not None:
        setting, text = "token", credentials.token
    else:
        return None
    if not SECRET.fullmatch(token := text.strip()):
        raise bad_setting(setting, "expected one secret alone, in ASCII without spaces or commas")
    return token


def _tls(credentials: Credentials) -> grpc.ChannelCredentials | None:
    roots = key = chain = None
    if credentials.ca_cert is not None:
        roots = read_certificates(credentials.ca_cert, "ca_cert")
    if credentials.client_cert is not None or credentials.client_key is not None:
        key, chain = read_key_and_chain(
            credentials.client_key, credentials.client_cert, "client_key", "client_cert"
        )
    if credentials.tls or roots or chain:
        return grpc.ssl_channel_credentials(roots, key, chain)
    return None

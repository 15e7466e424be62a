"""Reads a request's body, within limits on its size and on the time that it takes."""

import asyncio
import gzip
import io
import time
import zlib

from starlette.datastructures import Headers
from starlette.types import Receive

from pickwave._errors import invalid_input
from pickwave_service.server.http_edge import statuses

MIB = 2**20
# A body may not pause for longer than this, and after as long must keep up the least rate.
PATIENCE_S = 20.0
LEAST_BYTES_PER_S = 32 * 1024
_GZIP_MAGIC = b"\x1f\x8b"


class SizeLimit:
    def __init__(self, own_bytes: int | None, max_message_mb: int) -> None:
        """A route's own limit can only lower the server's."""
        self._is_setting = own_bytes is None or own_bytes >= max_message_mb * MIB
        self._bytes = max_message_mb * MIB if own_bytes is None or self._is_setting else own_bytes

    def check(self, size_bytes: int) -> None:
        if size_bytes > self._bytes:
            most = f"{self._bytes:,} bytes" if self._bytes % MIB else f"{self._bytes // MIB:,} MiB"
            raise statuses.body_too_large(most, is_setting=self._is_setting)


def is_packed(headers: Headers) -> bool:
    encoding = ",".join(headers.getlist("content-encoding")).strip().lower()
    if encoding not in ("", "identity", "gzip", "x-gzip"):
        raise statuses.unknown_encoding()
    return encoding.endswith("gzip")


def check_unpacked(body: bytes) -> None:
    if body.startswith(_GZIP_MAGIC):
        fault = "the body is gzip data; send it with the header `Content-Encoding: gzip`"
        raise invalid_input("MALFORMED_REQUEST", fault)


async def receive_body(headers: Headers, receive: Receive, limit: SizeLimit) -> bytes:
    # The server has checked that this is a number. A body in chunks states none.
    limit.check(int(headers.get("content-length", 0)))
    body, waited_s = io.BytesIO(), 0.0
    while True:
        left_s = PATIENCE_S + min(0, body.tell() / LEAST_BYTES_PER_S - waited_s)
        began = time.monotonic()
        try:
            async with asyncio.timeout(left_s):
                message = await receive()
        except TimeoutError:
            raise statuses.body_too_slow() from None
        waited_s += time.monotonic() - began
        if message["type"] == "http.disconnect":
            raise statuses.hung_up()
        body.write(message.get("body", b""))
        limit.check(body.tell())
        if not message.get("more_body"):
            return body.getvalue()


def unpack(packed: bytes, limit: SizeLimit) -> bytes:
    """Piece by piece, since a small body may unpack to any size."""
    body = io.BytesIO()
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(packed)) as file:
            while piece := file.read(MIB):
                body.write(piece)
                limit.check(body.tell())
    except (OSError, EOFError, zlib.error):
        fault = "the body is not whole gzip data; pack it again, or leave out Content-Encoding"
        raise invalid_input("MALFORMED_REQUEST", fault) from None
    return body.getvalue()

"""Writes log lines to standard error from a thread of its own, so that no caller waits or fails.

Standard error may be closed, broken, on a full disk, or a pipe that nobody reads any more. Lines
then wait in a bounded buffer, or are dropped and counted.
"""

import atexit
import json
import os
import sys
import threading
import time
from collections import deque
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache

BUFFER_BYTES = 4 * 2**20
FLUSH_TIMEOUT_S = 1.0
_RETRY_S = 0.05


class LogSink:
    def __init__(self, descriptor: int | None) -> None:
        """With no file descriptor, every line is dropped."""
        self.dropped_lines = 0
        self._descriptor = descriptor
        # Reentrant, because a warning from a finaliser can log in the middle of `write`.
        self._changed = threading.Condition(threading.RLock())
        self._lines: deque[bytes] = deque()
        self._buffered_bytes = 0
        self._is_mid_line = False
        threading.Thread(target=self._run, name="log", daemon=True).start()

    def write(self, line: bytes) -> None:
        """Never waits and never raises. `line` has no line break at its end."""
        with self._changed:
            if self._buffered_bytes + len(line) >= BUFFER_BYTES:
                self.dropped_lines += 1
                return
            self._lines.append(line)
            self._buffered_bytes += len(line) + 1
            self._changed.notify_all()

    def flush(self) -> None:
        """Waits for the buffered lines to be written, but not for long."""
        with self._changed:
            self._changed.wait_for(lambda: not self._buffered_bytes, FLUSH_TIMEOUT_S)

    def _run(self) -> None:
        reported = 0
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._lines)
                lines, self._lines = self._lines, deque()
            text = b"".join(line + b"\n" for line in lines)
            unwritten = self._write_out(text)
            with self._changed:
                self.dropped_lines += unwritten
                dropped = self.dropped_lines
            is_report_due = dropped > reported and not unwritten
            if is_report_due and not self._write_out(_loss_report(dropped - reported)):
                reported = dropped
            with self._changed:
                self._buffered_bytes -= len(text)
                self._changed.notify_all()

    def _write_out(self, text: bytes) -> int:
        """Returns how many lines could not be written."""
        # A full disk may have cut the last line short, and must not spoil the next one too.
        rest = memoryview(b"\n" * self._is_mid_line + text)
        with suppress(OSError):
            while rest and self._descriptor is not None:
                try:
                    # Not through sys.stderr: a write stuck in there holds a lock that exit needs.
                    written = os.write(self._descriptor, rest)
                except BlockingIOError:
                    time.sleep(_RETRY_S)
                else:
                    self._is_mid_line = rest[written - 1] != ord("\n")
                    rest = rest[written:]
        return bytes(rest[-len(text) :]).count(b"\n")


@cache
def standard_error_sink() -> LogSink:
    # In a process that started without standard error, descriptor 2 may now be any file.
    sink = LogSink(None if sys.__stderr__ is None else 2)
    atexit.register(sink.flush)
    return sink


def _loss_report(count: int) -> bytes:
    timestamp = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%S.%fZ")
    event = {"timestamp": timestamp, "level": "warning", "event": "log lines dropped"}
    return json.dumps(event | {"count": count}).encode() + b"\n"

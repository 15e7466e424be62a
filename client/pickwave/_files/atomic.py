"""Writes a file so that a reader, or a crash, sees all of the old text or all of the new."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def write_atomically(path: Path, content: str | bytes) -> None:
    data = content.encode() if isinstance(content, str) else content
    if _is_stream(path):
        path.write_bytes(data)
        return
    with _draft_of(path) as (draft, target):
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)


def check_writable(path: Path) -> None:
    """Raise the OSError that writing to `path` would, and leave nothing behind."""
    if not _is_stream(path):
        with _draft_of(path):
            pass


def _is_stream(path: Path) -> bool:
    """A device or a pipe must be written to, never replaced."""
    return path.is_char_device() or path.is_fifo()


@contextmanager
def _draft_of(path: Path) -> Iterator[tuple[Path, Path]]:
    """A new empty file beside the real target, with the target's permissions, and that target."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".pickwave-{secrets.token_hex(6)}.tmp"
    try:
        if target.is_dir():
            raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
        if target.exists() and not os.access(target, os.W_OK):
            raise OSError(errno.EACCES, os.strerror(errno.EACCES))
        draft.touch(exist_ok=False)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    try:
        if target.exists():
            shutil.copymode(target, draft)
        yield draft, target
    finally:
        draft.unlink(missing_ok=True)

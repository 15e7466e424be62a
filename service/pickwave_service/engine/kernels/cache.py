"""Chooses the folder in which compiled kernels are kept, so that none can go stale.

Numba notices a change to a kernel's own file, but not to what the kernel calls or reads. So the
folder is named by a digest of everything that the kernel's module can reach.
"""

import ast
import atexit
import hashlib
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import llvmlite
import numba
import numpy as np
from platformdirs import user_cache_path

import pickwave_service

_PACKAGE = Path(pickwave_service.__file__).resolve().parent


def cache_base() -> Path:
    return Path(os.environ.get("PICKWAVE_CACHE_DIR") or user_cache_path("pickwave"))


@cache
def cache_root() -> Path:
    """This install's folder in the user's cache, or a temporary one where that is read-only."""
    versions = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
    settings = sorted(item for item in os.environ.items() if item[0].startswith("NUMBA_"))
    root = cache_base() / "kernels" / _digest([repr((_PACKAGE, versions, settings)).encode()])
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        return _temporary_folder()
    return root


@cache
def cache_folder(source: Path) -> Path:
    """For the kernels of one source file. Folders of its other versions are deleted."""
    files = sorted({*_reachable_sources(source), *_data_files()})
    version = _digest(file.read_bytes() for file in files)
    # After an upgrade under a running process, the code in memory may not be the code on disk.
    if any(pickwave_service.IMPORTED_AT <= file.stat().st_ctime <= time.time() for file in files):
        return _temporary_folder()
    name = f"{source.parent.name}.{source.stem}"
    folder = cache_root() / f"{name}-{version}"
    for older in cache_root().glob(f"{name}-*"):
        if older != folder:
            shutil.rmtree(older, ignore_errors=True)
    return folder


def _reachable_sources(source: Path) -> set[Path]:
    """The file, and every file of the package that it imports, however indirectly."""
    found, waiting = {source}, [source]
    while waiting:
        imported = _imported_sources(waiting.pop()) - found
        found |= imported
        waiting += imported
    return found


@cache
def _imported_sources(source: Path) -> set[Path]:
    targets = []
    for node in ast.walk(ast.parse(source.read_bytes())):
        if isinstance(node, ast.Import):
            targets += [_PACKAGE.parent.joinpath(*alias.name.split(".")) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            origin = source.parents[node.level - 1] if node.level else _PACKAGE.parent
            module = origin.joinpath(*(node.module or "").split("."))
            targets += [module / alias.name for alias in node.names]
    # Importing a name runs every module and package on the way to it.
    modules = {step for target in targets for step in (target, *target.parents)}
    return {
        file
        for module in modules
        if module.is_relative_to(_PACKAGE)
        for file in (module.with_suffix(".py"), module / "__init__.py")
        if file.is_file()
    }


@cache
def _data_files() -> list[Path]:
    """Any module might read one of these into a constant. No kernel can import the server."""
    others = (
        path
        for path in _PACKAGE.rglob("*")
        if "__pycache__" not in path.parts and not path.is_relative_to(_PACKAGE / "server")
    )
    return [path for path in others if path.suffix != ".py" and path.is_file()]


@cache
def _temporary_folder() -> Path:
    folder = tempfile.mkdtemp(prefix="pickwave-kernels-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def _digest(parts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:16]

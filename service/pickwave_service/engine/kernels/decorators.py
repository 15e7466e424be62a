"""The decorators that compile kernels."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import overload

from pickwave_service.engine.kernels.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])
# A numpy record array, or one record of it. Kernels read fields as attributes.
Records = Any
Record = Any

# Stands for "impossible" in sums, where infinity times zero would give NaN.
NEVER = 1e30

# Kernels allocate nothing, and without numba's runtime they count no references either.
_OPTIONS: dict[str, Any] = {"nogil": True, "_nrt": False, "error_model": "numpy"}
_INNER: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def entry(function: Function) -> Function:
    """A kernel that Python calls. It is cached on disk, with every kernel that it calls."""
    numba.config.CACHE_DIR = str(cache_folder(Path(inspect.getfile(function)).resolve()))
    return cast(Function, numba.njit(cache=True, no_cfunc_wrapper=True, **_OPTIONS)(function))


def kernel(function: Function) -> Function:
    """A kernel that only other kernels call."""
    return cast(Function, _compiled_once(numba.njit(**_INNER)(function)))


def inlined(function: Function) -> Function:
    """A kernel so short that passing its arrays would cost more than its work."""
    return cast(Function, _compiled_once(numba.njit(forceinline=True, **_INNER)(function)))


def pasted(function: Function) -> Function:
    """A kernel that is compiled only as part of its caller.

    Numba optimises all that a kernel calls once more for each caller above it. Pasting the few
    kernels that lead to the router saves seconds of compilation each.
    """
    return cast(Function, numba.njit(inline="always", **_INNER)(function))


def shared(function: Function) -> Function:
    """A function that kernels inline, and that Python runs as it stands, on numbers or arrays."""
    return compiled_as(function)(function)


def compiled_as(for_kernels: Callable[..., Any]) -> Callable[[Function], Function]:
    """Like `shared`, for a function whose numpy form cannot be compiled without allocating."""

    def register(function: Function) -> Function:
        options = {"forceinline": True, **_INNER}
        overload(function, jit_options=options, strict=False)(lambda *kinds: for_kernels)
        return function

    return register


def _compiled_once(dispatcher: Any) -> Any:
    """Take every signed integer as int64, or numba compiles anew for each literal and width."""
    template_for = dispatcher.get_call_template

    def widened(kind: Any) -> Any:
        if type(kind) in (numba.types.Tuple, numba.types.UniTuple):
            return numba.types.Tuple([widened(part) for part in kind])
        signed = isinstance(kind, numba.types.Integer) and kind.signed
        return numba.types.int64 if signed else numba.types.unliteral(kind)

    dispatcher.get_call_template = lambda kinds, named: template_for(
        tuple(map(widened, kinds)), named
    )
    return dispatcher

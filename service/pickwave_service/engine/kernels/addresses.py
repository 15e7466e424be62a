"""Calls a kernel by its address, so that it is compiled once for all its callers.

Numba otherwise copies a kernel into each caller above it, and optimises it again each time.
"""

from collections.abc import Callable
from typing import Any, cast

from numba import types
from numba.extending import intrinsic


def _address_of(typing_context: Any, function: Any, arguments: Any) -> Any:
    def take(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        compiled = function.dispatcher.get_compile_result(types.float64(*arguments))
        context.add_linking_libs([compiled.library])
        declared = context.declare_function(builder.module, compiled.fndesc)
        return builder.ptrtoint(declared, context.get_value_type(types.int64))

    return types.int64(function, arguments), take


def _call_at(typing_context: Any, address: Any, arguments: Any) -> Any:
    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kinds, convention = tuple(arguments), context.call_conv
        pointer = convention.get_function_type(types.float64, kinds).as_pointer()
        given = [builder.extract_value(values[1], at) for at in range(len(kinds))]
        function = builder.inttoptr(values[0], pointer)
        return convention.call_function(builder, function, types.float64, kinds, given)[1]

    return types.float64(address, arguments), call


# Of a kernel that returns a float and raises nothing, for arguments like these. It is valid in
# this process only. Nothing checks that `call_at` passes arguments of the same types.
address_of = cast(Callable[[Callable[..., float], tuple[Any, ...]], int], intrinsic(_address_of))
call_at = cast(Callable[[int, tuple[Any, ...]], float], intrinsic(_call_at))

"""`LANES` floats as one value in a kernel, for sums and minima that numba would not vectorise."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray

# A power of two, or LLVM takes the value apart in every turn of a loop.
LANES = 16

Lanes = Any

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class _Kind(types.Type):  # type: ignore[misc]
    pass


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Kind) -> None:
        super().__init__(manager, kind, _VECTOR)


_LANES = _Kind("lanes")
register_model(_Kind)(_Model)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """In the array that is the first argument, at the index that is the second."""
    array = context.make_array(signature.args[0])(context, builder, values[0])
    return builder.bitcast(builder.gep(array.data, [values[1]]), _VECTOR.as_pointer())


def _load_plus(typing_context: Any, array: Any, first: Any, amount: Any) -> Any:
    def load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        amounts = ir.Constant(_VECTOR, None)
        for lane in range(LANES):
            amounts = builder.insert_element(amounts, values[2], ir.IntType(32)(lane))
        row = builder.load(_address(context, builder, signature, values), align=8)
        return builder.fadd(row, amounts)

    return _LANES(array, types.int64, types.float64), load


def _store(typing_context: Any, array: Any, first: Any, lanes: Any) -> Any:
    def store(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=8)

    return types.void(array, types.int64, lanes), store


def _lesser(typing_context: Any, left: Any, right: Any) -> Any:
    def choose(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *values), *values)

    return _LANES(left, right), choose


# The floats of a contiguous array from an index on, with an amount added to each.
load_plus = cast(Callable[[NDArray[np.float64], int, float], Lanes], intrinsic(_load_plus))
store_lanes = cast(Callable[[NDArray[np.float64], int, Lanes], None], intrinsic(_store))
lesser = cast(Callable[[Lanes, Lanes], Lanes], intrinsic(_lesser))

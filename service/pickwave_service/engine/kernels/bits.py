"""A row of `WORDS` 64-bit words as one value in a kernel, with `&`, `|` and `~`.

Numba unrolls short loops over words and never vectorises them, which is several times slower.
"""

import operator
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

WORDS = 16

Bits = Any

_VECTOR = ir.VectorType(ir.IntType(64), WORDS)


class _Kind(types.Type):  # type: ignore[misc]
    pass


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Kind) -> None:
        super().__init__(manager, kind, _VECTOR)


_BITS = _Kind("bits")
register_model(_Kind)(_Model)


def _define(operation: Any, instruction: str, arity: int) -> None:
    def unary(operand: Any) -> Any:
        return _BITS if operand == _BITS else None

    def binary(left: Any, right: Any) -> Any:
        return _BITS if left == right == _BITS else None

    type_callable(operation)(lambda context: unary if arity == 1 else binary)
    lower_builtin(operation, *[_BITS] * arity)(
        lambda context, builder, signature, values: getattr(builder, instruction)(*values)
    )


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Of the row that is the first argument."""
    row = context.make_array(signature.args[0])(context, builder, values[0])
    return builder.bitcast(row.data, _VECTOR.as_pointer())


def _load(typing_context: Any, row: Any) -> Any:
    def load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=8)

    return _BITS(row), load


def _store(typing_context: Any, row: Any, bits: Any) -> Any:
    def store(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[1], _address(context, builder, signature, values), align=8)

    return types.void(row, bits), store


def _weigh(typing_context: Any, weights: Any, bits: Any) -> Any:
    def weigh(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def call(name: str, returned: Any, vector: Any) -> Any:
            shape, full_name = ir.FunctionType(returned, [_VECTOR]), f"llvm.{name}.v{WORDS}i64"
            function = cgutils.get_or_insert_function(builder.module, shape, full_name)
            return builder.call(function, [vector])

        rates = builder.load(_address(context, builder, signature, values), align=8)
        terms = builder.mul(rates, call("ctpop", _VECTOR, values[1]))
        return call("vector.reduce.add", _VECTOR.element, terms)

    return types.int64(weights, bits), weigh


_define(operator.and_, "and_", 2)
_define(operator.or_, "or_", 2)
_define(operator.invert, "not_", 1)

load_bits = cast(Callable[[NDArray[np.uint64]], Bits], intrinsic(_load))
store_bits = cast(Callable[[NDArray[np.uint64], Bits], None], intrinsic(_store))
# The sum over the words of a weight times the number of bits that are set.
weigh_bits = cast(Callable[[NDArray[np.int64], Bits], int], intrinsic(_weigh))

"""Things that numba does slowly, both to compile and to run, and their replacements.

It passes a named tuple by copying seven words for each array in it: `by_reference` passes one
pointer. It assigns a record byte by byte: `copy_record` moves the whole block.
"""

from collections.abc import Callable
from typing import Any, Protocol, TypeVar, cast

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    models,
    register_model,
)

Fields = TypeVar("Fields")


class _Reference(types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target.instance_class.__name__}")

    @property
    def key(self) -> Any:
        return self.target


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


class _Attributes(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:
        return kind.target[kind.target.fields.index(name)]


def _load_field(context: Any, builder: Any, kind: _Reference, pointer: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, kind.target.fields.index(name)))


def _point_at(typing_context: Any, target: Any) -> Any:
    def store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return cgutils.alloca_once_value(builder, values[0])

    return _Reference(target)(target), store


def _copy(typing_context: Any, target: Any, source: Any) -> Any:
    def move(context: Any, builder: Any, signature: Any, values: Any) -> None:
        cgutils.raw_memmove(builder, *values, context.get_constant(types.intp, 1), target.size)

    return (types.void(target, source), move) if target == source else None


register_model(_Reference)(_Model)
infer_getattr(_Attributes)
lower_getattr_generic(_Reference)(_load_field)


class _Referencer(Protocol):
    def __call__(self, fields: Fields) -> Fields:
        """Reads like the tuple, and lives as long as the calling kernel runs."""


by_reference = cast(_Referencer, intrinsic(_point_at))
copy_record = cast(Callable[[Any, Any], None], intrinsic(_copy))

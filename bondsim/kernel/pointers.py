"""Passing a named tuple between kernels as one pointer. numba would pass each of its numbers."""

from __future__ import annotations

from typing import Any

import numba
from numba import extending


class Pointer(numba.types.Type):  # type: ignore[misc]
    """numba's type for a pointer to a named tuple, whose fields ``left_out`` are always false."""

    def __init__(self, record: Any, left_out: tuple[str, ...]) -> None:
        self.record, self.left_out = record, left_out
        super().__init__(f"Pointer{record.instance_class.__name__}{len(left_out)}")

    @property
    def key(self) -> tuple[Any, ...]:
        return self.record, self.left_out


def _teach_numba() -> None:
    from numba.core.typing.templates import AttributeTemplate

    class Model(extending.models.PrimitiveModel):  # type: ignore[misc]
        def __init__(self, models: Any, kind: Pointer) -> None:
            super().__init__(models, kind, models.lookup(kind.record).get_value_type().as_pointer())

    class Fields(AttributeTemplate):  # type: ignore[misc]
        key = Pointer

        def generic_resolve(self, kind: Pointer, name: str) -> Any:
            return kind.record[kind.record.fields.index(name)]

    def load(context: Any, builder: Any, kind: Pointer, pointer: Any, name: str) -> Any:
        place = [
            context.get_constant(numba.int32, at) for at in (0, kind.record.fields.index(name))
        ]
        return builder.load(builder.gep(pointer, place, inbounds=True))

    extending.register_model(Pointer)(Model)
    extending.infer_getattr(Fields)
    extending.lower_getattr_generic(Pointer)(load)


try:
    _teach_numba()
    _WORKS = True
except (ImportError, AttributeError):  # numba does not promise to keep these names.
    _WORKS = False


def by_pointer(left_out: tuple[str, ...]) -> Any:
    """Return a function for kernels that gives a named tuple's pointer, valid until they return.

    If numba cannot do that, it gives the tuple itself.
    """
    if numba.config.DISABLE_JIT:
        return lambda record: record

    def store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        with builder.goto_entry_block():
            pointer = builder.alloca(values[0].type)
        builder.store(values[0], pointer)
        return pointer

    def pointer(_: Any, record: Any) -> tuple[Any, Any]:
        if _WORKS:
            return Pointer(record, left_out)(record), store
        return record(record), lambda context, builder, signature, values: values[0]

    return extending.intrinsic(pointer)

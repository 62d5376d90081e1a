"""Hands `Work` from kernel to kernel as one pointer.

Numba would pass its arrays as some 150 separate words, and writing those out for every call
doubles the time to compile. Once the kernels are inlined, the pointer is gone.

Its arrays take no negative index. Allowing for one costs a fifth of a move's instructions.
"""

import operator
from typing import Any

from numba import extending, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
)

intrinsic: Any = extending.intrinsic  # untyped, as callers do not pass the typing context


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target})")

    @property
    def mangling_args(self) -> Any:
        return "Reference", ()  # or each kernel's symbol would spell out every record


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        pointer = manager.lookup(reference.target).get_value_type().as_pointer()
        super().__init__(manager, reference, pointer)


class _FromZero(types.Array):
    pass


register_model(_FromZero)(models.ArrayModel)


def _with_unsigned_index(operation: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, index, *value = signature.args
        plain = types.Array(array.dtype, array.ndim, array.layout)
        signed, unsigned = (
            types.UniTuple(kind, array.ndim) if array.ndim > 1 else kind
            for kind in (types.intp, types.uintp)
        )
        position = context.cast(builder, arguments[1], index, signed)
        implementation = context.get_function(
            operation, signature.return_type(plain, unsigned, *value)
        )
        return implementation(builder, [arguments[0], position, *arguments[2:]])

    return lower


for _index in (types.Integer, types.BaseTuple):
    lower_builtin(operator.getitem, _FromZero, _index)(_with_unsigned_index(operator.getitem))
    lower_builtin(operator.setitem, _FromZero, _index, types.Any)(
        _with_unsigned_index(operator.setitem)
    )


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:  # type: ignore[override]
        fields = reference.target.fields
        if name not in fields:
            return None
        array = reference.target[fields.index(name)]
        return _FromZero(array.dtype, array.ndim, array.layout, name=f"FromZero({array})")


@lower_getattr_generic(_Reference)
def _field(_context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    index = reference.target.fields.index(name)
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, index))


@intrinsic
def by_reference(_: Any, named_tuple: Any) -> Any:
    """It has the tuple's fields, and is valid until the calling kernel returns."""

    def generate(_context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return _Reference(named_tuple)(named_tuple), generate

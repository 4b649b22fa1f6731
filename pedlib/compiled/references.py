"""Teach numba to pass a named tuple of arrays by its address.

Left alone, it passes each array as seven or more arguments. A population then takes a hundred of
them in every call, which makes compiling about a fifth slower.
"""

from contextlib import suppress
from typing import Any

import numba
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    unbox,
)


class Reference(types.Type):
    """The address of a named tuple, or of one within it. A kernel can only read its fields."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target}")  # numba tells types apart by their names


def type_of(value: Any, context: Any) -> Reference:
    """Return the type of a named tuple that is to be passed by its address."""
    return Reference(types.NamedTuple([numba.typeof(field) for field in value], type(value)))


@register_model(Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: Reference) -> None:
        layout = manager.lookup(reference.target).get_value_type()
        super().__init__(manager, reference, layout.as_pointer())
        self.size = cpu_target.target_context.get_abi_sizeof(layout)

    def from_argument(self, builder: Any, value: Any) -> Any:
        # Tell LLVM that nothing writes to the tuple or keeps its address, and that it can be read
        # early. A loop then reads it only once.
        for attribute in ("noalias", "nocapture", "captures(none)"):
            with suppress(ValueError):  # each version knows one of the last two
                value.add_attribute(attribute)
        value.attributes.dereferenceable = self.size
        return value


@unbox(Reference)
def _from_python(reference: Reference, value: Any, context: Any) -> Any:
    native = context.unbox(reference.target, value)
    address = cgutils.alloca_once_value(context.builder, native.value)
    return NativeValue(address, is_error=native.is_error, cleanup=native.cleanup)


@infer_getattr
class _FieldType(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:  # type: ignore[override]
        field = dict(zip(reference.target.fields, reference.target, strict=True)).get(name)
        return Reference(field) if isinstance(field, types.BaseNamedTuple) else field


@lower_getattr_generic(Reference)
def _field(context: Any, builder: Any, reference: Reference, address: Any, name: str) -> Any:
    k = reference.target.fields.index(name)
    place = cgutils.gep_inbounds(builder, address, 0, k)
    return place if isinstance(reference.target[k], types.BaseNamedTuple) else builder.load(place)

"""Hand a named tuple of arrays from one compiled function to the next as a single pointer.

Numba passes such a tuple field by field, which for a `Search` is some 250 arguments to each call.
That doubles the time to compile and slows the result. A reference reads like the tuple that it
points to, so no other module has to know the difference, with these limits:

- It lives as long as the kernel that made it, so it must not be returned.
- It does not keep its arrays alive, so they must be, or be parts of, a function's arguments.
- Its arrays offer `len`, `shape`, and one element at a time. An index must not be negative.
"""

# mypy: disable-error-code="no-untyped-def, no-untyped-call, untyped-decorator, misc"

import operator
import zlib
from collections.abc import Callable
from functools import cache

from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_getattr_generic
from numba.core.registry import cpu_target
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import lower_builtin, models, register_model, type_callable


class Reference(types.Type):
    def __init__(self, target):
        self.target = target
        super().__init__(f"Reference({target})")

    @property
    def mangling_args(self):
        """The full name would make each symbol thousands of characters long."""
        return f"Reference{zlib.crc32(self.name.encode())}", ()


@register_model(Reference)
class _ReferenceModel(models.OpaqueModel):
    """A bare address. A typed one would spell out the whole tuple in every instruction."""


def implement(by_reference: Callable[..., object]) -> None:
    """Have a function, when a kernel calls it on a named tuple, return a reference to that."""
    type_callable(by_reference)(_type_by_reference)
    lower_builtin(by_reference, types.BaseNamedTuple)(_lower_by_reference)


def _type_by_reference(context):
    return lambda value: Reference(value) if isinstance(value, types.BaseNamedTuple) else None


def _lower_by_reference(context, builder, signature, arguments):
    return builder.bitcast(cgutils.alloca_once_value(builder, arguments[0]), cgutils.voidptr_t)


def _field_type(target, name):
    if isinstance(target, types.Array):
        return types.UniTuple(types.intp, target.ndim) if name == "shape" else None
    field = target[target.fields.index(name)] if name in target.fields else None
    return Reference(field) if isinstance(field, types.Array | types.BaseNamedTuple) else field


@infer_getattr
class _Fields(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference, name):
        return _field_type(reference.target, name)


@lower_getattr_generic(Reference)
def _lower_field(context, builder, reference, pointer, name):
    field_type = _field_type(reference.target, name)
    address = _address(builder, reference.target, pointer, name)
    if isinstance(field_type, Reference):
        return address
    return _load_field(builder, address, context.get_value_type(field_type))


def _address(builder, target, pointer, name, extra_bytes=0):
    offset = _offset(target, name)
    return builder.gep(pointer, [cgutils.intp_t(offset + extra_bytes)], inbounds=True)


@cache
def _offset(target, name):
    context = cpu_target.target_context
    model, target_data = context.data_model_manager[target], context.target_data
    is_array = isinstance(target, types.Array)
    position = model.get_field_position(name) if is_array else target.fields.index(name)
    layout = model.get_value_type()
    if isinstance(target, types.NamedUniTuple):  # Numba lays like fields out as an array
        return position * layout.element.get_abi_size(target_data)
    return layout.get_element_offset(target_data, position)


def _load_field(builder, address, value_type):
    return _tagged(builder.load(builder.bitcast(address, value_type.as_pointer())), "field")


def _tagged(access, kind):
    """Tell LLVM that a store of one kind leaves the others alone, so it need not load them anew."""
    metadata = access.module.add_metadata
    zero = cgutils.intp_t(0)
    node = metadata([str(kind), metadata(["sparelight"]), zero])
    access.set_metadata("tbaa", metadata([node, node, zero]))
    return access


def _is_array(reference):
    target = reference.target if isinstance(reference, Reference) else None
    return isinstance(target, types.Array) and target.layout == "C"


@type_callable(len)
def _type_length(context):
    return lambda array: types.intp if _is_array(array) else None


@type_callable(operator.getitem)
def _type_read(context):
    return lambda array, index: array.target.dtype if _is_array(array) else None


@type_callable(operator.setitem)
def _type_write(context):
    return lambda array, index, value: types.none if _is_array(array) else None


@lower_builtin(len, Reference)
def _lower_length(context, builder, signature, arguments):
    return _extent(builder, signature.args[0].target, arguments[0], 0)


@lower_builtin(operator.getitem, Reference, types.Any)
def _lower_read(context, builder, signature, arguments):
    dtype = signature.return_type
    element = _tagged(builder.load(_element(context, builder, signature, arguments)), dtype)
    return context.data_model_manager[dtype].from_data(builder, element)


@lower_builtin(operator.setitem, Reference, types.Any, types.Any)
def _lower_write(context, builder, signature, arguments):
    dtype = signature.args[0].target.dtype
    value = context.cast(builder, arguments[2], signature.args[2], dtype)
    value = context.data_model_manager[dtype].as_data(builder, value)
    _tagged(builder.store(value, _element(context, builder, signature, arguments)), dtype)
    return context.get_dummy_value()


def _extent(builder, array, pointer, axis):
    address = _address(builder, array, pointer, "shape", axis * types.intp.bitwidth // 8)
    return _load_field(builder, address, cgutils.intp_t)


def _element(context, builder, signature, arguments):
    array, index_type, (pointer, index) = signature.args[0].target, signature.args[1], arguments[:2]
    if isinstance(index_type, types.BaseTuple):
        indices = zip(cgutils.unpack_tuple(builder, index), index_type, strict=True)
    else:
        indices = zip([index], [index_type], strict=True)
    offset = cgutils.intp_t(0)
    for axis, (value, value_type) in zip(range(array.ndim), indices, strict=True):
        offset = builder.mul(offset, _extent(builder, array, pointer, axis))
        offset = builder.add(offset, context.cast(builder, value, value_type, types.intp))
    address = _address(builder, array, pointer, "data")
    data = _load_field(builder, address, context.get_data_type(array.dtype).as_pointer())
    return builder.gep(data, [offset], inbounds=True)

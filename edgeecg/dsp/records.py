"""Two things that C does with a struct, for compiled code to do with a NumPy record. Python cannot call them.

Compiled state is an array of one record, which Python owns. A record does not keep its array alive, so
compiled code must not take one from an array that it makes and then drops.
"""

from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic


@intrinsic
def _clear(typing_context: Any, record: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        cgutils.memset(builder, arguments[0], context.get_constant(numba.intp, record.size), 0)
        return context.get_dummy_value()

    return numba.void(record), generate


@intrinsic
def _as_floats(typing_context: Any, record: Any) -> Any:
    floats = numba.float32[::1]

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(floats)(context, builder)
        data = builder.bitcast(arguments[0], ir.FloatType().as_pointer())
        count, width = (context.get_constant(numba.intp, size) for size in (record.size // 4, 4))
        context.populate_array(array, data=data, shape=[count], strides=[width], itemsize=width, meminfo=None)
        return array._getvalue()

    return floats(record), generate


# clear(record): set every field to zero.
clear: Any = _clear
# as_floats(record): a flat view of a record that holds only float32, such as one of features.
as_floats: Any = _as_floats

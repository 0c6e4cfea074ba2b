"""What the compiled stages share: the compiler settings, and a few small routines."""

import logging
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, event
from numba.extending import intrinsic
from numpy.typing import NDArray

from edgeecg.dsp.helper_pipeline import compile_helper

Floats = NDArray[np.float32]
Doubles = NDArray[np.float64]
Integers = NDArray[np.int64]
Records = NDArray[np.void]
Record = Any  # one of those in compiled code, where its fields are attributes

LANES = 8
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


_NO_CACHE: list[str] = []  # the functions that had nowhere to keep their machine code


@cache
def announce_compiling() -> None:
    """Say once why this run is slow."""
    logging.getLogger("edgeecg").warning(
        "edgeecg is compiling, as it must on every run while it has no folder to write to: "
        "set NUMBA_CACHE_DIR to one"
        if _NO_CACHE
        else "edgeecg is compiling for this machine; later runs start at once"
    )


class _FirstRunNotice(event.Listener):
    """numba raises this event only for what is not in its cache."""

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].py_func.__module__.startswith("edgeecg."):
            announce_compiling()

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _FirstRunNotice())


def compiled(function: Callable[..., Any]) -> Any:
    """Compile with numba, and keep the result on disk if there is anywhere to keep it.

    No fastmath: it lets a loop's vector body and its scalar tail round differently, and then the
    length of a chunk could change a label.
    """
    try:
        return numba.njit(function, cache=True, **_OPTIONS)
    except RuntimeError:  # a read-only install and a read-only home
        _NO_CACHE.append(function.__name__)
        return numba.njit(function, **_OPTIONS)


def inlined(function: Callable[..., Any]) -> Any:
    """Compile a small helper into its callers; Python cannot call it."""
    return compile_helper(function, inline=True, **_OPTIONS)


def outlined(function: Callable[..., Any]) -> Any:
    """The same for a large helper with several callers, which is compiled once and called."""
    return compile_helper(function, inline=False, **_OPTIONS)


@intrinsic
def _dot(typing_context: Any, left: Any, left_at: Any, right: Any, right_at: Any, length: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(ir.FloatType(), LANES)
        index = context.get_value_type(numba.intp)
        starts = []
        for which in (0, 2):
            array = context.make_array(signature.args[which])(context, builder, arguments[which])
            starts.append(builder.gep(array.data, [arguments[which + 1]]))
        total = cgutils.alloca_once_value(builder, ir.Constant(vector, [0.0] * LANES))
        with cgutils.for_range_slice(builder, index(0), arguments[4], index(LANES)) as (offset, _):
            pointers = [builder.bitcast(builder.gep(at, [offset]), vector.as_pointer()) for at in starts]
            product = builder.fmul(*(builder.load(pointer, align=4) for pointer in pointers))
            builder.store(builder.fadd(builder.load(total), product), total)
        sums, width = builder.load(total), LANES
        while width > 1:
            width //= 2
            order = [(lane + width) % LANES for lane in range(LANES)]
            mask = ir.Constant(ir.VectorType(ir.IntType(32), LANES), order)
            sums = builder.fadd(sums, builder.shuffle_vector(sums, sums, mask))
        return builder.extract_element(sums, ir.IntType(32)(0))

    return numba.float32(left, numba.intp, right, numba.intp, numba.intp), generate


# dot(left, left_at, right, right_at, length): the dot product of two stretches of contiguous float32
# arrays, given by flat offsets. `length` is a multiple of LANES. Written as vector code because the
# order of the sum must be fixed, and the compiler will not vectorise a sum whose order is fixed.
dot: Any = _dot


@inlined
def contrast(value: float, reference: float) -> float:
    """Compare two positive sizes on a scale of -1 to 1: a bounded, cheap stand-in for a log ratio."""
    return (value - reference) / (value + reference + 1e-30)


@inlined
def clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@inlined
def softsign(value: float) -> float:
    """Squash any number into -1 to 1, leaving small ones much as they are."""
    return value / (1 + abs(value))

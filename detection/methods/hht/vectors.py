"""Vector steps for the EMD kernel, which Numba does not find by itself in loops this short.

LLVM splits the vectors to fit any processor. Nothing here checks bounds: callers leave `WORD`
spare values after their arrays. Numba's cache watches only the caller's file, so touch `emd.py`
after a change here.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

WORD = 64
LANES = 8


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any, width: int) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    vector = ir.VectorType(ir.DoubleType(), width)
    return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())


def _spread(builder: Any, value: Any) -> Any:
    empty = ir.Constant(ir.VectorType(ir.DoubleType(), LANES), ir.Undefined)
    first = builder.insert_element(empty, value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(ir.IntType(32), LANES)([0] * LANES))


@intrinsic  # type: ignore[untyped-decorator]
def steps(_: Any, values: Any, first: Any) -> Any:
    """Two words whose bit `i` says that `values` rises, or stays level, after `first + i`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, index = arguments
        here, ahead = (
            builder.load(_address(context, builder, values, array, at, WORD), align=8)
            for at in (index, builder.add(index, index.type(1)))
        )
        words = [
            builder.bitcast(builder.fcmp_ordered(test, ahead, here), ir.IntType(WORD))
            for test in (">", "==")
        ]
        return context.make_tuple(builder, signature.return_type, words)

    return types.UniTuple(types.int64, 2)(values, types.int64), generate


@intrinsic  # type: ignore[untyped-decorator]
def write_cubic(_: Any, out: Any, first: Any, offset: Any, terms: Any) -> Any:
    """Write a cubic, highest term first, at `offset + i` to `out[first + i]` for each lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        array, index, start, factors = arguments
        lanes = ir.VectorType(ir.DoubleType(), LANES)([float(lane) for lane in range(LANES)])
        at = builder.fadd(_spread(builder, start), lanes)
        total, *rest = (_spread(builder, builder.extract_value(factors, k)) for k in range(4))
        for factor in rest:
            total = builder.fadd(
                builder.fmul(total, at, flags=["contract"]), factor, flags=["contract"]
            )
        builder.store(total, _address(context, builder, out, array, index, LANES), align=8)

    return types.void(out, types.int64, types.float64, terms), generate

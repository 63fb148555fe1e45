"""One function of records, traced and compiled by itself, to set its arithmetic beside Python's."""

import ctypes
import itertools
import pickle
from collections.abc import Callable, Collection, Sequence

import numpy as np

from mjwalk.arrays import Floats
from mjwalk.tracer.cells import Cells, RecordView, Tables
from mjwalk.tracer.codegen import TABLE_RUN, aligned
from mjwalk.tracer.flow import Flow
from mjwalk.tracer.graph import Graph
from mjwalk.tracer.interpreter import Interpreter
from mjwalk.tracer.kernel import kernel
from mjwalk.tracer.operations import Kind
from mjwalk.tracer.program import Function, Phase, Program
from mjwalk.tracer.values import Number, node_of, number, same

LANES = 4
_CALL = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int64, ctypes.c_int64)


class Standalone:
    """`state` is (cell, lane), with the records end to end. A last cell becomes 1 in a lane that has a fault."""

    def __init__(
        self, function: Callable[..., None], dtypes: Sequence[np.dtype], values: Floats, varying: Collection[int]
    ) -> None:
        """Cells are constants with their `values`, unless they are `varying` or the function writes to their field."""
        program = _program(function, dtypes, values.tolist(), {*varying, len(values)})
        self._kernel = kernel(pickle.dumps(program), LANES)
        self.state = aligned(len(values) + 1, LANES)
        self.state[:-1] = values[:, None]
        self._tables = np.concatenate([program.tables, np.zeros(TABLE_RUN)]).astype(np.float32)
        self._arguments = self.state.ctypes.data, self._tables.ctypes.data, len(program.tables), 0
        self._call = _CALL(self._kernel.addresses["call"])

    def __call__(self) -> None:
        self._call(*self._arguments)


def _program(
    function: Callable[..., None], dtypes: Sequence[np.dtype], values: Sequence[float], varying: set[int]
) -> Program:
    starts = [0, *itertools.accumulate(dtype.itemsize // 8 for dtype in dtypes)]
    ends = [0, *itertools.accumulate(dtype[name].itemsize // 8 for dtype in dtypes for name in dtype.names or ())]
    fields = [range(*pair) for pair in itertools.pairwise(ends)]

    def first(address: int) -> float:
        return Number(graph, graph.node(Kind.LOAD, detail=address)) if address in varying else values[address]

    while True:
        graph, tables = Graph(), Tables()
        flow, cells = Flow(graph), Cells(first, tables)
        with flow.limiting_turns():
            records = [RecordView(flow, cells, start, dtype) for start, dtype in zip(starts, dtypes, strict=False)]
            Interpreter(flow, tables, {}).enter(function, *records)
        changed = {a: value for a, value in cells.items() if isinstance(a, int) and not same(value, first(a))}
        if varying.issuperset(changed):
            break
        varying.update(*(field for field in fields if not changed.keys().isdisjoint(field)))
    changed[len(values)] = flow.faults["any"] | (first(len(values)) > 0.0)
    stores = {address: node_of(graph, number(value)) for address, value in changed.items()}
    phase = Phase.of(graph, graph.needed(stores.values()), stores, {})
    functions = {"call": Function(["call"], shown=True)}
    return Program({"call": phase}, functions, "call", list(range(len(values) + 1)), {}, tables.values)

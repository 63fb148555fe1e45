"""A traced step as a plain value, which any machine can compile for its own vector width."""

import dataclasses
import functools
import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from mjwalk.arrays import Ints
from mjwalk.engine.batch.graph import Block, Graph, Op, nodes_of, pruned
from mjwalk.engine.batch.image import Image

STEP = ("control", "integrate", "constrain", "pose", "sense")
"""The phases of one step, in their order."""


class Phase(NamedTuple):
    ops: dict[int, Op]
    block: Block

    @classmethod
    def of(cls, graph: Graph, live: set[int], stores: dict[int, int], delayed: dict[tuple[str, int], int]) -> "Phase":
        """`stores` has the node for each cell's address, and `delayed` that for each column of a ring.

        A cell is stored as soon as its new value is known and its old one, the second input, has been read.
        """
        ops, block = {node: graph.ops[node] for node in live}, pruned(graph.root, live)
        loads = {op.detail: node for node, op in ops.items() if op.kind == "load"}
        position = {node: i for i, item in enumerate(block) for node in nodes_of([item])}
        writes = [Op("store", (node, loads.get(cell, node)), cell) for cell, node in stores.items()]
        writes += [Op("send", (node,), f"{line} 0 {column}") for (line, column), node in delayed.items()]
        due: list[Block] = [[item] for item in block]
        for node, op in enumerate(writes, len(graph.ops)):
            ops[node] = op
            due[max(position[other] for other in op.inputs)].append(node)
        return cls(ops, list(itertools.chain(*due)))


class RingLayout(NamedTuple):
    rows: int
    columns: list[int]  # those of the delay line that are read at all

    @classmethod
    def of(cls, reads: Iterable[set[tuple[int, int]]]) -> "RingLayout":
        pairs = list(itertools.chain(*reads))
        return cls(max((back for back, _ in pairs), default=0) + 1, sorted({column for _, column in pairs}))


@dataclasses.dataclass(frozen=True)
class Program:
    """A lane's state is its `cells`, in this order, and then its rings. All other numbers are addresses of cells."""

    image: Image
    phases: dict[str, Phase]
    cells: list[int]
    rings: dict[str, RingLayout]
    tables: list[float]
    outputs: dict[str, int]
    gains: list[int]
    noise: list[int]
    ground: list[int]  # where the lane's corners begin in the tables, and how many there are

    def rows(self, addresses: Sequence[int]) -> Ints:
        """Where cells lie in the state."""
        return np.searchsorted(self._sorted_cells, addresses).astype(np.int64)

    @functools.cached_property
    def _sorted_cells(self) -> Ints:
        return np.array(self.cells)

    @functools.cached_property
    def memory_rows(self) -> Ints:
        """Those of the controllers' memory."""
        return np.flatnonzero(np.isin(self.cells, self.image.addresses("memory")))

    def ring_rows(self, name: str) -> slice:
        """Where a ring lies in the state."""
        first = len(self.cells)
        for other, ring in self.rings.items():
            if other == name:
                break
            first += ring.rows * len(ring.columns)
        return slice(first, first + self.rings[name].rows * len(self.rings[name].columns))

    @functools.cached_property
    def size(self) -> int:
        return self.ring_rows(list(self.rings)[-1]).stop

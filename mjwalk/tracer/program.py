"""A traced step as a plain value, which any machine can compile for its own vector width."""

import dataclasses
import functools
import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mjwalk.arrays import Ints
from mjwalk.tracer.graph import SHOWN, Block, Branch, Graph, Loop, nodes_of, pruned
from mjwalk.tracer.operations import Kind, Op, Slot


class Phase(NamedTuple):
    ops: dict[int, Op]
    block: Block

    @classmethod
    def of(cls, graph: Graph, live: set[int], stores: dict[int, int], delayed: dict[tuple[str, int], int]) -> "Phase":
        """`stores` has the node for each cell's address, and `delayed` that for each column of a ring.

        A cell is stored as soon as its new value is known and its old one, the second input, has been read.
        """
        ops, block = {node: graph.ops[node] for node in live}, pruned(graph.root, live)
        loads = {op.detail: node for node, op in ops.items() if op.kind == Kind.LOAD}
        position = {node: i for i, item in enumerate(block) for node in nodes_of([item])}
        writes = [Op(Kind.STORE, (node, loads.get(cell, node)), cell) for cell, node in stores.items()]
        writes += [Op(Kind.SEND, (node,), Slot(line, 0, column)) for (line, column), node in delayed.items()]
        due: list[Block] = [[item] for item in block]
        for node, op in enumerate(writes, len(graph.ops)):
            ops[node] = op
            due[max(position[other] for other in op.inputs)].append(node)
        return cls(ops, list(itertools.chain(*due)))


class RingLayout(NamedTuple):
    rows: int
    columns: list[int]  # those that are read at all

    @classmethod
    def of(cls, reads: Iterable[set[tuple[int, int]]]) -> "RingLayout":
        pairs = list(itertools.chain(*reads))
        return cls(max((back for back, _ in pairs), default=0) + 1, sorted({column for _, column in pairs}))


class Function(NamedTuple):
    """What a kernel offers to be called."""

    phases: Sequence[str]
    shown: bool
    """Whether it brings up to date the cells that no later step reads."""


@dataclasses.dataclass(frozen=True)
class Program:
    """A lane's state is its `cells`, in this order, and then its rings."""

    phases: dict[str, Phase]
    functions: dict[str, Function]
    turning: str
    """The phase after which the rings have turned by one step."""
    cells: list[int]  # addresses
    rings: dict[str, RingLayout]
    tables: list[float]

    def rows(self, addresses: Sequence[int]) -> Ints:
        """Where cells lie in the state."""
        return np.searchsorted(self._sorted_cells, addresses).astype(np.int64)

    @functools.cached_property
    def _sorted_cells(self) -> Ints:
        return np.array(self.cells)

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

    def listing(self) -> str:
        """Every phase's operations, one a line."""
        return "\n".join(
            line for name, phase in self.phases.items() for line in (f"{name}:", *_listed(phase.ops, phase.block, "  "))
        )


def _listed(ops: Mapping[int, Op], block: Block, indent: str) -> Iterator[str]:
    for item in block:
        if isinstance(item, Loop):
            carried = (f"%{node} = %{first} then %{later}" for node, (first, later) in item.carried.items())
            yield f"{indent}loop {', '.join(carried)}"
            yield from _listed(ops, item.head, indent + "  ")
            yield f"{indent}while any %{item.test}"
            yield from _listed(ops, item.body, indent + "  ")
        elif isinstance(item, Branch):
            flag, value = item.when
            yield f"{indent}if {'shown' if flag == SHOWN else f'any %{flag} is {value}'}"
            yield from _listed(ops, item.body, indent + "  ")
        else:
            kind, inputs, detail = ops[item]
            words = [kind.name.lower(), *(f"%{node}" for node in inputs), *([] if detail is None else [str(detail)])]
            yield f"{indent}%{item} = {' '.join(words)}"

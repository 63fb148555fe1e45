"""The operations that a trace has noted, each once, in straight runs and loops."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from mjwalk.tracer.operations import Detail, Kind, Op


class Unsupported(Exception):
    """The batch engine cannot express something. The message says what."""


@dataclasses.dataclass(eq=False)
class Loop:
    """Runs `head`, and then `body` and `head` again for as long as `test` holds in any lane.

    Each of `carried` is a node, with the node of its first value and that of its next. Later code sees these
    and the head's nodes.
    """

    head: "Block" = dataclasses.field(default_factory=list)
    body: "Block" = dataclasses.field(default_factory=list)
    carried: dict[int, tuple[int, int]] = dataclasses.field(default_factory=dict)
    test: int = -1


SHOWN = -1  # in place of a flag's node: this step's outputs will be read


class When(NamedTuple):
    """The condition that a flag has a value."""

    flag: int
    value: bool


class Branch(NamedTuple):
    """Runs `body` if the condition holds in any lane. Otherwise its nodes may hold anything."""

    when: When
    body: "Block"


Block: TypeAlias = list[int | Loop | Branch]


class Graph:
    """Nodes are places in `ops`. One that a loop does not affect is put before that loop."""

    def __init__(self) -> None:
        self.ops: list[Op] = []
        self.root: Block = []
        self._known: dict[tuple[Kind, tuple[int, ...], Detail], int] = {}
        self._depth: list[int] = []
        self._open: list[Block] = [self.root]  # where nodes of each depth go now

    def node(self, kind: Kind, *inputs: int, detail: Detail = None) -> int:
        node = self._known.get((kind, inputs, detail))  # An `Op` is an equal tuple, but slower to make.
        if node is None:
            op, depth = Op(kind, inputs, detail), 0
            if len(self._open) > 1:
                depth = max([self._depth[i] for i in inputs], default=0)
            node = self._known[op] = self._add(op, depth)
            self._open[depth].append(node)
        return node

    def _add(self, op: Op, depth: int) -> int:
        self.ops.append(op)
        self._depth.append(depth)
        return len(self.ops) - 1

    def begin(self) -> Loop:
        loop = Loop()
        self._open.append(loop.head)
        return loop

    def carry(self, loop: Loop, first: int, flag: bool) -> int:
        node = self._add(Op(Kind.CARRIED_FLAG if flag else Kind.CARRIED), len(self._open) - 1)
        loop.carried[node] = (first, node)
        return node

    def go_on_while(self, loop: Loop, test: int) -> None:
        loop.test, self._open[-1] = test, loop.body

    def end(self, loop: Loop, nexts: Iterable[int]) -> None:
        """Close a loop, with the next value of each carried node."""
        loop.carried = {node: (first, new) for (node, (first, _)), new in zip(loop.carried.items(), nexts, strict=True)}
        self._open.pop()
        self._open[-1].append(loop)
        self._forget(loop.body)
        for node in (*loop.carried, *nodes_of(loop.head)):
            self._depth[node] = len(self._open) - 1

    def abandon(self, loop: Loop) -> None:
        self._open.pop()
        self._forget(loop.head + loop.body)

    def _forget(self, block: Block) -> None:
        for node in nodes_of(block):
            self._known.pop(self.ops[node], None)

    def needed(self, results: Iterable[int]) -> set[int]:
        """The nodes on which these depend."""
        loops = list(_loops_of(self.root))
        through = {node: ends for loop in loops for node, ends in loop.carried.items()}
        live: set[int] = set()
        waiting = list(results)
        while waiting:
            while waiting:
                if (node := waiting.pop()) not in live:
                    live.add(node)
                    waiting += through.get(node) or self.ops[node].inputs
            waiting = [loop.test for loop in loops if loop.test not in live and not live.isdisjoint(nodes_of([loop]))]
        return live


def nodes_of(block: Block) -> Iterator[int]:
    for item in block:
        if isinstance(item, Loop):
            yield from item.carried
            yield from nodes_of(item.head + item.body)
        elif isinstance(item, Branch):
            yield from nodes_of(item.body)
        else:
            yield item


def _loops_of(block: Block) -> Iterator[Loop]:
    for item in block:
        if isinstance(item, Loop):
            yield item
            yield from _loops_of(item.head + item.body)


def pruned(block: Block, live: set[int]) -> Block:
    kept: Block = []
    for item in block:
        if isinstance(item, int):
            if item in live:
                kept.append(item)
        elif isinstance(item, Loop) and not live.isdisjoint(nodes_of([item])):
            carried = {node: ends for node, ends in item.carried.items() if node in live}
            kept.append(Loop(pruned(item.head, live), pruned(item.body, live), carried, item.test))
    return kept


def joined(ops: Sequence[Op] | Mapping[int, Op], node: int, kind: Kind) -> set[int]:
    """A flag, and all the flags that it joins by one kind of operation, `and` or `or`."""
    found, waiting = set[int](), [node]
    while waiting:
        if (node := waiting.pop()) not in found:
            found.add(node)
            waiting += ops[node].inputs if ops[node].kind == kind else ()
    return found


def readers(ops: Mapping[int, Op], block: Block) -> dict[int, set[int | None]]:
    """The nodes that read each node. None stands for a loop or a test."""
    found = defaultdict[int, set[int | None]](set)
    for node, op in ops.items():
        for other in op.inputs[:1] if op.kind == Kind.STORE else op.inputs:
            found[other].add(node)
    waiting = list(block)
    while waiting:
        if isinstance(item := waiting.pop(), Loop):
            waiting += item.head + item.body
            for node in {item.test}.union(*item.carried.values()):
                found[node].add(None)
        elif isinstance(item, Branch):
            waiting += item.body
            found[item.when.flag].add(None)
    return found

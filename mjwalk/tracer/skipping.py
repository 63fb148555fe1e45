"""Puts work that no lane needs behind a test, so that a step can skip it.

Tracing computes both sides of every branch and selects between them. Going back from the stores gives each node
the conditions that hold in every lane where its value matters, and nodes that share one run only if some lane meets
it. A lane's results are the same either way. Values that are only shown wait for a step at which someone looks.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from mjwalk.tracer.graph import SHOWN, Block, Branch, Loop, When, joined, nodes_of
from mjwalk.tracer.operations import C_CALLS, Kind, Op
from mjwalk.tracer.program import Phase

WORTH_A_TEST = 40  # operations
Needs = frozenset[When]
_ALWAYS, _IF_SHOWN = Needs(), Needs({When(SHOWN, True)})
_COSTS = {Kind.CONSTANT: 0, Kind.TRUTH: 0, Kind.NOT: 0, Kind.NEG: 0, Kind.DIV: 3, Kind.SQRT: 4, Kind.LOOK_UP: 4}
_COSTS |= dict.fromkeys(C_CALLS, 50)


def with_skips(phases: Mapping[str, Phase], step: Sequence[str], watched: set[int]) -> dict[str, Phase]:
    """`step` has the phases that are repeated, and `watched` the cells that must be up to date after each time."""
    stored, fresh, result = set[int](), set(watched), {}
    for name in step:  # What is read before it is written comes from the last step.
        fresh |= set(_cells(phases[name], Kind.LOAD).values()) - stored
        stored |= set(_cells(phases[name], Kind.STORE).values())
    for name in (*(name for name in phases if name not in step), *reversed(step)):
        phase = phases[name]
        needs = {
            node: _IF_SHOWN if name in step and cell not in fresh else _ALWAYS
            for node, cell in _cells(phase, Kind.STORE).items()
        }
        _trace_back(phase.ops, phase.block, needs)
        if name in step:
            fresh |= {cell for node, cell in _cells(phase, Kind.LOAD).items() if not needs[node] >= _IF_SHOWN}
        arrangement = _Arrangement(phase.ops, _Weights(phase.ops, needs), {SHOWN}, _ALWAYS)
        result[name] = phase._replace(block=arrangement.of(phase.block))
    return result


def _cells(phase: Phase, kind: Kind) -> dict[int, int]:
    return {node: op.whole for node, op in phase.ops.items() if op.kind == kind}


def _implied(ops: Mapping[int, Op], flag: int, value: bool) -> Iterator[When]:
    for part in joined(ops, flag, Kind.AND if value else Kind.OR):
        yield from _implied(ops, ops[part].inputs[0], not value) if ops[part].kind == Kind.NOT else [When(part, value)]


def _trace_back(ops: Mapping[int, Op], block: Block, needs: dict[int, Needs]) -> None:
    def use(node: int, where: Needs) -> None:
        needs[node] = needs[node] & where if node in needs else where

    for item in reversed(block):
        if isinstance(item, Loop):
            for node in (item.test, *(end for ends in item.carried.values() for end in ends)):
                use(node, _ALWAYS)
            _trace_back(ops, item.head + item.body, needs)
        elif isinstance(item, int):
            (kind, inputs, _), where = ops[item], needs.setdefault(item, _ALWAYS)
            if kind == Kind.SELECT:
                use(inputs[0], where)
                for side, value in zip(inputs[1:], (True, False), strict=True):
                    use(side, where.union(_implied(ops, inputs[0], value)))
            else:
                for node in inputs[:1] if kind == Kind.STORE else inputs:
                    use(node, where)


class _Weights:
    """Finds the test that saves each node the most work. A step can have thousands of conditions, hence the arrays."""

    def __init__(self, ops: Mapping[int, Op], needs: Mapping[int, Needs]) -> None:
        self.costs = {node: _COSTS.get(op.kind, 1) for node, op in ops.items()}
        distinct = set(needs.values())
        self._conditions = sorted(_ALWAYS.union(*distinct))
        index = {when: i for i, when in enumerate(self._conditions)}
        indices = {each: np.fromiter(map(index.__getitem__, each), int) for each in distinct}
        self._needs = {node: indices[each] for node, each in needs.items()}

    def best_tests(self, nodes: Sequence[int], can_test: Callable[[When], bool]) -> dict[int, When]:
        """Return the best test for each of these nodes that has one worth making."""
        nodes = [node for node in nodes if len(self._needs[node])]
        if not nodes:
            return {}
        needs = [self._needs[node] for node in nodes]
        counts, needed = np.fromiter(map(len, needs), int), np.concatenate(needs)
        savings = np.bincount(needed, np.repeat([self.costs[node] for node in nodes], counts))
        worthwhile = [i for i in np.flatnonzero(savings >= WORTH_A_TEST).tolist() if can_test(self._conditions[i])]
        worthwhile.sort(key=savings.__getitem__)
        ranks = np.full(len(savings), -1)
        ranks[worthwhile] = range(len(worthwhile))
        best = np.maximum.reduceat(ranks[needed], np.cumsum(counts) - counts).tolist()
        return {node: self._conditions[worthwhile[rank]] for node, rank in zip(nodes, best, strict=True) if rank >= 0}


class _Arrangement:
    """Orders one block's nodes. Those with the same condition wait together until some other node reads one of them."""

    def __init__(self, ops: Mapping[int, Op], weights: _Weights, known: set[int], held: Needs) -> None:
        """`known` has the nodes placed so far, and grows. `held` has the conditions tested around the block."""
        self._ops, self._weights, self._known, self._held = ops, weights, known, held
        self._waiting: defaultdict[When, list[int]] = defaultdict(list)
        self._waits_for: dict[int, When] = {}
        self._placed: Block = []

    def of(self, block: Block) -> Block:
        """Return the block with its nodes behind the tests that save the most."""
        nodes = {item for item in block if isinstance(item, int)}
        tests = self._weights.best_tests(
            list(nodes), lambda when: when not in self._held and (when.flag in self._known or when.flag in nodes)
        )
        for item in block:
            if isinstance(item, int):
                self._add(item, tests.get(item))
            elif isinstance(item, Loop):
                self._add_loop(item)
        while self._waiting:
            self._release(next(iter(self._waiting)))
        return self._placed

    def _add(self, node: int, when: When | None) -> None:
        for other in self._ops[node].inputs:
            if self._waits_for.get(other, when) != when:
                self._release(self._waits_for[other])
        if when:
            self._waiting[when].append(node)
            self._waits_for[node] = when
        else:
            self._placed.append(node)
            self._known.add(node)

    def _add_loop(self, loop: Loop) -> None:
        read = {loop.test, *(other for node in nodes_of([loop]) for other in self._ops[node].inputs)}
        for node in sorted(read.union(*loop.carried.values())):
            if node in self._waits_for:
                self._release(self._waits_for[node])
        self._known |= {*loop.carried}
        head = _Arrangement(self._ops, self._weights, self._known, self._held).of(loop.head)
        body = _Arrangement(self._ops, self._weights, self._known, self._held).of(loop.body)
        self._placed.append(Loop(head, body, loop.carried, loop.test))

    def _release(self, when: When) -> None:
        nodes = self._waiting.pop(when)
        for node in nodes:
            del self._waits_for[node]
        if when.flag in self._waits_for:
            self._release(self._waits_for[when.flag])
        if when.flag in self._known and sum(map(self._weights.costs.__getitem__, nodes)) >= WORTH_A_TEST:
            inner = _Arrangement(self._ops, self._weights, self._known, self._held | {when})
            self._placed.append(Branch(when, inner.of([*nodes])))
        else:
            self._placed += nodes
        self._known.update(nodes)

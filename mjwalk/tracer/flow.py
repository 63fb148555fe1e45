"""Branches and loops whose conditions differ from lane to lane.

Both sides of a branch are traced, and whatever they wrote is merged by the condition. A loop goes on while any lane
needs it, and leaves the others as they are.
"""

import contextlib
import itertools
from collections.abc import Callable, Hashable, Iterator
from typing import Any, TypeAlias

from mjwalk.tracer.graph import Graph, Unsupported
from mjwalk.tracer.values import Condition, Flag, Number, negate, node_of, number, same, select

Value: TypeAlias = Any
"""Whatever traced Python can hold: a number, a symbol, a tuple, a view of cells, a module or a function."""
UNSET, UNMERGEABLE = object(), object()
MAX_ATTEMPTS = 50
MAX_TURNS = 100_000  # of all the loops in one call of a user's function
_serials = itertools.count()


class Scope(dict[Hashable, Value]):
    """Places that traced code writes: a call's variables, or an array's cells."""

    def __init__(self) -> None:
        self.serial = next(_serials)

    def __missing__(self, key: Hashable) -> Value:
        return UNSET


Writes: TypeAlias = dict[tuple[int, Hashable], tuple[Scope, Value]]


def _is_flag(value: Value) -> bool:
    return isinstance(value, Flag | bool)


def _is_scalar(value: Value) -> bool:
    return isinstance(value, Flag | Number | int | float)


def merge(condition: Condition, a: Value, b: Value) -> Value:
    if same(a, b) or b is UNSET:
        return a
    if a is UNSET:
        return b
    if _is_flag(a) and _is_flag(b):
        if isinstance(a, Flag) and isinstance(b, Flag):
            return (condition & a) | (negate(condition) & b)
        if isinstance(b, bool):
            return negate(condition) | a if b else condition & a
        return condition | b if a else negate(condition) & b
    if _is_scalar(a) and _is_scalar(b):
        return select(condition, a, b)
    if isinstance(a, tuple) and isinstance(b, tuple) and len(a) == len(b):
        return tuple(merge(condition, x, y) for x, y in zip(a, b, strict=True))
    return UNMERGEABLE


class Flow:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.mask: Condition = True
        """The lanes that reach the code being traced."""
        self.running: Condition = True
        """The lanes whose rollout has not ended. The others may hold anything, so no loop waits for them."""
        self.faults = Scope()
        self.faults["any"] = False
        self._journal: list[tuple[Scope, Hashable, Value]] = []

    def write(self, scope: Scope, key: Hashable, value: Value) -> None:
        self._journal.append((scope, key, scope[key]))
        scope[key] = value

    def fault(self, condition: Condition) -> None:
        """Note the lanes in which Python would have raised IndexError, or whose loops do not end."""
        self.write(self.faults, "any", self.faults["any"] | condition)

    @contextlib.contextmanager
    def limiting_turns(self) -> Iterator[None]:
        """Limit the turns of loops in the block, since a user's may wait for more precision than a single float has."""
        self.write(self.faults, "turns", 0.0)
        yield
        self.fault(self.faults["turns"] >= MAX_TURNS)
        self.write(self.faults, "turns", UNSET)

    def _tentatively(self, action: Callable[[], Value], condition: Condition) -> tuple[Value, Writes]:
        """Trace an action for some lanes, and take back what it wrote. Return its result and those writes."""
        mark, serial, outer = len(self._journal), next(_serials), self.mask
        self.mask = outer & condition
        result = action()
        self.mask = outer
        entries = [entry for entry in self._journal[mark:] if entry[0].serial < serial]
        del self._journal[mark:]
        writes = {(scope.serial, key): (scope, scope[key]) for scope, key, _ in entries}
        for scope, key, old in reversed(entries):
            scope[key] = old
        return result, writes

    def branch(
        self, condition: Condition, then: Callable[[], Value], otherwise: Callable[[], Value] = lambda: None
    ) -> Value:
        if not isinstance(condition, Flag):
            return then() if condition else otherwise()
        (a, yes), (b, no) = self._tentatively(then, condition), self._tentatively(otherwise, negate(condition))
        for place, (scope, _) in (yes | no).items():
            old = (scope, scope[place[1]])
            self.write(scope, place[1], merge(condition, yes.get(place, old)[1], no.get(place, old)[1]))
        return merge(condition, a, b)

    def loop(self, test: Callable[[], Condition], body: Callable[[], None]) -> None:
        """`while test(): body()`. It is traced until it is known what one turn hands to the next."""
        graph = self.graph
        carried: dict[tuple[int, Hashable], tuple[Scope, bool]] = {}  # with whether each is a flag
        lost: Writes = {}

        def counted() -> None:
            if self.faults["turns"] is not UNSET:
                self.write(self.faults, "turns", self.faults["turns"] + 1.0)
            body()

        for _ in range(MAX_ATTEMPTS):
            loop, symbols = graph.begin(), {}
            for place, (scope, flag) in carried.items():
                first = (False if flag else 0.0) if scope[place[1]] is UNSET else scope[place[1]]
                node = graph.carry(loop, self._outside(first, flag), flag)
                symbols[place] = Flag(graph, node) if flag else Number(graph, node)

            def turn() -> None:
                for place, symbol in symbols.items():  # noqa: B023
                    self.write(carried[place][0], place[1], symbol)
                going = test() & (self.faults["turns"] is UNSET or self.faults["turns"] < MAX_TURNS)
                graph.go_on_while(loop, node_of(graph, going & self.mask & self.running))  # noqa: B023
                self.branch(going, counted)

            writes, settled = self._tentatively(turn, True)[1], True
            for place, (scope, value) in writes.items():
                old = scope[place[1]]
                if place in lost or (place not in carried and same(old, value)):
                    continue
                if not (_is_scalar(value) and (old is UNSET or _is_scalar(old))):
                    lost[place], settled = (scope, value), False
                    carried.pop(place, None)
                    self.write(scope, place[1], UNMERGEABLE)
                elif place not in carried or (carried[place][1] and not _is_flag(value)):
                    carried[place], settled = (scope, _is_flag(value) and (old is UNSET or _is_flag(old))), False
            if settled:
                break
            graph.abandon(loop)
        else:
            raise Unsupported("a loop that writes to ever more places")
        graph.end(loop, [self._outside(writes[place][1], flag) for place, (_, flag) in carried.items()])
        for place, symbol in symbols.items():
            self.write(carried[place][0], place[1], symbol)

    def _outside(self, value: Value, flag: bool) -> int:
        if not _is_scalar(value):
            raise Unsupported("a loop that changes the kind of a variable")
        return node_of(self.graph, value if flag else number(value))

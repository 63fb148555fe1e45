# mypy: disable-error-code="override, misc"
"""Symbols that note what is done to them, and that fold whatever is known beforehand.

A `Number` stands for one float in each lane and a `Flag` for one truth value. Every function here also takes plain
numbers, so traced code is written, and annotated, as if it ran on floats. Whole numbers are floats too.
"""

import math
import operator
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

import numpy as np

from mjwalk.tracer.graph import Graph, Unsupported, joined
from mjwalk.tracer.operations import Detail, Kind

if TYPE_CHECKING:
    _Float = float
else:
    _Float = object

UFUNCS: dict[str, Callable[..., Any]] = {}
"""What stands in for each of NumPy's functions, by name."""


class _Symbol:
    __slots__ = ("graph", "node")
    graph: Graph
    node: int

    def __bool__(self) -> NoReturn:
        raise Unsupported("a library function that branches on a simulated value")

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: object, **_: object) -> object:
        if method != "__call__" or ufunc.__name__ not in UFUNCS:
            raise Unsupported(f"numpy.{ufunc.__name__}")
        return elementwise(UFUNCS[ufunc.__name__], *inputs)

    def __array_function__(
        self, function: Callable[..., object], _: object, inputs: tuple[object], __: object
    ) -> object:
        if function is not np.where:
            raise Unsupported(f"numpy.{function.__name__}")
        return elementwise(UFUNCS["where"], *inputs)


def elementwise(function: Callable[..., object], *inputs: object) -> object:
    """Apply a function of numbers to numbers, or to each element of arrays."""
    if not any(isinstance(item, np.ndarray) for item in inputs):
        return function(*(item.item() if isinstance(item, np.generic) else item for item in inputs))
    arrays = np.broadcast_arrays(*(np.asarray(item, dtype=object) for item in inputs))
    results = [function(*items) for items in zip(*(array.flat for array in arrays), strict=True)]
    return np.array(results, dtype=object).reshape(arrays[0].shape)


class Flag(_Symbol):
    __slots__ = ()

    def __init__(self, graph: Graph, node: int) -> None:
        self.graph, self.node = graph, node

    def _join(self, kind: Kind, other: "Condition") -> "Condition":
        if not isinstance(other, Flag):
            return self if bool(other) == (kind == Kind.AND) else bool(other)
        if other.node in joined(self.graph.ops, self.node, kind):
            return self
        if any(
            self.graph.ops[a][:2] == (Kind.NOT, (b,)) for a, b in ((self.node, other.node), (other.node, self.node))
        ):
            return kind == Kind.OR
        return Flag(self.graph, self.graph.node(kind, *sorted((self.node, other.node))))

    def __and__(self, other: "Condition") -> "Condition":
        return self._join(Kind.AND, other)

    def __or__(self, other: "Condition") -> "Condition":
        return self._join(Kind.OR, other)

    __rand__, __ror__ = __and__, __or__


Condition: TypeAlias = Flag | bool


class Number(_Symbol, _Float):
    """`scale * node + shift`. The two constants are carried along, so that they fold across operations."""

    __slots__ = ("scale", "shift")

    def __init__(self, graph: Graph, node: int, scale: float = 1.0, shift: float = 0.0) -> None:
        self.graph, self.node, self.scale, self.shift = graph, node, scale, shift

    def _make(self, kind: Kind, *inputs: int, scale: float = 1.0, shift: float = 0.0) -> "Number":
        return Number(self.graph, self.graph.node(kind, *inputs), scale, shift)

    def _times(self, factor: float) -> int:
        if factor == 1.0:
            return self.node
        if factor == -1.0:
            return self.graph.node(Kind.NEG, self.node)
        return self.graph.node(Kind.MUL, self.node, node_of(self.graph, factor))

    def _factored(self) -> tuple[int, float]:
        """A node and a factor whose product is this number."""
        return (node_of(self.graph, self), 1.0) if self.shift else (self.node, self.scale)

    def __add__(self, other: float) -> float:
        if not isinstance(other, Number):
            if isinstance(other, np.ndarray):
                return NotImplemented
            return Number(self.graph, self.node, self.scale, self.shift + float(other))
        shift = self.shift + other.shift
        if self.node == other.node:
            scale = self.scale + other.scale
            return Number(self.graph, self.node, scale, shift) if scale else shift
        a, b = (self, other) if self.node < other.node else (other, self)
        kind = Kind.ADD if (a.scale > 0) == (b.scale > 0) else Kind.SUB
        if abs(a.scale) == abs(b.scale):
            return self._make(kind, a.node, b.node, scale=a.scale, shift=shift)
        sign = math.copysign(1.0, a.scale)
        return self._make(kind, a._times(abs(a.scale)), b._times(abs(b.scale)), scale=sign, shift=shift)

    def __mul__(self, other: float) -> float:
        if not isinstance(other, Number):
            if isinstance(other, np.ndarray):
                return NotImplemented
            factor = float(other)
            shift = self.shift and self.shift * factor
            return Number(self.graph, self.node, self.scale * factor, shift) if factor else 0.0
        (a, p), (b, q) = self._factored(), other._factored()
        return self._make(Kind.MUL, min(a, b), max(a, b), scale=p * q)

    def __truediv__(self, other: float) -> float:
        if not isinstance(other, Number):
            return self * (1.0 / other)
        (a, p), (b, q) = self._factored(), other._factored()
        return self._make(Kind.DIV, a, b, scale=p / q)

    def __rtruediv__(self, other: float) -> float:
        node, factor = self._factored()
        return self._make(Kind.DIV, node_of(self.graph, 1.0), node) * (other / factor)

    def __neg__(self) -> float:
        return self * -1.0

    def __pos__(self) -> float:
        return self

    def __sub__(self, other: float) -> float:
        return self + other * -1.0

    def __rsub__(self, other: float) -> float:
        return self * -1.0 + other

    def __abs__(self) -> float:
        node, factor = self._factored()
        return self._make(Kind.ABS, node, scale=abs(factor))

    def __pow__(self, other: float) -> float:
        return UFUNCS["power"](self, other)

    def _compare(self, kind: Kind, a: float, b: float) -> Flag:
        return Flag(self.graph, self.graph.node(kind, node_of(self.graph, a), node_of(self.graph, b)))

    def __lt__(self, other: float) -> Flag:
        return self._compare(Kind.LT, self, other)

    def __le__(self, other: float) -> Flag:
        return self._compare(Kind.LE, self, other)

    def __gt__(self, other: float) -> Flag:
        return self._compare(Kind.LT, other, self)

    def __ge__(self, other: float) -> Flag:
        return self._compare(Kind.LE, other, self)

    def __eq__(self, other: float) -> Flag:
        return self._compare(Kind.EQ, self, other)

    def __ne__(self, other: float) -> Condition:
        return negate(self == other)

    __radd__, __rmul__ = __add__, __mul__


def is_symbol(value: object) -> bool:
    return isinstance(value, _Symbol)


def same(a: object, b: object) -> bool:
    """Whether two values are known to be equal in every lane."""
    if isinstance(a, Number) and isinstance(b, Number):
        return (a.node, a.scale, a.shift) == (b.node, b.scale, b.shift)
    if isinstance(a, Flag) and isinstance(b, Flag):
        return a.node == b.node
    return a is b or (isinstance(a, (int, float)) and isinstance(b, (int, float)) and a == b)


def node_of(graph: Graph, value: float | Condition) -> int:
    """The node that holds a value."""
    if isinstance(value, Flag):
        return value.node
    if not isinstance(value, Number):
        return graph.node(Kind.TRUTH if isinstance(value, bool) else Kind.CONSTANT, detail=float(value))
    if not value.shift:
        return value._times(value.scale)
    product, shift = value._times(abs(value.scale)), node_of(graph, value.shift)
    return graph.node(Kind.ADD, product, shift) if value.scale > 0 else graph.node(Kind.SUB, shift, product)


def number(value: float | Condition) -> float:
    """A truth value as 1 or 0. A number stays as it is."""
    return select(value, 1.0, 0.0) if isinstance(value, Flag) else int(value) if isinstance(value, bool) else value


def truth(value: float | Condition) -> Condition:
    return value if isinstance(value, Flag) else value != 0.0 if isinstance(value, Number) else bool(value)


def negate(condition: Condition) -> Condition:
    if not isinstance(condition, Flag):
        return not condition
    graph, op = condition.graph, condition.graph.ops[condition.node]
    return Flag(graph, op.inputs[0] if op.kind == Kind.NOT else graph.node(Kind.NOT, condition.node))


def select(condition: Condition, a: float, b: float) -> float:
    """`a` in the lanes where the condition holds, and `b` in the others."""
    if not isinstance(condition, Flag) or same(a, b):
        return a if isinstance(condition, Flag) or condition else b
    graph, op = condition.graph, condition.graph.ops[condition.node]
    if op.kind == Kind.NOT:
        return select(Flag(graph, op.inputs[0]), b, a)
    return Number(graph, graph.node(Kind.SELECT, condition.node, node_of(graph, number(a)), node_of(graph, number(b))))


def operation(kind: Kind, *inputs: float, detail: Detail = None) -> Number:
    """A node of any kind. At least one input must be a symbol."""
    graph = next(value.graph for value in inputs if isinstance(value, Number))
    return Number(graph, graph.node(kind, *(node_of(graph, number(value)) for value in inputs), detail=detail))


def _extreme(kind: Kind, plain: Callable[[float, float], float], a: float, b: float) -> float:
    if not (isinstance(a, Number) or isinstance(b, Number)) or same(a, b):
        return a if same(a, b) else plain(a, b)
    if isinstance(a, Number) and same(b, 0.0) and not a.shift and a.scale > 0:
        return operation(kind, Number(a.graph, a.node), 0.0) * a.scale
    return operation(kind, a, b)


def minimum(a: float, b: float) -> float:
    return _extreme(Kind.MIN, min, a, b)


def maximum(a: float, b: float) -> float:
    return _extreme(Kind.MAX, max, a, b)


def possible(value: Number, most: int = 16) -> list[float] | None:
    """The values that a number's node can have, if it only chooses among a few constants."""
    found, waiting = set[float](), [value.node]
    for _ in range(20 * most):
        if not waiting:
            return sorted(found) if len(found) <= most else None
        op = value.graph.ops[waiting.pop()]
        if op.kind == Kind.CONSTANT:
            found.add(op.number)
        elif op.kind == Kind.SELECT:
            waiting += op.inputs[1:]
        else:
            break
    return None


UFUNCS |= {"add": operator.add, "subtract": operator.sub, "multiply": operator.mul, "divide": operator.truediv}
UFUNCS |= {"less": operator.lt, "less_equal": operator.le, "greater": operator.gt, "greater_equal": operator.ge}
UFUNCS |= {"equal": operator.eq, "not_equal": operator.ne, "negative": operator.neg, "absolute": abs, "fabs": abs}
UFUNCS |= {"minimum": minimum, "maximum": maximum, "where": lambda test, a, b: select(truth(test), a, b)}

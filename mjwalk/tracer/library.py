"""What traced code may call beside other Python functions: some built-ins, `math`, and NumPy on elements."""

import functools
import math
import operator
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mjwalk.tracer import functions
from mjwalk.tracer.cells import Tables, View, contents, scratch
from mjwalk.tracer.flow import Flow, Value
from mjwalk.tracer.graph import Unsupported
from mjwalk.tracer.values import UFUNCS, elementwise, is_symbol, maximum, minimum, number, truth


class Span(NamedTuple):
    """A `range` whose ends differ by lane."""

    start: float
    stop: float
    step: int


class Uncounted:
    """The base of an array whose length differs by lane."""

    count: float


class _Zipped:
    """What `zip` and `enumerate` give. As in Python, an element is read when its turn comes."""

    def __init__(self, *columns: Value, strict: bool = False) -> None:
        if any(isinstance(column, Span) for column in columns):
            raise Unsupported("zip or enumerate of a range whose ends differ between rollouts")
        if strict and len(set(map(len, columns))) > 1:
            raise ValueError("zip() has arguments of unequal lengths")
        self._columns = columns

    def __len__(self) -> int:
        return min(map(len, self._columns), default=0)

    def __getitem__(self, i: int) -> tuple[Value, ...]:
        return tuple(column[i] for column in self._columns)


def _elements(items: Value) -> list[Value]:
    return [number(item) for item in (contents(items).flat if isinstance(items, View) else items)]


def _reduce(function: Callable[[float, float], float]) -> Callable[..., float]:
    return lambda *items: functools.reduce(function, _elements(items[0] if len(items) == 1 else items))


def _range(*ends: Value) -> range | Span:
    if not any(map(is_symbol, ends)):
        return range(*map(int, ends))
    start, stop, step = (0, *ends, 1) if len(ends) == 1 else (*ends, 1)[:3]
    if is_symbol(step):
        raise Unsupported("a range whose step differs between rollouts")
    return Span(number(start), number(stop), step)


def _whole(value: Value) -> float:
    return functions.trunc(number(value))


def _float(value: Value) -> float:
    return number(value) if is_symbol(value) else float(value)


def _filled(value: float, shape: Value, dtype: Value = float) -> Value:
    if np.dtype(dtype).kind != "f":
        raise Unsupported("a new array of whole numbers or truth values")
    return np.full(shape, value)


def _dot(a: Value, b: Value) -> Value:
    return np.dot(contents(a), contents(b))


_sum = _reduce(operator.add)
_CALLS: dict[object, Callable[..., Value]] = {
    **dict.fromkeys((min, np.min), _reduce(minimum)),
    **dict.fromkeys((max, np.max), _reduce(maximum)),
    **dict.fromkeys((int, np.int32, np.int64, np.intp), _whole),
    **dict.fromkeys((float, np.float32, np.float64), _float),
    np.uint64: lambda value: _whole(value) if is_symbol(value) else int(value),
    sum: lambda items, start=0: _sum([start, *items]),
    np.sum: _sum,
    np.mean: lambda items: _sum(items) / len(_elements(items)),
    np.dot: _dot,
    np.clip: lambda x, low, high: elementwise(lambda *v: minimum(maximum(v[0], v[1]), v[2]), contents(x), low, high),
    np.where: lambda *inputs: elementwise(UFUNCS["where"], *map(contents, inputs)),
    abs: lambda value: elementwise(abs, contents(number(value))),
    round: functions.rint,
    pow: functions.power,
    bool: truth,
    len: lambda items: items.count if isinstance(items, Uncounted) else len(items),
    range: _range,
    enumerate: lambda items, start=0: _Zipped(range(start, start + len(items)), items),
    zip: _Zipped,
}
METHODS: dict[str, Callable[..., Value]] = {
    "sum": np.sum,
    "min": np.min,
    "max": np.max,
    "mean": np.mean,
    "dot": np.dot,
    "copy": np.copy,
}
"""An array's methods, as the functions that do the same."""
_NEW_ARRAYS: dict[object, Callable[..., Value]] = {
    **dict.fromkeys((np.zeros, np.empty), functools.partial(_filled, 0.0)),
    np.ones: functools.partial(_filled, 1.0),
    **dict.fromkeys((np.array, np.copy), lambda values: np.array(contents(values), dtype=object)),
}


def knows(function: Value) -> bool:
    named = isinstance(function, np.ufunc) or getattr(function, "__module__", "") == math.__name__
    return function in _CALLS or function in _NEW_ARRAYS or (named and function.__name__ in UFUNCS)


def call(flow: Flow, tables: Tables, function: Value, inputs: list[Value], keywords: dict[str, Value]) -> Value:
    """Call a function that this module `knows`. An array that it makes can be written to."""
    if function in _CALLS or function in _NEW_ARRAYS:
        result = (_CALLS.get(function) or _NEW_ARRAYS[function])(*inputs, **keywords)
    elif keywords or len(inputs) != getattr(function, "nin", len(inputs)):
        raise Unsupported(f"{function.__name__} with these arguments")
    else:
        result = elementwise(UFUNCS[function.__name__], *(contents(number(item)) for item in inputs))
    return scratch(flow, tables, result) if isinstance(result, np.ndarray) else result

"""Arrays and records as traced code sees them: every element is a cell, which holds a constant or a symbol."""

import functools
import itertools
from collections.abc import Callable, Hashable, Iterator

import numpy as np

from mjwalk.arrays import Floats, Ints
from mjwalk.tracer.flow import Flow, Scope, Value
from mjwalk.tracer.graph import Unsupported
from mjwalk.tracer.operations import Kind
from mjwalk.tracer.values import Condition, Number, is_symbol, negate, number, operation, possible, select

MAX_CHOICES = 300  # cells among which an index may choose, unless they are constants
MIN_TABLE = 9  # constants from which a look-up is faster than comparing with each index
Pending = tuple[tuple[Number, int, int], ...]
"""Indices that differ by lane, each with its axis's stride and length."""


class Cells(Scope):
    """Cells by address. `first` gives the value of one that the trace has not yet touched."""

    def __init__(self, first: Callable[[int], float], tables: "Tables") -> None:
        super().__init__()
        self.first, self.tables = first, tables

    def __missing__(self, key: Hashable) -> Value:
        assert isinstance(key, int)
        value = self[key] = self.first(key)
        return value


class Tables:
    """Constants that lanes look up at different places, end to end."""

    def __init__(self) -> None:
        self.values: list[float] = []
        self._places: dict[tuple[float, ...], int] = {}

    def place(self, values: tuple[float, ...]) -> int:
        if values not in self._places:
            self._places[values] = len(self.values)
            self.values += values
        return self._places[values]


def look_up(place: float) -> float:
    """The tables' value at a place. Look-ups that differ only by a constant share their loads."""
    assert isinstance(place, Number)
    return operation(Kind.LOOK_UP, Number(place.graph, place.node, place.scale), detail=int(place.shift))


def options(flow: Flow, index: Number, length: int) -> list[tuple[Condition, int]]:
    """The places that an index may mean, each with the lanes in which it does."""
    if (leaves := possible(index)) is not None:
        node = Number(index.graph, index.node)
        found = [(node == leaf, round(index.scale * leaf + index.shift)) for leaf in leaves]
        for lanes, place in found:
            if not -length <= place < length:
                flow.fault(lanes)
        return [(lanes, place % length) for lanes, place in found]
    wrapped = _checked(flow, index, length)
    return [(wrapped == place, place) for place in range(length)]


def _checked(flow: Flow, index: Number, length: int) -> float:
    wrapped = select(index < 0.0, index + length, index)
    flow.fault(negate((wrapped >= 0.0) & (wrapped < length)))
    return wrapped


class View:
    """An array of cells. `addresses` has the array's shape; `whole` is the span of the array that it is part of."""

    def __init__(
        self, flow: Flow, cells: Cells, addresses: Ints, pending: Pending = (), whole: range | None = None
    ) -> None:
        self.flow, self.cells, self.addresses, self.pending = flow, cells, addresses, pending
        self.shape, self.size, self.ndim = addresses.shape, addresses.size, addresses.ndim
        if whole is None:
            whole = range(int(addresses.flat[0]), int(addresses.flat[-1]) + 1) if addresses.size else range(0)
        self.whole = whole

    def __len__(self) -> int:
        return self.shape[0]

    def __iter__(self) -> Iterator[Value]:
        return (self[i] for i in range(len(self)))

    def _narrow(self, key: Value) -> tuple[Ints, Pending]:
        if type(key) is int:
            return self.addresses[key], self.pending
        plain, pending = list[Value](), self.pending
        for axis, index in enumerate(key if isinstance(key, tuple) else (key,)):
            index = number(index)
            if isinstance(index, Number):
                if not all(isinstance(earlier, int | slice) for earlier in plain):
                    raise Unsupported("this kind of indexing")
                along = self.addresses[(0,) * axis + (slice(None),) + (0,) * (self.ndim - axis - 1)]
                pending, index = (*pending, (index, int(along[1] - along[0]) if len(along) > 1 else 0, len(along))), 0
            elif isinstance(index, float) and index.is_integer():  # a whole number that has been through a merge
                index = int(index)
            elif not (isinstance(index, int | slice) or index is Ellipsis):
                raise Unsupported("indexing by an array")
            plain.append(index)
        return self.addresses[tuple(plain)], pending

    def __getitem__(self, key: Value) -> Value:
        addresses, pending = self._narrow(key)
        if addresses.ndim:
            return View(self.flow, self.cells, addresses, pending, self.whole)
        return self._read(int(addresses), pending)

    def __setitem__(self, key: Value, value: Value) -> None:
        addresses, pending = self._narrow(key)
        values = np.broadcast_to(np.asarray(contents(value), dtype=object), addresses.shape) if addresses.ndim else None
        for address, item in [(addresses, value)] if values is None else zip(addresses.flat, values.flat, strict=True):
            item = number(item)
            if not isinstance(item, (Number, int, float)):
                raise Unsupported(f"storing a {type(item).__name__} in an array")
            if not pending:
                self.flow.write(self.cells, int(address), item)
                continue
            for lanes, place in self._options(int(address), pending):
                self.flow.write(self.cells, place, select(lanes, item, self.cells[place]))

    def _options(self, address: int, pending: Pending) -> list[tuple[Condition, int]]:
        found: list[tuple[Condition, int]] = [(True, address)]
        for index, stride, length in pending:
            pairs = itertools.product(found, options(self.flow, index, length))
            found = [(before & lanes, place + stride * i) for (before, place), (lanes, i) in pairs]
        if len(found) > MAX_CHOICES:
            raise Unsupported(f"an index that chooses among more than {MAX_CHOICES} changing values")
        return found

    def _read(self, address: int, pending: Pending) -> Value:
        if not pending:
            return self.cells[address]
        if any(length >= MIN_TABLE and possible(index) is None for index, _, length in pending):
            values = tuple(self.cells[place] for place in self.whole)
            if not any(map(is_symbol, values)):
                moved = sum(stride * _checked(self.flow, index, length) for index, stride, length in pending)
                return look_up(moved + self.cells.tables.place(values) + address - self.whole.start)
        *others, (_, last) = self._options(address, pending)
        value = self.cells[last]
        for lanes, place in others:
            value = select(lanes, self.cells[place], value)
        return value


def contents(value: Value) -> Value:
    """A view's present values as a NumPy array of objects. Anything else stays as it is."""
    if not isinstance(value, View):
        return value
    return np.array([value[index] for index in np.ndindex(value.shape)], dtype=object).reshape(value.shape)


def scratch(flow: Flow, tables: Tables, values: Floats) -> View:
    """A new array with these values, which lives for one step."""
    flat = values.ravel().tolist()
    return View(flow, Cells(flat.__getitem__, tables), np.arange(values.size).reshape(values.shape))


@functools.cache
def _layout(dtype: np.dtype) -> dict[str, Ints]:
    """The addresses of each field's cells, in a record that begins at address 0."""
    return {
        name: offset // 8 + np.arange(kind.itemsize // 8).reshape(kind.shape)
        for name, (kind, offset, *_) in (dtype.fields or {}).items()
    }


class _Fields(dict[str, View]):
    """A record's fields by name. Each is made when it is first used."""

    def __init__(self, flow: Flow, cells: Cells, address: int, dtype: np.dtype) -> None:
        self._flow, self._cells, self._address, self._layout = flow, cells, address, _layout(dtype)

    def __missing__(self, name: str) -> View:
        return self.setdefault(name, View(self._flow, self._cells, self._address + self._layout[name]))


class RecordView:
    """A record of cells, with its fields as attributes."""

    def __init__(self, flow: Flow, cells: Cells, address: int, dtype: np.dtype) -> None:
        self.__dict__["__fields__"] = _Fields(flow, cells, address, dtype)

    def __getattr__(self, name: str) -> Value:
        field = self.__dict__["__fields__"][name]
        return field if field.ndim else field.cells[field.whole.start]

    def __setattr__(self, name: str, value: Value) -> None:
        self.__dict__["__fields__"][name][()] = value

    __getitem__, __setitem__ = __getattr__, __setattr__

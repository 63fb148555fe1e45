"""Names for the kinds of arrays and records in this package. Docstrings give their shapes."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Values = TypeVar("Values", float, Floats)
"""A number in the loop, or a whole column, for a function that works element by element."""
Numbers: TypeAlias = Sequence[float] | Floats
Ints: TypeAlias = NDArray[np.integer[Any]]
Flags: TypeAlias = NDArray[np.bool_]
Rows: TypeAlias = np.ndarray[Any, Any]
"""A structured array, one record a row. The `np.dtype` beside its user names the fields."""
Record: TypeAlias = Any
"""One row of a structured array, with its fields as attributes.

They are chosen at run time, so it has no static type.
"""
Json: TypeAlias = dict[str, Any]
"""Plain numbers, text, lists and tables by name: a result as `--json` prints it, or a file before it is checked."""
Fields: TypeAlias = Mapping[str, Any]
"""Any of the types in `results`, for code that picks its fields by name at run time."""


def mean(values: NDArray[Any]) -> Floats:
    """Along the first axis. On short arrays this and `rms` are several times faster than NumPy's own."""
    return np.add.reduce(values) / len(values)


def rms(values: Floats) -> float:
    return math.sqrt(np.vdot(values, values) / values.size)

"""Finds the misspelt field for which numba gives only a bare KeyError."""

import dis
import itertools
from collections.abc import Iterator, Mapping
from types import FunctionType

from mjwalk.control.controller import Controller
from mjwalk.errors import unknown

_ARGUMENTS = ("gains", "senses", "memory", "out")


def misspelt_field(controller: Controller) -> str | None:
    """The file, the line and the nearest names, for the first field that the step's records do not have."""
    step = getattr(controller.step, "py_func", controller.step)
    if not isinstance(step, FunctionType):
        return None
    fields = [[name for name in dtype.names or () if name != "_"] for dtype in controller.dtypes]
    records = dict(zip(_ARGUMENTS, fields, strict=True))
    own = dict(zip(step.__code__.co_varnames, fields, strict=False))
    return next(_typos(step, own, records | own, set()), None)


def _typos(
    function: FunctionType, records: Mapping[str, list[str]], in_helpers: Mapping[str, list[str]], seen: set[object]
) -> Iterator[str]:
    """A helper's argument is taken for the record whose name it has."""
    seen.add(function)
    code = function.__code__
    for before, use in itertools.pairwise(dis.get_instructions(code)):
        name = before.argval[-1] if isinstance(before.argval, tuple) and before.argval else before.argval
        on_record = "FAST" in before.opname and name in records and use.opname in ("LOAD_ATTR", "STORE_ATTR")
        if on_record and use.argval not in records[name]:
            line = use.positions.lineno if use.positions else code.co_firstlineno
            yield f"{code.co_filename}, line {line}: {unknown(f'field of {name}', use.argval, records[name])}"
    for name in code.co_names:
        helper = getattr(function.__globals__.get(name), "py_func", None)
        if isinstance(helper, FunctionType) and helper not in seen:
            yield from _typos(helper, in_helpers, in_helpers, seen)

"""Digests of all that a job reads beside a gait's settings: the user's files, and the user's code with its data."""

import dis
import functools
import hashlib
import itertools
import logging
import numbers
import sys
import sysconfig
from collections.abc import Iterable, Iterator, Mapping, Set
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType

import mujoco
import numpy as np

from mjwalk import files
from mjwalk.bodies.mjcf_files import with_included
from mjwalk.errors import InputError
from mjwalk.gaitfile.gait import Gait
from mjwalk.gaitfile.schema import Stage

MAX_DEPTH = 40
_CHANGERS = {"append", "extend", "insert", "add", "update", "pop", "clear", "setdefault"}
_INSTALLED = tuple({sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")})
Digests = dict[str, str]


def of_files(gait: Gait, stages: Iterable[Stage] = ()) -> Digests:
    """Return hashes of the user's files for the body and the grounds."""
    grounds = [(trial.ground or "").strip() for stage in stages for trial in stage.trials]
    found = with_included([*gait.settings.inputs(), *(g[4:] for g in grounds if g.startswith("csv:"))])
    return {f"The file {file}": hashlib.sha256(file.read_bytes()).hexdigest() for file in found}


def of_code(gait: Gait, terms: Mapping[str, object] | None = None) -> Digests:
    """Return hashes of the user's controller, devices and terms. Comments and line numbers do not count."""
    units = {unit.name: unit for unit in (gait.own_controller, *gait.own_devices) if unit}
    found = Digests()
    for name, value in (*units.items(), *(terms or {}).items()):
        digest = hashlib.sha256()
        for part in _parts(value, {}, 0):
            digest.update(part if isinstance(part, bytes) else part.encode(errors="replace"))
        found[f"The code of {name!r}"] = f"{sys.implementation.cache_tag} {digest.hexdigest()}"
    return found


@functools.cache
def of_package() -> str:
    """Return a digest of mjwalk's own code and bodies, and of MuJoCo's version."""
    sources = sorted([*files.PACKAGE.rglob("*.py"), *files.MODELS.glob("*.xml")])
    return hashlib.sha256(b"".join([mujoco.__version__.encode(), *map(Path.read_bytes, sources)])).hexdigest()


def check_same(then: Digests, now: Digests, job: str) -> None:
    """Refuse to go on with a job whose inputs have changed."""
    for key in sorted(then.keys() & now.keys()):
        if then[key].split()[:-1] != now[key].split()[:-1]:
            logging.getLogger("mjwalk").warning(f"{key} cannot be compared, since {job} began on another Python.")
        elif then[key] != now[key]:
            raise InputError(f"{key} has changed since {job} began. Put it back as it was, or begin anew elsewhere.")


def _is_installed(module: str | None) -> bool:
    if str(module).partition(".")[0] in (*sys.builtin_module_names, "mjwalk"):
        return True
    return str(getattr(sys.modules.get(str(module)), "__file__", "")).startswith(_INSTALLED) and module != "__main__"


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _written(code: CodeType) -> Iterator[str]:
    """The variables from outside that it changes, such as a count of its calls. They are no input."""
    instructions = list(dis.get_instructions(code))
    for this, after in itertools.pairwise(instructions):
        if this.opname in ("STORE_GLOBAL", "STORE_DEREF") and this.argval not in code.co_cellvars:
            yield this.argval
        calls_method = this.opname in ("LOAD_GLOBAL", "LOAD_DEREF") and after.opname in ("LOAD_ATTR", "LOAD_METHOD")
        if calls_method and after.argval in _CHANGERS:
            yield this.argval


def _function(function: FunctionType) -> list[object]:
    """Return a function's instructions, and the values that they can reach."""
    codes = list(_codes(function.__code__))
    names = [name for code in codes for name in code.co_names]
    reached = {name: function.__globals__[name] for name in names if name in function.__globals__}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        reached[name] = cell.cell_contents if cell != type(cell)() else None
    for name in {name for code in codes for name in _written(code)}:
        reached.pop(name, None)
    modules = [value for value in reached.values() if isinstance(value, ModuleType)]
    for module in modules:
        members = {n: vars(module)[n] for n in names if n in vars(module) and not _is_installed(module.__name__)}
        reached |= {f"{module.__name__}.{name}": value for name, value in members.items()}
        modules += [value for value in members.values() if isinstance(value, ModuleType) and value not in modules]
    constants = [c for code in codes for c in code.co_consts if not (isinstance(c, CodeType) or c is function.__doc__)]
    defaults = function.__defaults__, function.__kwdefaults__
    return [[code.co_code for code in codes], names, constants, reached, defaults]


def _parts(value: object, seen: dict[int, object], depth: int) -> Iterator[str | bytes]:
    """Equal in any process for equal values. Of a library's functions only the names count."""
    value = getattr(value, "py_func", value)  # of one that numba compiles
    yield f"<{type(value).__qualname__}>"
    if value is None or isinstance(value, str | bytes | numbers.Number | range | Path):
        yield repr(value)
    elif isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
        yield from (f"{value.dtype}{value.shape}", value.tobytes())
    elif isinstance(value, Set):
        yield from sorted(repr(list(_parts(item, {}, depth + 1))) for item in value)
    elif isinstance(value, ModuleType) or (
        isinstance(value, FunctionType | type) and _is_installed(value.__module__) and "<" not in value.__qualname__
    ):
        yield value.__name__
    elif depth < MAX_DEPTH and (isinstance(value, tuple) or id(value) not in seen):
        seen[id(value)] = value  # which also keeps its address from being used again
        for member in _members(value):
            yield from _parts(member, seen, depth + 1)


def _members(value: object) -> Iterable[object]:
    if isinstance(value, FunctionType):
        return _function(value)
    if isinstance(value, Mapping):
        return itertools.chain(*value.items())
    if isinstance(value, list | tuple | np.ndarray):
        return value.flat if isinstance(value, np.ndarray) else value
    if isinstance(value, functools.partial):
        return value.func, value.args, value.keywords
    if isinstance(value, MethodType):
        return value.__func__, value.__self__
    if isinstance(value, type):
        return [each for name, each in vars(value).items() if name == "__call__" or not name.startswith("_")]
    if hasattr(value, "__array__"):  # such as a table of pandas
        return [np.asarray(value)]
    slots = [name for kind in type(value).__mro__ for name in getattr(kind, "__slots__", ()) if name[:2] != "__"]
    fields = {name: getattr(value, name, None) for name in slots} | getattr(value, "__dict__", {})
    cached = [name for name in fields if isinstance(getattr(type(value), name, None), functools.cached_property)]
    return type(value), getattr(value, "__name__", None), {name: fields[name] for name in fields if name not in cached}

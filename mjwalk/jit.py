"""Compiling with numba, and a disk cache that follows the sources of all compiled code.

Each controller is compiled apart and called through a pointer, so a new one costs seconds. The cache is locked while
it is written, and a damaged file is compiled again. With no writable folder, each process compiles anew.
"""

import contextlib
import functools
import hashlib
import logging
import os
import tempfile
import threading
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar, cast

import filelock
import numba
import numpy as np
import platformdirs
from numba.core.errors import NumbaError
from numba.extending import register_jitable

from mjwalk.arrays import Floats, Record, Rows
from mjwalk.files import PACKAGE, whole

Function = TypeVar("Function", bound=Callable[..., Any])

Compiled = TypeVar("Compiled")
DISABLED = bool(getattr(numba.config, "DISABLE_JIT", False))
_one_thread = threading.RLock()
# Nothing in the loop allocates, so reference counting is off. NaN keeps its meaning.
OPTIONS: Any = {"error_model": "numpy", "_nrt": False, "fastmath": {"contract", "arcp", "nsz"}}
_COMPILED_SOURCES = (
    "jit.py",
    "analysis/scans.py",
    "bodies/*.py",
    "engine/**/*.py",
    "muscles/*.py",
    "energy/*.py",
    "tracer/*.py",
    "world/**/*.py",
    "control/**/*.py",
    "rl/task.py",
)


def jitable(function: Function) -> Function:
    """Let compiled code call `function`. Called from Python, it stays plain Python."""
    return cast(Function, register_jitable(forceinline=True, **OPTIONS)(function))


def records(dtype: np.dtype, count: int = 1) -> Rows:
    """Return zeroed records whose fields are attributes, in Python as in compiled code."""
    return np.zeros(count, dtype=np.dtype((np.record, dtype)))


def rows_of(dtype: np.dtype, rows: Sequence[Mapping[str, object]]) -> Rows:
    """Return records with these fields by name, and zeros in the others."""
    table = records(dtype, len(rows))
    for record, fields in zip(table, rows, strict=True):
        for name, value in fields.items():
            record[name] = value
    return table


def attributes(flat: Floats, dtype: np.dtype) -> Record:
    """Wrap floats as a record for plain Python.

    It is faster than `np.record`, whose own attributes also hide fields.
    """
    record = flat.view(dtype)

    def field(name: str) -> property:
        view = record[name] if record[name].ndim == 1 else record[name][0]
        if dtype[name].shape:
            return property(lambda _: view, lambda _, value: view.__setitem__(..., value))
        return property(lambda _: view[0], lambda _, value: view.__setitem__(0, value))

    return type("Record", (), {"__slots__": (), **{name: field(name) for name in dtype.names or ()}})()


@functools.cache
def cache_folder() -> Path | None:
    """Return a writable folder named after the compiled sources, or None if there is none.

    numba notices a change only in the file of the outermost function, so the name does the rest.
    """
    digest = hashlib.sha256(numba.__version__.encode())
    for pattern in _COMPILED_SOURCES:
        for file in sorted(PACKAGE.glob(pattern)):
            digest.update(file.read_bytes())
    folder = Path(os.environ.get("MJWALK_CACHE") or platformdirs.user_cache_dir("mjwalk")) / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


def remembered(key: str, make: Callable[[], bytes]) -> bytes:
    """Return what `make` gives, from the cache if it is there and whole."""
    folder = cache_folder()
    if folder is None:
        return make()
    file, size = folder / f"{key[:40]}.batch", hashlib.sha256().digest_size
    with contextlib.suppress(OSError):
        stored = file.read_bytes()
        if hashlib.sha256(stored[size:]).digest() == stored[:size]:
            return stored[size:]
    made = make()
    with contextlib.suppress(OSError), whole(file) as partial:
        partial.write_bytes(hashlib.sha256(made).digest() + made)
    return made


def is_ours(function: Callable[..., object]) -> bool:
    return str(getattr(function, "__module__", "")).startswith("mjwalk.")


def cached(function: Callable[..., object], compile_it: Callable[[bool], Compiled]) -> Compiled:
    """Compile `function` through our cache if it is ours. `compile_it` is told whether numba may use the cache.

    numba's index is not safe from two writers, so a lock is held. A cache that fails is cleared, and then done without.
    """
    folder = cache_folder() if is_ours(function) else None
    stem = f"{Path(function.__code__.co_filename).stem}.{function.__name__}"
    if folder is None or not any(folder.glob(f"*/{stem}-*.nbi")):
        name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        logging.getLogger("mjwalk").info("Compiling %s%s...", name, ", once for this install" if folder else "")
    if folder is None:
        return compile_it(False)
    config: Any = numba.config
    with _one_thread, contextlib.ExitStack() as stack:
        stack.callback(setattr, config, "CACHE_DIR", config.CACHE_DIR)
        config.CACHE_DIR = str(folder)
        for _ in range(2):
            with contextlib.suppress(OSError), filelock.FileLock(folder / f"{stem}.lock"):
                try:
                    return compile_it(True)
                except NumbaError:
                    raise
                except Exception:  # Unpickling a damaged file can raise anything.
                    for file in folder.glob(f"*/{stem}-*.nb[ic]"):
                        file.unlink(missing_ok=True)
    return compile_it(False)


def entry_point(function: Function, signature: tuple[numba.types.Type, ...]) -> Function:
    """Compile one of our functions to run without the GIL. The result does not check its arguments' types."""
    dispatcher = cached(function, lambda cache: numba.njit([signature], cache=cache, nogil=True, **OPTIONS)(function))
    return cast(Function, dispatcher.get_overload(signature))

"""Compiling with numba, and a disk cache that follows the sources of all compiled code."""

import contextlib
import functools
import hashlib
import logging
import os
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.extending import register_jitable

from mjwalk.arrays import Floats, Record, Rows
from mjwalk.files import PACKAGE, whole

Function = TypeVar("Function", bound=Callable[..., Any])

# Nothing in the loop allocates, so reference counting is off. NaN keeps its meaning.
OPTIONS: Any = {"error_model": "numpy", "_nrt": False, "fastmath": {"contract", "arcp", "nsz"}}
_COMPILED_SOURCES = (
    "jit.py",
    "bodies/*.py",
    "engine/**/*.py",
    "muscles/*.py",
    "world/*.py",
    "control/**/*.py",
    "rl.py",
)


def jitable(function: Function) -> Function:
    """Let compiled code call `function`. Called from Python, it stays plain Python."""
    return cast(Function, register_jitable(forceinline=True, **OPTIONS)(function))


def records(dtype: np.dtype, count: int = 1) -> Rows:
    """Zeroed records whose fields are attributes, in Python as in compiled code."""
    return np.zeros(count, dtype=np.dtype((np.record, dtype)))


def attributes(flat: Floats, dtype: np.dtype) -> Record:
    """A record of floats for plain Python: faster than `np.record`, whose own attributes also hide fields."""
    record = flat.view(dtype)

    def field(name: str) -> property:
        view = record[name] if record[name].ndim == 1 else record[name][0]
        if dtype[name].shape:
            return property(lambda _: view, lambda _, value: view.__setitem__(..., value))
        return property(lambda _: view[0], lambda _, value: view.__setitem__(0, value))

    return type("Record", (), {"__slots__": (), **{name: field(name) for name in dtype.names or ()}})()


@functools.cache
def cache_folder() -> Path | None:
    """A writable folder named after the compiled sources, or None if there is none.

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
    """What `make` gives, from the cache if it is there and whole."""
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


@contextlib.contextmanager
def cached(function: Callable[..., object]) -> Iterator[bool]:
    """Point numba at our cache while it compiles `function`, and yield whether it may use it."""
    folder = cache_folder() if is_ours(function) else None
    stem = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
    index = f"*/{Path(function.__code__.co_filename).stem}.{function.__name__}-*.nbi"
    if folder is None or not any(folder.glob(index)):
        logging.getLogger("mjwalk").info("Compiling %s%s...", stem, ", once for this install" if folder else "")
    config: Any = numba.config
    before, config.CACHE_DIR = config.CACHE_DIR, str(folder or "")
    try:
        yield folder is not None
    finally:
        config.CACHE_DIR = before

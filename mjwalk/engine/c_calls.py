"""Calls into C that work alike from compiled code and from Python.

Addresses travel as integers. Compiled code links to the library that the `mujoco` package has loaded.

MuJoCo's profiling timers are switched off for the process, since they take an eighth of a step.
"""

import contextlib
import ctypes
import logging
import sys
import threading
from collections.abc import Callable, Iterator
from pathlib import Path

import llvmlite.binding
import mujoco
from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.extending import intrinsic, overload

from mjwalk.jit import OPTIONS


def _library_path() -> str:
    folder = Path(mujoco.__file__).parent
    for pattern in ("libmujoco.so*", "libmujoco.*dylib", "mujoco.dll"):
        for file in sorted(folder.glob(pattern)):
            return str(file)
    raise ImportError(f"MuJoCo's shared library is not in {folder}.")


_LIBRARY = ctypes.CDLL(_library_path())
llvmlite.binding.load_library_permanently(_library_path())

STEP_FUNCTION = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 4)
"""The C type of a controller's step: pointers to its gains, senses, memory and output."""


def stop_timers() -> None:
    """Remove the profiler's clock that the Python bindings install: reading it takes an eighth of a step."""
    if mujoco.get_mjcb_time() is None:  # not the user's own
        ctypes.c_void_p.in_dll(_LIBRARY, "mjcb_time").value = None


stepping = threading.local()
"""`stepping.now` is set while this thread is in our loop, which reads MuJoCo's warnings from their counters."""


def _warn(message: str) -> None:
    if not getattr(stepping, "now", False):
        logging.getLogger("mujoco").warning(message)


def take_warnings() -> None:
    """Keep MuJoCo from printing its warnings and from writing MUJOCO_LOG.TXT. Those of other code go to `logging`."""
    if mujoco.get_mju_user_warning() is None:  # not the user's own
        mujoco.set_mju_user_warning(_warn)


def _declare(name: str) -> Callable[..., None]:
    """Wrap the MuJoCo function `name`, which takes the addresses of a model and its data, for Python and numba."""
    foreign = getattr(_LIBRARY, name)
    foreign.argtypes = [ctypes.c_void_p] * 2
    foreign.restype = None
    external = types.ExternalFunction(name, types.void(types.intp, types.intp))

    def call(*values: int) -> None:
        foreign(*map(int, values))

    overload(call, jit_options=OPTIONS, strict=False)(lambda *values: lambda *values: external(*values))
    return call


mj_step1, mj_step2, mj_kinematics = (_declare(name) for name in ("mj_step1", "mj_step2", "mj_kinematics"))


def call_step(function: int, gains: int, senses: int, memory: int, output: int) -> None:
    """Call the `STEP_FUNCTION` at an address."""
    STEP_FUNCTION(int(function))(int(gains), int(senses), int(memory), int(output))


@intrinsic
def _call_address(_: object, function: object, gains: object, senses: object, memory: object, output: object) -> object:
    def generate(context: BaseContext, builder: ir.IRBuilder, signature: object, values: list[ir.Value]) -> object:
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in values[1:]])
        builder.call(builder.inttoptr(values[0], kind.as_pointer()), values[1:])
        return context.get_dummy_value()

    return types.void(*[types.intp] * 5), generate


overload(call_step, jit_options=OPTIONS)(
    lambda function, gains, senses, memory, output: (
        lambda function, gains, senses, memory, output: _call_address(function, gains, senses, memory, output)  # type: ignore[call-arg]
    )
)


_catchers: dict[int, Callable[[BaseException], None]] = {}  # by thread
_hooks: list[Callable[["sys.UnraisableHookArgs"], object]] = []
_changing_hook = threading.Lock()


def _hook(report: "sys.UnraisableHookArgs") -> None:
    if catcher := _catchers.get(threading.get_ident()):
        catcher(report.exc_value or RuntimeError(report.err_msg))
    else:
        _hooks[0](report)


@contextlib.contextmanager
def catching(catcher: Callable[[BaseException], None]) -> Iterator[None]:
    """Pass errors of compiled steps in this thread to `catcher`. numba can only send them to `sys.unraisablehook`."""
    thread = threading.get_ident()
    with _changing_hook:
        if not _catchers:
            _hooks[:], sys.unraisablehook = [sys.unraisablehook], _hook
        outer, _catchers[thread] = _catchers.get(thread), catcher
    try:
        yield
    finally:
        with _changing_hook:
            _catchers.pop(thread) if outer is None else _catchers.update({thread: outer})
            if not _catchers:
                sys.unraisablehook = _hooks[0]

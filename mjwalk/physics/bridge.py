"""Calls into C that work alike from compiled code and from Python.

Addresses travel as integers. Compiled code links to the library that the `mujoco` package has loaded.
"""

import ctypes
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite.binding
import mujoco
from llvmlite import ir
from numba import types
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


def _declare(name: str, *arguments: Any) -> Callable[..., None]:
    """The MuJoCo function `name`, whose arguments are addresses (`intp`) or C integers (`intc`)."""
    foreign = getattr(_LIBRARY, name)
    foreign.argtypes = [ctypes.c_void_p if kind == types.intp else ctypes.c_int for kind in arguments]
    foreign.restype = None
    external = types.ExternalFunction(name, types.void(*arguments))

    def call(*values: int) -> None:
        foreign(*map(int, values))

    overload(call, jit_options=OPTIONS, strict=False)(lambda *values: lambda *values: external(*values))
    return call


mj_step1, mj_step2, mj_kinematics, mj_comPos, mj_comVel = (
    _declare(name, types.intp, types.intp)
    for name in ("mj_step1", "mj_step2", "mj_kinematics", "mj_comPos", "mj_comVel")
)
mj_rne = _declare("mj_rne", types.intp, types.intp, types.intc, types.intp)


def call_step(function: int, gains: int, senses: int, memory: int, output: int) -> None:
    """Call the `STEP_FUNCTION` at an address."""
    STEP_FUNCTION(int(function))(int(gains), int(senses), int(memory), int(output))


def doubles(address: int) -> Any:
    """An indexable pointer to the doubles at an address."""
    return ctypes.cast(int(address), ctypes.POINTER(ctypes.c_double))


@intrinsic
def _call_address(_: Any, function: Any, gains: Any, senses: Any, memory: Any, output: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in values[1:]])
        builder.call(builder.inttoptr(values[0], kind.as_pointer()), values[1:])
        return context.get_dummy_value()

    return types.void(*[types.intp] * 5), generate


@intrinsic
def _double_pointer(_: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.inttoptr(values[0], context.get_value_type(signature.return_type))

    return types.CPointer(types.float64)(types.intp), generate


overload(call_step, jit_options=OPTIONS)(
    lambda function, gains, senses, memory, output: (
        lambda function, gains, senses, memory, output: _call_address(function, gains, senses, memory, output)  # type: ignore[call-arg]
    )
)
overload(doubles, jit_options=OPTIONS)(lambda address: lambda address: _double_pointer(address))  # type: ignore[call-arg]

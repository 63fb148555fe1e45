"""Compiles a program for this processor, or takes its machine code from the cache."""

import dataclasses
import functools
import hashlib
import logging
import os
import pickle
import platform
import sys
import threading

import llvmlite
import llvmlite.binding as llvm

from mjwalk import jit
from mjwalk.errors import unknown
from mjwalk.tracer.codegen import assembly
from mjwalk.tracer.operations import C_CALLS
from mjwalk.tracer.program import Program

WIDTHS = ("4", "8", "16")
_compiling = threading.Lock()


@dataclasses.dataclass(frozen=True)
class Kernel:
    packed: bytes
    program: Program
    lanes: int
    addresses: dict[str, int]  # of the program's functions
    owner: llvm.ExecutionEngine  # of the memory at those addresses

    def __reduce__(self) -> tuple[object, ...]:
        return kernel, (self.packed, self.lanes)


@functools.cache
def _features() -> str:
    try:
        return str(llvm.get_host_cpu_features().flatten())
    except RuntimeError:  # LLVM cannot tell on this system
        return ""


def lanes() -> int:
    """How many single floats this processor's vectors hold, unless `MJWALK_LANES` says otherwise."""
    if chosen := os.environ.get("MJWALK_LANES"):
        if chosen not in WIDTHS:
            raise unknown("value of MJWALK_LANES", chosen, WIDTHS)
        return int(chosen)
    features = _features().split(",")
    return 16 if "+avx512f" in features else 8 if "+avx" in features else 4


def _machine(closed: bool) -> llvm.TargetMachine:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    # The small code model reaches constants without a register. It is used where it has been tried, and only for
    # code that calls nothing outside itself: llvmlite cannot place the table that such calls need.
    small = closed and platform.system() == "Linux" and "+avx" in _features().split(",")
    model = {"codemodel": "small", "reloc": "pic"} if small else {}
    return target.create_target_machine(llvm.get_host_cpu_name(), _features(), opt=2, jit=True, **model)


def _is_x86() -> bool:
    return platform.machine().lower() in ("x86_64", "amd64")


def kernel(packed: bytes, width: int | None = None) -> Kernel:
    """The kernel of a pickled `Program`."""
    with _compiling:
        return _kernel(packed, width or lanes())


def _print(program: Program, width: int) -> None:
    stages = {"operations": program.listing, "llvm": lambda: assembly(program, width, _is_x86())}
    if stage := os.environ.get("MJWALK_PRINT"):
        if stage not in stages:
            raise unknown("value of MJWALK_PRINT", stage, stages)
        print(stages[stage](), file=sys.stderr)


@functools.lru_cache(maxsize=32)
def _kernel(packed: bytes, width: int) -> Kernel:
    program: Program = pickle.loads(packed)
    closed = not any(op.kind in C_CALLS for phase in program.phases.values() for op in phase.ops.values())

    _print(program, width)

    def compile_program() -> bytes:
        logging.getLogger("mjwalk").info("Compiling for the batch engine...")
        return bytes(_machine(closed).emit_object(llvm.parse_assembly(assembly(program, width, _is_x86()))))

    target = f"{width} {llvm.get_host_cpu_name()} {_features()} {llvmlite.__version__}"
    code = jit.remembered(hashlib.sha256(packed + target.encode()).hexdigest(), compile_program)
    owner = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine(closed), use_lmm=closed or None)
    owner.add_object_file(llvm.ObjectFileRef.from_data(code))
    owner.finalize_object()
    return Kernel(packed, program, width, {name: owner.get_function_address(name) for name in program.functions}, owner)

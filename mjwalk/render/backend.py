"""Finds an OpenGL back end that works without a display or any setting."""

import functools
import importlib
import os
import subprocess
import sys
from typing import Protocol

PROBE_TIMEOUT = 30  # s
ADVICE = "No OpenGL was found, so this shows stick figures. For the full picture install Mesa: apt install libosmesa6."
_PROBE = """
import mujoco
context = mujoco.GLContext(64, 64)
context.make_current()
mujoco.MjrContext(mujoco.MjModel.from_xml_string("<mujoco/>"), 100).free()
context.free()
"""


def _environment(backend: str) -> dict[str, str]:
    """MuJoCo picks its back end on import, and PyOpenGL must agree with it."""
    rest = {name: value for name, value in os.environ.items() if name != "PYOPENGL_PLATFORM"}
    return rest | {"MUJOCO_GL": backend}


def works(backend: str) -> bool:
    """Whether a back end can make a context. It is tried in a child, since a bad one may crash."""
    try:
        probe = subprocess.run(
            [sys.executable, "-c", _PROBE], env=_environment(backend), capture_output=True, timeout=PROBE_TIMEOUT
        )
    except subprocess.TimeoutExpired:
        return False
    return probe.returncode == 0


@functools.cache
def find_backend() -> str | None:
    """The first back end that works, trying the user's own choice first."""
    wanted = os.environ.get("MUJOCO_GL", "").lower()
    if wanted in ("disable", "disabled", "off", "false", "0"):
        return None
    usual = {"linux": ["egl", "osmesa", "glfw"], "darwin": ["cgl"]}.get(sys.platform, ["glfw"])
    return next(filter(works, sorted(usual, key=lambda name: name != wanted)), None)


class Context(Protocol):
    def make_current(self) -> None: ...

    def free(self) -> None: ...


def gl_context(backend: str, width: int, height: int) -> Context:
    """A new context of that back end, made current."""
    context: Context = importlib.import_module(f"mujoco.{backend}").GLContext(width, height)
    context.make_current()
    return context

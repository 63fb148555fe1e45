"""MuJoCo's interactive viewer, showing a live gait."""

import logging
import os
import shutil
import subprocess
import sys
import sysconfig
import threading
from collections.abc import Sequence

import mujoco

from mjwalk.errors import SimulationError
from mjwalk.gaitfile.gait import Gait
from mjwalk.gaitfile.schema import LOOKS
from mjwalk.render.backend import works
from mjwalk.render.live import KEYS, Live


def restart_under_mjpython() -> None:
    """On macOS a window needs MuJoCo's own launcher, so replace this command with the same under it."""
    if sys.platform == "darwin" and "MJPYTHON_BIN" not in os.environ:
        launcher = shutil.which("mjpython", path=sysconfig.get_path("scripts")) or shutil.which("mjpython")
        if launcher is None:
            raise SimulationError(
                "On macOS the viewer needs mjpython, which comes with MuJoCo. Or use the browser: add --web."
            )
        try:
            subprocess.run(["otool", "-l", sys.executable], capture_output=True, check=True)
        except (OSError, subprocess.CalledProcessError):
            raise SimulationError(
                "On macOS the viewer needs Xcode's tools: xcode-select --install. Or use the browser: add --web."
            ) from None
        # The launcher is a script, and its first line fails if the interpreter's path has a space.
        os.execv(sys.executable, [sys.executable, launcher, "-m", "mjwalk", *sys.argv[1:]])


def view(gait: Gait, *, web: bool = False, port: int = 0, others: Sequence[Gait] = (), look: str = LOOKS[0]) -> None:
    """Show a gait live until the window is closed or, with `web`, in a browser until Ctrl-C.

    A key switches to each of `others` in turn.
    """
    if web:
        from mjwalk.render.web import serve

        serve(Live(gait, others, look), port)
        return
    if port:
        logging.getLogger("mjwalk").warning("The port has no effect without --web.")
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise SimulationError("There is no display for a window. Add --web to use a browser instead.")
    if sys.platform == "linux" and not works("glfw"):
        raise SimulationError("The display cannot open an OpenGL window. Add --web to use a browser instead.")
    _show(Live(gait, others, look))


def _show(live: Live) -> None:
    from mujoco.viewer import launch_passive

    visual = live.visual
    actions = {key.glfw: action for action, key in KEYS.items()}
    threads = set(threading.enumerate())
    try:
        with launch_passive(
            visual.model,
            visual.data,
            key_callback=lambda key: live.requests.put(actions.get(key, "")),
            show_left_ui=False,
            show_right_ui=False,
        ) as window:
            font, corner, framed = mujoco.mjtFontScale.mjFONTSCALE_100, mujoco.mjtGridPos, -1
            while window.is_running():
                live.update()
                with window.lock():
                    if framed != (framed := live.resets):
                        visual.frame(window.cam)
                    visual.aim(window.cam, live.signal)
                    window.user_scn.ngeom = 0
                    visual.decorate(window.user_scn, visual.extras(live.signal))
                window.set_texts(
                    [
                        (font, corner.mjGRID_TOPLEFT, live.status(), ""),
                        (font, corner.mjGRID_BOTTOMLEFT, live.help(), ""),
                        *[(mujoco.mjtFont.mjFONT_BIG, corner.mjGRID_TOP, live.banner(), "")] * bool(live.banner()),
                    ]
                )
                window.sync()
    finally:  # The window's thread must finish before the interpreter tears GLFW down.
        for thread in set(threading.enumerate()) - threads:
            thread.join(5.0)

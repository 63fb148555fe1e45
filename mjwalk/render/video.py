"""Draws a recording frame by frame and streams the frames to MP4 or GIF."""

import contextlib
import logging
import subprocess
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import imageio_ffmpeg
import mujoco
import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw, ImageFont

from mjwalk import files
from mjwalk.errors import InputError, SimulationError, within
from mjwalk.formats.recording import Recording
from mjwalk.render import sticks
from mjwalk.render.backend import ADVICE, find_backend, gl_context
from mjwalk.render.puppet import Puppet

FRAME_RATE = 25
MAX_SIDE = 4096  # pixels
SMOOTHING = 1.0  # s over which the speed shown and the camera's height are averaged
_CODECS = {
    ".mp4": ["-c:v", "libx264", "-preset", "veryfast", "-crf", "20", "-pix_fmt", "yuv420p", "-movflags", "+faststart"],
    # A palette for each frame lets a GIF stream; one for the whole film would hold it all in memory.
    ".gif": [
        "-filter_complex",
        "split[a][b];[a]palettegen=stats_mode=single:max_colors=96[p];[b][p]paletteuse=new=1:dither=none",
    ],
}
Painter = Callable[[float], Image.Image]


def video(
    recording: Recording,
    path: files.PathLike,
    *,
    width: int = 960,
    height: int = 540,
    progress: Callable[[float], None] | None = None,
) -> None:
    """Write `.mp4` or `.gif`. `progress` is told the time of each frame."""
    file = files.check_writable(path, files.VIDEOS)
    width, height = (
        int(within("A video's width and height", side, 64, MAX_SIDE, "pixels")) // 2 * 2 for side in (width, height)
    )
    with painter(recording, width, height) as paint:

        def frames() -> Iterator[Image.Image]:
            for time in np.arange(recording.time[0], recording.time[-1] + 1e-9, 1 / FRAME_RATE):
                yield caption(paint(time), recording, time)
                if progress:
                    progress(time)

        encode(frames(), file, width, height)


def encode(frames: Iterable[Image.Image], file: Path, width: int, height: int) -> None:
    source = ["-f", "rawvideo", "-pix_fmt", "rgb24", "-s", f"{width}x{height}", "-r", str(FRAME_RATE), "-i", "-"]
    with files.whole(file) as partial:
        command = [
            imageio_ffmpeg.get_ffmpeg_exe(),
            "-y",
            "-v",
            "fatal",
            *source,
            *_CODECS[file.suffix.lower()],
            f"file:{partial}",
        ]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as ffmpeg:
            assert ffmpeg.stdin is not None
            try:
                with contextlib.suppress(BrokenPipeError):
                    for frame in frames:
                        ffmpeg.stdin.write(frame.tobytes())
            except BaseException:
                ffmpeg.kill()
                raise
            finally:
                complaint = ffmpeg.communicate()[1]
        if ffmpeg.returncode:
            raise SimulationError(f"ffmpeg could not write {file}: {complaint.decode(errors='replace').strip()}")


@contextlib.contextmanager
def painter(recording: Recording, width: int, height: int) -> Iterator[Painter]:
    """A function from time to picture: MuJoCo's if there is a body and OpenGL, and otherwise a stick figure."""
    if "hip_flexion_r" not in recording:
        raise InputError("A video needs joint angles, and this recording has none.")
    puppet = Puppet(recording.settings) if recording.settings else None
    backend = find_backend() if puppet else None
    if puppet is None or backend is None:
        if puppet:
            logging.getLogger("mjwalk").warning(ADVICE)
        yield lambda time: _stick_frame(recording, puppet, time, width, height)
        return
    model = puppet.model
    model.vis.global_.offwidth, model.vis.global_.offheight = width, height
    drawn, camera, options = mujoco.MjvScene(model, 1000), mujoco.MjvCamera(), mujoco.MjvOption()
    viewport, pixels = mujoco.MjrRect(0, 0, width, height), np.empty((height, width, 3), np.uint8)
    puppet.frame(camera)
    drawn.flags[mujoco.mjtRndFlag.mjRND_REFLECTION] = False

    def paint(time: float) -> Image.Image:
        signal = sticks.signal_at(recording, time)
        puppet.pose(signal)
        around = slice(*np.searchsorted(recording.time, [time - SMOOTHING / 2, time + SMOOTHING / 2]))
        puppet.aim(camera, signal, float(recording["ground.height"][around].mean()))
        mujoco.mjv_updateCamera(model, puppet.data, camera, drawn)  # first, since the floor is laid around it
        mujoco.mjv_updateScene(model, puppet.data, options, None, camera, mujoco.mjtCatBit.mjCAT_ALL, drawn)
        puppet.decorate(drawn, signal)
        mujoco.mjr_render(viewport, drawn, context)
        mujoco.mjr_readPixels(pixels, None, viewport, context)
        return Image.fromarray(pixels[::-1])

    with gl_context(backend, width, height):
        context = mujoco.MjrContext(model, mujoco.mjtFontScale.mjFONTSCALE_100)
        try:
            mujoco.mjr_setBuffer(mujoco.mjtFramebuffer.mjFB_OFFSCREEN, context)
            yield paint
        finally:
            context.free()


def caption(image: Image.Image, recording: Recording, time: float) -> Image.Image:
    """Write the gait's name, the time and the speed on a frame."""
    since = max(recording.time[0], time - SMOOTHING)
    now, before = sticks.signal_at(recording, time), sticks.signal_at(recording, since)
    forward, right = (now(name) - before(name) for name in ("pelvis_tx", "pelvis_tz"))
    speed = np.copysign(np.hypot(forward, right), forward) / (time - since) if time > since else now("pelvis_tx_u")
    size = max(11, image.height // 24)
    text = f"{recording.name}\n{time:.2f} s\n{speed:.2f} m/s"
    ImageDraw.Draw(image).multiline_text((size, size * 0.8), text, fill="#1d2733", font=ImageFont.load_default(size))
    return image


def _stick_frame(recording: Recording, puppet: Puppet | None, time: float, width: int, height: int) -> Image.Image:
    signal, image = sticks.signal_at(recording, time), Image.new("RGB", (width, height), "white")
    pen, scale, centre = (
        ImageDraw.Draw(image),
        height / 2.3,
        signal("pelvis_tx") + 1j * (signal("ground.height") + 0.85),
    )

    def line(points: ArrayLike, colour: str | tuple[int, ...], thickness: float) -> None:
        places = (np.asarray(points) - centre) * scale
        pen.line(
            [(width / 2 + z.real, height / 2 - z.imag) for z in places],
            colour,
            max(1, round(thickness * scale)),
            joint="curve",
        )

    xs = np.floor(centre.real) + np.arange(-500, 501) / 100
    ground = xs + 1j * (np.interp(xs, *puppet.corners.T) if puppet else 0.0)
    line(ground, "#6b7480", 0.01)
    for point in ground[::50]:
        line([point, point - 0.06j], "#6b7480", 0.01)
    for near, far, top, _, _ in puppet.obstacles if puppet else ():
        line([(near + far) / 2 + 1j * top, (near + far) / 2 + 1j * signal("ground.height")], "#d98026", far - near)
    for start, end, colour in puppet.arrows(signal) if puppet else ():
        line([start[0] + 1j * start[2], end[0] + 1j * end[2]], tuple(round(255 * c) for c in colour[:3]), 0.015)
    for part, points in sticks.figure_lines(recording, time).items():
        line(points, sticks.COLOURS[part], 0.035)
    return image

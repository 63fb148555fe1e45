"""Pictures of a body from named signals: MuJoCo's if there is a body and OpenGL, and otherwise a stick figure."""

import logging
from collections.abc import Container

import mujoco
import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image, ImageDraw, ImageOps

from mjwalk.arrays import Flags, Floats
from mjwalk.errors import InputError, numbers, within
from mjwalk.gaitfile.schema import LOOKS, Settings
from mjwalk.render import sticks
from mjwalk.render.backend import ADVICE, find_backend, gl_context
from mjwalk.render.shapes import Shape, floor_lines, link, plain_floor
from mjwalk.render.visual_model import FORCE_COLOUR, Signal, VisualModel
from mjwalk.world.footholds import NEAR

MAX_SIDE = 4096  # pixels
CAMERAS = {"side": (90, -7), "left": (-90, -7), "front": (180, -7), "back": (0, -7), "top": (90, -89)}
"""Azimuth and elevation in degrees."""
HAZE, HAZE_SPAN = (0.74, 0.81, 0.9, 1.0), (4.0, 12.0)  # and the metres at which it begins, and hides all
GHOST_COLOUR, GHOST_SHARE = (25, 60, 130), 0.4


def even_size(width: float, height: float) -> tuple[int, int]:
    across, down = (int(within("A picture's width and height", n, 64, MAX_SIDE, "pixels")) for n in (width, height))
    return across // 2 * 2, down // 2 * 2


def parse_camera(camera: str | None) -> tuple[float, ...]:
    if camera is None or camera in CAMERAS:
        return CAMERAS.get(camera or "", ())
    example = f"Write {', '.join(CAMERAS)}, or AZIMUTH,ELEVATION[,DISTANCE] in degrees and metres."
    view = numbers(camera, range(2, 4), "camera", example)
    if not -90 <= view[1] <= 90 or not all(0.3 <= distance <= 30 for distance in view[2:]):
        raise InputError(f"The camera {camera!r} needs an elevation within 90 degrees and a distance of 0.3 to 30 m.")
    return tuple(view)


def _light_for_software(model: mujoco.MjModel, scene: mujoco.MjvScene) -> None:
    """Put a plain floor in haze in place of shadows, a sky and textures, which without a GPU take most of the time."""
    flags = mujoco.mjtRndFlag
    for flag in (flags.mjRND_REFLECTION, flags.mjRND_SHADOW, flags.mjRND_SKYBOX, flags.mjRND_HAZE):
        scene.flags[flag] = False
    scene.flags[flags.mjRND_FOG], model.vis.rgba.fog = True, HAZE
    model.vis.map.fogstart, model.vis.map.fogend = np.divide(HAZE_SPAN, model.stat.extent)
    plain_floor(model)
    model.vis.quality.shadowsize = 0


def _backdrop(camera: mujoco.MjvCamera) -> Shape:
    """Return a wall behind all that can be seen, which the haze hides."""
    turn, rise = np.radians([camera.azimuth, camera.elevation])
    ahead = np.array([np.cos(turn) * np.cos(rise), np.sin(turn) * np.cos(rise), np.sin(rise)])
    near = camera.lookat + HAZE_SPAN[1] * ahead
    return link("CYLINDER", 100.0, near, near + 0.1 * ahead, HAZE)


class Canvas:
    """Close it when you are done. Several can be open at once."""

    def __init__(
        self, settings: Settings | None, width: int, height: int, camera: str | None = None, look: str = LOOKS[0]
    ) -> None:
        self.width, self.height, view = width, height, parse_camera(camera)
        self.visual = visual = VisualModel(settings, look) if settings else None
        backend, self._gl = find_backend() if visual else None, None
        if visual is None or backend is None:
            log = logging.getLogger("mjwalk")
            log.warning(ADVICE if visual else "This file does not say which body it is of, so it is a stick figure.")
            if camera not in (None, "side"):
                log.warning("A stick figure is seen from the side, whatever the camera.")
            return
        visual.model.vis.global_.offwidth, visual.model.vis.global_.offheight = width, height
        self._scene, self._camera = mujoco.MjvScene(visual.model, 1000), mujoco.MjvCamera()
        _light_for_software(visual.model, self._scene)
        visual.frame(self._camera)
        for name, value in zip(("azimuth", "elevation", "distance"), view, strict=False):
            setattr(self._camera, name, value)
        farther = max(self._camera.distance - HAZE_SPAN[0] + 1, 0.0) / visual.model.stat.extent
        visual.model.vis.map.fogstart += farther
        visual.model.vis.map.fogend += farther
        self._gl = gl_context(backend, width, height)
        self._context = mujoco.MjrContext(visual.model, mujoco.mjtFontScale.mjFONTSCALE_100)
        mujoco.mjr_setBuffer(mujoco.mjtFramebuffer.mjFB_OFFSCREEN, self._context)

    def close(self) -> None:
        if self._gl is not None:
            self._gl.make_current()
            self._context.free()
            self._gl.free()
            self._gl = None

    def paint(self, signal: Signal, known: Container[str], ground: float | None = None) -> Image.Image:
        """`known` has the signals that exist. `ground` is the height at which the camera is to stay."""
        visual = self.visual
        if visual is None or self._gl is None:
            return self._sticks(signal, known)
        visual.pose(signal)
        visual.aim(self._camera, signal, ground)
        floor = [_backdrop(self._camera), *(() if visual.uneven else floor_lines(self._camera.lookat))]
        image = Image.fromarray(
            self._render(self._camera, [*floor, *visual.shadows(), *visual.extras(signal, False)])[0]
        )
        for start, end, colour in visual.arrows(signal):
            if colour == FORCE_COLOUR:  # It points up the leg, which would hide it.
                self._arrow(image, start, end, tuple(round(255 * part) for part in colour[:3]))
        return image

    def _render(
        self, camera: mujoco.MjvCamera, shapes: list[Shape], alone: bool = False
    ) -> tuple[NDArray[np.uint8], Flags]:
        """Return the pixels and, for the body `alone`, which of them show it."""
        assert self._gl and self.visual
        self._gl.make_current()
        model, data, kinds = self.visual.model, self.visual.data, mujoco.mjtCatBit
        mujoco.mjv_updateCamera(model, data, camera, self._scene)  # first, since the floor is laid around it
        drawn = kinds.mjCAT_DYNAMIC if alone else kinds.mjCAT_ALL
        mujoco.mjv_updateScene(model, data, mujoco.MjvOption(), None, camera, drawn, self._scene)
        self.visual.decorate(self._scene, shapes)
        viewport = mujoco.MjrRect(0, 0, self.width, self.height)
        pixels, depth = np.empty((self.height, self.width, 3), np.uint8), np.ones((self.height, self.width), np.float32)
        mujoco.mjr_render(viewport, self._scene, self._context)
        mujoco.mjr_readPixels(pixels, depth if alone else None, viewport, self._context)
        return pixels[::-1], depth[::-1] < 1

    def haunt(self, image: Image.Image, signal: Signal, other: "Canvas") -> None:
        """Lay this canvas's body over another's last picture, half seen through and from the same camera."""
        if self.visual and self._gl and other._gl:
            self.visual.pose(signal)
            pixels, covered = self._render(other._camera, [], alone=True)
            tinted = ImageOps.colorize(Image.fromarray(pixels).convert("L"), GHOST_COLOUR, "#9cc3ff")
            image.paste(tinted, mask=Image.fromarray(covered * np.uint8(255 * GHOST_SHARE)))

    def _project(self, points: Floats) -> NDArray[np.complex128]:
        """Return the pixels, as across + 1j * down, of those points that are in front of the last camera."""
        eye = mujoco.mjv_averageCamera(*self._scene.camera)
        right, up, depth = np.array([np.cross(eye.forward, eye.up), eye.up, eye.forward]) @ (points - eye.pos).T
        scale, seen = self.height / 2 * eye.frustum_near / eye.frustum_top, depth > eye.frustum_near
        return np.asarray((self.width + 1j * self.height) / 2 + scale * (right - 1j * up)[seen] / depth[seen])

    def trace(self, image: Image.Image, points: Floats, colour: str) -> None:
        """Draw a line through points over the last picture."""
        if self._gl and len(pixels := self._project(points)) > 1:
            ImageDraw.Draw(image).line([(z.real, z.imag) for z in pixels], colour, max(round(self.height / 270), 1))

    def _arrow(self, image: Image.Image, start: Floats, end: Floats, colour: tuple[int, ...]) -> None:
        """Draw one over all else."""
        if len(ends := self._project(np.array([start, end]))) < 2:
            return
        (tail, tip), size, pen = ends, max(self.height / 150, 1.5), ImageDraw.Draw(image)
        along = (tip - tail) / max(abs(tip - tail), 1e-6) * min(4 * size, abs(tip - tail))
        outline = [(z.real, z.imag) for z in (tip, tip - along * (1 + 0.45j), tip - along * (1 - 0.45j))]
        pen.line([(z.real, z.imag) for z in (tail, tip - along)], colour, round(size))
        pen.polygon(outline, colour)

    def _sticks(self, signal: Signal, known: Container[str]) -> Image.Image:
        visual, width, height = self.visual, self.width, self.height
        if visual:
            visual.pose(signal)
        image, scale = Image.new("RGB", (width, height), "white"), height / 2.3
        pen, centre = ImageDraw.Draw(image), signal("pelvis_tx") + 1j * (signal("ground.height") + 0.85)

        def line(points: ArrayLike, colour: str | tuple[int, ...], thickness: float) -> None:
            places = (np.asarray(points) - centre) * scale
            pen.line(
                [(width / 2 + z.real, height / 2 - z.imag) for z in places],
                colour,
                max(1, round(thickness * scale)),
                joint="curve",
            )

        xs = np.floor(centre.real) + np.arange(-500, 501) / 100
        ground = xs + 1j * (np.interp(xs, *visual.corners.T) if visual else 0.0)
        line(ground, "#6b7480", 0.01)
        for point in ground[::50]:
            line([point, point - 0.06j], "#6b7480", 0.01)
        for near, far, top, _, _ in visual.obstacles if visual else ():
            line([(near + far) / 2 + 1j * top, (near + far) / 2 + 1j * signal("ground.height")], "#d98026", far - near)
        for x, _, z in visual.footholds(signal) if visual else ():
            line([x - NEAR + 1j * z, x + NEAR + 1j * z], "#2666d9", 0.025)
        for start, end, colour in visual.arrows(signal) if visual else ():
            line([start[0] + 1j * start[2], end[0] + 1j * end[2]], tuple(round(255 * c) for c in colour[:3]), 0.015)
        for part, points in sticks.figure_lines(signal, known).items():
            line(points, sticks.COLOURS[part], 0.035)
        return image

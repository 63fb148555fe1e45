"""Shapes that are added to a drawn scene. Each function returns one that turns a geom into its shape."""

from collections.abc import Callable, Iterator

import mujoco
import numpy as np

from mjwalk.arrays import Floats, Numbers

Shape = Callable[[mujoco.MjvGeom], None]
_UPRIGHT = np.eye(3)
FLOOR_COLOUR, LINE_COLOUR, LINES = (0.62, 0.66, 0.73, 1.0), (0.86, 0.92, 1.0, 1.0), 12  # and how many each way


def solid(kind: str, size: Numbers, centre: Numbers, colour: Numbers, axes: Floats = _UPRIGHT) -> Shape:
    """Return a `BOX` or an `ELLIPSOID` with these half sizes."""
    code, arrays = getattr(mujoco.mjtGeom, f"mjGEOM_{kind}"), [np.array(x, float) for x in (size, centre, axes.ravel())]
    return lambda geom: mujoco.mjv_initGeom(geom, code, *arrays, np.array(colour, np.float32))


def link(kind: str, width: float, start: Floats, end: Floats, colour: Numbers) -> Shape:
    """Return an `ARROW`, a `CAPSULE`, a `CYLINDER` or a `LINE` between two points."""

    def make(geom: mujoco.MjvGeom) -> None:
        solid(kind, np.zeros(3), np.zeros(3), colour)(geom)
        mujoco.mjv_connector(geom, getattr(mujoco.mjtGeom, f"mjGEOM_{kind}"), width, start, end)

    return make


def spindle(width: float, start: Floats, end: Floats, colour: Numbers) -> Shape:
    """Return an ellipsoid between two points."""

    def make(geom: mujoco.MjvGeom) -> None:
        link("CAPSULE", width, start, end, colour)(geom)
        geom.type = mujoco.mjtGeom.mjGEOM_ELLIPSOID

    return make


def plain_floor(model: mujoco.MjModel) -> None:
    """Take the tiles off a model's floor, for a scene that has `floor_lines`."""
    floors = model.geom_type == mujoco.mjtGeom.mjGEOM_PLANE
    model.geom_matid[floors], model.geom_rgba[floors], model.geom_size[floors, 2] = -1, FLOOR_COLOUR, 4.0


def floor_lines(centre: Floats) -> Iterator[Shape]:
    """Yield lines on the floor around a place, a metre apart."""
    x, y = centre[:2].round()
    for k in range(-LINES, LINES + 1):
        yield solid("BOX", (0.006, LINES, 5e-4), (x + k, y, 0.0), LINE_COLOUR)
        yield solid("BOX", (LINES, 0.006, 5e-4), (x, y + k + 0.5, 0.0), LINE_COLOUR)

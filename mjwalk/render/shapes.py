"""Shapes that are added to a drawn scene. Each function returns one that turns a geom into its shape."""

from collections.abc import Callable

import mujoco
import numpy as np

from mjwalk.arrays import Floats, Numbers

Shape = Callable[[mujoco.MjvGeom], None]
_UPRIGHT = np.eye(3)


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

"""Poses an OpenSim model and measures it, so that the import need not know each kind of joint and path point."""

import functools
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from mjwalk import files
from mjwalk.arrays import Floats
from mjwalk.errors import InputError

Component = Any  # OpenSim has no type annotations.
MAX_FILE = 50 * files.MEGABYTE
TO_MUJOCO = np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]])


@functools.cache
def opensim() -> ModuleType:
    try:
        import opensim
    except ImportError:
        raise InputError(
            'Reading .osim files needs OpenSim. In the mjwalk checkout, run: pip install ".[opensim]"'
        ) from None
    opensim.Logger.removeFileSink()
    opensim.Logger.setLevelString("off")
    return opensim  # type: ignore[no-any-return]


def vector(theirs: Component) -> Floats:
    return np.asarray(TO_MUJOCO @ theirs.to_numpy())


def body_of(frame: Component) -> str:
    return str(frame.findBaseFrame().getName())


class Probe:
    def __init__(self, file: Path) -> None:
        text = files.read_text(file, MAX_FILE)
        if "<OpenSimDocument" not in text or "</OpenSimDocument>" not in text or "<Model" not in text:
            raise InputError(f"{file} is not a whole OpenSim model.")
        with tempfile.TemporaryDirectory() as folder:  # OpenSim takes only UTF-8, and on Windows only plain names.
            copy = Path(folder) / "model.osim"
            copy.write_text(re.sub(r"^\s*<\?xml[^>]*>", "", text).lstrip(), encoding="utf-8")
            try:
                self.model: Component = opensim().Model(str(copy))
                self.state: Component = self.model.initSystem()
            except RuntimeError as error:
                reason = " ".join(str(error).replace(str(copy), file.name).split())[:400]
                raise InputError(f"OpenSim cannot load {file}: {reason}") from None
        self._parts = list(self.model.getComponentsList())
        self.coordinates = {each.getName(): each for each in self.model.getCoordinateSet()}
        self.defaults = {name: each.getValue(self.state) for name, each in self.coordinates.items()}
        self.held = {name for name, each in self.coordinates.items() if each.isConstrained(self.state)}
        """The coordinates that are locked, prescribed or coupled."""
        self.bodies = {each.getName(): each for each in self.parts("Body")}
        self.muscles = [each for each in self.parts("Muscle") if each.get_appliesForce()]
        self._coupled = bool(self.parts("Constraint"))

    def parts(self, kind: str) -> list[Component]:
        """Return all the model's components of one of OpenSim's classes, in its sets or anywhere else."""
        return [part for part in map(getattr(opensim(), kind).safeDownCast, self._parts) if part is not None]

    def pose(self, values: Mapping[str, float]) -> None:
        """The free coordinates that are not given are 0."""
        for name, each in self.coordinates.items():
            if name not in self.held:
                each.setClamped(self.state, False)
                each.setValue(self.state, float(values.get(name, 0.0)), False)
        if self._coupled:
            self.model.assemble(self.state)
        self.model.realizePosition(self.state)

    def frame(self, body: str) -> tuple[Floats, Floats]:
        """A body's rotation and origin."""
        transform = self.bodies[body].getTransformInGround(self.state)
        rotation = transform.R()
        matrix = np.array([[rotation.get(i, j) for j in range(3)] for i in range(3)])
        return TO_MUJOCO @ matrix @ TO_MUJOCO.T, vector(transform.p())

    def lengths(self) -> Floats:
        return np.array([muscle.getLength(self.state) for muscle in self.muscles])

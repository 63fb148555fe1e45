"""The form that every controller and device takes, ours and the user's."""

import dataclasses
import functools
import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from mjwalk.arrays import Record
from mjwalk.bodies.legs import LEGS
from mjwalk.errors import InputError, within

if TYPE_CHECKING:
    from mjwalk.bodies.body import Body

MAX_DELAY = 1.0  # s
LEFT = "left."  # begins the name of a parameter that makes the left leg differ from the right
Shape = int | Sequence[int]
Patterns = Mapping[str, Sequence[float]]


@dataclasses.dataclass(frozen=True)
class Parameter:
    """A named constant, with the start, spread and bounds that a search uses. A spread of 0 keeps it fixed."""

    name: str
    value: float
    spread: float = 0.0
    low: float = -math.inf
    high: float = math.inf
    unit: str = ""
    group: str = ""
    """Neighbouring parameters of one group reach `step` as the array `gains.<group>`."""
    offset: tuple[str, float] | None = None
    """The name of the offset that this gain adds to, and its sensor's typical value. A search moves both."""
    meaning: str = dataclasses.field(default="", kw_only=True)


def switch(name: str, value: float, meaning: str) -> Parameter:
    """Return a parameter that turns something on or off."""
    return Parameter(name, value, unit="1 or 0", meaning=meaning)


def revised(parameters: Iterable[Parameter], changes: Mapping[str, Sequence[float]]) -> list[Parameter]:
    """Return the parameters with some changed. A change lists a value, and may go on to a spread and the bounds."""
    fields = ("value", "spread", "low", "high")
    return [
        dataclasses.replace(p, **dict(zip(fields, changes.get(p.name, ()), strict=False)))  # type: ignore[arg-type]
        for p in parameters
    ]


@dataclasses.dataclass(frozen=True)
class Port:
    """Signals that a controller senses, or muscles and joints that it drives, with their delays in seconds.

    A name with `{side}` (r, l) or `{leg}` (leg1_r, leg0_l) stands for both legs, and the port is indexed
    by leg, right first. A list of names adds a last index.
    """

    names: str | Sequence[str]
    delay: float | Sequence[float] = 0.0

    def expand(self) -> tuple[list[str], list[float], tuple[int, ...]]:
        """Return the port's names and their delays as flat lists, and its shape."""
        names = [self.names] if isinstance(self.names, str) else list(self.names)
        shape: tuple[int, ...] = () if isinstance(self.names, str) else (len(names),)
        delays = [within("A delay", d, 0, MAX_DELAY, "s") for d in np.broadcast_to(self.delay, len(names))]
        if any("{side}" in name or "{leg}" in name for name in names):
            names = [n.replace("{side}", s).replace("{leg}", leg) for s, leg in LEGS.items() for n in names]
            return names, delays * 2, (2, *shape)
        return names, delays, shape


@dataclasses.dataclass(frozen=True, eq=False)
class Controller:
    """A function `step(gains, senses, memory, out)`, called at every physics step, and what it is wired to.

    Each argument is a record. `gains` has the parameters, `timestep` and `pathway` (one weight for each of
    `pathways`). `senses` and `out` have the ports of `sensors` and `outputs`: stimulations for muscles,
    torques in N m for joints. `memory` has the arrays named in `memory`, zero at the start.
    """

    name: str
    step: Callable[[Record, Record, Record, Record], None]
    outputs: Mapping[str, Port]
    sensors: Mapping[str, Port] = dataclasses.field(default_factory=dict)
    parameters: Sequence[Parameter] = ()
    memory: Mapping[str, Shape] = dataclasses.field(default_factory=dict)
    """The name and shape of each field of `memory`."""
    compiled: bool = True
    """Compile `step` with numba. If false, it runs as plain Python."""
    recorded: Mapping[str, Port] = dataclasses.field(default_factory=dict)
    """The fields of `memory` that go into the recording, with their column names."""
    pathways: Sequence[str] = ()
    prepare: Callable[[Record, "Body", Patterns], object] | None = None
    """A function that is called once with `memory`, the body and the gait's patterns. Its result is kept alive."""
    patterns: Sequence[str] | None = dataclasses.field(default=None, kw_only=True)
    """The names of the patterns that `prepare` reads, if they are known."""
    sided: bool = dataclasses.field(default=False, kw_only=True)
    """Whether `step` reads its weights as `gains.leg_pathway[leg, k]`, so that they can differ between the legs."""
    speed_notes: Callable[[Sequence[float], Patterns], list[str]] | None = dataclasses.field(default=None, kw_only=True)
    """A function that takes a gait's commands of `speed`, and returns notes on those that it cannot follow."""
    first_values: Mapping[str, str] = dataclasses.field(default_factory=dict, kw_only=True)
    """Parameters that hold the first value of a recorded column, with that column. They move with the start."""
    recalibrates: bool = dataclasses.field(default=False, kw_only=True)
    """Whether it senses fibres in unaltered optimal lengths, so that `alter.fiber_length` shifts no reflex."""

    def __post_init__(self) -> None:
        names = [parameter.name for parameter in self.parameters] + ["timestep", "pathway"]
        if len(set(names)) < len(names):
            raise InputError(f"Controller {self.name!r} repeats a parameter, or names one timestep or pathway.")
        if not self.outputs:
            raise InputError(f"Controller {self.name!r} has no outputs.")

    def weights(self, factors: Mapping[str, float], side: str = "") -> list[float]:
        """Return each pathway's weight on one side. A factor for one leg, NAME_r or NAME_l, overrides one for both."""
        one_side = {key: factor for key, factor in factors.items() if key not in self.pathways}
        return [one_side.get(f"{name}_{side}", factors.get(name, 1.0)) for name in self.pathways]

    @functools.cached_property
    def dtypes(self) -> tuple[np.dtype, ...]:
        """The record types of the four arguments of `step`."""
        gains: dict[str, Shape] = {}
        for field, members in itertools.groupby(self.parameters, lambda p: p.group or p.name):
            group = list(members)
            gains[field] = (len(group),) if group[0].group else ()
        gains |= {"timestep": (), "pathway": (max(len(self.pathways), 1),)}
        gains |= {"leg_pathway": (2, max(len(self.pathways), 1))} if self.sided else {}
        senses, outputs = (
            {name: port.expand()[2] for name, port in ports.items()} for ports in (self.sensors, self.outputs)
        )
        return tuple(
            np.dtype([(name, "f8", shape) for name, shape in (fields or {"_": ()}).items()])
            for fields in (gains, senses, self.memory, outputs)
        )


def outside(commands: Sequence[float], speeds: Sequence[float]) -> list[str]:
    """Return notes on the speed commands that lie beyond the first and the last of `speeds`."""
    return [
        f"The speed command {command:g} m/s is outside {speeds[0]:g} to {speeds[-1]:g}, and gets the nearest end."
        for command in dict.fromkeys(commands)
        if speeds and not speeds[0] <= command <= speeds[-1]
    ]

"""All that changes in a simulation, as one plain value."""

import dataclasses

from mjwalk.arrays import Floats, Json, Rows
from mjwalk.engine.loop import Engine
from mjwalk.engine.switching import Switching
from mjwalk.world.disturbances.notation import Disturbance

Change = tuple[int, str, float]
"""A scheduled change: its step, the parameter and the new value."""
_MODEL_VIEWS = ("geom_pos", "geom_quat", "geom_surfacevel", "pair_friction", "jnt_solref", "jnt_solimp")
_TABLES: tuple[str, ...] = ("clock", "signals", "muscles", "stops", "ligaments")
_TABLES += ("gains", "senses", "commands", "memory", "footfalls", "soles")
RESIZED = ("disturbances", "support")
"""The arrays whose length changes during a simulation's life."""


def changing_arrays(e: Engine) -> dict[str, Rows]:
    """Return by name the engine's arrays that a step or a command writes. None of them holds an address."""
    arrays = {name: getattr(e, name) for name in (*_TABLES, *RESIZED)}
    arrays |= {name: getattr(e.mj, name) for name in _MODEL_VIEWS}
    for name, line in (("inward", e.inward), ("outward", e.outward)):
        arrays |= {f"{name}.ring": line.ring, f"{name}.taps": line.taps}
    return arrays


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class State:
    """One instant of a simulation, with its recording so far. It shares nothing with the simulation."""

    kind: tuple[object, ...]
    """The body, world and controllers that a simulation must have in order to restore this state."""
    physics: Floats
    """MuJoCo's own state, from `mj_getState`."""
    arrays: dict[str, Rows]
    disturbances: tuple[Disturbance, ...]
    changes: tuple[Change, ...]
    switching: Switching
    noise: Json | None
    samples: Floats

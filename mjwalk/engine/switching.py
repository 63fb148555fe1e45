"""Changes between gaits of one body during a run, by swapping their constants at a moment of the stride.

Where a plain swap falls, a bridge leads from one shipped gait to the other. Its legs are the gait files
`bridges/FROM/TO/1`, `2` and so on. Each begins at a foot strike, and its schedule holds sets of constants in turn.
"""

from typing import NamedTuple

from mjwalk.arrays import Record
from mjwalk.errors import InputError, within
from mjwalk.gaitfile import shipped
from mjwalk.gaitfile.gait import Gait, load

EXAMPLE = "Write TIME:GAIT, for example 5:spinal-run, or 5@30%:GAIT for a phase of the stride."
SETTLING = 3.0  # s after a leg of a bridge, before the next leg or switch may begin
MAX_SWITCHES = 1000


class Switch(NamedTuple):
    """One swap of constants. It begins `phase` of a stride after the first right foot strike after the time `after`."""

    after: float
    phase: float
    name: str
    changes: tuple[tuple[float, str, float], ...]
    """Each change's delay in seconds from the beginning, its parameter and its new value."""
    leg: int = 0


class Switching(NamedTuple):
    """The switches of a run that are waiting, and those that have begun."""

    playing: str
    """The source of the last gait that was asked for."""
    waiting: tuple[Switch, ...] = ()
    begun: tuple[tuple[float, str], ...] = ()
    ready: float = 0.0
    """The time at which the last switch is over."""
    notes: tuple[str, ...] = ()

    def adding(self, running: Gait, target: Gait, when: float | str) -> "Switching":
        """Return a copy in which a switch to `target` waits. `when` is a time, or `TIME@PHASE%`."""
        time, at, percent = str(when).partition("@")
        after = within("The time of a switch", time, 0, 1e6, "s")
        phase = within("The phase of a switch", percent.removesuffix("%"), 0, 100, "%") / 100 if at else 0.0
        if len(self.waiting) >= MAX_SWITCHES or (self.waiting and after < self.waiting[-1].after):
            raise InputError(f"Give switches in the order of their times, and at most {MAX_SWITCHES}.")
        notes = _differences(running, target)
        name = f"bridges/{self.playing}/{target.source}"
        bridged = (
            not at
            and target.source in bridges_from(self.playing)
            and target.parameters == load(target.source).parameters
        )
        ways = [load(leg) for leg in shipped.matching(f"{name}/*")] if bridged else [target]
        if bridged:
            notes.append(f"The switch to {target.name} goes over {name}.")
        legs = [Switch(after, phase, target.name, _changes(running, way), leg) for leg, way in enumerate(ways)]
        return self._replace(playing=target.source, waiting=(*self.waiting, *legs), notes=(*self.notes, *notes))

    def earliest(self) -> float:
        """Return the time from which the next switch looks for its foot strike."""
        return max(self.waiting[0].after, self.ready)

    def due(self, footfalls: Record, next_time: float) -> float | None:
        """Return the time at which the next switch begins, or None until its foot strike has come.

        A contact may yet turn out to be a scuff, so it waits to be sure for as long as the phase allows.
        """
        phase = self.waiting[0].phase
        if footfalls.seen[0] and footfalls.strike[0] >= self.earliest() and (footfalls.stride[0] or not phase):
            time = float(footfalls.strike[0] + phase * footfalls.stride[0])
            return time if footfalls.owed[0] <= 0 or time <= next_time else None
        return None

    def beginning(self, time: float) -> "Switching":
        """Return a copy in which the next switch has begun at this time."""
        first, *rest = self.waiting
        length = max(delay for delay, _, _ in first.changes)
        ready = time + length + SETTLING * bool(length)
        begun = self.begun if first.leg else (*self.begun, (time, first.name))
        return self._replace(waiting=tuple(rest), begun=begun, ready=ready)


def bridges_from(source: str) -> list[str]:
    """Return the shipped gaits to which a bridge leads from the gait `source`."""
    return [name.split("/")[2] for name in shipped.matching("bridges/*/*/1") if name.split("/")[1] == source]


def _changes(running: Gait, way: Gait) -> tuple[tuple[float, str, float], ...]:
    own, schedule = [parameter for parameter in way.declared if parameter in running.declared], way.settings.schedule
    return tuple((t, name, x) for name in own for t, x in ((0.0, way.parameters[name]), *schedule.get(name, ())))


def _differences(running: Gait, target: Gait) -> list[str]:
    """Refuse a target that differs in more than constants. Return notes on its settings that a switch ignores."""
    ours, theirs = running.settings, target.settings
    for key in ("body", "controller", "patterns"):
        if getattr(ours, key) != getattr(theirs, key):
            raise InputError(
                f"{running.name} cannot switch to {target.name}, which has another {key.removesuffix('s')}."
            )
    if missing := [name for name in target.declared if name not in running.declared]:
        raise InputError(f"{running.name} cannot switch to {target.name}, since it has no parameter {missing[0]}.")
    if (ours.reflexes, ours.gait_states) != (theirs.reflexes, theirs.gait_states) and theirs.reflexes:
        raise InputError(f"{running.name} cannot switch to {target.name}, which has other reflexes.")
    usual = type(theirs)(format=theirs.format, body=theirs.body, controller=theirs.controller)
    left = [
        key
        for key in ("timestep", "alter", "world")
        if getattr(theirs, key) not in (getattr(ours, key), getattr(usual, key))
    ]
    return [f"A switch swaps only constants, so the {key} of {target.name} is not used." for key in left]

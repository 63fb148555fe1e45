"""What an adaptation is asked for: from which gait to which changed one, at what pace, and against which control."""

import fnmatch
import math
from collections.abc import Sequence
from typing import NamedTuple

from mjwalk.alterations import shares
from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.summary import stride_measures
from mjwalk.control.controller import LEFT
from mjwalk.engine.runner import Runner
from mjwalk.errors import InputError, within
from mjwalk.gaitfile.gait import Gait
from mjwalk.gaitfile.schema import CADENCES, STEP_WIDTHS, check_engine
from mjwalk.studies.checks import PROBE_TIME, lasts
from mjwalk.studies.steady import SPEED_TOLERANCE
from mjwalk.tuning.space import Space
from mjwalk.world.ground import slope_start

MOST_HALVINGS, ON_THE_SLOPE = 3, 2.0  # of a change; and the metres beyond a slope's foot at which a walker starts


class Problem(NamedTuple):
    """One adaptation to carry out.

    The first fields are the options of `mjwalk.adapt`, and `pose` fills in the others.
    """

    before: Gait
    after: Gait
    speed: float | str = "held"
    cadence: float | None = None
    free: Sequence[str] = ()
    generations: int | None = None
    engine: str = "batch"
    step_width: float | None = None
    recipe: str = ""
    own_speed: float = 0.0  # m/s, of `before`
    own_cadence: float = 0.0
    target: float = 0.0  # m/s, which a free speed follows only while the change comes in
    halvings: int = 0  # of the change, until the walker takes it at once

    def control(self) -> "Problem":
        """Return the same searches with no change. A new speed is the change only if nothing else is."""
        names = [*self.before.declared, *(f"start.{key}" for key in self.before.settings.start)]
        free = [pattern for pattern in self.free if fnmatch.filter(names, pattern.removeprefix("!"))]
        alone = self.after.settings == self.before.settings and not (self.cadence or self.step_width)
        target = self.own_speed if alone or isinstance(self.speed, str) else self.target
        return self._replace(after=self.before, cadence=None, step_width=None, free=free, target=target)

    def unpowered(self) -> "Problem | None":
        """Return the same with its new devices giving no torque, if they have mass and replace no muscle."""
        devices, powered = self.after.devices, self.after.settings.alter.device_output
        if self.before.devices or not (powered and any(d.mass for d in devices)) or any(d.alter for d in devices):
            return None
        return self._replace(after=self.after.replace(alter={"device_output": 0.0}), free=self.control().free)

    def named_free(self) -> list[str]:
        named = any(not pattern.startswith("!") for pattern in self.free)
        return [name for name in Space(self.after, self.free).names if name in self.after.declared] if named else []


def starting_point(gait: Gait, after: Gait, paced: bool) -> tuple[Gait, list[str]]:
    """Return the gait to adapt from, and notes. With no other change or new pace, its alterations are the change."""
    if (after.settings.body, after.controller.name) != (gait.settings.body, gait.controller.name):
        raise InputError("A gait cannot adapt to another body or controller. Try: mjwalk tune")
    gait = gait.replace(energy=after.settings.energy)  # That is no change to adapt to, and costs have to compare.
    bare = gait if gait.settings.tuning.tracked else shares.plain(gait)  # A fitted gait's alterations are the person's.
    before = next(filter(lasts, [gait, bare] if paced or after.settings != gait.settings else [bare, gait]), None)
    if before is None:
        raise InputError(f"{gait.name} does not keep going. Begin from a gait that does, and give changes as options.")
    note = f"The control is {gait.name} without its own alterations, devices and ground."
    return before, [] if before.settings == gait.settings else [note]


def pose(asked: Problem) -> Problem:
    """Check the options, measure `before`, which must keep going, and try the change on it."""
    before, after, speed, cadence, free, generations, engine, width, *_ = asked
    if speed not in ("held", "free"):
        speed = within("The speed, unless it is `held` or `free`,", speed, -10, 10, "m/s")
    cadence = cadence and within("The cadence", cadence, *CADENCES, "steps a minute")
    width = None if width is None else within("The step width", width, *STEP_WIDTHS, "m")
    if (planar := Runner(after).body.planar) and width:
        raise InputError(f"{before.name} walks in one plane, so it has no step width. Try adult-walk-3d.")
    generations = None if generations is None else int(within("The number of generations", generations, 1, 1e6))
    engine, own = check_engine(engine), Analysis(before.run(PROBE_TIME))
    if not (own.speed and own.kind in ("walk", "run", "hop") and own.cost_of_transport):
        raise InputError(f"{before.name} is no walk, run or hop of a body with muscles, so it has no effort to lower.")
    held = own.speed * math.sqrt(shares.size_of(after)[0] / shares.size_of(before)[0])  # the same Froude number
    if not (target := held if isinstance(speed, str) else speed) * own.speed > 0:
        raise InputError(f"{before.name} goes at {own.speed:.2f} m/s, and cannot adapt to {target:g} m/s.")
    if shares.is_one_sided(after) and after.controller.sided:  # The left leg gets weights of its own.
        lesions = [name.removesuffix("_l") for name in after.settings.alter.pathways]
        left = {LEFT + name: 1.0 for name in after.controller.pathways if name not in lesions}
        after = after.replace(parameters=left | after.settings.parameters)
    recipe = "walk-3d" if not planar and own.kind == "walk" else own.kind
    designed = set(asked._replace(after=after).named_free()) & set(shares.of_devices(after))
    if after.controller.name == "adult":
        recipe = ("design" if designed else "adult") + ("-3d" if "heading" in after.declared else "")
    old, new = (slope_start(gait.settings.world.ground) for gait in (before, after))
    if new not in (None, old):  # Rollouts are too short to walk there.
        after = after.replace(start={"pelvis_tx": math.copysign(new + ON_THE_SLOPE, target)})
    gaits = (after.replace(**shares.between(before, after, 0.5**count)) for count in range(MOST_HALVINGS))
    halvings = next((count for count, gait in enumerate(gaits) if lasts(gait)), MOST_HALVINGS)
    halvings = max(halvings, int(abs(target - held) > SPEED_TOLERANCE))  # A new speed fells nobody, but is a change.
    paces = round(own.speed, 3), stride_measures(own)["cadence"] or 0.0, round(target, 3)
    return Problem(before, after, speed, cadence, free, generations, engine, width, recipe, *paces, halvings)

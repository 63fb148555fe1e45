"""Treatments of a fitted gait, searched from both ends: from the person's own habit, and from a healthy walk."""

import numpy as np
from msgspec import to_builtins

from mjwalk.adaptation.executor import Adapted
from mjwalk.adaptation.problem import Problem, pose
from mjwalk.alterations import shares
from mjwalk.analysis import tracking
from mjwalk.analysis.measures import Analysis
from mjwalk.errors import InputError, within
from mjwalk.gaitfile.gait import Gait, load
from mjwalk.studies.checks import PROBE_TIME

BUILD = ("height", "mass", "lumbar_extension")  # the alterations of a person that are no impairments


def weighed(gait: Gait, factor: float) -> Gait:
    """Return a fitted gait with its habit so many times as strong."""
    if within("The habit", factor, 0, 100) == 1:
        return gait
    if (tracked := gait.settings.tuning.tracked) is None:
        raise InputError(f"{gait.name} has no habit to weigh. A gait gets one from mjwalk fit.")
    return gait.replace(tuning={"tracked": {"objective": {name: factor * w for name, w in tracked.objective.items()}}})


def from_health(person: Problem, origin: str) -> dict[str, Problem]:
    """Pose the gait that was fitted, with no habit, in the person's build, their impaired body and the treated one."""
    start = load(origin).replace(energy=person.before.settings.energy)

    def like(problem: Problem, **changes: object) -> Problem:
        gait, speed = problem.after, "free" if problem.speed == "free" else problem.target
        own, worn = {device.name: device for device in gait.own_devices}, shares.of_devices(gait)
        body = {key: to_builtins(getattr(gait.settings, key)) for key in ("alter", "world", "patterns")}
        body["devices"] = [own.get(name, name) for name in gait.settings.devices]
        body["parameters"] = {name: x for name, x in gait.settings.parameters.items() if name in worn}
        return pose(problem._replace(before=start, after=start.replace(**(changes or body)), speed=speed))

    control, build = person.control(), {key: getattr(person.before.settings.alter, key) for key in BUILD}
    return {"healthy": like(control, alter=build), "impaired": like(control), "relearnt": like(person)}


def explained(person: Gait, healthy: Adapted, impaired: Adapted) -> float | None:
    """Return the share of the way from the healthy angles to the person's that the impaired ones go."""
    if not (healthy.counts and impaired.counts):
        return None
    runs = (Analysis(gait.run(PROBE_TIME)) for gait in (person, healthy.gait, impaired.gait))
    own, usual, foretold = (np.array([*tracking.curves_of(run, tracking.JOINTS).values()]) for run in runs)
    return float(np.vdot(foretold - usual, own - usual) / np.vdot(own - usual, own - usual))

"""Gaits from which an adaptation to a slope sets out, in place of the level one.

Downhill there are many gaits of nearly the least effort, and short searches from the level end in different ones. A
waypoint is the result of one long search, so that later ones need only go the rest of the way.
"""

from mjwalk.gaitfile.gait import Gait, load
from mjwalk.world.ground import grade_of


def nearest(before: Gait, after: Gait) -> Gait | None:
    """That whose slope is nearest to `after`'s, unless `before`'s own is. It serves only the gait that it came from."""
    wanted, found = grade_of(after.settings.world.ground), []
    for waypoint in map(load, before.settings.tuning.waypoints):
        origin, ours = load(waypoint.settings.tuning.origin), before.settings
        if (origin.parameters, origin.settings.body, origin.settings.alter) == (
            before.parameters,
            ours.body,
            ours.alter,
        ):
            found.append(waypoint)
    best = min([before, *found], key=lambda gait: abs(grade_of(gait.settings.world.ground) - wanted))
    return None if best is before else best


def on_ground_of(waypoint: Gait | None, gait: Gait) -> Gait:
    return gait.replace(world={"ground": waypoint.settings.world.ground}) if waypoint else gait


def moving_as(waypoint: Gait | None, gait: Gait) -> Gait:
    """With the waypoint's parameters, and with its start but for the place."""
    if waypoint is None:
        return gait
    start = {key: value for key, value in waypoint.settings.start.items() if key != "pelvis_tx"}
    return gait.replace(parameters=waypoint.settings.parameters, start=start)

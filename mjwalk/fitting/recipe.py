"""A fit as an adaptation: from a gait that tracks its own curves to the person's body that tracks the person's."""

import math
from typing import NamedTuple

from mjwalk.adaptation.problem import Problem, pose
from mjwalk.alterations import keys, shares
from mjwalk.alterations.clinic import body_of
from mjwalk.analysis import tracking
from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.tracking import FORCES, JOINTS, MUSCLES, SIDEWAYS, TILT
from mjwalk.arrays import Json, rms
from mjwalk.bodies.legs import is_planar
from mjwalk.errors import InputError, within
from mjwalk.fitting.impairments import STEP, alter_of, alterations_of, expected
from mjwalk.fitting.person import Person, person_of, reach_of
from mjwalk.gaitfile.all_muscles import parts_of
from mjwalk.gaitfile.gait import Gait
from mjwalk.studies.checks import PROBE_TIME

TRACKED = (*JOINTS, TILT, *FORCES, *MUSCLES)
OBJECTIVE = {
    "track_angles": 8.0,
    "track_trunk": 1.0,
    "track_timing": 60.0,
    "track_forces": 60.0,
    "track_emg": 8.0,
    "track_sideways": 4.0,
}
NEEDS = {"track_trunk": (TILT,), "track_sideways": SIDEWAYS, "track_forces": FORCES, "track_emg": MUSCLES}
OTHER_SIZE = 0.12  # the share by which a stride must differ from what its angles give, to tell of another height
HEIGHTS = (0.9, 2.2)  # m
HABIT = {"track_habit": 1.0}
EFFORT_CURVATURE = 0.06
"""About what effort costs for each square degree by which a curve differs from the cheapest one."""
DRIFT, LOOSEST = 2.0, 0.015
"""The degrees within which a habit holds a curve, and its least weight. A firmer one would hold back a treatment."""


class Build(NamedTuple):
    """What is known, or else estimated, of the person's size and pace."""

    height: float
    mass: float
    speed: float
    stride_time: float
    speed_known: bool
    notes: list[str]


def _without_habit(gait: Gait) -> Gait:
    return gait.replace(tuning={"tracked": None}) if gait.settings.tuning.tracked else gait


def _tracked_by(origin: Gait) -> tuple[str, ...]:
    return TRACKED if is_planar(parts_of(origin.settings.body).joints) else (*TRACKED, *SIDEWAYS)


def build_of(
    person: Person, origin: Gait, height: float | None, mass: float | None, speed: float | None, known: Json
) -> Build:
    """The length of a stride follows from the angles and the height, so any two of those give the third."""
    for key, given in (("height", height), ("mass", mass)):
        if given is not None and known.get(key, given) != given:
            raise InputError(f"--{key} and --alter {key} differ. Give only one of them.")
    height, mass = known.get("height", height), known.get("mass", mass)
    height = None if height is None else within("The height", height, 0.5, 3, "m")
    mass = None if mass is None else within("The mass", mass, 5, 500, "kg")
    speed = None if speed is None else within("The speed", speed, 0.1, 3, "m/s")
    own, (usual_height, usual_mass), notes = person_of([origin.run(PROBE_TIME)]), shares.size_of(origin), []
    assert own.speed and own.stride_time
    stride = own.speed * own.stride_time * reach_of(person.curves) / reach_of(own.curves) / usual_height  # heights
    given, speed, time = speed, speed or person.speed, person.stride_time
    if given and person.speed and abs(given / person.speed - 1) > 0.05:
        notes.append(f"The recording goes at {person.speed:.2f} m/s, and the {given:g} that was given takes its place.")
    mass, height = mass or person.mass, height or person.height
    # A lighter person is shorter, in proportion. A heavier one is seldom taller.
    likely = round(usual_height * min((mass or usual_mass) / usual_mass, 1.0) ** (1 / 3), 2)
    if not height and speed and time and abs(speed * time / stride / likely - 1) > OTHER_SIZE:
        height = round(min(max(speed * time / stride, HEIGHTS[0]), HEIGHTS[1]), 2)
        notes.append(f"The height was estimated as {height:g} m from the stride and its angles; --height sets it.")
    elif not height:
        height = likely
        notes.append(f"The height was taken as {height:g} m; --height sets it.")
    if not mass:
        mass = round(usual_mass * (height / usual_height) ** (3 if height < usual_height else 2), 1)
        notes.append(f"The mass was taken as {mass:g} kg; --mass sets it.")
    if not time:
        time = stride * height / speed if speed else own.stride_time * math.sqrt(height / usual_height)
        notes.append(f"The recording has no true time, so a stride was taken as {time:.2f} s; --speed sets it.")
    if not speed:
        notes.append("The speed is unknown, so it follows from the angles and the cadence; --speed sets it.")
    return Build(height, round(mass, 1), speed or stride * height / time, time, bool(speed), notes)


def aim_of(person: Person, build: Build, origin: Gait, known: Json) -> Gait:
    """Return the origin with the person's body, as far as that is known, and with the person's curves to track."""
    curves = {key: person.curves[key] for key in tracking.keys_of(_tracked_by(origin)) if key in person.curves}
    curves = {key: curve for key, curve in curves.items() if key[:-2] not in SIDEWAYS or curve.any()}  # not if locked
    had = {key[:-2] for key in curves}
    objective = {name: weight for name, weight in OBJECTIVE.items() if had & set(NEEDS.get(name, had))}
    # Of estimated contacts, only the time between the two strikes is good enough.
    timing = {key: round(x, 4) for key, x in person.timing.items() if key == "step_phase" or not person.slack}
    aim = {"objective": objective, "curves": tracking.as_table(curves), "timing": timing, "slack": person.slack}
    back = 0.0 if "lumbar_extension" in parts_of(origin.settings.body).joints else person.back  # A back can bend.
    size = {"height": build.height, "mass": build.mass, "lumbar_extension": round(back, 3) or 0.0}
    gait = keys.changed(_without_habit(origin).replace(alter=size, tuning={"tracked": aim}), {"alter": known})
    body = body_of(gait)  # The person's mass is what an amputation has left, and `alter.mass` that before it.
    return gait.replace(alter={"mass": round(build.mass * body.intact_mass / body.own_mass, 1)})


def impaired(aim: Gait, values: dict[str, float]) -> Gait:
    return keys.changed(aim, {"alter": alter_of(values)})


def problem_of(aim: Gait, build: Build, origin: Gait, generations: int | None, engine: str) -> Problem:
    """The gait begins by tracking its own curves. An unknown speed is left free once the whole change is in."""
    own = Analysis(origin.run(PROBE_TIME))
    tracked = {
        "curves": tracking.as_table(tracking.curves_of(own, _tracked_by(origin))),
        "timing": tracking.timing_of(own),
    }
    before = _without_habit(origin).replace(tuning={"tracked": tracked})
    problem = pose(Problem(before, aim, build.speed, round(120 / build.stride_time, 1), (), generations, engine))
    return problem._replace(
        speed=build.speed if build.speed_known else "free",
        recipe={"adult": "fit", "adult-3d": "fit-3d"}.get(problem.recipe, problem.recipe),
        halvings=max(problem.halvings, 1),
    )


def finished(gait: Gait, origin: Gait) -> Gait:
    """Make its own curves its habit, which holds each the more firmly the less the impairments explain it."""
    own = Analysis(gait.run(PROBE_TIME))
    curves, foretold = tracking.curves_of(own, JOINTS), expected(alterations_of(gait), own.speed or 0.0)
    unexplained = {key: rms(x[::STEP] - foretold[key]) for key, x in curves.items()}
    weights = {
        key: round(max(EFFORT_CURVATURE * (degrees / DRIFT - 1), LOOSEST), 3) for key, degrees in unexplained.items()
    }
    first = origin.settings.tuning.tracked.origin if origin.settings.tuning.tracked else origin.source
    tracked = {"objective": HABIT, "curves": tracking.as_table(curves), "origin": first, "weights": weights}
    tuning = {"stages": [], "origin": origin.source, "tracked": tracked}
    return _without_habit(gait).replace(description=f"{origin.name}, fitted to a recording", tuning=tuning)

"""A fit as an adaptation: from a gait that tracks its own curves to the person's body that tracks the person's."""

import math
from typing import NamedTuple

from msgspec import to_builtins

from mjwalk.analysis import tracking
from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.tracking import FORCES, JOINTS, MUSCLES, TILT
from mjwalk.arrays import Json, rms
from mjwalk.errors import InputError, within
from mjwalk.fitting.impairments import STEP, alter_of, alterations_of, expected
from mjwalk.fitting.person import Person, person_of, reach_of
from mjwalk.gaitfile.gait import Gait
from mjwalk.studies import changes
from mjwalk.studies.clinic import body_of
from mjwalk.studies.degrees import PROBE_TIME, Adaptation
from mjwalk.studies.habit import with_habit, without_habit

TRACKED = (*JOINTS, TILT, *FORCES, *MUSCLES)
OBJECTIVE = {"track_angles": 8.0, "track_trunk": 1.0, "track_timing": 60.0, "track_forces": 60.0, "track_emg": 8.0}
NEEDS = {"track_trunk": (TILT,), "track_forces": FORCES, "track_emg": MUSCLES}
OTHER_SIZE = 0.12  # the share by which a stride must differ from what its angles give, to tell of another height
HEIGHTS = (0.9, 2.2)  # m


class Build(NamedTuple):
    """What is known, or else estimated, of the person's size and pace."""

    height: float
    mass: float
    speed: float
    stride_time: float
    speed_known: bool
    notes: list[str]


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
    own, (usual_height, usual_mass), notes = person_of([origin.run(PROBE_TIME)]), changes.size_of(origin), []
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
    """With the person's body, as far as that is known, and the person's curves to track."""
    curves = {key: person.curves[key] for key in tracking.keys_of(TRACKED) if key in person.curves}
    had = {key[:-2] for key in curves}
    objective = {name: weight for name, weight in OBJECTIVE.items() if had & set(NEEDS.get(name, had))}
    # Of estimated contacts, only the time between the two strikes is good enough.
    timing = {key: round(x, 4) for key, x in person.timing.items() if key == "step_phase" or not person.slack}
    aim = {"objective": objective, "curves": tracking.as_table(curves), "timing": timing, "slack": person.slack}
    size = {"height": build.height, "mass": build.mass, "lumbar_extension": round(person.back, 3) or 0.0}
    gait = changes.changed(without_habit(origin).replace(alter=size, tuning={"tracked": aim}), {"alter": known})
    body = body_of(gait)  # The person's mass is what an amputation has left, and `alter.mass` that before it.
    return gait.replace(alter={"mass": round(build.mass * body.intact_mass / body.own_mass, 1)})


def impaired(aim: Gait, values: dict[str, float]) -> Gait:
    return changes.changed(aim, {"alter": alter_of(values)})


def adaptation_to(aim: Gait, build: Build, origin: Gait, generations: int | None, engine: str) -> Adaptation:
    own = Analysis(origin.run(PROBE_TIME))
    tracked = {"curves": tracking.as_table(tracking.curves_of(own, TRACKED)), "timing": tracking.timing_of(own)}
    before = without_habit(origin).replace(tuning={"tracked": tracked})
    adaptation = Adaptation(before, aim, build.speed, (), generations, engine, round(120 / build.stride_time, 1))
    adaptation.speed = build.speed if build.speed_known else "free"  # The degrees still go to its estimate.
    return adaptation


def finished(gait: Gait, origin: Gait) -> Gait:
    """Ready for `adapt`: its own curves are its habit, and its rollouts have as many strides as the origin's."""
    old, new = (Analysis(each.run(PROBE_TIME)) for each in (origin, gait))
    longer = (new.stride_time or 1.0) / (old.stride_time or 1.0)
    stages = [to_builtins(s) | {"duration": round(s.duration * longer, 1)} for s in origin.settings.tuning.adaptation]
    foretold = expected(alterations_of(gait), new.speed or 0.0)
    curves = tracking.curves_of(new, JOINTS)
    unexplained = {key: rms(x[::STEP] - foretold[key]) for key, x in curves.items()}
    tuning = {"adaptation": stages, "stages": [], "origin": origin.source}
    return with_habit(
        gait.replace(description=f"{origin.name}, fitted to a recording", tuning=tuning), origin, curves, unexplained
    )

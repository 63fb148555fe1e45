"""A fitted gait's own way of walking, which searches keep to, and how much of it the impairments explain alone."""

from collections.abc import Mapping, Sequence

import numpy as np
from msgspec import to_builtins

from mjwalk.analysis import tracking
from mjwalk.analysis.measures import Analysis
from mjwalk.arrays import Floats, rms
from mjwalk.errors import InputError, within
from mjwalk.formats.recording import Recording
from mjwalk.gaitfile.gait import Gait, load
from mjwalk.results import Habit
from mjwalk.studies import changes
from mjwalk.studies.degrees import PROBE_TIME, Adaptation, Adapted

HABIT = {"track_habit": 1.0}
PULL, DRIFT, LOOSEST = 0.06, 2.0, 0.015
"""Effort pulls a curve towards its best one by about PULL for each square degree. The habit holds it within about
DRIFT degrees, and no more firmly than that takes, since it also holds back what a treatment does."""
BUILD = ("height", "mass", "lumbar_extension")
"""The alterations of a person that are no impairments."""


def without_habit(gait: Gait) -> Gait:
    return gait.replace(tuning={"tracked": None}) if gait.settings.tuning.tracked else gait


def with_habit(gait: Gait, origin: Gait, curves: tracking.Curves, unexplained: Mapping[str, float]) -> Gait:
    """`origin` is the gait that was fitted, and `unexplained` how far each curve is from what the impairments give."""
    weights = {key: round(max(PULL * (degrees / DRIFT - 1), LOOSEST), 3) for key, degrees in unexplained.items()}
    first = origin.settings.tuning.tracked.origin if origin.settings.tuning.tracked else origin.source
    tracked = {"objective": HABIT, "curves": tracking.as_table(curves), "origin": first, "weights": weights}
    return without_habit(gait).replace(tuning={"tracked": tracked})


def weighed(gait: Gait, factor: float) -> Gait:
    """With its habit so many times as strong."""
    if within("The habit", factor, 0, 100) == 1:
        return gait
    if (tracked := gait.settings.tuning.tracked) is None:
        raise InputError(f"{gait.name} has no habit to weigh. A gait gets one from mjwalk fit.")
    return gait.replace(tuning={"tracked": {"objective": {name: factor * w for name, w in tracked.objective.items()}}})


def _as_in(origin: Gait, gait: Gait) -> Gait:
    """With the other's alterations, devices and world."""
    settings, own = gait.settings, {device.name: device for device in gait.own_devices}
    worn = changes.of_devices(gait)
    return origin.replace(
        devices=[own.get(name, name) for name in settings.devices],
        parameters={name: x for name, x in settings.parameters.items() if name in worn},
        **{key: to_builtins(getattr(settings, key)) for key in ("alter", "world", "patterns", "energy")},
    )


def from_health(person: Adaptation) -> tuple[dict[str, Adaptation], list[str]]:
    """Adaptations of the gait that was fitted, with no habit: to the person's build, impairments and treatment.

    There are none for a gait that was not fitted or has no impairment, or, with a note, if that gait cannot be had.
    """
    settings = person.before.settings
    if settings.tuning.tracked is None:
        return {}, []
    try:
        origin = load(settings.tuning.tracked.origin).replace(energy=settings.energy)
        healthy = origin.replace(alter={key: x for key, x in to_builtins(settings.alter).items() if key in BUILD})
        if (impaired := _as_in(origin, person.before)).settings.alter == healthy.settings.alter:
            return {}, ["The person has no impairment, so all that is unusual in the gait is habit."]
        aims = {"healthy": healthy, "impaired": impaired}
        # A change of parameters, speed or cadence has no like in the healthy gait.
        if person.speed == "held" and not (person.free or person.cadence):
            treated = _as_in(origin, person.after)
            aims |= {"relearnt": treated} if treated.text() != impaired.text() else {}
        options = person.control().target, (), person.generations, person.engine
        return {name: Adaptation(origin, aim, *options) for name, aim in aims.items()}, []
    except InputError as error:
        return {}, [f"What the impairments explain is unknown, for want of the gait that was fitted: {error}"]


def _angles(recording: Recording | None) -> Floats | None:
    if recording is None or recording.fell:
        return None
    curves, keys = tracking.curves_of(Analysis(recording), tracking.JOINTS), tracking.keys_of(tracking.JOINTS)
    return np.array([curves[key] for key in keys]) if set(keys) <= set(curves) else None


def explained(person: Floats, healthy: Floats, impaired: Floats) -> float:
    """The share of the way from the healthy curves to the person's that the impaired ones go."""
    return float(np.vdot(impaired - healthy, person - healthy) / np.vdot(person - healthy, person - healthy))


def habit_of(gait: Gait, runs: Sequence[Recording | None], unhabited: Sequence[Adapted]) -> Habit | None:
    """`runs` are the control, the change at once and the adapted gait, and `unhabited` the results of `from_health`."""
    if gait.settings.tuning.tracked is None or (own := _angles(gait.run(PROBE_TIME))) is None:
        return None
    control, at_once, after = (
        None if curves is None else float(np.mean(list(map(rms, curves - own)))) for curves in map(_angles, runs)
    )
    healthy, impaired, relearnt = (
        each.gait.run(PROBE_TIME) if each and each.whole else None for each in (*unhabited, None, None, None)[:3]
    )
    usual, foretold = _angles(healthy), _angles(impaired)
    old, new = (Analysis(run).cost_of_transport if run else None for run in (impaired, relearnt))
    return {
        "control": control,
        "at_once": at_once,
        "after": after,
        "explained": None if usual is None or foretold is None else explained(own, usual, foretold),
        "relearnt": 100 * (new / old - 1) if old and new else None,
    }


def habit_notes(habit: Habit, searched: bool) -> list[str]:
    moves = {"the control's": habit["control"], "at once": habit["at_once"], "after adapting": habit["after"]}
    parts = ", ".join(f"{name} {degrees:.1f}" for name, degrees in moves.items() if degrees is not None)
    notes = [f"The mean RMS distance of the angles from the person's own, in degrees: {parts}."] * bool(parts)
    if (percent := habit["relearnt"]) is not None:
        notes.append(f"For a person who learnt to walk anew, one seed changes the cost by {percent:+.0f} %.")
    if (share := habit["explained"]) is not None:
        return [*notes, f"Without the habit, the impairments explain {100 * share:.0f} % of the unusual gait."]
    return notes + ["No sound gait has the impairments without the habit, so what they explain is unknown."] * searched

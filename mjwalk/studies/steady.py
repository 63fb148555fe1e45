"""The measures by which studies compare runs: single numbers, of steady strides only."""

from mjwalk.analysis import energetics
from mjwalk.analysis.human import POINTS
from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.summary import steps_of, stride_measures
from mjwalk.analysis.tracking import JOINTS
from mjwalk.arrays import Fields, Json
from mjwalk.bodies.legs import SIDES, is_planar
from mjwalk.errors import SimulationError
from mjwalk.formats.recording import Recording
from mjwalk.gaitfile.gait import Gait
from mjwalk.results import Number
from mjwalk.studies.checks import keeps_going
from mjwalk.studies.push_limits import push_limits

MEASURES = (
    "speed", "cost_of_transport", "cadence", "stride_time", "stride_length", "stance_share", "double_support_share",
    "step_width", "asymmetry", "mean_activation", "peak_force", "heel_first_share", "push_off", "device_power",
    "energy_imbalance",
)  # fmt: skip
COLUMNS = (
    "*.activation",
    "*.moment",
    "*_u",
    "*.pos_[yz]",
    "trunk.pos_x",
    "com_[yz]",
    "*.grf_norm_[xz]",
    "muscles.*_work",
    "*.fiber_*",
    "push.*",
    "metabolic_power",
)
"""The columns that these measures need, among those that the batch engine records only when asked."""

MOMENTS = ("at_strike", "in_stance", "in_swing")
POSTURES = tuple(f"{joint}_{moment}" for joint in JOINTS for moment in MOMENTS)
SURVEY_TIME, PUSH_PHASES = 30.0, 4  # s; and the phases of a stride at which a survey pushes
SPEED_TOLERANCE, CADENCE_TOLERANCE, WIDTH_TOLERANCE = (
    0.05,
    0.02,
    0.02,
)  # m/s, a share and m, within which a gait holds them
Survey = dict[str, dict[str, Number]]
SIDE_MEASURES = (
    "stance_share",
    "step_time",
    "step_length",
    "mean_activation",
    "peak_force",
    "push_off",
    "push_off_power",
    "push_off_work",
    "muscle_power",
    "heel_first_share",
    *POSTURES,
)


def side_measures(recording: Recording, side: str) -> dict[str, Number]:
    """Return one leg's measures. `muscle_power` is the metabolic power of its muscles, in W."""
    analysis = Analysis(recording)
    if not (keeps_going(analysis) and side in analysis.strides):
        return dict.fromkeys(SIDE_MEASURES)
    alone, powers = analysis.of_side(side), energetics.muscle_power(analysis) or {}
    peak, work = energetics.push_off(analysis, side) or (None, None)
    pushing = {"push_off": _push_off(alone), "push_off_power": peak, "push_off_work": work}
    found: Fields = {**stride_measures(alone), **steps_of(analysis, side), **pushing, **postures(alone)}
    power = sum(watts for muscle, watts in powers.items() if muscle.endswith(f"_{side}"))
    return {key: found.get(key, power) for key in SIDE_MEASURES}


def _push_off(analysis: Analysis) -> Number:
    ankle = analysis.mean_cycle("ankle_moment")
    return None if ankle is None else float(ankle.max())


def steady_measures(recording: Recording) -> Json:
    """Return the measures of a run's steady strides. All are None for a run that does not keep going."""
    analysis = Analysis(recording)
    if not keeps_going(analysis):
        return dict.fromkeys(MEASURES)
    found = stride_measures(analysis) | {
        "cost_of_transport": analysis.cost_of_transport,
        "double_support_share": analysis.support and analysis.support[2],
        "step_width": steps_of(analysis, next(iter(analysis.strides)))["step_width"]
        if analysis.strides and not is_planar(recording)
        else None,
        "asymmetry": analysis.asymmetry,
        "push_off": _push_off(analysis),
        "device_power": energetics.device_power(analysis),
        "energy_imbalance": energetics.imbalance(analysis),
    }
    return {key: found[key] for key in MEASURES}


def measures_of(gait: Gait) -> Json:
    """Run a gait, and return its steady measures. Each is None if it falls or diverges."""
    try:
        return steady_measures(gait.run(SURVEY_TIME))
    except SimulationError:
        return dict.fromkeys(MEASURES)


def postures(analysis: Analysis) -> dict[str, Number]:
    """Return the joints' angles at foot strike, in the middle of stance and in the middle of swing, in degrees."""
    stance, found = analysis.stance, dict[str, Number]()
    for joint in JOINTS:
        curve = analysis.mean_cycle(joint)
        for moment, share in zip(MOMENTS, (0.0, (stance or 0) / 2, (1 + (stance or 0)) / 2), strict=True):
            found[f"{joint}_{moment}"] = float(curve[int(share * POINTS)]) if stance and curve is not None else None
    return found


def survey(gait: Gait, workers: int | None = 1) -> Survey:
    """Run a gait, and measure `both` legs together, the `right` and the `left` one, and the power of the `muscles`."""
    analysis = Analysis(recording := gait.run(SURVEY_TIME))
    found = {"both": steady_measures(recording) | dict.fromkeys((*POSTURES, "largest_push"))}
    if found["both"]["speed"]:
        found["both"] |= postures(analysis)
        limits = push_limits(gait, phases=PUSH_PHASES, workers=workers)["limits"]
        found["both"]["largest_push"] = min(map(min, limits.values()))
    sides = {name: side_measures(recording, side) for side, name in SIDES.items()}
    return found | sides | {"muscles": dict(energetics.muscle_power(analysis) or {})}


def misses(measures: Json, speed: float | None, cadence: float | None, width: float | None = None) -> list[str]:
    """Return notes on a gait that is not at the speed, the cadence or the step width that it was to hold."""
    reached, steps, notes = measures["speed"], measures["cadence"], []
    if reached and speed and abs(reached - speed) > SPEED_TOLERANCE:
        notes.append(f"It goes at {reached:.2f} m/s, and not at the {speed:.2f} that it was to hold.")
    if steps and cadence and abs(steps / cadence - 1) > CADENCE_TOLERANCE:
        notes.append(f"It takes {steps:.0f} steps a minute, and not the {cadence:g} that it was to hold.")
    if width and (ours := measures["step_width"]) and abs(ours - width) > WIDTH_TOLERANCE:
        notes.append(f"Its steps are {ours:.2f} m wide, and not the {width:g} that it was to hold.")
    return notes


def outcome(recording: Recording | None) -> Json:
    if recording is None:  # It diverged.
        return dict.fromkeys(("fell", "duration", *MEASURES))
    return {"fell": recording.fell, "duration": round(recording.duration, 6)} | steady_measures(recording)

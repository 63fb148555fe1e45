"""The named terms from which objectives are built. Each is a cost: lower is better."""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mjwalk.analysis import human, scans, tracking
from mjwalk.analysis.summary import steps_of
from mjwalk.arrays import Floats, Ints, mean, rms
from mjwalk.bodies.legs import LEGS
from mjwalk.control.fivelink import GRAVITY, TORQUE_LIMITS
from mjwalk.formats.recording import stacked
from mjwalk.tuning.rollout import Rollout
from mjwalk.world.footholds import misses

LEG_JOINTS = [f"{joint}_{side}" for joint in ("hip_flexion", "knee_angle", "ankle_angle") for side in LEGS]
CLOCK_SAMPLING = 5  # of the recording's samples, one is compared
Measure = Callable[[Rollout], float | None]


class Term(NamedTuple):
    measure: Measure
    worst: float | None
    """For a term that needs steady strides: its cap, and its value when there are none."""
    needs_speed: bool
    columns: tuple[str, ...] = ()
    """Those of `OPTIONAL_COLUMNS` that it reads."""


TERMS: dict[str, Term] = {}
OPTIONAL_COLUMNS = (
    "*.excitation", "*.activation", "*.mtu_force_norm", "*.fiber_*", "*.moment", "*.limit_torque", "*.cop_?", "*_u",
    "*.grm_?", "push.*", "*.interneuron", "*.predictor", "*_clock", "*.neuron", "swing.*", "*.stance", "*.slip",
    "*.state", "*.clearance", "*.pos_[yz]", "trunk.pos_x", "com_[yz]", "*.grf_norm_[xz]", "muscles.*_work",
    "*.command",
)  # fmt: skip
"""What the batch engine records only for a term that asks."""


def _term(
    worst: float | None = None, needs_speed: bool = False, columns: tuple[str, ...] = ()
) -> Callable[[Measure], Measure]:
    def register(measure: Measure) -> Measure:
        TERMS[measure.__name__] = Term(measure, worst, needs_speed, columns)
        return measure

    return register


def evaluate(name: str, rollout: Rollout) -> float:
    measure, worst, *_ = TERMS[name]
    if worst is None:
        return float(measure(rollout) or 0.0)
    value = measure(rollout) if rollout.share == 1.0 and len(rollout.analysis.strides) == 2 else None
    return worst if value is None else min(float(value), worst)


@_term()
def survival(r: Rollout) -> float:
    """The share of the horizon that is lost to a fall."""
    return 1.0 - r.share


@_term()
def distance(r: Rollout) -> float:
    """Bunz's J_vel for the fastest gait."""
    return -r.distance / r.horizon


@_term(needs_speed=True)
def velocity(r: Rollout) -> float:
    """Bunz's J_vel for a target speed."""
    return abs(1.0 - r.distance / max(r.recording.duration, 2.0) / abs(r.target)) + 1.0 - r.share


@_term(worst=1.0, needs_speed=True)
def speed(r: Rollout) -> float | None:
    """The error from the target speed (m/s)."""
    return None if r.analysis.speed is None else abs(r.analysis.speed - r.target)


@_term(worst=40.0, needs_speed=True)
def pace(r: Rollout) -> float | None:
    """The squared error of the speed, in (0.1 m/s)^2. The sharp valley of `speed` makes a large search stall.

    Beyond 0.2 m/s it goes on as a straight line, so that a search that lags far behind is still drawn to its speed.
    """
    if r.analysis.speed is None:
        return None
    error = abs(r.analysis.speed - r.target) / 0.1
    return error * error if error < 2.0 else 4.0 * (error - 1.0)


@_term(worst=1.0, needs_speed=True)
def too_slow(r: Rollout) -> float | None:
    """The share by which the speed is under the target, as in SCONE's GaitMeasure."""
    return None if r.analysis.speed is None else max(1.0 - r.analysis.speed / r.target, 0.0)


@_term(worst=3.0, columns=("*.activation",))
def activation(r: Rollout) -> float:
    """Bunz's J_act: summed cubed activation over the middle third, per metre of the whole distance."""
    count = len(r.recording.time)
    active = stacked(r.recording, r.recording.ending(".activation"), slice(count // 3, 2 * count // 3))
    return float((active * active * active).sum() * r.horizon / count / max(r.distance, 0.1))


@_term(worst=10.0)
def transport(r: Rollout) -> float | None:
    """The metabolic cost of transport (J/(kg m))."""
    return r.analysis.cost_of_transport


@_term(worst=0.3, columns=("*.activation",))
def fatigue(r: Rollout) -> float | None:
    """The mean cubed activation of all muscles, for each metre a second (s/m)."""
    active, speed = r.analysis.activations, r.analysis.speed
    return None if active is None or not speed else float(np.vdot(active * active, active)) / active.size / abs(speed)


@_term(worst=0.5, columns=("*.activation",))
def exertion(r: Rollout) -> float | None:
    """The mean squared activation of all muscles, for each metre a second (Falisse et al. 2019)."""
    active, speed = r.analysis.activations, r.analysis.speed
    return None if active is None or not speed else float(np.vdot(active, active)) / active.size / abs(speed)


@_term(worst=5.0)
def jolt(r: Rollout) -> float | None:
    """The mean squared acceleration of hips, knees and ankles, in (100 rad/s^2)^2, for each metre a second."""
    angles = stacked(r.recording, [name for name in LEG_JOINTS if name in r.recording], r.analysis.steady)
    changes, period = angles[:, 2:] - 2.0 * angles[:, 1:-1] + angles[:, :-2], r.recording.time.item(1)
    return (rms(changes) / period**2 / 100) ** 2 / abs(r.analysis.speed) if r.analysis.speed else None


@_term(worst=5.0)
def shock(r: Rollout) -> float | None:
    """The mean squared rate of each foot's vertical force, in (10 own weights/s)^2, for each metre a second.

    The rate is taken over 40 ms, so that it does not depend on where a spike falls between two samples.
    """
    loads = stacked(r.recording, [f"{leg}.grf_norm_y" for leg in LEGS.values()], r.analysis.steady)
    rises = loads[:, 2:] - loads[:, :-2]
    rate = rms(rises[:, 2:] + 2.0 * rises[:, 1:-1] + rises[:, :-2]) / (8.0 * r.recording.time.item(1))
    return (rate / 10) ** 2 / abs(r.analysis.speed) if r.analysis.speed else None


@_term(worst=1.0, columns=("*.limit_torque",))
def stops(r: Rollout) -> float:
    """The mean torque with which the joints lean on their stops, summed over the joints (N m/kg)."""
    torques = stacked(r.recording, r.recording.ending(".limit_torque"), r.analysis.steady)
    return float(np.abs(torques).sum() / max(torques.shape[-1], 1) / r.recording.info["mass"])


@_term(columns=("*.activation", "*.limit_torque"))
def standing_effort(r: Rollout) -> float:
    """The mean squared activation, and the torque on the stops as in `stops`. It needs no strides."""
    later, recording = slice(len(r.recording.time) // 2, None), r.recording
    active, torques = (stacked(recording, recording.ending(end), later) for end in (".activation", ".limit_torque"))
    strain = np.abs(torques).sum() / max(torques.shape[-1], 1) / recording.info["mass"]
    return float((active * active).sum() / max(active.size, 1) + strain)


@_term(worst=1.0)
def locked_knee(r: Rollout) -> float | None:
    """The share of stance with the knee near its stop: in full within 4 degrees of straight, and not at all from 8."""
    knees = r.analysis.stance_knees
    return None if knees is None else float(mean(np.minimum(np.maximum(2.0 - knees / math.radians(4), 0.0), 1.0)))


@_term(worst=1.0)
def ground_force(r: Rollout) -> float:
    """The RMS of each foot's vertical force over 1.2 body weights."""
    loads = np.concatenate([r.load(leg)[r.analysis.steady] for leg in LEGS.values()])
    return rms(np.maximum(loads - 1.2, 0.0))


EFFORT = {"transport": 0.5, "fatigue": 15.0, "stops": 1.0, "locked_knee": 1.0, "ground_force": 8.0}


@_term(columns=tuple(pattern for name in EFFORT for pattern in TERMS[name].columns))
def effort(r: Rollout) -> float:
    """The usual objective for walking: 0.5 transport + 15 fatigue + stops + locked_knee + 8 ground_force."""
    return sum(weight * evaluate(name, r) for name, weight in EFFORT.items())


@_term(worst=0.5)
def toe_first(r: Rollout) -> float | None:
    """The mean angle by which a landing foot's toes are less than 5 degrees above its heel (rad)."""
    pitches = r.analysis.landing_pitches
    return None if pitches is None else float(mean(np.maximum(math.radians(5) - pitches, 0.0)))


@_term(worst=1.0)
def cadence(r: Rollout) -> float | None:
    """The share by which the cadence is outside 100 to 130 steps a minute."""
    steps = 120 / r.analysis.stride_time if r.analysis.stride_time else None
    return steps and max(0.0, 1.0 - steps / 100, steps / 130 - 1.0)


@_term(worst=1.0)
def metronome(r: Rollout) -> float | None:
    """The share by which the cadence differs from the stage's."""
    steps = 60 if r.analysis.kind == "hop" else 120
    return abs(steps / r.analysis.stride_time / r.cadence - 1.0) if r.analysis.stride_time and r.cadence else None


@_term(worst=1.0, columns=("*.pos_[yz]",))
def step_width(r: Rollout) -> float | None:
    """The share by which the step width is outside 0.1 to 0.17 m."""
    width = steps_of(r.analysis, "r")["step_width"]
    return 0.0 if width is None else max(0.0, 1.0 - width / 0.1, width / 0.17 - 1.0)


@_term(worst=1.0, columns=("*.pos_[yz]", "trunk.pos_x", "com_[yz]"))
def steadiness(r: Rollout) -> float:
    """Ramadan's Eq. 23: how far the limbs' positions change over the last three left foot strikes (m)."""
    strikes, columns = r.analysis.strides["l"].ravel()[-6:], r.recording
    offsets = [
        [np.interp(strikes, columns.time, columns[f"{limb}.pos_{axis}"] - columns[f"com_{axis}"]) for axis in "xyz"]
        for limb in ("trunk", *LEGS.values())
    ]
    return float(np.linalg.norm(np.diff(offsets), axis=1).sum())


def _stride_change(r: Rollout, part: slice, strides: int) -> float:
    time, rows = r.recording.time, r.analysis.strides["r"]
    late = rows[len(rows) // 3 :]
    lag = strides * (late.item(-1) - late.item(0)) / len(late)
    angles = [r.recording[f"{joint}_{side}"] for joint in ("hip_flexion", "knee_angle") for side in LEGS]
    return math.sqrt(sum(scans.squared_change(time, angle, part, lag) for angle in angles) / len(angles))


@_term(worst=0.5)
def periodicity(r: Rollout) -> float:
    """The RMS change of the leg angles from one stride to the next, over the second half (rad)."""
    return _stride_change(r, slice(len(r.recording.time) // 2, None), -1)


@_term(worst=0.5)
def settling(r: Rollout) -> float:
    """As periodicity, over the first two seconds, which makes the start lie on the gait."""
    return _stride_change(r, slice(200), 1)


@_term(worst=2.5, columns=("*_u",))
def divergence(r: Rollout) -> float | None:
    """How far a second rollout from another jittered start ends from this one, in speed and pitch, in decades.

    It tells a stable cycle from an unstable one long before a fall does.
    """
    twin = r.twin() if r.twin else None
    if twin is None or len(twin.time) != len(r.recording.time):
        return None
    window = np.hanning(min(120, len(twin.time)))  # averages the cycle out
    speed, tilt = (
        (twin[name] - r.recording[name])[-len(window) :] @ window / window.sum() if name in twin else 0.0
        for name in ("pelvis_tx_u", "pelvis_tilt")
    )
    return float(np.log10(1.0 + np.hypot(speed, 3.0 * tilt) / 0.005))


@_term(worst=3.0)
def impact(r: Rollout) -> float:
    """The mean, over strides, of the peak vertical force above 1.3 body weights."""
    peaks = [
        np.maximum.reduceat(r.load(leg), np.searchsorted(r.recording.time, r.analysis.strides[side][:, 0]) - 1)
        for side, leg in LEGS.items()
    ]
    return float(np.maximum(np.concatenate(peaks) - 1.3, 0.0).mean())


@_term(worst=0.2)
def overextension(r: Rollout) -> float:
    """The mean angle by which the knees pass straight (rad)."""
    return float(sum(np.maximum(r.recording[f"knee_angle_{side}"], 0.0).mean() for side in LEGS))


def _unlikeness(quantity: str) -> Measure:
    def measure(r: Rollout) -> float | None:
        found = r.analysis.likeness(quantity)
        return None if found is None else 1.0 - found["R"]

    measure.__doc__ = f"One less the correlation R of {quantity} with people's."
    return measure


TERMS |= {f"human_{name}": Term(_unlikeness(name), 1.0, False) for name in ("hip", "knee", "ankle", "grf_vertical")}


@_term(worst=1.0)
def human_angles(r: Rollout) -> float | None:
    """The mean RMS distance of hip, knee and ankle from the human curves (rad)."""
    pairs = filter(None, map(r.analysis.beside_people, ("hip", "knee", "ankle")))
    errors = [rms(ours - people.mean) for ours, people in pairs]
    return math.radians(sum(errors) / len(errors)) if errors else None


@_term(worst=40.0)
def track_angles(r: Rollout) -> float | None:
    """The mean RMS distance of each hip, knee and ankle from the tracked curves (deg)."""
    return r.match and r.match.mean


@_term(worst=200.0)
def track_habit(r: Rollout) -> float | None:
    """The weighted mean square of those distances, so that a small change of the gait costs little (deg^2)."""
    weights = r.tracked.weights
    return r.match and sum(weights.get(key, 1.0) * x * x for key, x in r.match.rms.items()) / len(r.match.rms)


@_term(worst=40.0)
def track_trunk(r: Rollout) -> float:
    """The RMS distance of the lean of pelvis and trunk from the tracked one (deg)."""
    return tracking.mean_error(r.analysis, r.tracked, [tracking.TILT])


@_term(worst=0.5)
def track_timing(r: Rollout) -> float:
    """The mean distance of each stance and of the left foot's strike from the tracked ones, in strides."""
    ours, theirs = tracking.timing_of(r.analysis), r.tracked.timing
    return sum(abs(ours.get(key, 0.0) - share) for key, share in theirs.items()) / max(len(theirs), 1)


@_term(worst=1.0, columns=("*.grf_norm_[xz]",))
def track_forces(r: Rollout) -> float:
    """The mean RMS distance of the ground's forces from the tracked ones (body weights)."""
    return tracking.mean_error(r.analysis, r.tracked, tracking.FORCES)


@_term(worst=2.0, columns=("*.activation",))
def track_emg(r: Rollout) -> float:
    """One less the mean correlation of the activations with the tracked EMG, whose level is seldom known."""
    if not (both := tracking.pairs(r.analysis, r.tracked, tracking.MUSCLES)):
        return 0.0
    curves = np.array(both)
    curves -= curves.mean(axis=2, keepdims=True)
    sizes = np.sqrt((curves * curves).sum(axis=2)).prod(axis=1)
    return 1.0 - float(mean(curves.prod(axis=1).sum(axis=1) / np.maximum(sizes, 1e-12)))


@_term(needs_speed=True)
def clock(r: Rollout) -> float:
    """The distance of thighs and knees from a human cycle played at a steady rate, backwards for a negative speed.

    The best of several rates and starting phases counts. Time lost to a fall counts as fully wrong.
    """
    every, tilt = slice(None, None, CLOCK_SAMPLING), r.recording.get("pelvis_tilt", 0.0)
    thighs, knees = ([r.recording[f"{joint}_{side}"] for side in LEGS] for joint in ("hip_flexion", "knee_angle"))
    pose = np.array([*(math.sqrt(2) * (thigh + tilt)[every] for thigh in thighs), *(knee[every] for knee in knees)])
    time = r.recording.time[every]
    poses, places = _clocks(r.target, float(time[1]) if len(time) > 1 else 0.0, r.horizon)
    # The squared distance of each sample from each per cent of the cycle.
    error = (pose * pose).sum(axis=0)[:, None] + (poses * poses).sum(axis=0) - 2.0 * pose.T @ poses
    return 1.0 - r.share * float(mean((1.0 / (1.0 + 3.0 * error)).take(places[: len(time)])).max())


@functools.lru_cache(maxsize=16)
def _clocks(speed: float, period: float, horizon: float) -> tuple[Floats, Ints]:
    """People's pose at each per cent, and for each sample and clock a place in a table of samples by per cent."""
    reference = human.shipped_reference("run" if speed > 2.2 else "walk", abs(speed))
    hip, knee = (np.radians(reference.cycles[name].mean) for name in ("hip", "knee"))
    poses = np.array([np.roll(curve, lag) for curve in (math.sqrt(2) * hip, -knee) for lag in (0, 50)])
    samples = np.arange(round(horizon / period) + 2 if period else 1)[:, None]
    rates = np.sign(speed) * np.linspace(0.9, 1.4, 11).repeat(10) / (reference.stride_time or 1.0)
    phases = (100 * (rates * samples * period + np.tile(np.linspace(0, 0.9, 10), 11))).astype(int)
    return poses, samples * human.POINTS + phases % 100


@_term()
def upright(r: Rollout) -> float:
    """The mean angle by which the trunk leans back, or more than 0.2 rad forward."""
    return float(np.mean(np.maximum(np.abs(r.recording.get("pelvis_tilt", 0.0) + 0.1) - 0.1, 0.0)))


@_term()
def walking(r: Rollout) -> float:
    """Any flight, and double support outside 10 to 35 % of the time."""
    return float(r.support[0] + max(0.0, 0.1 - r.support[2], r.support[2] - 0.35))


@_term()
def running(r: Rollout) -> float:
    """Any double support, and flight under 20 % of the time."""
    return float(r.support[2] + max(0.0, 0.2 - r.support[0]))


@_term()
def hopping(r: Rollout) -> float:
    """Any time on one foot, and flight under 20 % of the time."""
    return float(r.support[1] + max(0.0, 0.2 - r.support[0]))


@_term()
def skipping(r: Rollout) -> float:
    """Flight or double support under 10 % of the time, and one foot under 30 %."""
    return float(np.maximum(np.array([0.1, 0.3, 0.1]) - r.support, 0.0).sum())


@_term(worst=5.0)
def rhythm_torque(r: Rollout) -> float:
    """The shares by which the five-link walker's peak torques pass 95 % of the limits of Ohgane and Ei, summed."""
    weight, excess = GRAVITY * r.recording.info["mass"], 0.0
    for joint, limit in TORQUE_LIMITS.items():
        torques = [r.recording.get(f"{joint}_{side}.rhythm_torque", np.zeros(1)) for side in LEGS]
        excess += max(np.abs(torques).max() / (weight * limit) - 0.95, 0.0)
    return excess


@_term(worst=0.5)
def limp(r: Rollout) -> float | None:
    """Left-right differences in the angles (rad) and in the timing of the steps."""
    analysis = r.analysis
    return (
        None if analysis.asymmetry is None else math.radians(analysis.asymmetry) + abs((analysis.step_phase or 0) - 0.5)
    )


@_term(worst=1.0, columns=("*.clearance",))
def drag(r: Rollout) -> float:
    """How far a foot stays under 2 cm in the middle of its swing, as a share of that."""
    analysis, shortfall = r.analysis, 0.0
    stance = 100 * min(analysis.stance or 0.6, 0.9)
    middle = slice(round(stance + 0.2 * (100 - stance)), round(stance + 0.75 * (100 - stance)) + 1)
    for side, leg in LEGS.items():
        lowest = analysis.stride_curves(r.recording[f"{leg}.clearance"], side, middle).min(axis=1)
        shortfall += float(mean(np.maximum(1.0 - lowest / 0.02, 0.0))) / 2
    return shortfall


@_term(worst=1.0, columns=("*.slip",))
def slip(r: Rollout) -> float:
    """The speed at which the feet slide, weighted by their load (m/s)."""
    return float(sum((r.recording[f"{leg}.slip"] * r.load(leg))[r.analysis.steady].mean() for leg in LEGS.values()))


@_term(worst=1.0, columns=("com_[yz]",))
def heading(r: Rollout) -> float:
    """The angle between the path over the last quarter and the commanded heading (rad)."""
    assert r.recording.settings is not None
    commands = r.recording.settings.schedule.get(
        "heading", ((0.0, r.recording.settings.parameters.get("heading", 0.0)),)
    )
    start = -len(r.recording.time) // 4
    forward, right = (r.recording[name][-1] - r.recording[name][start] for name in ("com_x", "com_z"))
    return abs(float(np.arctan2(-right, forward) - np.radians(commands[-1][1])))


@_term(worst=1.0, columns=("*.pos_[yz]",))
def crossing(r: Rollout) -> float:
    """The RMS share by which the ankles are less than 16 cm apart sideways. The legs do not collide."""
    forward, right = (r.recording[f"leg1_r.pos_{axis}"] - r.recording[f"leg0_l.pos_{axis}"] for axis in "xz")
    turn = r.recording.get("pelvis_rotation", 0.0)
    return float(np.sqrt(np.mean(np.maximum(1.0 - (np.sin(turn) * forward + np.cos(turn) * right) / 0.16, 0.0) ** 2)))


@_term()
def touch(r: Rollout) -> float:
    """Above 0.5 if an obstacle was touched, and rising towards 1 with the time in contact."""
    steps = float(r.recording["obstacle.touches"][-1]) if "obstacle.touches" in r.recording else 0.0
    return 1.0 - 0.5 / (1.0 + steps / 20) if steps else 0.0


@_term(columns=("*.pos_[yz]",))
def footholds(r: Rollout) -> float:
    """The RMS distance of the footfalls from the footholds that it came to, in units of 0.1 m, and at most 3."""
    distances = misses(r.recording)
    return min(rms(distances) / 0.1, 3.0) if len(distances) and r.share == 1.0 else 3.0


@_term(columns=("com_[yz]",))
def obedience(r: Rollout) -> float:
    """The mean error of the velocity from the scheduled speed, sideways too when that is 0 (m/s). A fall counts 1."""
    assert r.recording.settings is not None
    time, rows = r.recording.time, sorted(r.recording.settings.schedule.get("speed", ()))
    if len(time) < 2:
        return 1.0
    times, speeds = np.reshape([(-1.0, -1.0), *rows], (-1, 2)).T
    command = speeds[np.searchsorted(times, time[1:]) - 1]
    forward, right = (np.diff(r.recording[name]) / time.item(1) for name in ("com_x", "com_z"))
    errors = np.where(command > 0, np.abs(forward - command), np.hypot(forward, right) * (command == 0))
    return float(r.share * mean(errors)) + 1.0 - r.share

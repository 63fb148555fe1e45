"""Powered exoskeletons for the ankle, the knee and the hip. docs/devices.md has their sources.

Each joint has four, which differ in what asks for the torque: humps that are timed by the stride or by the stance, a
muscle's activation, or the user's own curve. The torque then passes a first-order lag and the motor's limits.
"""

import functools
import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from mjwalk.arrays import Record
from mjwalk.bodies.legs import LEGS
from mjwalk.control.controller import Parameter, Patterns, Port
from mjwalk.control.devices import JOINTS, SIDES, Device
from mjwalk.control.motors import limits, within_limits
from mjwalk.errors import InputError
from mjwalk.jit import jitable

if TYPE_CHECKING:
    from mjwalk.bodies.body import Body

POINTS = 100  # of a user's curve, over the stride
CURVE_MASS = "-kg"  # ends the name of the pattern that has the body mass for which a curve holds
USUAL_STANCE = 0.62  # of the stride


class Hump(NamedTuple):
    """One burst of torque. Each triple is a value with its bounds, in N m or shares of the stride."""

    way: str
    sign: float  # in the joint's angle
    muscle: str
    torque: tuple[float, float, float]
    time: tuple[float, float, float]
    rise: tuple[float, float, float] = (0.2, 0.05, 0.4)
    fall: tuple[float, float, float] = (0.15, 0.05, 0.3)


class Design(NamedTuple):
    humps: Sequence[Hump]
    """The first is the way that reports count as positive."""
    mass: dict[str, float]  # kg for each leg
    lag: float  # s
    max_torque: float
    max_speed: float


DESIGNS = {
    "ankle": Design(
        [Hump("plantarflexion", -1, "soleus", (10, 0, 80), (0.5, 0.3, 0.6), (0.25, 0.1, 0.4), (0.1, 0.05, 0.2))],
        {"tibia": 0.5, "calcn": 0.2}, 0.0, 200.0, 40.0,
    ),
    "knee": Design(
        [
            Hump("extension", 1, "vasti", (15, 0, 60), (0.12, 0.02, 0.3), (0.1, 0.05, 0.3)),
            Hump("flexion", -1, "hamstrings", (5, 0, 40), (0.9, 0.5, 1.0), (0.1, 0.05, 0.3), (0.08, 0.05, 0.2)),
        ],
        {"femur": 0.7, "tibia": 0.4}, 0.02, 60.0, 10.0,
    ),
    "hip": Design(
        [
            Hump("extension", -1, "glut_max", (12, 0, 60), (0.08, 0.0, 0.3)),
            Hump("flexion", 1, "iliopsoas", (10, 0, 60), (0.6, 0.4, 0.8)),
        ],
        {"pelvis": 0.9, "femur": 0.4}, 0.02, 60.0, 10.0,
    ),
}  # fmt: skip


@jitable
def _actuate(gains: Record, senses: Record, memory: Record, out: Record, leg: int, asked: float) -> None:
    memory.lagged[leg] += (asked - memory.lagged[leg]) * gains.timestep / (gains.timestep + max(gains.lag, 0.0))
    out.torque[leg] = within_limits(gains, memory.lagged[leg], senses.rate[leg])


def timed_step(gains: Record, senses: Record, memory: Record, out: Record) -> None:
    """Apply torque in bursts, each of which rises to its peak and falls again along two cubics (Zhang et al. 2017)."""
    for leg in range(len(out.torque)):
        asked = 0.0
        for k in range(len(memory.sign)):
            for turn in range(-1, 2):  # A hump that is timed by the stride may reach across the foot's strike.
                if turn == 0 or memory.wraps:
                    past_peak = senses.phase[leg] - gains.hump[4 * k + 1] + turn
                    span = gains.hump[4 * k + 2] if past_peak < 0.0 else gains.hump[4 * k + 3]
                    x = max(0.0, 1.0 - abs(past_peak) / max(span, 1e-9))
                    asked += memory.sign[k] * gains.hump[4 * k] * x * x * (3.0 - 2.0 * x)
        _actuate(gains, senses, memory, out, leg, asked if senses.phase[leg] > 0.0 else 0.0)


def myoelectric_step(gains: Record, senses: Record, memory: Record, out: Record) -> None:
    """Proportional myoelectric control (Ferris et al. 2006)."""
    count = len(memory.sign)
    for leg in range(len(out.torque)):
        asked = 0.0
        for k in range(count):
            asked += memory.sign[k] * gains.gain[k] * senses.activation[leg * count + k]
        _actuate(gains, senses, memory, out, leg, asked)


def curve_step(gains: Record, senses: Record, memory: Record, out: Record) -> None:
    for leg in range(len(out.torque)):
        phase = senses.phase[leg] - gains.shift
        place = POINTS * (phase - math.floor(phase))
        k = min(int(place), POINTS - 1)
        value = memory.curve[k] + (place - k) * (memory.curve[k + 1] - memory.curve[k])
        _actuate(gains, senses, memory, out, leg, gains.scale * value if senses.phase[leg] > 0.0 else 0.0)


def _set_signs(humps: Sequence[Hump], wraps: bool, memory: Record, body: "Body", patterns: Patterns) -> None:
    memory.sign[:], memory.wraps = [hump.sign for hump in humps], wraps


def _set_curve(name: str, sign: float, memory: Record, body: "Body", patterns: Patterns) -> None:
    if len(curve := patterns.get(name, ())) != POINTS:
        raise InputError(f"{name} needs its torque: write --device {name}=FILE.csv, or {POINTS} values in [patterns].")
    (mass,) = patterns.get(name + CURVE_MASS) or (body.intact_mass,)
    memory.curve[:] = [sign * value * (body.intact_mass / mass) for value in (*curve, curve[0])]


def _hump_parameters(hump: Hump, alone: bool, unit: str) -> list[Parameter]:
    way, stretch = hump.way, 1.0 if unit == "stride" else 1 / USUAL_STANCE
    names = [f"{way}_{part}" for part in ("torque", "time", "rise", "fall")]
    torque, *times = ("peak_torque", "peak_time", "rise_time", "fall_time") if alone else names
    meanings = ("When it comes, after the foot's strike", "How long the torque rises", "How long it falls")
    timing = zip(times, (hump.time, hump.rise, hump.fall), (0.02, 0.03, 0.02), meanings, strict=True)
    size, least, most = map(float, hump.torque)
    return [Parameter(torque, size, 4.0, least, most, "N m", "hump", meaning=f"The largest torque of {way}")] + [
        Parameter(name, round(stretch * x, 2), spread, round(stretch * low, 2), round(stretch * high, 2), unit, "hump",
                  meaning=meaning)
        for name, (x, low, high), spread, meaning in timing
    ]  # fmt: skip


def _of_joint(joint: str, ending: str, sides: str) -> list[Device]:
    design, angles = DESIGNS[joint], [f"{JOINTS[joint]}_{side}" for side in sides]
    humps, mass = design.humps, dict[str, float]()
    for side in sides:
        for segment, kilograms in design.mass.items():
            key = segment if segment == "pelvis" else f"{segment}_{side}"
            mass[key] = mass.get(key, 0.0) + kilograms

    def device(kind: str, step: Callable[..., None], own: list[Parameter], **sensed: list[str]) -> Device:
        name, curved = f"{joint}{kind}-exoskeleton{ending}", step is curve_step
        lag = Parameter("lag", design.lag, unit="s", meaning="The time constant with which the torque follows")
        return Device(
            name=name,
            step=step,
            sensors={key: Port(names) for key, names in (sensed | {"rate": [f"{a}_u" for a in angles]}).items()},
            outputs={"torque": Port(angles)},
            parameters=(*own, lag, *limits(design.max_torque, design.max_speed)),
            memory={"lagged": len(sides), "curve": POINTS + 1}
            if curved
            else {"lagged": len(sides), "sign": len(humps), "wraps": ()},
            prepare=functools.partial(_set_curve, name, humps[0].sign)
            if curved
            else functools.partial(_set_signs, humps, not kind),
            patterns=(name, name + CURVE_MASS) if curved else (),
            mass=mass,
        )

    def timed(unit: str) -> list[Parameter]:
        return [parameter for hump in humps for parameter in _hump_parameters(hump, len(humps) == 1, unit)]

    def phases(signal: str) -> list[str]:
        return [f"{LEGS[side]}.{signal}" for side in sides]

    gains = [
        Parameter(f"{h.muscle}_gain", 40.0, 8.0, 0.0, 400.0, "N m", "gain", meaning=f"The {h.way} at full activation")
        for h in humps
    ]
    shape = [
        Parameter("scale", 1.0, 0.1, 0.0, 3.0, "factor", meaning="On the curve's torque"),
        Parameter("shift", 0.0, 0.02, -0.3, 0.3, "stride", meaning="How much later the curve comes"),
    ]
    return [
        device("", timed_step, timed("stride"), phase=phases("phase")),
        device("-stance", timed_step, timed("stance"), phase=phases("stance_phase")),
        device(
            "-emg", myoelectric_step, gains, activation=[f"{h.muscle}_{s}.activation" for s in sides for h in humps]
        ),
        device("-curve", curve_step, shape, phase=phases("phase")),
    ]


EXOSKELETONS = [each for joint in DESIGNS for pair in SIDES.items() for each in _of_joint(joint, *pair)]

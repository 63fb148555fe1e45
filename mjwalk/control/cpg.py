"""Pattern generators as predictors of the reflex pathways (Dzeladini et al. 2014, sections 2.4 to 2.7).

    interneuron = alpha * sensory + (1 - alpha) * amplitude * predictor     (Eq. 9)

A predictor is a constant or a morphed oscillator, learnt from a reflex gait by `mjwalk.learn_patterns`.
Each leg has two clocks, reset at touchdown and at take-off. The patterns are each pathway's cycle at 100 points, their
`constants` and the `frequency`. `speeds` and `drives` map a command of speed to a drive.
"""

import dataclasses
from collections.abc import Mapping, Sequence

import numpy as np

from mjwalk.arrays import Record
from mjwalk.control import reflex
from mjwalk.control.controller import Parameter, Port, outside
from mjwalk.control.reflex import COUNT, GATE, PATHWAYS, SWING
from mjwalk.errors import InputError
from mjwalk.jit import jitable

CONVERGENCE = 100.0  # gamma, 1/s
SLOWING = 10.0  # a clock slows down over the last tenth of its cycle
TABLE = 256  # points at which the spline of each shape is tabulated
MAX_COMMANDS = 64


def learn(memory: Record, _: object, patterns: Mapping[str, Sequence[float]]) -> None:
    """Tabulate each pathway's periodic cubic spline (Eq. 13), and store the constants and the speed table."""
    from scipy.interpolate import CubicSpline

    sizes = {**dict.fromkeys(PATHWAYS, range(4, 1001)), "constants": range(COUNT, COUNT + 1), "frequency": range(1, 2)}
    for name, size in sizes.items():
        if len(patterns.get(name, ())) not in size:
            raise InputError(
                f"The pattern {name!r} is missing or has the wrong length. mjwalk.learn_patterns makes all of them."
            )
    for k, name in enumerate(PATHWAYS):
        points = [*patterns[name], patterns[name][0]]
        spline = CubicSpline(np.linspace(0, 1, len(points)), points, bc_type="periodic")
        values = spline(np.arange(TABLE + 2) / TABLE)
        memory.shapes[:, k], memory.slopes[:, k] = values[:-1], np.diff(values)
    memory.constant, memory.learnt_frequency = patterns["constants"], patterns["frequency"][0]
    speeds, drives = (np.array(patterns.get(name, (0.0, 3.0))) for name in ("speeds", "drives"))
    if not (2 <= len(speeds) == len(drives) <= MAX_COMMANDS and np.all(np.diff(speeds) > 0)):
        raise InputError(
            f"The patterns speeds and drives need the same 2 to {MAX_COMMANDS} values, with speeds rising."
        )
    memory.commands = len(speeds)
    memory.speeds[: len(speeds)], memory.drives[: len(speeds)] = speeds, drives


@jitable
def tick(memory: Record, leg: int, clock: int, reset: bool, frequency: float, timestep: float) -> None:
    """Eq. 14 and 15. The paper's c(t) equals 10 omega (1 - phase), so a clock never passes 1."""
    phase = memory.clock[leg, clock]
    memory.clock[leg, clock] = 0.0 if reset else phase + timestep * frequency * min(1.0, SLOWING * (1.0 - phase))
    memory.resets[leg, clock] += reset


@jitable
def predict(gains: Record, memory: Record, leg: int, resets: tuple[bool, bool]) -> None:
    """Advance a leg's predictors, and mix them into `memory.mixed`. Swing pathways follow the second clock."""
    decay = 1.0 / (1.0 + CONVERGENCE * gains.timestep)
    places = (min(memory.clock[leg, 0], 1.0) * TABLE, min(memory.clock[leg, 1], 1.0) * TABLE)
    rows = (np.uint64(places[0]), np.uint64(places[1]))
    ready = (memory.resets[leg, 0] >= gains.lead_in, memory.resets[leg, 1] >= gains.lead_in)
    for k in range(COUNT):
        swing = GATE[k] == SWING
        place, row, reset = (places[1], rows[1], resets[1]) if swing else (places[0], rows[0], resets[0])
        shape = memory.shapes[row, k] + (place - row) * memory.slopes[row, k]
        # Eq. 12: the output follows the shape's changes exactly, and its distance from the shape decays.
        gap = memory.predictor[leg, k] - (shape if reset else memory.shape_now[leg, k])
        memory.shape_now[leg, k], memory.predictor[leg, k] = shape, shape + decay * gap
        memory.engaged[k] = ready[1] if swing else ready[0]
    for k in range(COUNT):
        predicted = memory.constant[k] if gains.constant[k] else memory.predictor[leg, k]
        sensed, share = memory.interneuron[leg, k], memory.engaged[k] * (1.0 - gains.alpha[k])
        memory.mixed[leg, k] = sensed + share * (memory.amplitude[k] * predicted - sensed)


@jitable
def mix(gains: Record, senses: Record, memory: Record, out: Record, frequency: float) -> None:
    """Take one step of the whole network, with the descending amplitudes in `memory.amplitude`."""
    before = (memory.stance[0], memory.stance[1])
    reflex.track_legs(gains, senses, memory)
    for leg in range(2):
        reflex.fire_interneurons(gains, senses, memory, leg)
        resets = (memory.stance[leg] > before[leg], memory.stance[leg] < before[leg])
        for clock in range(2):
            tick(memory, leg, clock, resets[clock], max(frequency, 0.0) * memory.learnt_frequency, gains.timestep)
        predict(gains, memory, leg, resets)
        reflex.drive_motoneurons(gains, memory, memory.mixed, out, leg)


def step(gains: Record, senses: Record, memory: Record, out: Record) -> None:
    for k in range(COUNT):
        memory.amplitude[k] = gains.constant_amplitude if gains.constant[k] else gains.amplitude
    mix(gains, senses, memory, out, gains.frequency)


def speed_step(gains: Record, senses: Record, memory: Record, out: Record) -> None:
    """The speed command sets the clocks' frequency and each predictor's amplitude, and nothing else.

    A table turns the command into a drive, and limits it to the measured range. Each descending signal
    is a parabola in that drive.
    """
    i = 0
    for k in range(1, int(memory.commands) - 1):
        i += gains.speed > memory.speeds[k]
    share = (gains.speed - memory.speeds[i]) / (memory.speeds[i + 1] - memory.speeds[i])
    wanted = (
        memory.drives[i] + min(max(share, 0.0), 1.0) * (memory.drives[i + 1] - memory.drives[i]) - gains.natural_speed
    )
    if min(memory.resets[0, 1], memory.resets[1, 1]) >= gains.lead_in:
        limit = gains.drive_rate * gains.timestep
        memory.drive += min(max(wanted - memory.drive, -limit), limit)
    drive = memory.drive
    for k in range(COUNT):
        memory.amplitude[k] = max(
            gains.amplitude * (gains.level[k] + drive * (gains.slope[k] + drive * gains.curve[k])), 0.0
        )
    mix(
        gains,
        senses,
        memory,
        out,
        gains.frequency * (1.0 + drive * (gains.frequency_slope + drive * gains.frequency_curve)),
    )


def _per_pathway(name: str, numbers: tuple[float, float, float, float], unit: str, meaning: str) -> list[Parameter]:
    return [Parameter(f"{each}.{name}", *numbers, unit, name, meaning=meaning.format(each)) for each in PATHWAYS]


_MIX = (
    *reflex.PARAMETERS,
    *_per_pathway("alpha", (1.0, 0.08, 0.0, 1.0), "share", "Of feedback in {}; the rest is its predictor"),
    *_per_pathway("constant", (0.0, 0.0, 0.0, 1.0), "1 or 0", "Predicts {} by a constant, and not by an oscillator"),
    Parameter("frequency", 1.0, 0.03, 0.2, 2.5, "factor", meaning="On the clocks' learnt frequency"),
    Parameter("amplitude", 1.0, 0.05, 0.1, 4.0, "factor", meaning="On the oscillators' learnt shapes"),
    Parameter("lead_in", 2.0, unit="resets", meaning="Of a clock, before its predictors are mixed in"),
)
_CONSTANTS = Parameter("constant_amplitude", 1.0, 0.05, 0.1, 4.0, "factor", meaning="On the constant predictors")
CPG = dataclasses.replace(
    reflex.REFLEX,
    name="cpg",
    step=step,
    parameters=(*_MIX, _CONSTANTS),
    memory={
        **reflex.MEMORY,
        **dict.fromkeys(("learnt_frequency", "commands", "drive"), ()),
        **dict.fromkeys(("clock", "resets"), (2, 2)),
        **dict.fromkeys(("predictor", "shape_now", "mixed"), (2, COUNT)),
        **dict.fromkeys(("constant", "amplitude", "engaged"), COUNT),
        **dict.fromkeys(("speeds", "drives"), MAX_COMMANDS),
        **dict.fromkeys(("shapes", "slopes"), (TABLE + 1, COUNT)),
    },
    recorded={
        **reflex.RECORDED,
        "predictor": Port([f"{name}_{{side}}.predictor" for name in PATHWAYS]),
        "clock": Port(["{leg}.stance_clock", "{leg}.swing_clock"]),
    },
    prepare=learn,
    patterns=(*PATHWAYS, "constants", "frequency"),
)
CPG_SPEED = dataclasses.replace(
    CPG,
    speed_notes=lambda commands, patterns: outside(commands, patterns.get("speeds", ())),
    name="cpg-speed",
    step=speed_step,
    patterns=(*PATHWAYS, "constants", "frequency", "speeds", "drives"),
    parameters=(
        *_MIX,
        Parameter("speed", 1.25, unit="m/s", meaning="The commanded speed"),
        Parameter("natural_speed", 1.25, unit="m/s", meaning="The speed at which the drive is 0"),
        Parameter("drive_rate", 0.25, 0.03, 0.05, 2.0, "m/s^2", meaning="How fast the drive follows the command"),
        Parameter("frequency_slope", 0.4, 0.08, -1.0, 2.0, "s/m", meaning="Adds to the frequency by the drive"),
        Parameter("frequency_curve", 0.0, 0.1, -2.0, 2.0, "s^2/m^2", meaning="Adds to it by the drive's square"),
        *_per_pathway("level", (1.0, 0.1, 0.0, 4.0), "factor", "On the predictor of {} at no drive"),
        *_per_pathway("slope", (0.0, 0.4, -8.0, 8.0), "s/m", "Adds to the factor on that of {} by the drive"),
        *_per_pathway(
            "curve", (0.0, 0.4, -8.0, 8.0), "s^2/m^2", "Adds to the factor on that of {} by the drive's square"
        ),
    ),
)

"""A rhythmic drive with reflexes on top, for the adult in the plane and in 3D. docs/adult.md has the reasons.

    stimulation = floor(drive(clock) + sum of gain x gate x (sensed value - its usual value))

A leg's clock runs from 0 at its own foot strike, through 1/2 at the other foot's, to 1. Every strike sets both clocks,
and they wait for one that is late. The drive is a straight line between knots. Nothing jumps, not even at a strike, so
a small change of a parameter makes a small change of the gait, and a search can follow the slope.
"""

import dataclasses
import functools
import math
from collections.abc import Mapping, Sequence

from mjwalk.arrays import Floats, Record
from mjwalk.control.adult import commands, recovery, spatial_pathways, spatial_senses
from mjwalk.control.adult.pathways import HIP, KNOTS, MUSCLES, SOURCES, Reflex, Source, knots_of, reflexes_of
from mjwalk.control.controller import Controller, Parameter, Port
from mjwalk.jit import jitable

STRIKE_LOAD, EARLIEST_STRIKE = 0.1, 0.6  # body weights; and the share of a step before which a contact is a scuff
HANDOVER = 0.08  # of a step, over which a strike's change of stimulation is spread
SOFT = 0.02  # the width of the corner in which stimulation levels off towards zero
SMOOTHING = 0.15  # s, of each of the two lags that make the pace from the speed
TARGET, SOURCE, GATE, USUAL, KIND = range(5)  # the columns of `memory.wires`, which has a row for each reflex
PLAIN, OF_SPEED, OF_PACE = range(3)
JOINTS_IN_3D = ("pelvis_list", "lumbar_bending", "hip_rotation_r", "subtalar_angle_r")  # that `adult_in_3d` is for


@jitable
def _keep_time(gains: Record, values: Floats, loads: Floats, memory: Record, hurry: float) -> None:
    """`memory.step` is the share of a step that has gone by, and `memory.left` is 1 if the left foot began it."""
    if not memory.started:
        memory.started, memory.step = 1.0, 2.0 * gains.first_phase
        memory.pace[0], memory.pace[1] = gains.first_speed, gains.first_pace
    speed = values[0, int(memory.speed_source)]
    memory.pace[0] += gains.timestep / SMOOTHING * (speed - memory.pace[0])
    memory.pace[1] += gains.timestep / SMOOTHING * (memory.pace[0] - memory.pace[1])
    swinging, since = loads[0] if memory.left else loads[1], 1.0
    if swinging > STRIKE_LOAD and memory.step > EARLIEST_STRIKE:  # It struck this share of a time step ago.
        since = min((swinging - STRIKE_LOAD) / max(swinging - memory.swinging, 1e-6), 1.0)
        memory.left, memory.step = 1.0 - memory.left, 0.0
    memory.swinging = swinging
    rate = gains.step_rate + gains.rate_per_speed * (speed - gains.usual_speed)
    rate += gains.rate_per_pace * (memory.pace[1] - gains.usual_speed)
    clock = len(gains.reflex)  # Its pathway follows those of the reflexes.
    rate = (rate + hurry) * (gains.leg_pathway[1, clock] if memory.left else gains.leg_pathway[0, clock])
    memory.step = min(memory.step + since * gains.timestep * max(rate, 0.0), 1.0)


@jitable
def _drive(gains: Record, memory: Record, out: Record) -> None:
    half = KNOTS // 2
    for k in range(half + 1):
        memory.blend[k] = max(1.0 - abs(memory.step * half - k), 0.0)
    for m in range(len(memory.asked[0])):
        stance = swing = left = 0.0
        for k in range(half + 1):
            early, late = KNOTS * m + k, KNOTS * m + (half + k) % KNOTS
            stance += memory.blend[k] * gains.drive[early]
            swing += memory.blend[k] * gains.drive[late]
            left += memory.blend[k] * (gains.left_drive[early] if memory.left else gains.left_drive[late])
        out.stimulation[0, m] = swing if memory.left else stance
        out.stimulation[1, m] = left + (stance if memory.left else swing)


@jitable
def _reflexes(gains: Record, values: Floats, loads: Floats, memory: Record, out: Record) -> None:
    for leg in range(2):
        leading, load = 1.0 if memory.left == leg else 0.0, loads[leg]
        gates = (leading, 1.0 - leading, min(load / STRIKE_LOAD, 1.0), min(load, 1.0), 1.0)
        memory.clock[leg] = 0.5 * (memory.step + 1.0 - leading)
        for r in range(len(gains.reflex)):
            target, gate, kind = int(memory.wires[r, TARGET]), gates[int(memory.wires[r, GATE])], memory.wires[r, KIND]
            sensed = memory.pace[1] if kind == OF_PACE else values[leg, int(memory.wires[r, SOURCE])]
            sensed -= memory.wires[r, USUAL] if kind == PLAIN else gains.usual_speed
            out.stimulation[leg, target] += gains.leg_pathway[leg, r] * gains.reflex[r] * gate * sensed


@jitable
def _smooth(memory: Record, out: Record, struck: bool) -> None:
    """Spread the change that a strike makes, and level the stimulations off towards zero."""
    for leg in range(2):
        for m in range(len(memory.asked[0])):
            asked = out.stimulation[leg, m]
            if struck:
                memory.jump[leg, m] = memory.asked[leg, m] - asked
            memory.asked[leg, m] = asked = asked + memory.jump[leg, m] * max(1.0 - memory.step / HANDOVER, 0.0)
            out.stimulation[leg, m] = 0.5 * (asked + math.sqrt(asked * asked + SOFT * SOFT))


def step(gains: Record, senses: Record, memory: Record, out: Record) -> None:
    before = memory.left
    _keep_time(gains, senses.value, senses.load, memory, 0.0)
    _drive(gains, memory, out)
    _reflexes(gains, senses.value, senses.load, memory, out)
    _smooth(memory, out, memory.left != before)


def step_with_recovery(gains: Record, senses: Record, memory: Record, out: Record) -> None:
    before, ahead = memory.left, (senses.com[0] - senses.foot[0], senses.com[0] - senses.foot[1])
    _keep_time(gains, senses.value, senses.load, memory, recovery.feel_catch(gains, senses.catch, memory))
    _drive(gains, memory, out)
    _reflexes(gains, senses.value, senses.load, memory, out)
    recovery.respond(gains, senses.load, ahead, senses.com[1], memory, out)
    _smooth(memory, out, memory.left != before)


def step_in_3d(gains: Record, senses: Record, memory: Record, out: Record) -> None:
    before = memory.left
    commands.follow(gains, memory, senses.facing)
    spatial_senses.feel(gains, senses, memory)
    hurry = commands.rate_shift(gains, memory) + spatial_senses.rate_shift(gains, memory)
    _keep_time(gains, memory.felt, senses.load, memory, hurry + recovery.feel_catch(gains, memory.caught, memory))
    _drive(gains, memory, out)
    _reflexes(gains, memory.felt, senses.load, memory, out)
    recovery.respond(gains, senses.load, (memory.ahead[0], memory.ahead[1]), memory.com_speed, memory, out)
    _smooth(memory, out, memory.left != before)


_CLOCK = (
    Parameter("step_rate", 1.8, 0.03, 0.3, 5.0, "1/s", meaning="The clock's steps a second, at the usual speed"),
    Parameter("rate_per_speed", 0.5, 0.1, -2.0, 4.0, "1/m", meaning="Adds to that rate, for more speed"),
    Parameter("rate_per_pace", 0.0, 0.1, -4.0, 4.0, "1/m", meaning="The same for the smoothed speed"),
    Parameter("usual_speed", 1.25, 0.02, 0.0, 6.0, "m/s", meaning="From which both speeds are counted"),
    Parameter("first_phase", 0.2, 0.0, 0.0, 0.5, "stride", meaning="Where the right leg's clock begins"),
    Parameter("first_speed", 1.25, unit="m/s", meaning="Where the first lag of the smoothed speed begins"),
    Parameter("first_pace", 1.25, unit="m/s", meaning="Where the smoothed speed begins"),
)


def _wire(rows: Sequence[Sequence[float]], speed_source: int, memory: Record, *_: object) -> None:
    memory.wires, memory.speed_source = rows, speed_source


def _spinal(
    muscles: Sequence[str], reflexes: Sequence[Reflex], sources: Mapping[str, Source], felt: Sequence[str] = ()
) -> Controller:
    """Return the clock, the drives and the reflexes. Sources that are `felt` are worked out, and need no signal."""
    wanted = ["speed" if reflex.source == "pace" and felt else reflex.source for reflex in reflexes]
    used = list(dict.fromkeys([*felt, *wanted, "speed"]))
    sensed, kinds = [sources[name] for name in used[len(felt) :]], {"speed": OF_SPEED, "pace": OF_PACE}
    wires = [
        (muscles.index(r.target), used.index(name), r.gate, sources[r.source].usual, kinds.get(r.source, PLAIN))
        for r, name in zip(reflexes, wanted, strict=True)
    ]
    return Controller(
        name="adult",
        step=step,
        outputs={"stimulation": Port([f"{muscle}_{{side}}" for muscle in muscles])},
        sensors={
            "value": Port([source.signal for source in sensed], [source.delay for source in sensed]),
            "load": Port("{leg}.grf_norm_y", HIP),
        },
        parameters=(
            *_CLOCK,
            *(reflex.parameter(sources[reflex.source]) for reflex in reflexes),
            *knots_of(muscles, left=False),
            *knots_of(muscles, left=True),
        ),
        memory={
            **dict.fromkeys(("started", "step", "left", "swinging", "speed_source"), ()),
            **{"clock": 2, "pace": 2, "blend": KNOTS // 2 + 1, "wires": (len(wires), len(wires[0]))},
            **dict.fromkeys(("asked", "jump"), (2, len(muscles))),
            **({"felt": (2, len(used))} if felt else {}),
        },
        recorded={"clock": Port("{leg}.drive_clock"), "pace": Port(["pelvis.lagged_speed", "pelvis.smoothed_speed"])},
        pathways=(*(reflex.name for reflex in reflexes), "clock"),
        prepare=functools.partial(_wire, wires, used.index("speed")),
        patterns=(),
        sided=True,
        recalibrates=True,
        first_values={
            "first_phase": "leg1_r.drive_clock",
            "first_speed": "pelvis.lagged_speed",
            "first_pace": "pelvis.smoothed_speed",
        },
    )


@functools.cache
def adult(muscles: tuple[str, ...] = tuple(MUSCLES), recovers: bool = False) -> Controller:
    """Return the planar controller for a leg's muscles. One that `recovers` also has the pathways of `recovery`."""
    spinal = _spinal(muscles, reflexes_of(muscles), SOURCES)
    if not recovers:
        return spinal
    return dataclasses.replace(
        spinal,
        step=step_with_recovery,
        sensors={**spinal.sensors, **recovery.SENSORS},
        parameters=(*spinal.parameters, *recovery.parameters_of(muscles)),
        memory={**spinal.memory, **recovery.MEMORY},
        pathways=(*spinal.pathways, *recovery.PATHWAYS),
    )


@functools.cache
def adult_in_3d(muscles: tuple[str, ...]) -> Controller:
    """Return the controller for one side's muscles. It has all that the planar one has, and takes commands."""
    sources = SOURCES | spatial_senses.FELT | spatial_pathways.SOURCES
    reflexes = [*reflexes_of(muscles), *spatial_pathways.reflexes_of(muscles)]
    spinal = _spinal(muscles, reflexes, sources, list(spatial_senses.FELT))
    own = (*spatial_senses.PARAMETERS, *commands.PARAMETERS)
    return dataclasses.replace(
        spinal,
        step=step_in_3d,
        sensors={**spinal.sensors, **spatial_senses.SENSORS},
        parameters=(*spinal.parameters, *recovery.parameters_of(muscles), *own),
        memory={**spinal.memory, **recovery.MEMORY, **spatial_senses.MEMORY, **commands.MEMORY},
        recorded={**spinal.recorded, "course": Port("pelvis.course")},
        pathways=(*spinal.pathways, *spatial_senses.PATHWAYS, *recovery.PATHWAYS),
        speed_notes=commands.speed_notes,
    )

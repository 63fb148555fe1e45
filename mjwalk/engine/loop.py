"""The one stepping loop. It runs compiled, or as plain Python for debugging.

`step` calls the five phases of a step. The batch engine traces those same functions, in that same order.

Between calls, positions, muscles and signals all belong to the same instant. Ground forces, moments and
excitations are those of the step that ended then.
"""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numba
import numpy as np

from mjwalk import jit
from mjwalk.arrays import Floats, Ints, Record, Rows
from mjwalk.bodies.ligaments import resist
from mjwalk.bodies.stops import set_stops
from mjwalk.engine import audit, delay, mean_loads, momentum
from mjwalk.engine.c_calls import call_step, mj_kinematics, mj_step1, mj_step2
from mjwalk.jit import jitable
from mjwalk.muscles import musculature
from mjwalk.world import disturbances
from mjwalk.world.contact import anchor_feet, follow_ground, locate, measure_soles
from mjwalk.world.faces import take_out_faces
from mjwalk.world.footfalls import track_footfalls
from mjwalk.world.obstacles import see_obstacles
from mjwalk.world.sight import see_edge, see_footholds, see_nothing
from mjwalk.world.support import apply_support
from mjwalk.world.surfaces import move_belts, move_planes, ride_belts, set_friction

RUNNING, FELL, DIVERGED, HALTED = range(4)
MAX_RATE = 1e3  # rad/s or m/s; anything faster has diverged
MAX_TILT = 1.3  # rad; a trunk that leans further has fallen
STEPPING, PLACING, SETTLING = range(3)
"""The clock's modes. Outside the first, time stands still, the fibres come to rest, and that state becomes the whole
past of the delay lines. `PLACING` has the present excitations, and `SETTLING` those that the controller asks for.
The fibres take `clock.relaxing` steps then. With none, the muscles keep the states that they have."""
SETTLING_STEP, SETTLING_STEPS = 0.002, 60

CLOCK = np.dtype(
    [(name, "i8") for name in ("step", "status", "mode", "row", "stride", "segment", "joints", "muscle_model")]
    + [
        (name, "i8")
        for name in ("recording", "auditing", "sees_footholds", "foothold", "sees_edges", "edge", "relaxing")
    ]
    + [(name, "i8") for name in ("pelvis", "trunk", "x", "height", "tilt", "uneven", "anchored", "touch_sensor")]
    + [("faces", "i8"), ("contact_lists", "i8", 2), ("moving", "i8"), ("slippery", "i8"), ("hips", "i8", 2)]
    + [("mass", "f8")]
    + [("feet", "i8", 2), ("sensors", "i8", 2), ("timestep", "f8"), ("weight", "f8"), ("fall_height", "f8")]
)


class Views(NamedTuple):
    """NumPy views of MuJoCo's arrays, under MuJoCo's names.

    Views are used since struct offsets change between releases.
    """

    qpos: Floats
    qvel: Floats
    ctrl: Floats
    actuator_length: Floats
    qfrc_applied: Floats
    qfrc_actuator: Floats
    qfrc_passive: Floats
    xfrc_applied: Floats
    sensordata: Floats
    xpos: Floats
    xipos: Floats
    xanchor: Floats
    site_xpos: Floats
    geom_xpos: Floats
    subtree_com: Floats
    cinert: Floats
    cvel: Floats
    geom_pos: Floats
    geom_quat: Floats
    geom_surfacevel: Floats
    pair_friction: Floats
    jnt_solref: Floats
    jnt_solimp: Floats


class Engine(NamedTuple):
    """All the arrays that a step reads and writes. `clock`, `signals` and `footfalls` hold one record each."""

    model: int  # MuJoCo's addresses
    data: int
    clock: Rows
    signals: Rows
    flat: Floats  # the signals as floats
    mj: Views
    muscles: Rows
    levers: Rows
    stops: Rows
    ligaments: Rows
    calls: Rows
    inward: delay.DelayLine
    outward: delay.DelayLine
    gains: Floats
    senses: Floats
    commands: Floats
    memory: Floats
    footfalls: Rows
    soles: Rows
    corners: Floats
    belts: Floats
    patches: Floats
    obstacles: Floats
    footholds: Floats
    edges: Floats
    disturbances: Rows
    support: Rows
    columns: Ints  # what is recorded: places in `flat`, then in `memory`
    memory_columns: Ints
    samples: Floats


@jitable
def _place(clock: Record, signals: Record, mj: Views) -> None:
    """Copy the state into the signals, turning MuJoCo's axes into SCONE's."""
    signals.time = clock.step * clock.timestep
    for j in range(clock.joints):
        signals.angle[j], signals.rate[j] = mj.qpos[j], mj.qvel[j]
    for axis, source, sign in ((0, 0, 1.0), (1, 2, 1.0), (2, 1, -1.0)):
        signals.com[axis] = sign * mj.subtree_com[clock.pelvis, source]
        signals.trunk[axis] = sign * mj.site_xpos[clock.trunk, source]
        for leg in range(2):
            signals.foot[leg, axis] = sign * mj.xpos[clock.feet[leg], source]
            if not clock.anchored:  # The sensors give the force of the foot on the ground.
                signals.load[leg, axis] = -sign * mj.sensordata[clock.sensors[leg] + source] / clock.weight
                signals.pressure[leg, axis] = sign * mj.sensordata[clock.sensors[leg] + 6 + source]


@jitable
def _control(clock: Record, signals: Record, e: Engine) -> None:
    """Run the controllers on their delayed senses, and deliver their delayed commands."""
    delay.read(e.inward, clock.step, e.senses, False)
    for i in range(len(e.calls)):
        call = e.calls[i]
        call_step(call.function, call.gains, call.senses, call.memory, call.output)
    if clock.step == 0:
        delay.fill(e.outward, e.commands)
    delay.write(e.outward, clock.step, e.commands)
    for i in range(len(e.outward.taps)):
        e.flat[e.outward.taps[i].target] = 0.0
    delay.read(e.outward, clock.step, e.flat, True)
    invalid = False
    for i in range(len(e.commands)):  # Clipping would hide a NaN.
        invalid |= math.isnan(e.commands[i])
    if invalid and clock.status == RUNNING:
        clock.status = DIVERGED


@jitable
def _exert(clock: Record, signals: Record, e: Engine) -> None:
    """Hand this step's forces to the physics."""
    mj = e.mj
    musculature.pull(e.muscles, e.levers, signals, mj.ctrl)
    for j in range(clock.joints):
        mj.qfrc_applied[j] = signals.torque[j] + signals.assist[j]
    resist(e.ligaments, mj.qpos, mj.qvel, mj.qfrc_applied)
    apply_support(e.support, signals, mj.qfrc_applied)
    if len(e.disturbances):
        disturbances.begin_step(e.disturbances, e.footfalls[0], e.soles, clock, signals, mj)


@jitable
def _perceive(clock: Record, signals: Record, e: Engine) -> None:
    """Bring the signals up to date with the physics."""
    _place(clock, signals, e.mj)
    momentum.measure_velocity(e.mj.cinert, e.mj.cvel, clock.mass, signals)
    if len(e.belts):
        ride_belts(clock.x, signals)
    if clock.anchored:
        anchor_feet(e.soles, e.corners, e.mj, signals, clock)
    if len(e.obstacles):
        see_obstacles(e.obstacles, signals)
        signals.touch += 1.0 if e.mj.sensordata[clock.touch_sensor] > 0.0 else 0.0
    see_nothing(signals)
    if clock.sees_footholds:
        clock.foothold = see_footholds(e.footholds, clock.foothold, signals)
    if clock.sees_edges:
        clock.edge = see_edge(e.edges, clock.edge, signals)
    track_footfalls(e.footfalls[0], signals, clock.timestep)


@jitable
def _twist(clock: Record, signals: Record, mj: Views) -> None:
    """Copy each foot's ground moment from MuJoCo's sensors into the signals."""
    for axis, source, sign in ((0, 0, 1.0), (1, 2, 1.0), (2, 1, -1.0)):
        for leg in range(2 * (1 - clock.anchored)):
            signals.twist[leg, axis] = -sign * mj.sensordata[clock.sensors[leg] + 3 + source]


@jitable
def measure(clock: Record, signals: Record, e: Engine) -> None:
    """Work out the signals that only the recording needs."""
    for j in range(clock.joints):
        signals.moment[j] = e.mj.qfrc_actuator[j] + e.mj.qfrc_passive[j] + signals.torque[j]
    for i in range(len(e.ligaments)):
        signals.stop[e.ligaments[i].joint] = 0.0
    for i in range(len(e.stops)):
        signals.stop[e.stops[i].joint] = e.stops[i].torque
        signals.moment[e.stops[i].joint] += e.stops[i].torque
    for i in range(len(e.ligaments)):
        signals.stop[e.ligaments[i].joint] += e.ligaments[i].limit
        signals.moment[e.ligaments[i].joint] += e.ligaments[i].torque
    _twist(clock, signals, e.mj)
    measure_soles(e.soles, e.corners, e.mj, signals)
    momentum.measure_spin(e.mj.cinert, e.mj.cvel, signals)


@jitable
def _record(clock: Record, signals: Record, e: Engine) -> None:
    """Write one row of samples."""
    measure(clock, signals, e)
    for k in range(len(e.columns)):
        e.samples[clock.row, k] = e.flat[e.columns[k]]
    for k in range(len(e.memory_columns)):
        e.samples[clock.row, len(e.columns) + k] = e.memory[e.memory_columns[k]]
    mean_loads.store(signals, e.samples, clock.row)
    clock.row += 1


@jitable
def _judge(clock: Record, signals: Record) -> int:
    """Return the run's status, which is DIVERGED, FELL or RUNNING."""
    motion = 0.0
    for j in range(clock.joints):
        motion += abs(signals.rate[j])
    if not motion < MAX_RATE:
        return DIVERGED
    if signals.angle[clock.height] - signals.ground < clock.fall_height:
        return FELL
    return FELL if clock.tilt >= 0 and abs(signals.angle[clock.tilt]) > MAX_TILT else RUNNING


@jitable
def command(clock: Record, signals: Record, e: Engine) -> None:
    """Run the controllers, update the muscles' activations, and apply this step's forces."""
    if clock.mode != PLACING:
        _control(clock, signals, e)
        musculature.activate(e.muscles, signals, clock.timestep)
    if clock.mode == STEPPING:
        _exert(clock, signals, e)


@jitable
def integrate(clock: Record, signals: Record, e: Engine) -> None:
    """Move the body by one step under the applied forces."""
    if clock.mode == STEPPING:
        mj_step2(e.model, e.data)
        for leg in range(2 * clock.faces):
            take_out_faces(e.mj.sensordata, clock.sensors[leg], clock.contact_lists[leg], signals, leg)
        if len(e.disturbances):
            disturbances.end_step(e.disturbances, clock, signals, e.mj)
        audit.add_joint_work(clock, signals, e.mj.qvel, e.mj.qfrc_actuator)
        if clock.auditing:
            audit.add_unit_work(e.muscles, signals, clock.timestep, clock.step > 0)
        clock.step += 1
    else:
        mj_kinematics(e.model, e.data)
        for i in range(len(e.muscles) if clock.relaxing else 0):
            signals.activation[i] = signals.excitation[i]


@jitable
def constrain(clock: Record, signals: Record, e: Engine) -> None:
    """Set the stops and the ground's planes for the new positions."""
    mj = e.mj
    set_stops(e.stops, mj.qpos, mj.qvel, mj.jnt_solref, mj.jnt_solimp, clock.timestep)
    if clock.uneven:
        follow_ground(e.soles, e.corners, signals.sink, mj.geom_xpos, mj.geom_pos, mj.geom_quat)
        clock.segment, signals.ground = locate(e.corners, clock.segment, mj.qpos[clock.x])
    if len(e.belts):
        move_belts(e.belts, clock.step * clock.timestep, signals)
    if clock.moving:
        move_planes(e.soles, signals, mj.geom_surfacevel)
    if clock.slippery:
        set_friction(e.patches, e.soles, signals.slick, mj.geom_xpos, mj.pair_friction)


@jitable
def pose(clock: Record, signals: Record, e: Engine) -> None:
    """Place the segments, the contacts and the muscles' paths."""
    mj_step1(e.model, e.data)
    musculature.measure_paths(e.muscles, e.levers, e.mj.actuator_length)
    per_step = 1.0 / clock.timestep if clock.mode == STEPPING else 0.0
    musculature.measure_remainders(e.muscles, e.levers, e.mj.actuator_length, signals, per_step)


@jitable
def sense(clock: Record, signals: Record, e: Engine) -> None:
    """Let the fibres follow their paths, send the signals on their way, and see whether the run goes on."""
    stepping = clock.mode == STEPPING
    for _ in range(1 if stepping else clock.relaxing):
        musculature.contract(clock.muscle_model, e.muscles, signals, clock.timestep if stepping else SETTLING_STEP)
    _perceive(clock, signals, e)
    if stepping:
        delay.write(e.inward, clock.step, e.flat)
        if clock.status == RUNNING:
            clock.status = _judge(clock, signals)
    else:
        delay.fill(e.inward, e.flat)


@jitable
def step(clock: Record, signals: Record, e: Engine) -> None:
    """Take one time step. This is the one place that gives the order of its phases."""
    command(clock, signals, e)
    if clock.status == RUNNING:  # A controller may have failed.
        integrate(clock, signals, e)
        constrain(clock, signals, e)
        pose(clock, signals, e)
        sense(clock, signals, e)


def advance(e: Engine, steps: int) -> None:
    """Take `steps` steps and record them, or fewer if the status changes."""
    clock, signals = e.clock[0], e.signals[0]
    for _ in range(steps):
        before = clock.step
        step(clock, signals, e)
        if clock.recording and clock.step > before:
            _twist(clock, signals, e.mj)
            mean_loads.add_step(clock, signals)
        if clock.step == clock.row * clock.stride and clock.row < len(e.samples) and clock.mode != PLACING:
            _record(clock, signals, e)
        if clock.status != RUNNING:
            return


_compile = functools.cache(lambda signature: jit.entry_point(advance, signature))
_by_layout: dict[object, Callable[[Engine, int], None]] = {}


def _layout(value: object) -> object:
    """Return all that decides a value's type for numba, whose `typeof` is far slower."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.num
    return tuple(map(_layout, value)) if isinstance(value, tuple) else type(value)


def compiled_advance(engine: Engine) -> Callable[[Engine, int], None]:
    """Return `advance` compiled. It does not check types at each call, so pass only engines built like this one."""
    if (layout := _layout(engine)) not in _by_layout:
        _by_layout[layout] = _compile((numba.typeof(engine), numba.int64))
    return _by_layout[layout]

"""The five gait states of each leg, as in SCONE's GaitStateController (Geijtenbeek 2019).

A leg is loaded while the size of its ground force is over a threshold. `ahead` is how far its foot is in front of its
hip, in leg lengths, worked out from the joints' angles.

With x for that, the first of a state's rules that holds moves a leg on:

    early_stance -> liftoff        the other leg is loaded and ahead
                 -> late_stance    x < late_stance_threshold
    late_stance  -> liftoff        the other leg is loaded and ahead, or x < liftoff_threshold
    liftoff      -> swing          the load is at most swing_load_threshold
    swing        -> early_stance   it is loaded and ahead of the other
                 -> landing        it is not loaded, and x > landing_threshold
    landing      -> early_stance   it is loaded

SCONE measures x from the pelvis's centre of mass, which is above the hip in its models. At the start, the lower foot
counts as loaded, and the other too if it is about as low.
"""

import math

import mujoco
import numpy as np

from mjwalk.arrays import Record
from mjwalk.bodies import tree
from mjwalk.bodies.body import Body, find
from mjwalk.control.controller import Port, Shape
from mjwalk.jit import jitable

STATES = ("early_stance", "late_stance", "liftoff", "swing", "landing")
EARLY_STANCE, LATE_STANCE, LIFTOFF, SWING, LANDING = range(5)
THRESHOLDS = ("stance_load", "swing_load", "late_stance", "liftoff", "landing")
STANCE_LOAD, SWING_LOAD, LATE_AHEAD, LIFTOFF_AHEAD, LANDING_AHEAD = range(5)
JOINTS = ("hip_flexion", "knee_angle", "ankle_angle")
LEVEL = 0.04  # leg lengths; at the start, a foot that is no higher than this above the other counts as loaded
MEMORY: dict[str, Shape] = {
    "started": (),
    "state": 2,
    "ahead": 2,
    "height": 2,
    "threshold": (2, len(THRESHOLDS)),  # places in the gains
    "segment": (2, 3, 2),  # thigh, shank and foot of each straight leg: forward and up, in leg lengths
}


def sensors(load_delay: float) -> dict[str, Port]:
    return {
        "load": Port([f"{{leg}}.grf_norm_{axis}" for axis in "xyz"], load_delay),
        "angle": Port(["pelvis_tilt", *(f"{joint}_{{side}}" for joint in JOINTS)]),
    }


def learn_legs(memory: Record, body: Body, foot: str) -> None:
    """`foot` is the point that counts: the foot's `centre` of mass, or its `ankle`."""
    pose: mujoco.MjData = tree.reference_pose(body.model)
    for leg, side in enumerate("rl"):
        joints = [pose.xanchor[find(body.model, "joint", f"{joint}_{side}").id] for joint in JOINTS]
        segments = np.diff([*joints, pose.xipos[body.feet[leg]] if foot == "centre" else joints[-1]], axis=0)
        memory.segment[leg] = segments[:, ::2] / np.linalg.norm(segments[:2], axis=1).sum()


@jitable
def next_state(
    state: float, loaded: bool, unloaded: bool, overtaken: bool, leading: bool, past: tuple[bool, bool, bool]
) -> float:
    """`overtaken`: the other leg is loaded and in front. `past`: the thresholds of the three `ahead`."""
    if state == EARLY_STANCE:
        return LIFTOFF if overtaken else LATE_STANCE if past[0] else state
    if state == LATE_STANCE:
        return LIFTOFF if overtaken or past[1] else state
    if state == LIFTOFF:
        return SWING if unloaded else state
    if state == SWING:
        return EARLY_STANCE if loaded and leading else LANDING if past[2] and not loaded else state
    return EARLY_STANCE if loaded else state


@jitable
def value(gains: Record, memory: Record, place: float) -> float:
    """A parameter or, beyond those, a constant."""
    if place < len(gains.value):
        return float(gains.value[int(place)])
    return float(memory.constant[int(place) - len(gains.value)])


@jitable
def _threshold(gains: Record, memory: Record, leg: int, which: int) -> float:
    return value(gains, memory, memory.threshold[leg, which])


@jitable
def _load(senses: Record, leg: int) -> float:
    return math.sqrt(senses.load[leg, 0] ** 2 + senses.load[leg, 1] ** 2 + senses.load[leg, 2] ** 2)


@jitable
def _loaded(gains: Record, senses: Record, memory: Record, leg: int) -> bool:
    if not memory.started:  # There is no ground force before the first step.
        return bool(memory.height[leg] < memory.height[1 - leg] + LEVEL)
    return _load(senses, leg) > _threshold(gains, memory, leg, STANCE_LOAD)


@jitable
def update_states(gains: Record, senses: Record, memory: Record) -> None:
    for leg in range(2):
        pitch, ahead, height = senses.angle[leg, 0], 0.0, 0.0
        for k in range(3):
            pitch += senses.angle[leg, k + 1]
            forward, up, cosine, sine = (
                memory.segment[leg, k, 0],
                memory.segment[leg, k, 1],
                math.cos(pitch),
                math.sin(pitch),
            )
            ahead, height = ahead + cosine * forward - sine * up, height + sine * forward + cosine * up
        memory.ahead[leg], memory.height[leg] = ahead, height
    for leg in range(2):
        ahead, loaded = memory.ahead[leg], _loaded(gains, senses, memory, leg)
        leading = ahead > memory.ahead[1 - leg]
        overtaken = _loaded(gains, senses, memory, 1 - leg) and ahead < memory.ahead[1 - leg]
        unloaded = _load(senses, leg) <= _threshold(gains, memory, leg, SWING_LOAD)
        past = (
            ahead < _threshold(gains, memory, leg, LATE_AHEAD),
            ahead < _threshold(gains, memory, leg, LIFTOFF_AHEAD),
            ahead > _threshold(gains, memory, leg, LANDING_AHEAD),
        )
        state = memory.state[leg] if memory.started else EARLY_STANCE if loaded else SWING
        memory.state[leg] = next_state(state, loaded, unloaded, overtaken, leading, past)
    memory.started = 1.0

"""Puts a body, its wiring and its world together as the loop's `Engine`."""

import mujoco
import numpy as np

from mjwalk.arrays import Rows
from mjwalk.bodies.body import SOLE_GROUP, Body
from mjwalk.engine import mean_loads
from mjwalk.engine.c_calls import stop_timers, take_warnings
from mjwalk.engine.loop import CLOCK, Engine, Views
from mjwalk.engine.scene import Terrain
from mjwalk.engine.signals import SIGNALS, matching, muscle_signal
from mjwalk.engine.wiring import Wiring
from mjwalk.errors import InputError
from mjwalk.jit import records, rows_of
from mjwalk.muscles.musculature import MODELS
from mjwalk.world.contact import SOLE
from mjwalk.world.footfalls import FOOTFALLS
from mjwalk.world.sight import SEEN
from mjwalk.world.support import SUPPORT

SAMPLE_PERIOD = 0.01  # s, rounded to whole steps
FALL_HEIGHT = 0.58  # of the standing height of the pelvis
SAME_PLACE = 0.01  # m along the foot, within which spheres are all at its heel, or all at its toe
_OF_KINDS = {"trip": "*.cord_force", "slip": "*.slip_friction", "belt": "*.belt_change", "drop": "*.drop_depth"}


def recorded_signals(body: Body, wiring: Wiring, terrain: Terrain) -> list[str]:
    """Return the names of the signals that can change in this simulation, with `time` first."""
    driven = set(wiring.outward.taps["target"].tolist())
    limited = [*body.stops["joint"], *body.ligaments["joint"][body.ligaments["size"].any(axis=1)]]
    driven |= {wiring.signals[f"{body.joints[joint]}.limit_torque"] for joint in limited}
    idle = ["pelvis_*.moment", "*.phase", "*.stance_phase", "obstacle.[flr]*", "obstacle.top", "foothold.*", "edge.*"]
    idle += [] if terrain.has_faces or "trip" in terrain.kinds else ["*.obstacle_force_?"]
    idle += [pattern for kind, pattern in _OF_KINDS.items() if kind not in terrain.kinds]
    if not len(terrain.obstacles):
        idle.append("obstacle.*")
    if not len(terrain.belts):
        idle += ["belt.*", "*.belt_speed"]
    if not any(wiring.signals[f"{joint}.device_torque"] in driven for joint in body.joints):
        idle += ["device.power", "device.work"]
    if not body.muscle_names:
        idle.append("muscles.*_work")
    idle += [
        muscle_signal(name, "remainder")
        for name, muscle in zip(body.muscle_names, body.muscles, strict=True)
        if not muscle.has_remainder
    ]
    skipped = matching(tuple(wiring.signals), tuple(idle))
    return [
        name
        for name, index in wiring.signals.items()
        if name not in skipped and (index in driven or not name.endswith("torque"))
    ]


def _with_ends(soles: Rows, model: mujoco.MjModel, data: mujoco.MjData) -> Rows:
    """Mark the hindmost spheres of each foot as its heel, and the foremost as its toe. `data` is in the first pose."""
    mujoco.mj_kinematics(model, data)
    along = data.geom_xpos[soles["geom"], 0]
    for leg in set(soles["leg"].tolist()):
        own = soles["leg"] == leg
        for field, end in (("of_heel", along[own].min()), ("of_toe", along[own].max())):
            there = own & (np.abs(along - end) < SAME_PLACE)
            soles[field] += there / there.sum()
    return soles


def assemble(
    body: Body,
    data: mujoco.MjData,
    wiring: Wiring,
    columns: list[str],
    anchored: bool,
    terrain: Terrain,
    disturbances: Rows,
) -> Engine:
    """Gather all the arrays that the loop reads and writes. `columns` names the signals that it records."""
    stop_timers()
    take_warnings()
    model = body.model
    clock = records(CLOCK)
    c = clock[0]
    c.timestep, c.weight = model.opt.timestep, body.weight
    c.stride = max(1, round(SAMPLE_PERIOD / c.timestep))
    c.joints, c.muscle_model, c.feet = len(body.joints), list(MODELS).index(body.muscle_model), body.feet
    c.pelvis, c.trunk = model.body("pelvis").id, model.site("trunk").id
    c.x, c.height = body.joints.index("pelvis_tx"), body.joints.index("pelvis_ty")
    c.tilt = body.joints.index("pelvis_tilt") if "pelvis_tilt" in body.joints else -1
    c.fall_height = FALL_HEIGHT * model.qpos0[c.height]
    c.sensors = [model.sensor(f"ground_{side}").adr[0] for side in "rl"]
    if terrain.has_faces and not anchored:
        c.faces, c.contact_lists = 1, [model.sensor(f"ground_{side}/contacts").adr[0] for side in "rl"]
    c.touch_sensor = model.sensor("obstacle").adr[0] if len(terrain.obstacles) else 0
    c.uneven, c.anchored = terrain.own_planes, anchored
    c.moving, c.slippery = terrain.moves, len(terrain.patches) or "slip" in terrain.kinds
    c.mass = model.body_subtreemass[c.pelvis]
    c.hips = [max(mujoco.mj_name2id(model, mujoco.mjtObj.mjOBJ_JOINT, f"hip_flexion_{side}"), 0) for side in "rl"]
    c.sees_footholds = len(terrain.footholds) > SEEN + 1
    c.sees_edges = terrain.own_planes and wiring.signals["edge.x"] in wiring.inward.sources

    pairs = [
        {"geom": geom, "plane": plane, "pair": pair, "body": model.geom_bodyid[geom]}
        | {"leg": body.leg_of(model.geom_bodyid[geom]) or 0}
        | {"radius": model.geom_size[geom, 0], "friction": model.pair_friction[pair, 0]}
        for pair, (plane, geom) in enumerate(zip(model.pair_geom1, model.pair_geom2, strict=True))
        if model.geom_type[plane] == mujoco.mjtGeom.mjGEOM_PLANE and model.geom_group[geom] == SOLE_GROUP
    ]
    if not pairs:
        raise InputError('The body has no contact pair between the floor and a sphere of class "sole".')
    signals = records(SIGNALS)
    return Engine(
        model=model._address,
        data=data._address,
        clock=clock,
        signals=signals,
        flat=signals.view(np.float64),
        mj=Views(*(getattr(data if hasattr(data, name) else model, name) for name in Views._fields)),
        muscles=body.muscles,
        levers=body.levers,
        stops=body.stops,
        ligaments=body.ligaments,
        calls=wiring.calls,
        inward=wiring.inward,
        outward=wiring.outward,
        gains=wiring.gains,
        senses=wiring.senses,
        commands=wiring.commands,
        memory=wiring.memory,
        footfalls=records(FOOTFALLS),
        soles=_with_ends(rows_of(SOLE, pairs), model, data),
        support=records(SUPPORT, 0),
        columns=np.array([wiring.signals[name] for name in columns], dtype=np.uint64),
        memory_columns=np.array(list(wiring.recorded.values()), dtype=np.uint64),
        samples=np.empty((1, len(columns) + len(wiring.recorded) + mean_loads.COUNT)),
        **{name: rows for name, rows in terrain._asdict().items() if name in Engine._fields},
        disturbances=disturbances,
    )

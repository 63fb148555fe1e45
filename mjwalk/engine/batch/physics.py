"""What stands in for `mj_step1` and `mj_step2`. It uses the same arrays that the loop shares with MuJoCo."""

from collections.abc import Callable
from typing import NamedTuple

import mujoco

from mjwalk.bodies.body import Body
from mjwalk.bodies.tree import WORLD
from mjwalk.bodies.vectors import ZERO, Vector, add, cross, dot, scale, subtract
from mjwalk.engine.batch import constraints, dynamics, passive
from mjwalk.engine.batch.constraints import Contact
from mjwalk.engine.batch.kinematics import IDENTITY, Frame, Mass, Skeleton, move, weigh
from mjwalk.engine.batch.tendons import tendon
from mjwalk.engine.loop import Views
from mjwalk.tracer.cells import View
from mjwalk.tracer.flow import Flow
from mjwalk.tracer.functions import norm
from mjwalk.tracer.values import maximum, same, select


class Pose(NamedTuple):
    """The frames and contacts that the first half of a step computes for the second."""

    frames: list[Frame]
    masses: list[Mass]
    centres: list[Vector]  # of each segment's mass, from its link's origin
    contacts: list[Contact]
    slopes: list[dict[int, float]]  # of each motor's length, by joint


class Physics:
    def __init__(self, body: Body) -> None:
        self.body, self.model, self.skeleton = body, body.model, Skeleton(body.model)
        model, reference = self.model, self.skeleton.reference
        self.centres = [self.skeleton.point(i, reference.xipos[i]) for i in range(model.nbody)]
        touching = not model.opt.disableflags & mujoco.mjtDisableBit.mjDSBL_CONTACT
        on_ground = model.geom_type[model.pair_geom1] == mujoco.mjtGeom.mjGEOM_PLANE
        self.pairs = [pair for pair in range(model.npair) if touching and on_ground[pair]]
        self.obstructed = sorted(set(model.pair_geom1[~on_ground]) | set(model.pair_geom2[~on_ground]))
        self.obstructed = [int(geom) for geom in self.obstructed if self.skeleton.geom(geom).link >= 0]

    def pose(self, mj: Views) -> Pose:
        """Place the body for its positions and rates."""
        model, skeleton = self.model, self.skeleton
        positions = list(mj.qpos)
        frames = move(skeleton, positions, list(mj.qvel))
        masses = [weigh(link, frame) for link, frame in zip(skeleton.links, frames, strict=False)]
        com, total = ZERO, sum(link.mass for link in skeleton.links)
        for link, frame, mass in zip(skeleton.links, frames, masses, strict=False):
            com = add(com, scale(add(frame.origin, mass.centre), link.mass / total))
        mj.subtree_com[model.body("pelvis").id] = com
        for i, centre in enumerate(self.centres[1:], 1):
            frame = frames[centre.link]
            mj.xpos[i] = frame.position(skeleton.point(i, skeleton.reference.xpos[i]))
            mj.xipos[i] = frame.position(centre)
            mj.cvel[i] = (*frame.spin, *frame.velocity_at(subtract(com, frame.origin)))
        for joint, frame in enumerate(frames[:-1]):
            mj.xanchor[joint] = frame.origin
        self._set_inertias(mj, frames, masses, com)
        trunk = skeleton.site(model.site("trunk").id)
        mj.site_xpos[model.site("trunk").id] = frames[trunk.link].position(trunk)
        for geom in range(model.ngeom):
            if (point := skeleton.geom(geom)).link >= 0:
                mj.geom_xpos[geom] = frames[point.link].position(point)
        slopes = []
        for motor in range(model.nu):
            gear = float(model.actuator_gear[motor, 0])
            length, by_joint = tendon(skeleton, model.actuator_trnid[motor, 0], positions)
            mj.actuator_length[motor] = gear * length
            slopes.append({joint: gear * slope for joint, slope in by_joint.items()})
        contacts = [self._contact(mj, frames, pair) for pair in self.pairs]
        return Pose(frames, masses, [frames[centre.link].arm(centre) for centre in self.centres], contacts, slopes)

    def _set_inertias(self, mj: Views, frames: list[Frame], masses: list[Mass], com: Vector) -> None:
        """Fill in `cinert`. The first segment of each link stands for all that move with it."""
        done = {WORLD}
        for i, centre in enumerate(self.centres):
            mj.cinert[i] = (0.0,) * 10
            if (k := centre.link) not in done:
                done.add(k)
                mass, own = self.skeleton.links[k].mass, masses[k].inertia
                x, y, z = arm = subtract(add(frames[k].origin, masses[k].centre), com)
                shift = (y * y + z * z, x * x + z * z, x * x + y * y, -x * y, -x * z, -y * z)
                entries = (own[0][0], own[1][1], own[2][2], own[0][1], own[0][2], own[1][2])
                mj.cinert[i] = (*(a + mass * b for a, b in zip(entries, shift, strict=True)), *scale(arm, mass), mass)

    def _contact(self, mj: Views, frames: list[Frame], pair: int) -> Contact:
        plane, sphere = int(self.model.pair_geom1[pair]), int(self.model.pair_geom2[pair])
        point, (w, _, y, _) = self.skeleton.geom(sphere), mj.geom_quat[plane]
        frame, normal = frames[point.link], (2.0 * w * y, 0.0, w * w - y * y)
        x, _, z = mj.geom_pos[plane]
        above = dot(normal, add(subtract(frame.origin, (x, 0.0, z)), frame.arm(point)))
        depth = float(self.model.geom_size[sphere, 0]) - above
        surface = constraints.Plane(normal, mj.geom_surfacevel[plane, 0], mj.pair_friction[pair, 0])
        return constraints.contact(self.model, pair, point.link, frame, frame.arm(point), depth, surface)

    def capsules(self, pose: Pose) -> list[tuple[Vector, Vector, float]]:
        """Return the two ends and the radius of each shape that can meet an obstacle."""
        found, model, reference = [], self.model, self.skeleton.reference
        for geom in self.obstructed:
            capsule = model.geom_type[geom] == mujoco.mjtGeom.mjGEOM_CAPSULE
            half = capsule * model.geom_size[geom, 1] * reference.geom_xmat[geom, 2::3]
            a, b = (self.skeleton.point(model.geom_bodyid[geom], reference.geom_xpos[geom] + h) for h in (half, -half))
            frame = pose.frames[a.link]
            found.append((frame.position(a), frame.position(b), float(model.geom_size[geom, 0])))
        return found

    def _problem(self, mj: Views, pose: Pose) -> dynamics.Problem:
        model, links = self.model, self.skeleton.links
        for joint in range(model.njnt):
            mj.qfrc_actuator[joint] = sum(mj.ctrl[i] * s[joint] for i, s in enumerate(pose.slopes) if joint in s)
        positions, rates = list(mj.qpos), list(mj.qvel)
        mj.qfrc_passive[:] = tuple(passive.torques(self.skeleton, positions, rates))
        wrenches = [[*mass.moment, *mass.force] for mass in pose.masses]
        for i, centre in enumerate(self.centres[1:], 1):
            applied = list(mj.xfrc_applied[i])
            outside = dynamics.wrench_from(applied[3:] + applied[:3], pose.centres[i])
            wrenches[centre.link] = [a - b for a, b in zip(wrenches[centre.link], outside, strict=True)]
        soft = set(self.body.stops["joint"].tolist())
        return dynamics.Problem(
            offsets=[frame.offset for frame in pose.frames],
            axes=[frame.axis for frame in pose.frames],
            inertias=[
                dynamics.inertia_from(mass.inertia, [scale(unit, link.mass) for unit in IDENTITY], mass.centre)
                for link, mass in zip(links, pose.masses, strict=True)
            ],
            wrenches=wrenches,
            forces=[mj.qfrc_actuator[j] + mj.qfrc_applied[j] + mj.qfrc_passive[j] for j in range(model.njnt)],
            contacts=pose.contacts,
            limits=[
                constraints.limit(
                    model,
                    j,
                    mj.qpos[j],
                    mj.qvel[j],
                    (list(mj.jnt_solref[j]), mj.jnt_solimp[j, 0]) if j in soft else None,
                )
                for j in range(model.njnt)
                if model.jnt_limited[j]
            ],
            couplings=[
                constraints.coupling(model, i, positions, rates) for i in range(model.neq) if model.eq_active0[i]
            ],
        )

    def integrate(self, flow: Flow, mj: Views, pose: Pose, keep: Callable[[int], View]) -> None:
        """Take one step of MuJoCo's Euler method. `keep` gives cells that last until the next step."""
        problem, timestep = self._problem(mj, pose), float(self.model.opt.timestep)
        contacts, limits = problem.contacts, problem.limits
        planar = all(
            same(cross(axis, constraints.SIDEWAYS)[0], 0.0) and same(axis[0], 0.0)
            if not link.slides
            else same(axis[1], 0.0)
            for link, axis in zip(self.skeleton.links, problem.axes, strict=False)
        )
        fresh = dynamics.entries(dynamics.Guess(list(map(constraints.sticking, contacts)), [1.0] * len(limits)), planar)
        last = keep(len(fresh))
        guess = dynamics.from_entries(list(last), len(contacts), planar)
        accelerations, forces, guess = dynamics.solve(flow, self.skeleton, problem, guess, planar)
        per_contact = (len(fresh) - len(limits)) // max(len(contacts), 1)
        active = [c.active for c in contacts for _ in range(per_contact)] + [limit.active for limit in limits]
        last[:] = tuple(map(select, active, dynamics.entries(guess, planar), fresh))
        if added := passive.damping_inertia(self.model, list(mj.qvel)):  # (M + added) a' = M a, with the same forces
            rotors = [own + more for own, more in zip(self.model.dof_armature.tolist(), added, strict=True)]
            drag = {j: -more * a for j, (more, a) in enumerate(zip(added, accelerations, strict=True))}
            changes = dynamics.respond(self.skeleton, problem, rotors, drag).accelerations
            accelerations = [a + change for a, change in zip(accelerations, changes, strict=True)]
        for joint, acceleration in enumerate(accelerations):
            mj.qvel[joint] = mj.qvel[joint] + timestep * acceleration
            mj.qpos[joint] = mj.qpos[joint] + timestep * mj.qvel[joint]
        self._sense_ground(mj, pose, forces)

    def _sense_ground(self, mj: Views, pose: Pose, forces: list[Vector]) -> None:
        """Set each foot's sensors to its force on the ground, its centre of pressure and the torque there."""
        model = self.model
        for leg, side in enumerate("rl"):
            parts = zip(self.pairs, pose.contacts, forces, strict=True)
            own = [(c, f) for pair, c, f in parts if self.body.leg_of(model.geom_bodyid[model.pair_geom2[pair]]) == leg]
            origin = pose.frames[own[0][0].link].origin if own else ZERO
            total, centre, torque, weight = ZERO, ZERO, ZERO, 0.0
            for c, force in own:
                arm, size = add(subtract(pose.frames[c.link].origin, origin), c.arm), norm(force)
                total, torque = subtract(total, force), subtract(torque, cross(arm, force))
                centre, weight = add(centre, scale(arm, size)), weight + size
            centre = scale(centre, 1.0 / maximum(weight, 1e-12))
            place = [select(weight > 0.0, part, 0.0) for part in add(origin, centre)]
            first = int(model.sensor(f"ground_{side}").adr[0])
            mj.sensordata[first : first + 9] = (*total, *subtract(torque, cross(centre, total)), *place)
            if (sensor := mujoco.mj_name2id(model, mujoco.mjtObj.mjOBJ_SENSOR, f"ground_{side}/contacts")) >= 0:
                listed = [value for c, force in own for value in _listed(c, force, pose.frames[c.link].origin)]
                first, size = int(model.sensor_adr[sensor]), int(model.sensor_dim[sensor])
                mj.sensordata[first : first + size] = (*listed, *[0.0] * size)[:size]


def _listed(contact: Contact, force: Vector, origin: Vector) -> tuple[float, ...]:
    """Return a contact as MuJoCo's sensor lists it: the force in its own frame, its place, normal and tangent."""
    normal, tangent = (scale(axis, -1.0) for axis in contact.axes[:2])
    own = [-dot(axis, force) for axis in (normal, tangent, cross(normal, tangent))]
    return (*own, *add(origin, contact.arm), *normal, *tangent)

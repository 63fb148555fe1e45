"""Reads the segments, joints and muscles of an OpenSim model."""

import collections
import re

import numpy as np
from scipy.spatial.transform import Rotation

from mjwalk.arrays import Floats
from mjwalk.errors import InputError
from mjwalk.importing import muscle_constants
from mjwalk.importing.forces import Forces
from mjwalk.importing.model import Frame, Joint, Model, Muscle, Point, Segment
from mjwalk.importing.probe import TO_MUJOCO, Probe, body_of, opensim, vector
from mjwalk.muscles.musculature import MODELS, STIFFEST

ROOT = ("pelvis_tx", "pelvis_ty", "pelvis_tz", "pelvis_rotation", "pelvis_tilt", "pelvis_list")  # in our order
LEG = [f"{joint}_{side}" for joint in ("hip_flexion", "knee_angle", "ankle_angle") for side in "rl"]
WALKING = {"hip_flexion": (-20, 40), "knee_angle": (-70, 0), "ankle_angle": (-20, 20)}  # degrees; others have 10
GENERIC_FOOT = 0.1788  # m from the heel bone's origin to the toes' in OpenSim's gait models
HEEL_BONE = np.array([-0.04877, 0.0, -0.04195])  # m from the ankle to its origin there
SLIDING = 1e-4  # m by which a joint may leave a fixed axis unnoted


def walking_range(joint: str) -> Floats:
    return np.radians(WALKING.get(joint[:-2], (-10, 10)))


class Reader:
    def __init__(self, probe: Probe, notes: list[str]) -> None:
        self.probe, self.notes = probe, notes
        free = set(probe.coordinates) - probe.held
        missing = [name for name in ("pelvis_tx", "pelvis_ty", "pelvis_tilt", *LEG) if name not in free]
        if "pelvis" not in probe.bodies:
            missing.append("pelvis")
        if missing or not probe.muscles:
            raise InputError(f"A walker needs muscles, and these bodies and free coordinates: {', '.join(missing)}.")
        self.feet = {self._foot(side): f"calcn_{side}" for side in "rl"}
        """OpenSim's body of each foot, with our name for it."""
        self._note("These feet are now named calcn", {name for name, ours in self.feet.items() if name != ours})
        probe.pose({})
        self.rest, lengths = {name: probe.frame(name) for name in probe.bodies}, probe.lengths()
        self.signs = dict.fromkeys(probe.coordinates, 1.0) | {name: self._sign(name) for name in ("pelvis_tilt", *LEG)}
        turned = [name for name, sign in self.signs.items() if sign < 0]
        self._note("These coordinates changed sign, since a bent knee and a forward lean are negative here", turned)
        self.moving = set()
        for name in free:
            probe.pose({name: 0.2})
            if name in (*ROOT, *LEG) or np.abs(probe.lengths() - lengths).max() > 1e-6:
                self.moving.add(name)
        self._note(
            "These coordinates are locked, coupled or crossed by no muscle, and were welded",
            set(probe.coordinates) - self.moving,
        )
        self.segment_of: dict[str, str] = {}
        self.offsets = {name: np.zeros(3) for name in probe.bodies}
        """How far the best fixed axes move each body from where OpenSim has it in the straight pose."""

    def _foot(self, side: str) -> str:
        """The heel bone or, for a prosthesis, the body that the ankle moves."""
        if f"calcn_{side}" in self.probe.bodies:
            return f"calcn_{side}"
        return body_of(self.probe.coordinates[f"ankle_angle_{side}"].getJoint().getChildFrame())

    def _sign(self, name: str) -> float:
        """1 if the coordinate turns the foot's toes up, as ours do."""
        foot = list(self.feet)[name.endswith("_l")]
        self.probe.pose({name: 0.2})
        return -1.0 if (self.probe.frame(foot)[0] @ self.rest[foot][0].T)[2, 0] < 0 else 1.0

    def _note(self, text: str, names: set[str] | list[str]) -> None:
        if names:
            self.notes.append(f"{text}: {', '.join(sorted(names))}.")

    def _place(self, body: str, local: Floats) -> Point:
        return self._frame(body).point(local)

    def _frame(self, body: str) -> Frame:
        return Frame(self.segment_of[body], self.rest[body][0], self.rest[body][1] + self.offsets[body])

    def _joint(self, name: str, body: str) -> tuple[Joint, Floats]:
        """The fixed axis that best moves the body over walking's range, and the shift that goes with it."""
        angles, turns, shifts = np.interp(np.arange(9), [0, 8], walking_range(name)), [], []
        for angle in angles:
            self.probe.pose({name: self.signs[name] * angle})
            rotation, origin = self.probe.frame(body)
            turns.append(rotation @ self.rest[body][0].T)
            shifts.append(origin - self.rest[body][1])
        spins = Rotation.from_matrix(turns).as_rotvec()
        slides = bool(np.abs(spins).max() < 1e-6)
        axis = angles @ np.array(shifts if slides else spins) / (angles @ angles)
        if abs(np.linalg.norm(axis) - 1) > 0.05:
            raise InputError(f"The coordinate {name} does not move {body} by its own value, so it cannot be imported.")
        axis, origin = axis / np.linalg.norm(axis), self.rest[body][1]
        if slides or name in ROOT:
            return Joint(name, slides, axis, origin), np.zeros(3)
        # The body's origin moves by (1 - turn) (anchor - origin) + turn shift.
        matrix = np.vstack([np.hstack([np.eye(3) - turn, turn]) for turn in turns])
        fit = np.linalg.lstsq(matrix, np.ravel(shifts), rcond=1e-3)[0]
        if (miss := np.linalg.norm((matrix @ fit - np.ravel(shifts)).reshape(-1, 3), axis=1).max()) > SLIDING:
            self.notes.append(f"{name} slides. A fixed axis keeps {body} within {1000 * miss:.1f} mm in walking.")
        return Joint(name, False, axis, origin + fit[:3]), fit[3:].astype(float)

    def segments(self) -> dict[str, Segment]:
        children = collections.defaultdict(list)
        for joint in self.probe.parts("Joint"):
            children[body_of(joint.getParentFrame())].append(joint)
        groups: list[tuple[list[str], str, list[Joint]]] = []

        def visit(parent: str, group: list[str]) -> None:
            for theirs in children[parent]:
                body, inherited = body_of(theirs.getChildFrame()), self.offsets.get(parent, np.zeros(3))
                names = [theirs.get_coordinates(i).getName() for i in range(theirs.numCoordinates())]
                names = [name for name in (ROOT if body == "pelvis" else names) if name in self.moving]
                fits = [self._joint(name, body) for name in names]
                self.offsets[body] = inherited + sum(shift for _, shift in fits)
                for joint, _ in fits:
                    joint.anchor = joint.anchor + inherited
                own = group if not fits else []
                if fits:
                    groups.append((own, parent, [joint for joint, _ in fits]))
                own.append(body)
                visit(body, own)

        visit("ground", fixed := list[str]())
        for bodies, _, _ in groups:
            name = next((body for body in bodies if body in ("pelvis", *self.feet)), bodies[0])
            self.segment_of |= dict.fromkeys(bodies, self.feet.get(name, name))
        if fixed or groups[0][0][0] != "pelvis" or sum(parent == "ground" for _, parent, _ in groups) > 1:
            raise InputError("Every body must hang from the pelvis, and only the pelvis from the ground.")
        merged = (self._merge(*group) for group in groups)
        return {segment.name: segment for segment in merged}

    def _merge(self, bodies: list[str], parent: str, joints: list[Joint]) -> Segment:
        name, theirs = self.segment_of[bodies[0]], [self.probe.bodies[body] for body in bodies]
        masses = np.array([body.getMass() for body in theirs])
        centres = np.array([self._place(body.getName(), vector(body.getMassCenter())).place for body in theirs])
        if not masses.sum() > 0:
            raise InputError(f"The moving body {name} has no mass.")
        arms = centres - masses @ centres / masses.sum()
        inertia = (masses * (arms * arms).sum(axis=1)).sum() * np.eye(3) - masses * arms.T @ arms
        for body in theirs:
            xx, yy, zz, xy, xz, yz = (body.get_inertia().get(i) for i in range(6))
            turn = self.rest[body.getName()][0] @ TO_MUJOCO
            inertia += turn @ np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]]) @ turn.T
        sizes, axes = np.linalg.eigh(inertia)
        if (lack := max(sizes[2] - sizes[0] - sizes[1], -sizes[0]) + 1e-7) > 0:
            inertia = axes * (sizes + lack * np.array([1, 1, 0])) @ axes.T
            note = f"No rigid body has the inertia of {name}. Its two smaller moments rose by {lack:.1g} kg m^2."
            if lack > 1e-6:
                self.notes.append(note)
        origin = self._place(name, np.zeros(3)).place if name in bodies else joints[0].anchor + HEEL_BONE
        return Segment(
            name,
            self.segment_of.get(parent, ""),
            origin,
            joints,
            masses.sum(),
            masses @ centres / masses.sum(),
            inertia,
        )

    def muscles(self) -> tuple[str, list[Muscle]]:
        """Return the kind of muscle and the muscles.

        A path has the points that are active in the middle of walking's range.
        """
        probe, muscles = self.probe, []
        probe.pose({name: self.signs[name] * walking_range(name).mean() for name in self.moving - set(ROOT)})
        for theirs in probe.muscles:
            if not re.fullmatch(r"[\w.+-]+", theirs.getName()):
                raise InputError(f"The muscle {theirs.getName()!r} needs a name of letters, digits and underscores.")
            points = [point for point in theirs.getGeometryPath().getPathPointSet() if point.isActive(probe.state)]
            path = []
            for point in points:
                body = body_of(point.getParentFrame())
                rotation, origin = probe.frame(body)
                path.append(self._place(body, rotation.T @ (vector(point.getLocationInGround(probe.state)) - origin)))
            constants = (theirs.getMaxIsometricForce(), theirs.getOptimalFiberLength(), theirs.getTendonSlackLength())
            rest = (theirs.getMaxContractionVelocity(), theirs.getPennationAngleAtOptimalFiberLength())
            muscles.append(Muscle(theirs.getName(), (*constants, *rest), path, muscle_constants.curves(theirs)))
        thelens = [opensim().Thelen2003Muscle.safeDownCast(muscle) for muscle in probe.muscles]
        kind = "thelen" if 2 * sum(each is not None for each in thelens) > len(thelens) else "millard"
        others = collections.defaultdict(list)
        for theirs, muscle in zip(probe.muscles, muscles, strict=True):
            muscle.curves += muscle_constants.damping(theirs) * (kind == "millard")
            for difference in muscle_constants.differences(theirs, kind):
                others[difference].append(muscle.name)
        least = STIFFEST * MODELS[kind].TENDON_STRAIN
        stiff = [muscle for muscle in muscles if muscle.curves and muscle.curves[0] < least]
        for muscle in stiff:
            muscle.curves = (least, *muscle.curves[1:])
        self._note(
            f"These tendons are too stiff for our muscle, and now stretch by {least:.1%}", [m.name for m in stiff]
        )
        for difference, names in others.items():
            named = ["all of them"] if len(names) == len(muscles) else names
            self._note(f"These muscles have {difference}, which was lost when they became our {kind} muscle", named)
        return kind, muscles

    def model(self) -> Model:
        probe, segments = self.probe, self.segments()
        kind, muscles = self.muscles()

        def on_foot(body: str) -> bool:
            segment = self.segment_of.get(body, "")
            while segment and segment not in ("calcn_r", "calcn_l"):
                segment = segments[segment].parent
            return bool(segment)

        forces = Forces(probe, self._place, on_foot, self.notes)
        joints = {joint.name: joint for segment in segments.values() for joint in segment.joints}
        ground = forces.read(joints, self.signs)
        leg = np.linalg.norm(segments["calcn_r"].origin - segments[self.segment_of["pelvis"]].origin)
        foot = (
            np.linalg.norm(self.rest["toes_r"][1] - self.rest["calcn_r"][1]) / GENERIC_FOOT
            if {"toes_r", "calcn_r"} <= set(self.rest)
            else leg / 0.946
        )
        gravity = -probe.model.getGravity().get(1)
        if not gravity > 0 or np.abs(vector(probe.model.getGravity())[:2]).max() > 1e-6:
            raise InputError("The model's gravity must point along -y. For a slope, use --ground.")
        point = "ankle" if {"talus_r", "talus_l"} & set(probe.bodies) else "centre"
        return Model(
            probe.model.getName(),
            gravity,
            segments,
            muscles,
            kind,
            forces.spheres,
            self.signs,
            probe.defaults,
            float(foot),
            point,
            {body: self._frame(body) for body in probe.bodies},
            ground,
            forces.springs,
        )

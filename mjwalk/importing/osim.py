"""Reads the segments, joints, muscles, contact and stops of an OpenSim model."""

import collections
import math
import re

import numpy as np
from scipy.spatial.transform import Rotation

from mjwalk.arrays import Floats
from mjwalk.errors import InputError
from mjwalk.importing.model import Joint, Model, Muscle, Point, Segment, Sphere, Stop
from mjwalk.importing.probe import TO_MUJOCO, Component, Probe, opensim, vector
from mjwalk.muscles import thelen
from mjwalk.muscles.musculature import MODELS, STIFFEST

ROOT = ("pelvis_tx", "pelvis_ty", "pelvis_tz", "pelvis_rotation", "pelvis_tilt", "pelvis_list")  # in our order
LEG = [f"{joint}_{side}" for joint in ("hip_flexion", "knee_angle", "ankle_angle") for side in "rl"]
WALKING = {"hip_flexion": (-20, 40), "knee_angle": (-70, 0), "ankle_angle": (-20, 20)}  # degrees; others have 10
GENERIC_FOOT = 0.1788  # m from the heel bone's origin to the toes' in OpenSim's gait models
STOP_OVERSHOOT = math.radians(5)  # at which a stop's damping equals OpenSim's
SLIDING = 1e-4  # m by which a joint may leave a fixed axis unnoted
THELEN = {
    "Af": thelen.AF, "KshapeActive": thelen.ACTIVE_SHAPE, "KshapePassive": thelen.PASSIVE_SHAPE, "Flen": thelen.FLEN,
}  # fmt: skip


def walking_range(joint: str) -> Floats:
    return np.radians(WALKING.get(joint[:-2], (-10, 10)))


def _body_of(frame: Component) -> str:
    return str(frame.findBaseFrame().getName())


class Reader:
    def __init__(self, probe: Probe, notes: list[str]) -> None:
        self.probe, self.notes = probe, notes
        free = set(probe.coordinates) - probe.held
        missing = [name for name in ("pelvis_tx", "pelvis_ty", "pelvis_tilt", *LEG) if name not in free]
        missing += [name for name in ("pelvis", "calcn_r", "calcn_l") if name not in probe.bodies]
        if missing or not probe.muscles:
            raise InputError(f"A walker needs muscles, and these bodies and free coordinates: {', '.join(missing)}.")
        flexion_positive = {name for name in LEG if "knee" in name and probe.coordinates[name].getRangeMax() > 1}
        self.signs = {name: -1.0 if name in flexion_positive else 1.0 for name in probe.coordinates}
        self._note("These coordinates changed sign, since a bent knee is negative here", flexion_positive)
        probe.pose({})
        self.rest, lengths = {name: probe.frame(name) for name in probe.bodies}, probe.lengths()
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
        """By how much the best fixed axes move each body from where OpenSim has it in the straight pose."""

    def _note(self, text: str, names: set[str] | list[str]) -> None:
        self.notes += [f"{text}: {', '.join(sorted(names))}."] * bool(names)

    def _place(self, body: str, local: Floats) -> Point:
        rotation, origin = self.rest[body]
        return Point(self.segment_of[body], origin + rotation @ local + self.offsets[body])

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
        for joint in self.probe.model.getJointSet():
            children[_body_of(joint.getParentFrame())].append(joint)
        groups: list[tuple[list[str], str, list[Joint]]] = []

        def visit(parent: str, group: list[str]) -> None:
            for theirs in children[parent]:
                body, inherited = _body_of(theirs.getChildFrame()), self.offsets.get(parent, np.zeros(3))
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
            name = next((body for body in bodies if body in ("pelvis", "calcn_r", "calcn_l")), bodies[0])
            self.segment_of |= dict.fromkeys(bodies, name)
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
            self.notes += [note] * int(lack > 1e-6)
        origin = self._place(name, np.zeros(3)).place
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
        """Each path has the points that are active in the middle of walking's range, where they are then."""
        probe, muscles = self.probe, []
        probe.pose({name: self.signs[name] * walking_range(name).mean() for name in self.moving - set(ROOT)})
        for theirs in probe.muscles:
            if not re.fullmatch(r"[\w.+-]+", theirs.getName()):
                raise InputError(f"The muscle {theirs.getName()!r} needs a name of letters, digits and underscores.")
            points = [point for point in theirs.getGeometryPath().getPathPointSet() if point.isActive(probe.state)]
            path = []
            for point in points:
                body = _body_of(point.getParentFrame())
                rotation, origin = probe.frame(body)
                path.append(self._place(body, rotation.T @ (vector(point.getLocationInGround(probe.state)) - origin)))
            constants = (theirs.getMaxIsometricForce(), theirs.getOptimalFiberLength(), theirs.getTendonSlackLength())
            rest = (theirs.getMaxContractionVelocity(), theirs.getPennationAngleAtOptimalFiberLength())
            muscles.append(Muscle(theirs.getName(), (*constants, *rest), path, _curves(theirs)))
        thelens = [opensim().Thelen2003Muscle.safeDownCast(muscle) for muscle in probe.muscles]
        kind = "thelen" if 2 * sum(each is not None for each in thelens) > len(thelens) else "millard"
        others = [muscle.getName() for muscle in probe.muscles if not _usual(muscle, kind)]
        least = STIFFEST * MODELS[kind].TENDON_STRAIN
        stiff = [muscle for muscle in muscles if muscle.curves and muscle.curves[0] < least]
        for muscle in stiff:
            muscle.curves = (least, *muscle.curves[1:])
        self._note(
            f"These tendons are too stiff for our muscle, and now stretch by {least:.1%}", [m.name for m in stiff]
        )
        self._note(f"These muscles have other curves, rates or rigid tendons, and became our {kind} muscle", others)
        return kind, muscles

    def forces(self, joints: dict[str, Joint]) -> list[Sphere]:
        """Give the joints their stops, and return the contact spheres."""
        osim, probe, spheres, left = opensim(), self.probe, [], []
        probe.pose({})
        for force in (force for force in probe.model.getForceSet() if force.get_appliesForce()):
            if limit := osim.CoordinateLimitForce.safeDownCast(force):
                if (name := limit.get_coordinate()) in joints and not joints[name].slides:
                    low, high = sorted(self.signs[name] * np.radians([limit.getLowerLimit(), limit.getUpperLimit()]))
                    stiffness = limit.getUpperStiffness() if self.signs[name] > 0 else limit.getLowerStiffness()
                    relaxation = stiffness * STOP_OVERSHOOT / max(limit.getDamping(), 0.01 * stiffness)
                    joints[name].stop = Stop(low, high, math.degrees(stiffness), relaxation)
                    continue
            elif contact := osim.HuntCrossleyForce.safeDownCast(force):
                law = contact.getStiffness(), contact.getDissipation(), contact.getStaticFriction()
                names = re.findall(r"<geometry>([^<]*)<", contact.dump())
                shapes = [probe.model.getContactGeometrySet().get(name) for name in " ".join(names).split()]
                spheres += [self._sphere(ball, *law) for ball in map(osim.ContactSphere.safeDownCast, shapes) if ball]
                continue
            if not osim.Muscle.safeDownCast(force):
                left.append(f"{force.getName()} ({force.getConcreteClassName()})")
        self._note("These forces were left out", left)
        return spheres

    def _sphere(self, ball: Component, modulus: float, dissipation: float, friction: float) -> Sphere:
        body = _body_of(frame := ball.getFrame())
        place = vector(frame.findStationLocationInGround(self.probe.state, ball.get_location())) + self.offsets[body]
        stiffness = 4 / 3 * math.sqrt(ball.getRadius() / 8) * modulus
        return Sphere(Point(self.segment_of[body], place), ball.getRadius(), stiffness, dissipation, friction)

    def model(self) -> Model:
        probe, segments = self.probe, self.segments()
        kind, muscles = self.muscles()
        spheres = self.forces({joint.name: joint for segment in segments.values() for joint in segment.joints})
        leg = np.linalg.norm(segments["calcn_r"].origin - segments[self.segment_of["pelvis"]].origin)
        foot = (
            np.linalg.norm(self.rest["toes_r"][1] - self.rest["calcn_r"][1]) / GENERIC_FOOT
            if "toes_r" in self.rest
            else leg / 0.946
        )
        gravity = -probe.model.getGravity().get(1)
        if not gravity > 0 or np.abs(vector(probe.model.getGravity())[:2]).max() > 1e-6:
            raise InputError("The model's gravity must point along -y. For a slope, use --ground.")
        point = "ankle" if "talus_r" in probe.bodies else "centre"
        return Model(
            probe.model.getName(),
            gravity,
            segments,
            muscles,
            kind,
            spheres,
            self.signs,
            probe.defaults,
            float(foot),
            point,
        )


def _curves(muscle: Component) -> tuple[float, ...]:
    """The `curves` of a `Muscle`. Those of other kinds are left to our model."""
    if own := opensim().Thelen2003Muscle.safeDownCast(muscle):
        return own.get_FmaxTendonStrain(), 1.0, own.get_FmaxMuscleStrain()
    if own := opensim().Millard2012EquilibriumMuscle.safeDownCast(muscle):
        fibre, tendon = own.getFiberForceLengthCurve(), own.getTendonForceLengthCurve()
        start, end = fibre.getStrainAtZeroForce(), fibre.getStrainAtOneNormForce()
        return tendon.getStrainAtOneNormForce(), 1.0 + start, end - start
    return ()


def _usual(muscle: Component, kind: str) -> bool:
    """Whether a muscle is of this kind, with the constants that ours has."""
    osim = opensim()
    if kind == "thelen":
        own = osim.Thelen2003Muscle.safeDownCast(muscle)
        pairs = own and [(getattr(own, f"get_{name}")(), value) for name, value in THELEN.items()]
    else:
        own = osim.Millard2012EquilibriumMuscle.safeDownCast(muscle)
        pairs = []
    if not own or muscle.get_ignore_tendon_compliance():
        return False
    pairs += [(own.getActivationTimeConstant(), 0.01), (own.getDeactivationTimeConstant(), 0.04)]
    return all(math.isclose(*pair, rel_tol=0.01) for pair in pairs)

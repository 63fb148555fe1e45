"""Goes through every part of an OpenSim model that is no segment or muscle. Each is used, harmless, or noted."""

import collections
import math
from collections.abc import Callable, Mapping
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np

from mjwalk.arrays import Floats
from mjwalk.bodies.stops import PARTS
from mjwalk.control.devices import JOINTS
from mjwalk.importing.model import Joint, Point, Sphere, Stop, StopPart
from mjwalk.importing.probe import TO_MUJOCO, Component, Probe, body_of, opensim, vector

SPRING_AT = {f"{joint}_{side}": f"{name}-spring-{side}" for name, joint in JOINTS.items() for side in "rl"}
STOP_OVERSHOOT = math.radians(5)  # at which a stop's damping equals OpenSim's
SHARP = math.radians(0.1)  # a narrower transition is none
LEVEL = 5e-4  # the grade under which ground is level
# What does nothing by itself, and what the segments and the muscles' paths have taken in.
HARMLESS = (
    "Frame", "Joint", "Coordinate", "Muscle", "GeometryPath", "Point", "PathWrap", "WrapObject", "Geometry",
    "ContactGeometry", "Probe", "AbstractReporter", "CoordinateCouplerConstraint",
)  # fmt: skip


class _Limit(NamedTuple):
    ends: Floats  # rad, the lower first
    stiffnesses: Floats  # N m/rad
    transition: float
    damping: float  # N m s/rad


class Forces:
    """`place` turns a point of a body into one of a segment, and `on_foot` says whether a body can have soles."""

    def __init__(
        self, probe: Probe, place: Callable[[str, Floats], Point], on_foot: Callable[[str], bool], notes: list[str]
    ) -> None:
        self._probe, self._place, self._on_foot, self._notes = probe, place, on_foot, notes
        self._shapes = {each.getName(): each for each in probe.parts("ContactGeometry")}
        self._planes: dict[str, Component] = {}
        self._left: list[str] = []
        self.spheres: list[Sphere] = []
        self.springs: dict[str, dict[str, float]] = {}

    def read(self, joints: Mapping[str, Joint], signs: Mapping[str, float]) -> str:
        """Give the joints their stops, find the spheres, and return the ground."""
        osim, limits = opensim(), collections.defaultdict[str, list[_Limit]](list)
        self._probe.pose({})
        harmless = {part.getAbsolutePathString() for kind in HARMLESS for part in self._probe.parts(kind)}
        muscles = tuple(f"{muscle.getAbsolutePathString()}/" for muscle in self._probe.parts("Muscle"))
        for part in self._probe.parts("Component"):
            force, kind = osim.Force.safeDownCast(part), part.getConcreteClassName()
            path = part.getAbsolutePathString()
            if path in harmless or path.startswith(muscles) or kind.endswith("Set") or _is_off(part):
                continue
            limit = osim.CoordinateLimitForce.safeDownCast(part)
            if limit and (name := limit.get_coordinate()) in joints and not joints[name].slides:
                limits[name].append(_limit(limit, signs[name]))
            elif limit and limit.get_coordinate() not in joints:
                continue  # It is welded, with a note.
            elif kind == "SpringGeneralizedForce" and self._spring(part, signs):
                continue
            elif kind == "HuntCrossleyForce":
                self._hunt_crossley(force)
            elif smooth := osim.SmoothSphereHalfSpaceForce.safeDownCast(part):
                names = [smooth.getConnectee(socket).getName() for socket in ("sphere", "half_space")]
                self._contact(names, *(getattr(smooth, f"get_{key}")() for key in _LAW))
            else:
                self._left.append(f"{part.getName()} ({kind})")
        for name, found in limits.items():
            joints[name].stop = _stop(found[:PARTS])
            self._left += [f"the limits of {name} after its first {PARTS}"] * (len(found) > PARTS)
        ground = self._ground()
        if self._left:
            self._notes.append(
                f"These parts can change the motion, and were left out: {', '.join(sorted(self._left))}."
            )
        return ground

    def _spring(self, part: Component, signs: Mapping[str, float]) -> bool:
        """The first at a hip, knee or ankle becomes a device."""
        spring = opensim().SpringGeneralizedForce.safeDownCast(part)
        joint = spring.get_coordinate()
        device = SPRING_AT.get(joint)
        if device is None or device in self.springs:
            return False
        rest = signs[joint] * spring.get_rest_length()
        self.springs[device] = {"stiffness": spring.get_stiffness(), "rest": rest, "damping": spring.get_viscosity()}
        self._notes.append(f"The spring {part.getName()} became the device {device}.")
        return True

    def _hunt_crossley(self, force: Component) -> None:
        for law in ElementTree.fromstring(force.dump().replace("::", "_")).iter("HuntCrossleyForce_ContactParameters"):
            self._contact((law.findtext("geometry") or "").split(), *(float(law.findtext(key) or 0) for key in _LAW))

    def _contact(self, names: list[str], modulus: float, dissipation: float, static: float, dynamic: float) -> None:
        osim, note = (
            opensim(),
            f"The soles keep their static friction of {static:g} when they slide, and not {dynamic:g}.",
        )
        if static != dynamic and note not in self._notes:
            self._notes.append(note)
        for shape in (self._shapes[name.rpartition("/")[2]] for name in names):
            body, ball = body_of(frame := shape.getFrame()), osim.ContactSphere.safeDownCast(shape)
            if osim.ContactHalfSpace.safeDownCast(shape) and body not in self._probe.bodies:
                self._planes[shape.getName()] = shape
            elif ball and self._on_foot(body):
                rotation, origin = self._probe.frame(body)
                centre = vector(frame.findStationLocationInGround(self._probe.state, ball.get_location()))
                stiffness = 4 / 3 * math.sqrt(ball.getRadius() / 8) * modulus
                point = self._place(body, rotation.T @ (centre - origin))
                self.spheres.append(Sphere(point, ball.getRadius(), stiffness, dissipation, static))
            elif (named := f"{shape.getName()} ({shape.getConcreteClassName()} on {body})") not in self._left:
                self._left.append(named)

    def _ground(self) -> str:
        """Return the ground that the model's planes make. One is a slope, and so is a level one before a rising one."""
        lines = sorted((*self._line(plane), name) for name, plane in self._planes.items())
        if (
            len(lines) == 2
            and not lines[0][0]
            and lines[1][0]
            and (start := (lines[0][1] - lines[1][1]) / lines[1][0]) > 0
        ):
            return f"slope:{100 * lines[1][0]:.3g}%,{start:.3g}"
        lines.sort(key=lambda line: -line[1])
        self._left += [f"{line[2]} (a further ContactHalfSpace)" for line in lines[1:] if line[:2] != lines[0][:2]]
        if not (lines and lines[0][0]):
            return "flat"
        self._notes.append(
            f"The ground is a slope of {100 * lines[0][0]:.3g} %, which here begins 3 m after the start."
        )
        return f"slope:{100 * lines[0][0]:.3g}%"

    def _line(self, plane: Component) -> tuple[float, float]:
        """Return a plane's grade along x, and its height at the origin. A half-space fills the side of its own +x."""
        transform = plane.getFrame().getTransformInGround(self._probe.state).compose(plane.getTransform())
        normal, place = -TO_MUJOCO @ [transform.R().get(i, 0) for i in range(3)], vector(transform.p())
        if normal[2] < abs(normal[0]):
            self._left.append(f"{plane.getName()} (a ContactHalfSpace that is no floor)")
            return 0.0, -math.inf
        if abs(normal[1]) > LEVEL:
            self._left.append(f"the sideways tilt of {plane.getName()}")
        grade = -normal[0] / normal[2]
        return grade * (abs(grade) > LEVEL), round(place[2] - grade * place[0], 6)


_LAW = ("stiffness", "dissipation", "static_friction", "dynamic_friction")


def _is_off(part: Component) -> bool:
    switches = ("appliesForce", "isEnforced", "enabled")
    return any(part.hasProperty(name) and part.getPropertyByName(name).toString() == "false" for name in switches)


def _limit(limit: Component, sign: float) -> _Limit:
    order = slice(None, None, int(sign))
    ends = sign * np.radians([limit.getLowerLimit(), limit.getUpperLimit()])
    stiffnesses = np.degrees([limit.getLowerStiffness(), limit.getUpperStiffness()])
    return _Limit(
        ends[order], stiffnesses[order], math.radians(limit.getTransition()), math.degrees(limit.getDamping())
    )


def _stop(limits: list[_Limit]) -> Stop | None:
    """Join a joint's limits into one stop. It has their narrowest range, and each limit gives a part of its torque."""
    low, high = max(each.ends[0] for each in limits), min(each.ends[1] for each in limits)
    if not (stiffness := max(each.stiffnesses.max() for each in limits)) > 0 or not low < high:
        return None
    damping = max(sum(each.damping for each in limits), 0.01 * stiffness)
    parts = [
        StopPart(lower / stiffness, upper / stiffness, low - ends[0], ends[1] - high, transition)
        for ends, (lower, upper), transition, _ in limits
    ]
    plain = len(parts) == 1 and parts[0][:2] == (1, 1) and parts[0].transition < SHARP
    return Stop(low, high, stiffness, stiffness * STOP_OVERSHOOT / damping, () if plain else tuple(parts))

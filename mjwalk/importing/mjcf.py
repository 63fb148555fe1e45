"""Writes a model as MJCF, in the form of the shipped bodies."""

import math
from xml.etree.ElementTree import Comment, Element, SubElement, indent, tostring

import mujoco
import numpy as np
from numpy.typing import ArrayLike

from mjwalk.arrays import Floats
from mjwalk.bodies import body as bodies
from mjwalk.bodies import stops
from mjwalk.files import MODELS
from mjwalk.importing import completion
from mjwalk.importing.model import Model, Segment

GENERIC_LEG = 0.826  # m from hip to ankle in OpenSim's gait models, whose stature is that of our bodies
STIFFEST = 2.5  # times the contact of h0918; a stiffer one would need a smaller time step
SLOW_TWITCH = {"hamstrings": 0.44, "gastroc": 0.54, "soleus": 0.81, "tib_ant": 0.7}  # 0.5 for all others


def _text(values: ArrayLike, digits: int = 6) -> str:
    return " ".join(f"{value + 0.0:.10g}" for value in np.round(np.ravel(values), digits))


def _add(parent: Element, tag: str, kind: str = "", **attributes: str | ArrayLike) -> Element:
    texts = {key: value if isinstance(value, str) else _text(value) for key, value in attributes.items()}
    named = {"name": texts.pop("name")} if "name" in texts else {}
    return SubElement(parent, tag, named | ({"class": kind} if kind else {}) | texts)


def _segment(parent: Element, model: Model, segment: Segment, height: float) -> Element:
    origin = segment.origin
    place = origin - model.segments[segment.parent].origin if segment.parent else [0, 0, height]
    element = _add(parent, "body", name=segment.name, pos=place)
    for joint in segment.joints:
        added = _add(element, "joint", name=joint.name, axis=joint.axis)
        if joint.slides:
            added.attrib |= {"type": "slide"} | ({"ref": _text(height)} if joint.name == "pelvis_ty" else {})
        elif np.abs(joint.anchor - origin).max() > 1e-6:
            added.set("pos", _text(joint.anchor - origin))
        if joint.stop:
            added.attrib |= {"range": _text(np.degrees(joint.stop[:2]), 3), "user": _text(joint.stop[2:4])}
    inertia = _text(segment.inertia[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]], 8)
    _add(element, "inertial", mass=segment.mass, pos=segment.centre - origin, fullinertia=inertia)
    _draw(element, model, segment)
    for muscle in model.muscles:
        for k, point in enumerate(muscle.path, 1):
            if point.segment == segment.name:
                _add(element, "site", name=f"{muscle.name}.{k}", pos=point.place - origin)
    return element


def _draw(element: Element, model: Model, segment: Segment) -> None:
    """Bones between the joints, and the shapes that meet obstacles."""
    scale, start = model.leg_length / GENERIC_LEG, segment.joints[-1].anchor
    soles = [sphere.point.place for sphere in model.spheres if sphere.point.segment == segment.name]
    ends = [child.joints[0].anchor for child in model.segments.values() if child.parent == segment.name]

    def capsule(kind: str, radius: float, a: Floats, b: Floats, **more: str) -> None:
        if np.linalg.norm(b - a) > 0.005:
            _add(element, "geom", kind, **more, size=radius * scale, fromto=np.round([a, b] - segment.origin, 4))

    for end in ends + soles:
        capsule("visual", 0.022, start, end)
    if segment.name[:-2] == "calcn" and len(soles) > 1:
        capsule(
            "shell",
            0.025,
            *sorted(soles, key=lambda place: place[0])[:: len(soles) - 1],
            name=f"foot{segment.name[-2:]}",
        )
    if segment.joints[0].name[:-2] == "knee_angle" and ends:
        capsule("shell", 0.035, start, start + 0.93 * (ends[0] - start), name=f"shank{segment.name[-2:]}")
    if segment is model.trunk:
        up = np.array([0, 0, scale])
        base = np.array([segment.centre[0], 0, model.joint("hip_flexion_r").anchor[2]])
        capsule("visual", 0.115, base + 0.14 * up, base + 0.46 * up, material="trunk")
        capsule("visual", 0.085, base + 0.72 * up, base + 0.76 * up)
        _add(element, "site", name="trunk", pos=segment.centre - segment.origin)


def _mobility(compiled: mujoco.MjModel, segment: str) -> float:
    return float(compiled.body(segment).invweight0[0])


def _add_contact(root: Element, model: Model, names: list[str], notes: list[str]) -> None:
    """The contact of `h0918`, which is fitted to Hunt and Crossley's law, scaled to each sphere's constants.

    MuJoCo's contact force falls with the mobility of the foot, so that is made up for.
    """
    scene = {"scene.xml": (MODELS / "scene.xml").read_bytes()}
    ours = bodies.compile_spec(mujoco.MjSpec.from_string(tostring(root, encoding="unicode"), include=scene))
    fitted, contact = bodies.compile_spec(bodies.load_spec("h0918")), _add(root, "contact")
    for name, sphere in zip(names, model.spheres, strict=True):
        factor = (
            sphere.stiffness
            / completion.STIFFNESS
            * _mobility(ours, sphere.point.segment)
            / _mobility(fitted, "calcn_r")
        )
        factors = factor * np.array([1, max(sphere.dissipation, 0.01) / completion.DISSIPATION])
        if factors.max() > STIFFEST:
            notes.append(f"The contact of {name} is {factors.max() / STIFFEST:.1f} times softer than in OpenSim.")
        solref = fitted.pair_solref[0] * np.minimum(factors, STIFFEST)
        law = {
            "solref": _text(solref, 1),
            "solimp": fitted.pair_solimp[0],
            "solreffriction": fitted.pair_solreffriction[0],
        }
        _add(contact, "pair", geom1="floor", geom2=name, friction=[sphere.friction] * 2 + [0] * 3, **law)


def body_text(model: Model, notes: list[str]) -> str:
    root = Element("mujoco", model=model.name)
    root.append(Comment(" Imported from OpenSim. docs/extending.md explains the classes and the user values. "))
    _add(root, "include", file="scene.xml")
    _add(root, "option", gravity=[0, 0, -model.gravity])
    custom = _add(root, "custom")
    _add(custom, "text", name="muscle_model", data=model.muscle_model)
    _add(custom, "numeric", name="stature", data=round(bodies.STATURE * model.leg_length / GENERIC_LEG, 2))
    _add(custom, "numeric", name="same_soles", data=1)
    for joint in model.joints():
        if joint.stop and joint.stop.parts:
            _add(custom, "numeric", name=stops.PREFIX + joint.name, data=joint.stop.parts)
    pelvis = model.segments["pelvis"].origin
    height = pelvis[2] - min(sphere.point.place[2] - sphere.radius for sphere in model.spheres)
    elements = {"": _add(root, "worldbody")}
    for segment in model.segments.values():
        elements[segment.name] = _segment(elements[segment.parent], model, segment, height)
    _add(elements["pelvis"], "camera", name="side", mode="trackcom", pos="0 -3.2 0", xyaxes="1 0 0 0 0 1")
    light = {"diffuse": "0.4 0.4 0.4", "specular": "0.1 0.1 0.1"}
    _add(elements["pelvis"], "light", mode="trackcom", directional="true", pos="1 -1.5 3", dir="-1 1.5 -4", **light)
    names = [f"{sphere.point.segment}/sole{k}" for k, sphere in enumerate(model.spheres, 1)]
    for name, ((segment_name, place), radius, *_) in zip(names, model.spheres, strict=True):
        _add(
            elements[segment_name],
            "geom",
            "sole",
            name=name,
            size=radius,
            pos=place - model.segments[segment_name].origin,
        )
    for element in elements.values():
        element[:] = sorted(element, key=lambda child: child.tag == "body")
    _add_contact(root, model, names, notes)
    tendons, motors, sensors = (_add(root, tag) for tag in ("tendon", "actuator", "sensor"))
    for muscle in model.muscles:
        user = [*muscle.constants, SLOW_TWITCH.get(muscle.name[:-2], 0.5), *muscle.curves]
        width = round(3e-4 * math.sqrt(muscle.constants[0]), 4)
        tendon = _add(tendons, "spatial", name=muscle.name, user=user, width=width, rgba="0.75 0.3 0.3 1")
        for k in range(1, len(muscle.path) + 1):
            _add(tendon, "site", site=f"{muscle.name}.{k}")
        _add(motors, "motor", name=muscle.name, tendon=muscle.name)
    for side in "rl":
        _add(sensors, "contact", name=f"ground_{side}", body1=f"calcn_{side}", data="force pos", reduce="netforce")
    indent(root)
    return tostring(root, encoding="unicode") + "\n"

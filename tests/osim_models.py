"""Builds OpenSim models for the tests, from the numbers of our own h0918."""

import mujoco
import numpy as np
import pytest

from mjwalk.files import MODELS

osim = pytest.importorskip("opensim")
osim.Logger.removeFileSink()
osim.Logger.setLevelString("error")
TO_OPENSIM = np.array([[1, 0, 0], [0, 0, 1], [0, -1, 0]])
H0918 = mujoco.MjModel.from_xml_path(str(MODELS / "h0918.xml"))


def vector(ours):
    return osim.Vec3(*(TO_OPENSIM @ ours))


def spline(values):
    curve = osim.SimmSpline()
    for angle, value in zip((-2.1, -1.4, -0.7, 0, 0.3), values, strict=True):
        curve.addPoint(angle, value)
    return curve


def custom(name, parent, place, child, inner, axes):
    """`axes` has a coordinate and a function for some of the three rotations and three translations."""
    transform = osim.SpatialTransform()
    for i, direction in enumerate([(0, 0, 1), (1, 0, 0), (0, 1, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]):
        axis = transform.updTransformAxis(i)
        axis.setAxis(osim.Vec3(*direction))
        if i in axes:
            axis.append_coordinates(axes[i][0])
            axis.set_function(axes[i][1] or osim.LinearFunction(1, 0))
    return osim.CustomJoint(name, parent, place, osim.Vec3(0), child, inner, osim.Vec3(0), transform)


def skeleton(sliding=False, spatial=False):
    built, frames = osim.Model(), {}
    built.setGravity(vector(H0918.opt.gravity))
    frames[0] = built.getGround()
    for body in map(H0918.body, range(1, H0918.nbody)):
        frames[body.id] = osim.Body(body.name, body.mass[0], vector(body.ipos), osim.Inertia(*body.inertia[[0, 2, 1]]))
        own = H0918.joint(body.jntadr[0])
        axes, place = {0: (own.name, None)}, body.pos + own.pos
        if body.name == "pelvis":
            names = {0: "tilt", 3: "tx", 4: "ty"} | ({1: "list", 2: "rotation", 5: "tz"} if spatial else {})
            axes, place = {i: (f"pelvis_{name}", None) for i, name in names.items()}, np.zeros(3)
        elif spatial and "femur" in body.name:
            for i, name in ((1, "adduction"), (2, "rotation")):
                axes[i] = f"hip_{name}{body.name[-2:]}", osim.LinearFunction(1 if body.name[-1] == "r" else -1, 0)
        elif sliding and "tibia" in body.name:
            axes[3], axes[4] = (
                (own.name, spline([0.002, 0.009, 0.007, 0, -0.001])),
                (own.name, spline([-0.027, -0.014, -0.004, 0, 0])),
            )
        built.addBody(frames[body.id])
        built.addJoint(
            custom(f"at_{body.name}", frames[body.parentid[0]], vector(place), frames[body.id], vector(own.pos), axes)
        )
    built.finalizeConnections()
    for coordinate in built.getCoordinateSet():
        coordinate.setRangeMin(-3), coordinate.setRangeMax(0.3 if "knee" in coordinate.getName() else 3)
    return built


def adopt(points, point):
    point.thisown = False
    points.adoptAndAppend(point)


def walker(file, muscle="Millard2012EquilibriumMuscle", sliding=False, spatial=False, contact=True):
    """With `sliding`, the knee slides, the vasti end on a moving point and the gastrocnemius has a conditional one."""
    built = skeleton(sliding, spatial)
    bodies = built.getBodySet()
    for tendon in map(H0918.tendon, range(H0918.ntendon)):
        added, side = getattr(osim, muscle)(tendon.name, *H0918.tendon_user[tendon.id, [0, 1, 2, 4]]), tendon.name[-2:]
        points, knee = added.updGeometryPath().updPathPointSet(), built.getCoordinateSet().get(f"knee_angle{side}")
        for site in (site for site in map(H0918.site, range(H0918.nsite)) if site.name.startswith(f"{tendon.name}.")):
            frame, place = bodies.get(H0918.body(site.bodyid[0]).name), TO_OPENSIM @ site.pos
            if sliding and site.name == f"vasti{side}.3":
                point = osim.MovingPathPoint()
                moves = [-0.02, -0.012, -0.005, 0, 0.002], [0.002, 0.003, 0.002, 0, -0.001], [0] * 5
                for axis, at, move in zip("xyz", place, moves, strict=True):
                    getattr(point, f"set_{axis}_location")(spline(at + np.array(move)))
                    getattr(point, f"set{axis.upper()}Coordinate")(knee)
            else:
                point = osim.PathPoint()
                point.setLocation(osim.Vec3(*place))
            point.setName(site.name.replace(".", "-")), point.setParentFrame(frame), adopt(points, point)
            if sliding and site.name == f"gastroc{side}.1":
                point = osim.ConditionalPathPoint()
                point.setLocation(osim.Vec3(*(place + np.array([-0.008, -0.01, 0])))), point.setCoordinate(knee)
                point.setRangeMin(-0.6), point.setRangeMax(0.3)
                point.setName(f"via{side}"), point.setParentFrame(frame), adopt(points, point)
        built.addForce(added)
    if contact:
        built.addContactGeometry(
            osim.ContactHalfSpace(osim.Vec3(0), osim.Vec3(0, 0, -np.pi / 2), built.getGround(), "floor")
        )
        for side in "rl":
            built.addForce(osim.CoordinateLimitForce(f"knee_angle_{side}", -5, 2, -120, 2, 0.5, 0.01))
            force = osim.HuntCrossleyForce()
            force.setName(f"foot_{side}"), force.addGeometry("floor")
            for geom in (H0918.geom(f"heel_{side}"), H0918.geom(f"ball_{side}")):
                built.addContactGeometry(
                    osim.ContactSphere(0.03, vector(geom.pos), bodies.get(f"calcn_{side}"), geom.name)
                )
                force.addGeometry(geom.name)
            force.setStiffness(5e6), force.setDissipation(1), force.setStaticFriction(0.9)
            built.addForce(force)
    built.finalizeConnections()
    built.printToXML(str(file))
    return file


def amputee(file):
    """As the models of osim-rl: the right foot has another name, no muscle crosses its ankle, and a spring does."""
    built = osim.Model(str(walker(file)))
    for muscle in ("soleus_r", "gastroc_r", "tib_ant_r"):
        built.updForceSet().remove(built.getForceSet().getIndex(muscle))
    spring = osim.SpringGeneralizedForce("ankle_angle_r")
    spring.setName("keel"), spring.setStiffness(225), spring.setViscosity(1), spring.setRestLength(0.02)
    built.addForce(spring)
    built.finalizeConnections()
    built.printToXML(str(file))
    file.write_text(file.read_text().replace("calcn_r", "pros_foot_r").replace("tibia_r", "pros_tibia_r"))
    return file

"""MuJoCo's soft contacts, joint limits and couplings, on symbols (its manual, "Computation").

A constraint wants an acceleration, `target = -B v - K d r`, where r is its distance and d its impedance. With
e = acceleration - target, its force is `-weight * H(e) e`. H depends only on the direction of e, and is also the
derivative that Newton's method needs.
"""

from collections.abc import Sequence
from typing import NamedTuple

import mujoco

from mjwalk.bodies.vectors import Matrix, Vector, cross, dot, scale, subtract
from mjwalk.engine.batch.kinematics import Frame
from mjwalk.tracer.functions import norm, power
from mjwalk.tracer.values import Condition, maximum, minimum, negate, same, select

Symmetric = list[list[float]]
SIDEWAYS: Vector = (0.0, 1.0, 0.0)


def _impedance(solimp: Sequence[float], depth: float) -> tuple[float, float]:
    """Return MuJoCo's impedance d at this depth, and at full depth."""
    first, last, middle = (min(max(solimp[i], mujoco.mjMINIMP), mujoco.mjMAXIMP) for i in (0, 1, 3))
    width, exponent = solimp[2], max(solimp[4], 1.0)
    if first == last or width <= mujoco.mjMINVAL:
        return 0.5 * (first + last), last
    x = minimum(maximum(depth, 0.0) / width, 1.0)
    early, late = (
        middle * power(x / middle, exponent),
        1.0 - (1.0 - middle) * power((1.0 - x) / (1.0 - middle), exponent),
    )
    return first + (last - first) * select(x <= middle, early, late), last


def _gains(model: mujoco.MjModel, solref: Sequence[float], last: float, direct: bool) -> tuple[float, float]:
    """Return the stiffness K and the damping B, which `solref` gives directly or as a time constant and a ratio."""
    if direct:
        return -solref[0] / (last * last), -solref[1] / last
    time = max(solref[0], 2 * model.opt.timestep)
    return 1.0 / (last * time * solref[1]) ** 2, 2.0 / (last * time)


class Limit(NamedTuple):
    joint: int
    active: Condition
    sign: float  # of the torque that it can give
    weight: float
    target: float


def limit(
    model: mujoco.MjModel, joint: int, position: float, rate: float, stop: tuple[Sequence[float], float] | None
) -> Limit:
    """Return a joint's limit as a constraint.

    `stop` has the solref and the impedance that the loop sets for a soft stop.
    """
    low, high = model.jnt_range[joint].tolist()
    depth, sign = maximum(position - high, low - position), select(position > high, -1.0, 1.0)
    if stop:
        impedance = stop[1]
        stiffness, damping = _gains(model, stop[0], impedance, True)
    else:
        impedance, last = _impedance(model.jnt_solimp[joint].tolist(), depth)
        solref = model.jnt_solref[joint].tolist()
        stiffness, damping = _gains(model, solref, last, solref[0] <= 0)
    weight = impedance / ((1.0 - impedance) * float(model.dof_invweight0[joint]))
    active = depth > 0.0
    target = sign * stiffness * impedance * depth - damping * rate
    return Limit(joint, active, sign, select(active, weight, 0.0), select(active, target, 0.0))


class Coupling(NamedTuple):
    """An equality between joints. It acts at all times and both ways, so its weight H in the cost is 1."""

    slopes: dict[int, float]  # of its error, by joint
    weight: float
    target: float


def coupling(model: mujoco.MjModel, equality: int, positions: Sequence[float], rates: Sequence[float]) -> Coupling:
    """Return the equality by which one joint follows a polynomial in another, or is held at a constant."""
    first, second = int(model.eq_obj1id[equality]), int(model.eq_obj2id[equality])
    coefficients, slopes = model.eq_data[equality, :5].tolist(), {first: 1.0}
    error = positions[first] - float(model.qpos0[first]) - coefficients[0]
    if second >= 0:
        x = positions[second] - float(model.qpos0[second])
        error -= sum(c * power(x, k) for k, c in enumerate(coefficients) if k and c)
        slopes[second] = -sum(k * c * power(x, k - 1) for k, c in enumerate(coefficients) if k and c)
    impedance, last = _impedance(model.eq_solimp[equality].tolist(), abs(error))
    solref = model.eq_solref[equality].tolist()
    stiffness, damping = _gains(model, solref, last, solref[0] <= 0)
    target = -stiffness * impedance * error - damping * sum(slope * rates[j] for j, slope in slopes.items())
    return Coupling(slopes, impedance / ((1.0 - impedance) * float(model.dof_invweight0[[*slopes]].sum())), target)


class Contact(NamedTuple):
    """A sphere on a plane. `axes` are the plane's normal and two tangents, along which `target` is given."""

    link: int
    arm: Vector
    axes: Matrix
    active: Condition
    weight: float
    target: Vector
    friction: float
    ratio: float  # MuJoCo's impratio


class Plane(NamedTuple):
    normal: Vector  # in the plane of x and z
    speed: float  # of its surface, forwards
    friction: float


def contact(
    model: mujoco.MjModel, pair: int, link: int, frame: Frame, centre: Vector, depth: float, plane: Plane
) -> Contact:
    """Return the contact of a sphere with a plane. `centre` is measured from the origin of the sphere's link."""
    sphere, (normal, speed, friction) = model.pair_geom2[pair], plane
    arm = subtract(centre, scale(normal, float(model.geom_size[sphere, 0]) - 0.5 * depth))
    axes, velocity = (normal, cross(SIDEWAYS, normal), SIDEWAYS), frame.velocity_at(arm)
    impedance, last = _impedance(model.pair_solimp[pair].tolist(), depth)
    solref, own = model.pair_solref[pair].tolist(), model.pair_solreffriction[pair].tolist()
    stiffness, damping = _gains(model, solref, last, solref[0] <= 0)
    drag = _gains(model, own, last, own[0] <= 0)[1] if any(own) else damping
    target = (
        stiffness * impedance * depth - damping * dot(axes[0], velocity),
        -drag * (dot(axes[1], velocity) - speed),
        -drag * dot(axes[2], velocity),
    )
    weight = impedance / ((1.0 - impedance) * float(model.body_invweight0[model.geom_bodyid[sphere], 0]))
    active = depth > 0.0
    return Contact(link, arm, axes, active, select(active, weight, 0.0), target, friction, float(model.opt.impratio))


def sticking(c: Contact) -> Symmetric:
    return [[1.0, 0.0, 0.0], [0.0, c.ratio, 0.0], [0.0, 0.0, c.ratio]]


def response(c: Contact, error: Vector, before: Symmetric, cautious: Condition) -> Symmetric:
    """Return the contact's weight matrix H in the zone of the friction cone where `error` lies.

    The zones are apart, sticking and sliding. Newton's method can flip for ever between sliding one way and the other.
    So where `cautious`, a contact whose sliding has reversed since `before` is tried as sticking.
    """
    size = maximum(norm(error[1:]), 1e-12)
    gap = error[0] - c.friction * size
    reversed_ = cautious & (before[0][1] * error[1] + before[0][2] * error[2] > 0.0)
    touches = gap < 0.0
    sticks = touches & ((c.friction / c.ratio * error[0] + size <= 0.0) | reversed_)
    share = select(touches & negate(sticks), 1.0 / (1.0 + c.friction**2 / c.ratio), 0.0)
    if same(error[2], 0.0):
        along, across, bend = (select(error[1] < 0.0, -1.0, 1.0), 0.0), [[0.0, 0.0], [0.0, 0.0]], 0.0
    else:
        inverse = 1.0 / size
        along, bend = (error[1] * inverse, error[2] * inverse), -c.friction * gap * inverse
        mixed = -along[0] * along[1]
        across = [[along[1] * along[1], mixed], [mixed, along[0] * along[0]]]
    pull, stuck = (1.0, -c.friction * along[0], -c.friction * along[1]), sticking(c)

    def entry(i: int, j: int) -> float:
        sliding = share * (pull[i] * pull[j] + (bend * across[i - 1][j - 1] if i else 0.0))
        return select(sticks, stuck[i][j], sliding) if i == j else sliding

    return [[entry(min(i, j), max(i, j)) for j in range(3)] for i in range(3)]

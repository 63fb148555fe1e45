"""A step's accelerations and contact forces, on symbols.

Newton's method solves MuJoCo's convex problem. Once linearised, a contact is more inertia on its link and a limit is
more on its joint, so each iteration is one pass of Featherstone's articulated-body method. A coupling ties
two joints, which that method cannot hold, so its force is solved for beside it. Six-vectors have the angular part first
and refer to a link's origin.
"""

import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from mjwalk.bodies.tree import WORLD
from mjwalk.bodies.vectors import ZERO, Vector, add, apply, cross, subtract
from mjwalk.engine.batch.constraints import Contact, Coupling, Limit, Symmetric, response
from mjwalk.engine.batch.kinematics import Skeleton
from mjwalk.tracer.flow import Flow
from mjwalk.tracer.values import Number, node_of, same, select

MAX_ITERATIONS = 30
CAUTIOUS, FULL_STEPS = 5, 8  # iterations that guard against reversals, and after which H moves only half way
TOLERANCE = 0.05  # N, the summed error of the constraints' forces
LEVER = 0.1  # m, by which a limit's torque counts as a force
Six = list[float]


class Problem(NamedTuple):
    """One step's dynamics.

    Each link has its inertia, its bias wrench at zero joint acceleration, and its joint's force.
    """

    offsets: Sequence[Vector]
    axes: Sequence[Vector]
    inertias: Sequence[Symmetric]
    wrenches: Sequence[Six]
    forces: Sequence[float]
    contacts: Sequence[Contact]
    limits: Sequence[Limit]
    couplings: Sequence[Coupling]


class Guess(NamedTuple):
    """A guess at the active constraints.

    Each contact has its weight matrix H, and each limit 1 if it pushes or else 0.
    """

    contacts: list[Symmetric]
    limits: list[float]


def _three(values: Sequence[float], first: int) -> Vector:
    return values[first], values[first + 1], values[first + 2]


def _dot(a: Sequence[float], b: Sequence[float]) -> float:
    return sum(x * y for x, y in zip(a, b, strict=True))


def _symmetric(upper: Sequence[Sequence[float]]) -> Symmetric:
    return [[upper[min(i, j)][max(i, j)] for j in range(len(upper))] for i in range(len(upper))]


def _plus(a: Sequence[float], b: Sequence[float]) -> Six:
    return [x + y for x, y in zip(a, b, strict=True)]


def _sum(a: Symmetric, b: Symmetric) -> Symmetric:
    return [_plus(x, y) for x, y in zip(a, b, strict=True)]


def wrench_from(wrench: Sequence[float], arm: Vector) -> Six:
    """Move a wrench about the point at `arm` to the origin."""
    return [*add(_three(wrench, 0), cross(arm, _three(wrench, 3))), *wrench[3:]]


def inertia_from(angular: Sequence[Sequence[float]], linear: Sequence[Sequence[float]], arm: Vector) -> Symmetric:
    """Return the spatial inertia about the origin of a mass at `arm`."""
    return _shifted([[*row, *ZERO] for row in angular] + [[*ZERO, *row] for row in linear], arm)


def _shifted(inertia: Symmetric, arm: Vector) -> Symmetric:
    half = [wrench_from(row, arm) for row in inertia]
    return _symmetric([wrench_from(column, arm) for column in zip(*half, strict=True)])


def _motion_at(motion: Sequence[float], arm: Vector) -> Six:
    return [*motion[:3], *add(_three(motion, 3), cross(_three(motion, 0), arm))]


def to_world(c: Contact, local: Sequence[float]) -> Vector:
    x, y, z = (_dot(column, local) for column in zip(*c.axes, strict=True))
    return x, y, z


class Solution(NamedTuple):
    accelerations: list[float]  # of the joints
    motions: list[Six]  # those of the links


def _accelerate(skeleton: Skeleton, p: Problem, guess: Guess) -> Solution:
    """Solve for the accelerations, with the constraints linearised as guessed."""
    inertias, wrenches, forces = list(p.inertias), list(p.wrenches), list(p.forces)
    rotors = skeleton.model.dof_armature.tolist()
    for c, h in zip(p.contacts, guess.contacts, strict=True):
        local = [[c.weight * entry for entry in row] for row in h]
        half = [to_world(c, row) for row in local]
        stiffness = _symmetric([to_world(c, column) for column in zip(*half, strict=True)])
        inertias[c.link] = _sum(inertias[c.link], inertia_from([ZERO] * 3, stiffness, c.arm))
        wanted = to_world(c, [-_dot(row, c.target) for row in local])
        wrenches[c.link] = _plus(wrenches[c.link], wrench_from([*ZERO, *wanted], c.arm))
    for limit, pushes in zip(p.limits, guess.limits, strict=True):
        rotors[limit.joint] += pushes * limit.weight
        forces[limit.joint] += pushes * limit.weight * limit.target
    loose = articulate(skeleton, p._replace(inertias=inertias, wrenches=wrenches, forces=forces), rotors)
    # How each coupling's unit force moves the body. These passes share their inertias, so the graph has those once.
    stiffened = p._replace(inertias=inertias)
    moves = [respond(skeleton, stiffened, rotors, c.slopes) for c in p.couplings]
    mobility = [
        [_along(c, move) + (c is other) / c.weight for other, move in zip(p.couplings, moves, strict=True)]
        for c in p.couplings
    ]
    for force, move in zip(
        _eliminate(mobility, [c.target - _along(c, loose) for c in p.couplings]), moves, strict=True
    ):
        accelerations = _plus(loose.accelerations, [force * each for each in move.accelerations])
        motions = [_plus(a, [force * x for x in b]) for a, b in zip(loose.motions, move.motions, strict=True)]
        loose = Solution(accelerations, motions)
    return loose


def _along(c: Coupling, solution: Solution) -> float:
    return sum(slope * solution.accelerations[joint] for joint, slope in c.slopes.items())


def _eliminate(matrix: Symmetric, right: Sequence[float]) -> list[float]:
    """Solve a positive definite system, which needs no pivoting."""
    if not matrix:
        return []
    (pivot, *top), shares = matrix[0], [row[0] / matrix[0][0] for row in matrix[1:]]
    rest = [_plus(row[1:], [-share * x for x in top]) for row, share in zip(matrix[1:], shares, strict=True)]
    later = _eliminate(rest, _plus(right[1:], [-share * right[0] for share in shares]))
    return [(right[0] - _dot(top, later)) / pivot, *later]


def respond(skeleton: Skeleton, p: Problem, rotors: Sequence[float], forces: Mapping[int, float]) -> Solution:
    """Return the accelerations that these joint forces alone would cause, from rest and without gravity."""
    count = len(skeleton.links)
    alone = p._replace(wrenches=[[0.0] * 6] * count, forces=[forces.get(joint, 0.0) for joint in range(count)])
    return articulate(skeleton, alone, rotors)


def articulate(skeleton: Skeleton, p: Problem, rotors: Sequence[float]) -> Solution:
    """Solve without constraints, by one pass inwards and one outwards. `rotors` add to the joints' own inertias."""
    inertias, wrenches, forces, passes = list(p.inertias), list(p.wrenches), p.forces, []
    for k, link in reversed(list(enumerate(skeleton.links))):
        axis = [*ZERO, *p.axes[k]] if link.slides else [*p.axes[k], *ZERO]
        column = [_dot(row, axis) for row in inertias[k]]
        inverse = 1.0 / (_dot(axis, column) + rotors[k])
        gain, free = [entry * inverse for entry in column], (forces[k] - _dot(axis, wrenches[k])) * inverse
        passes.append((axis, gain, free))
        if link.parent != WORLD:
            rest = _symmetric([[inertias[k][i][j] - gain[i] * column[j] for j in range(6)] for i in range(6)])
            lacking = _plus(wrenches[k], [entry * free for entry in column])
            inertias[link.parent] = _sum(inertias[link.parent], _shifted(rest, p.offsets[k]))
            wrenches[link.parent] = _plus(wrenches[link.parent], wrench_from(lacking, p.offsets[k]))
    accelerations, motions = [], [[0.0] * 6] * (len(passes) + 1)
    for k, (axis, gain, free) in enumerate(reversed(passes)):
        carried = _motion_at(motions[skeleton.links[k].parent], p.offsets[k])
        accelerations.append(free - _dot(gain, carried))
        motions[k] = _plus(carried, [entry * accelerations[k] for entry in axis])
    return Solution(accelerations, motions)


def entries(guess: Guess, planar: bool) -> list[float]:
    """Flatten a guess into those numbers that can change. A planar body never slides sideways."""
    pairs = list(itertools.combinations_with_replacement(range(2 if planar else 3), 2))
    return [h[i][j] for h in guess.contacts for i, j in pairs] + guess.limits


def from_entries(values: Sequence[float], contacts: int, planar: bool) -> Guess:
    rest, matrices = iter(values), []
    for _ in range(contacts):
        upper = [[0.0] * 3 for _ in range(3)]
        for i, j in itertools.combinations_with_replacement(range(2 if planar else 3), 2):
            upper[i][j] = next(rest)
        matrices.append(_symmetric(upper))
    return Guess(matrices, list(rest))


def solve(
    flow: Flow, skeleton: Skeleton, p: Problem, first: Guess, planar: bool
) -> tuple[list[float], list[Vector], Guess]:
    """Return the joints' accelerations, each contact's force on its link, and the guess that gave them."""
    graph = flow.graph
    loop = graph.begin()
    count, *old = (Number(graph, graph.carry(loop, node_of(graph, x), False)) for x in (1.0, *entries(first, planar)))
    guess = from_entries(old, len(p.contacts), planar)
    accelerations, motions = _accelerate(skeleton, p, guess)

    better, forces, wrong = Guess([], []), [], 0.0
    for c, h in zip(p.contacts, guess.contacts, strict=True):
        error = subtract(apply(c.axes, _three(_motion_at(motions[c.link], c.arm), 3)), c.target)
        assert same(error[2], 0.0) or not planar
        better.contacts.append(response(c, error, h, count <= CAUTIOUS))
        used, true = ([_dot(row, error) for row in matrix] for matrix in (h, better.contacts[-1]))
        forces.append(to_world(c, [-c.weight * part for part in used]))
        wrong += c.weight * sum(abs(a - b) for a, b in zip(used, true, strict=True))
    for limit, pushes in zip(p.limits, guess.limits, strict=True):
        excess = accelerations[limit.joint] - limit.target
        better.limits.append(select(limit.sign * excess < 0.0, 1.0, 0.0))
        wrong += abs((better.limits[-1] - pushes) * excess) * limit.weight / LEVER

    # A lane that has converged keeps its guess, so its result does not depend on how long the others take.
    going = (wrong > TOLERANCE) & (count < MAX_ITERATIONS)
    graph.go_on_while(loop, node_of(graph, going & flow.running))
    share = select(going, select(count < FULL_STEPS, 1.0, 0.5), 0.0)
    nexts = [count + 1.0, *(a + share * (b - a) for a, b in zip(old, entries(better, planar), strict=True))]
    graph.end(loop, [node_of(graph, value) for value in nexts])
    return accelerations, forces, guess

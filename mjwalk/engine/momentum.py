"""The whole body's momentum, from MuJoCo's inertias and velocities about its centre of mass.

A row of `cinert` has a segment's inertia (xx, yy, zz, xy, xz, yz), its mass times its offset, and its mass. A row of
`cvel` has its angular velocity, and then the velocity that it would have at the body's centre of mass.
"""

from mjwalk.arrays import Floats, Record
from mjwalk.bodies.vectors import ZERO, Vector, add, cross, scale
from mjwalk.jit import jitable


@jitable
def _three(row: Floats, first: int) -> Vector:
    return row[first], row[first + 1], row[first + 2]


@jitable
def measure_velocity(cinert: Floats, cvel: Floats, mass: float, signals: Record) -> None:
    """Set the velocity of the centre of mass, in SCONE's axes."""
    total = ZERO
    for i in range(1, len(cinert)):
        turning = cross(_three(cvel[i], 0), _three(cinert[i], 6))
        total = add(total, add(scale(_three(cvel[i], 3), cinert[i, 9]), turning))
    signals.com_velocity[0], signals.com_velocity[1] = total[0] / mass, total[2] / mass
    signals.com_velocity[2] = -total[1] / mass


@jitable
def measure_spin(cinert: Floats, cvel: Floats, signals: Record) -> None:
    """Set the angular momentum about the centre of mass, in SCONE's axes."""
    total = ZERO
    for i in range(1, len(cinert)):
        inertia, (x, y, z) = cinert[i], _three(cvel[i], 0)
        own = (
            inertia[0] * x + inertia[3] * y + inertia[4] * z,
            inertia[3] * x + inertia[1] * y + inertia[5] * z,
            inertia[4] * x + inertia[5] * y + inertia[2] * z,
        )
        total = add(total, add(own, cross(_three(inertia, 6), _three(cvel[i], 3))))
    signals.momentum[0], signals.momentum[1], signals.momentum[2] = total[0], total[2], -total[1]

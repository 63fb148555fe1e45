"""Algebra on tuples of three numbers. It allocates nothing, so compiled and traced code can both use it."""

from typing import TypeAlias

from mjwalk.jit import jitable

Vector: TypeAlias = tuple[float, float, float]
Matrix: TypeAlias = tuple[Vector, Vector, Vector]  # by rows
ZERO: Vector = (0.0, 0.0, 0.0)


@jitable
def add(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@jitable
def subtract(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@jitable
def scale(a: Vector, factor: float) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


@jitable
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@jitable
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@jitable
def apply(matrix: Matrix, a: Vector) -> Vector:
    return dot(matrix[0], a), dot(matrix[1], a), dot(matrix[2], a)


@jitable
def turn(a: Vector, axis: Vector, cosine: float, sine: float) -> Vector:
    """Rotate about a unit axis (Rodrigues' formula)."""
    along = scale(axis, dot(axis, a))
    return add(along, add(scale(subtract(a, along), cosine), scale(cross(axis, a), sine)))


@jitable
def carried(linear: Vector, angular: Vector, spin: Vector, arm: Vector) -> Vector:
    """The acceleration of a rigid body's point at `arm` from one whose acceleration is `linear`."""
    return add(linear, add(cross(angular, arm), cross(spin, cross(spin, arm))))

"""The functions of `math` and NumPy, on symbols. Those that the shipped models use are polynomials."""

import functools
import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from mjwalk.arrays import Floats
from mjwalk.tracer.operations import C_CALLS, Kind
from mjwalk.tracer.values import UFUNCS, Condition, Number, operation, select

LOWEST_EXPONENT, HIGHEST_EXPONENT = -120.0, 126.0  # powers of two that a single float holds
_ONE_LANE_AT_A_TIME = {
    "log": "log", "log2": "log2", "log10": "log10", "log1p": "log1p", "expm1": "expm1", "tan": "tan", "erf": "erf",
    "arcsin": "asin", "arccos": "acos", "arctan": "atan", "arctan2": "atan2", "sinh": "sinh", "cosh": "cosh",
    "tanh": "tanh", "fmod": "fmod",
}  # fmt: skip


def _fit(function: Callable[[Floats], Floats], degree: int, low: float, high: float) -> list[float]:
    return [float(c) for c in Chebyshev.interpolate(function, degree, [low, high]).convert(kind=Polynomial).coef]


# In the square of an angle of up to half a turn, and in an exponent of up to a half. Errors are under 5e-7.
_SINE = _fit(lambda square: np.sin(2 * np.pi * np.sqrt(square)) / np.sqrt(square), 6, 0.0, 0.25)
_COSINE = _fit(lambda square: np.cos(2 * np.pi * np.sqrt(square)), 6, 0.0, 0.25)
_POWER_OF_TWO = _fit(np.exp2, 5, -0.5, 0.5)
_LOGARITHM = _fit(lambda x: np.log2(1.5 + x), 7, -0.5, 0.5)


def _polynomial(coefficients: Sequence[float], x: float) -> float:
    return functools.reduce(lambda total, coefficient: total * x + coefficient, reversed(coefficients))


def _unary(kind: Kind, plain: Callable[[float], float]) -> Callable[[float], float]:
    return lambda x: operation(kind, x) if isinstance(x, Number) else plain(x)


sqrt, floor = _unary(Kind.SQRT, math.sqrt), _unary(Kind.FLOOR, math.floor)
trunc, rint = _unary(Kind.TRUNC, math.trunc), _unary(Kind.RINT, round)


def _part_turn(angle: float) -> float:
    turns = angle / math.tau
    return turns - rint(turns)


def sin(angle: float) -> float:
    if not isinstance(angle, Number):
        return math.sin(angle)
    turn = _part_turn(angle)
    return turn * _polynomial(_SINE, turn * turn)


def cos(angle: float) -> float:
    if not isinstance(angle, Number):
        return math.cos(angle)
    turn = _part_turn(angle)
    return _polynomial(_COSINE, turn * turn)


def exp(x: float) -> float:
    if not isinstance(x, Number):
        return math.exp(x)
    exponent = operation(Kind.MIN, operation(Kind.MAX, x / math.log(2), LOWEST_EXPONENT), HIGHEST_EXPONENT)
    whole = rint(exponent)
    return _polynomial(_POWER_OF_TWO, exponent - whole) * operation(Kind.TWO_TO_THE, whole)


def _fractional_power(base: Number, exponent: float) -> float:
    """Compute a power from the binary logarithm, which is the base's exponent plus a polynomial in its mantissa."""
    whole = operation(Kind.EXPONENT, base)
    logarithm = whole + _polynomial(_LOGARITHM, base * operation(Kind.TWO_TO_THE, -whole) - 1.5)
    result = exp(logarithm * (exponent * math.log(2)))
    return select(base > 0.0, result, select(base == 0.0, 0.0, math.nan))


def _from_c(name: str, *inputs: float) -> float:
    if any(isinstance(x, Number) for x in inputs):
        return operation(C_CALLS[len(inputs) - 1], *inputs, detail=name)
    return float(getattr(math, name)(*inputs))


def power(base: float, exponent: float) -> float:
    if isinstance(base, Number) and not isinstance(exponent, Number) and 0 < exponent < 1 and exponent != 0.5:
        return _fractional_power(base, exponent)
    if isinstance(exponent, Number) or exponent * 2 != round(exponent * 2) or abs(exponent) > 64:
        return _from_c("pow", base, exponent)
    if not isinstance(base, Number):
        return base**exponent
    if exponent < 0:
        return 1.0 / power(base, -exponent)
    if exponent % 1:
        return sqrt(base) * power(base, exponent - 0.5)
    if exponent < 2:
        return base if exponent else 1.0
    half = power(base, exponent // 2)
    return half * half * power(base, exponent % 2)


def norm(parts: Sequence[float]) -> float:
    parts = [part for part in parts if isinstance(part, Number) or part]
    return abs(parts[0]) if len(parts) == 1 else sqrt(sum(part * part for part in parts))


def floor_divide(a: float, b: float) -> float:
    # A true division: with a reciprocal, 6 * (1 / 3) can fall short of 2.
    return floor(operation(Kind.DIV, a, b)) if isinstance(a, Number) or isinstance(b, Number) else a // b


def remainder(a: float, b: float) -> float:
    return a - b * floor_divide(a, b) if isinstance(a, Number) or isinstance(b, Number) else a % b


def _is_infinite(x: float) -> Condition:
    return abs(x) == math.inf


UFUNCS.update({name: functools.partial(_from_c, c_name) for name, c_name in _ONE_LANE_AT_A_TIME.items()})
UFUNCS.update({c_name: UFUNCS[name] for name, c_name in _ONE_LANE_AT_A_TIME.items()})
UFUNCS.update(sin=sin, cos=cos, exp=exp, sqrt=sqrt, floor=floor, trunc=trunc, rint=rint, power=power, pow=power)
UFUNCS.update(
    floor_divide=floor_divide,
    ceil=lambda x: -floor(-x),
    square=lambda x: x * x,
    hypot=lambda *parts: norm(parts),
    radians=lambda x: x * (math.pi / 180),
    degrees=lambda x: x * (180 / math.pi),
    sign=lambda x: select(x > 0.0, 1.0, select(x < 0.0, -1.0, 0.0)),
    copysign=lambda x, y: select(y < 0.0, -abs(x), abs(x)),
    isnan=lambda x: x != x,
    isinf=_is_infinite,
    isfinite=lambda x: abs(x) < math.inf,
)
UFUNCS.update(deg2rad=UFUNCS["radians"], rad2deg=UFUNCS["degrees"])

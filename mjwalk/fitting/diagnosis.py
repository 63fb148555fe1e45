"""Estimates impairments from how a person's curves differ from healthy ones.

A controller can mimic any weakness by doing less, so tracking alone cannot tell of one. What tells is that a gait is
the one of least effort for an impaired body. So the difference is explained as a sum of signatures, each of which is
what the adult does once it has adapted to one impairment, and of the ways in which healthy people and laboratories
differ. The severities are found by generalised least squares, and each impairment has to earn its place.
"""

import functools
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mjwalk.analysis import human, tracking
from mjwalk.analysis.tracking import FORCES, JOINTS, MUSCLES, TILT, Curves
from mjwalk.arrays import Flags, Floats, Json
from mjwalk.bodies.legs import SIDES
from mjwalk.fitting.impairments import (
    KINDS,
    PACES,
    STEP,
    at_severities,
    given_in,
    healthy_at,
    signatures,
    value_of,
)
from mjwalk.fitting.person import MOMENTS, Person
from mjwalk.results import Impairment

SEEDS, LISTED, USED, DECIDED = 40, 0.25, 0.5, 0.8  # and the shares of them that must find an impairment
PHASES = tracking.PHASES[::STEP]
BOTH = "b"  # in place of a side
SEVERITIES = np.arange(1, 11) / 4  # 1 is a kind's mild level, and 2 its severe one
SPREADS = {"hip": 0.6, "knee": 0.8, "ankle": 0.6, TILT: 0.4, "grf_vertical": 0.016, "grf_anterior": 0.006}
SPREADS |= dict.fromkeys(MOMENTS, 0.028) | dict.fromkeys(MUSCLES, 0.01)
"""The size of a healthy leg's smooth differences from the usual curves. With the next, a person's misfit is about 1."""
OFFSET, GRAIN, SHARED, SHARED_OFFSET = 0.8, 2.5, 2.0, 3.0  # times that: its zero and noise, both legs' shape and zero
WIDTH = 0.08  # of a stride, over which a smooth difference lasts
PELVIS = 6.0  # degrees by which laboratories and people differ in the pelvis's tilt, and so in the hip's angle
FLOOR, LARGE = 0.3, 4.0
"""A misfit m costs log(FLOOR + m) + m / LARGE. So an impairment has to explain a good share of a small difference
from health, and a smaller share of a large one."""
EVIDENCE, SEVERITY_PRICE = 0.28, 0.02  # what an impairment costs, and more for each severity
MOST, RIVAL = 6, 0.12  # impairments; and the cost within which another one is as good
PARTS, EVEN, MIX = 5, 2.0, 0.7  # of a stride; the shape of their random weights; and the most that signatures borrow
UNUSUAL = 3.0  # the misfit beyond which a gait is no healthy person's
PAST_STOP = 0.12  # rad that a joint may go, since stops are soft


class _Space:
    """Curves as vectors in which the differences between healthy people are equally large in every direction."""

    def __init__(self, person: Person, speed: float) -> None:
        from scipy.linalg import cholesky

        names = [*JOINTS, TILT, *FORCES, *MOMENTS, *MUSCLES * person.true_levels]
        self.keys = [key for key in tracking.keys_of(names) if key in person.curves]
        self.model, model = self.flat(healthy_at(PACES["level"])), self.flat(healthy_at(speed))
        people = self._people(speed, model)
        recorded = self.flat({key: curve[::STEP] for key, curve in person.curves.items()})
        # The person may be more like the model or more like people, and an estimated strike may be early or late.
        ways = [(people - model) / 2, (model - self.model) / 3, PELVIS * self._mask(["hip", TILT], SIDES)]
        rates = np.gradient(np.tile(recorded.reshape(-1, len(PHASES)), 3), axis=1)[:, len(PHASES) : -len(PHASES)]
        late = max(person.slack / 2, 0.5) / 100 * len(PHASES) * rates.ravel()
        ways += [late * self._mask(names, [side]) for side in SIDES]
        self._root = cholesky(self._variation() + np.transpose(ways) @ ways, lower=True)
        self.difference = self.whitened(recorded - (model + people) / 2)

    def flat(self, curves: Curves, side: str = "r") -> Floats:
        """Join curves into one vector.

        The side `l` swaps the legs, and `BOTH` gives each leg the right one's curves.
        """
        swap = str.maketrans("rl", {"r": "rl", "l": "lr", BOTH: "rr"}[side])
        return np.concatenate([curves[key[:-1] + key[-1].translate(swap)] for key in self.keys])

    def whitened(self, vectors: Floats) -> Floats:
        from scipy.linalg import solve_triangular

        return np.asarray(solve_triangular(self._root, vectors.T, lower=True).T / math.sqrt(len(self._root)))

    def _mask(self, names: Sequence[str], sides: Iterable[str]) -> Floats:
        return np.repeat([float(key[:-2] in names and key[-1] in sides) for key in self.keys], len(PHASES))

    def _people(self, speed: float, model: Floats) -> Floats:
        """The model's own curves stand in for the muscles', and for those that people's data lack."""
        cycles, every = human.shipped_reference("walk", speed).cycles, human.POINTS // len(PHASES)
        return np.concatenate(
            [
                cycles[key[:-2]].mean[::every] if key[:-2] in cycles and key[:-2] not in MUSCLES else own
                for key, own in zip(self.keys, model.reshape(-1, len(PHASES)), strict=True)
            ]
        )

    def _variation(self) -> Floats:
        apart = np.sin(np.pi * (PHASES[:, None] - PHASES)) / np.pi
        shape = np.exp(-0.5 * (apart / WIDTH) ** 2) + GRAIN**2 * np.eye(len(PHASES))
        spreads = np.array([SPREADS[key[:-2]] for key in self.keys])
        alike = np.array([[a[:-2] == b[:-2] for b in self.keys] for a in self.keys]) * spreads**2
        own = np.kron(np.diag(spreads**2), shape + OFFSET**2)
        return own + np.kron(alike, SHARED**2 * shape + SHARED_OFFSET**2)

    def effects(self, name: str, mix: float) -> Floats:
        """An impairment's signature at each of `SEVERITIES`.

        Its two searches differ by chance too, so each borrows the share `mix` of its shape from the other.
        """
        mild, severe = (self.flat(each, name[-1]) - self.model for each in signatures()[name[:-2]])
        mild, severe = self.whitened(np.array([mild, severe]))
        ratio = float(np.linalg.norm(mild) / np.linalg.norm(severe))
        mild, severe = mild + mix * (ratio * severe - mild), severe + mix * (mild / ratio - severe)
        return at_severities(mild, severe, SEVERITIES)


def _legs(name: str) -> list[str]:
    return [name[:-1] + side for side in SIDES if name[-1] in (side, BOTH)]


@functools.lru_cache(maxsize=4)
def _clashes(names: tuple[str, ...]) -> Flags:
    """Return for each pair of impairments whether they are of one kind and share a leg."""
    legs = [set(_legs(name)) for name in names]
    return np.array([[not a.isdisjoint(b) for b in legs] for a in legs])


def _cost(misfit: Floats) -> Floats:
    return np.log(FLOOR + misfit) + misfit / LARGE


def _possible(name: str, curves: Curves) -> Floats:
    """Which severities the recording allows, as 0 or infinity. A joint cannot have gone far past its stop."""
    table, _, joint = name[:-2].partition(".")
    if name.endswith(BOTH):
        return np.maximum(*(_possible(each, curves) for each in _legs(name)))
    curve = curves.get(f"{joint.partition('_')[0]}{name[-2:]}")
    if not table.startswith("range") or curve is None:
        return np.zeros(len(SEVERITIES))
    sign, angles = 1 if table == "range_high" else -1, np.radians(curve) * (-1 if joint == "knee_angle" else 1)
    stops = np.array([value_of(name, severity) for severity in SEVERITIES])
    return np.where((sign * angles).max() - sign * stops > PAST_STOP, math.inf, 0.0)


class _Choice(NamedTuple):
    severities: dict[str, float]
    rivals: dict[str, list[str]]


def _choose(difference: Floats, effects: Mapping[str, Floats], prices: Mapping[str, Floats]) -> _Choice:
    """Add the impairment that gains most, as long as one gains; and let each give way to a better one."""
    names = list(effects)
    table, price = np.concatenate(list(effects.values())), np.concatenate([prices[name] for name in names])
    owners, squares = np.repeat(range(len(names)), len(SEVERITIES)), (table * table).sum(axis=1)
    clashes = _clashes(tuple(names))[:, owners]

    def costs(others: Sequence[int]) -> tuple[float, Floats]:
        """Return the cost of these rows alone, and that with each further row."""
        rest, paid = difference - table[list(others)].sum(axis=0), float(price[list(others)].sum())
        each = _cost(np.maximum(rest @ rest - 2 * table @ rest + squares, 0)) + price + paid
        return float(_cost(rest @ rest)) + paid, np.where(clashes[owners[list(others)]].any(axis=0), math.inf, each)

    rows: list[int] = []
    for _ in range(MOST):
        now, further = costs(rows)
        if further.min() >= now:
            break
        rows.append(int(further.argmin()))
        for row in list(rows):
            rows.remove(row)
            without, instead = costs(rows)
            if instead.min() < without:
                rows.append(int(instead.argmin()))
    choice = _Choice({}, {})
    for row in rows:
        instead, legs = costs([other for other in rows if other != row])[1], _legs(names[owners[row]])
        close = (leg for k in owners[instead < instead[row] + RIVAL] for leg in _legs(names[k]) if leg not in legs)
        rivals = list(dict.fromkeys(close))
        for leg in legs:
            choice.severities[leg], choice.rivals[leg] = float(SEVERITIES[row % len(SEVERITIES)]), rivals
    return choice


def estimate(person: Person, speed: float, known: Json, free: Sequence[str]) -> dict[str, Impairment]:
    """Return the `free` impairments that some seeds find, the likeliest first. `known` is an `[alter]` table.

    Each seed gives the curves and the parts of the stride other weights, and mixes the signatures anew.
    A known impairment costs nothing, so that it explains what it can, but is not reported.
    """
    space, given = _Space(person, speed), set(given_in(known))
    if not (unknown := set(free) - given):
        return {}
    prices = {
        name: (EVIDENCE + SEVERITY_PRICE * SEVERITIES + _possible(name, person.curves))
        if {*_legs(name)} <= unknown
        else 0 * SEVERITIES
        for name in (f"{kind}_{side}" for kind in KINDS for side in (*SIDES, BOTH))
        if {*_legs(name)} <= unknown or {*_legs(name)} <= given
    }
    ends, choices = {name: (space.effects(name, 0.0), space.effects(name, 1.0)) for name in prices}, []
    for seed in range(SEEDS):
        random = np.random.default_rng(seed)
        parts = random.gamma(EVEN, size=(len(space.keys), 1)) * random.gamma(EVEN, size=(len(space.keys), PARTS))
        weights = np.sqrt(parts / parts.mean()).repeat(len(PHASES) // PARTS)
        mixes = dict(zip(KINDS, random.uniform(0, MIX, len(KINDS)), strict=True))
        effects = {name: weights * (own + mixes[name[:-2]] * (other - own)) for name, (own, other) in ends.items()}
        choices.append(_choose(weights * space.difference, effects, prices))
    counts = Counter(name for choice in choices for name in choice.severities if name not in given)
    if max(counts.values(), default=0) <= USED * SEEDS and space.difference @ space.difference < UNUSUAL:
        return {}
    return {name: _summary(name, choices) for name, count in counts.most_common() if count >= LISTED * SEEDS}


def _summary(name: str, choices: Sequence[_Choice]) -> Impairment:
    found = [choice for choice in choices if name in choice.severities]
    values, share = [value_of(name, choice.severities[name]) for choice in found], len(found) / len(choices)
    counts = Counter(rival for choice in found for rival in choice.rivals[name])
    rivals = [rival for rival, count in counts.most_common() if count >= USED * len(found)]
    return {
        "meaning": f"{KINDS[name[:-2]].words}, {SIDES[name[-1]]}",
        "value": round(float(np.median(values)), 3),
        "low": min(values),
        "high": max(values),
        "seeds": share,
        "used": share > USED,
        "decided": share >= DECIDED and not rivals,
        "rivals": rivals,
    }


def _doubt(name: str, found: Impairment) -> str:
    if found["rivals"]:
        return f"The data do not decide {name}, since {' or '.join(found['rivals'])} explains them about as well."
    return f"The data do not decide {name}, since only {100 * found['seeds']:.0f} % of the seeds find it."


def doubts(estimates: Mapping[str, Impairment]) -> list[str]:
    notes = [_doubt(name, each) for name, each in estimates.items() if not each["decided"]]
    if any(each["used"] for each in estimates.values()):
        return [*notes, "Many causes give the same gait. Check each impairment against an examination."]
    return [*notes, "The body has no estimated impairment, so anything else that is unusual in the gait is its habit."]

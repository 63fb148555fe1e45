"""Moves muscles' points until their lengths and moment arms are OpenSim's, and says how far they still are.

That stands in for what MuJoCo lacks: a sliding knee, moving and conditional points, and OpenSim's wrapping.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from mjwalk.arrays import Floats, Json
from mjwalk.importing.model import Model, Point
from mjwalk.importing.osim import ROOT, walking_range
from mjwalk.importing.probe import Probe

POSES, STEP = 100, 1e-6  # rad, for the differences that give moment arms
WIDER, WIDER_WEIGHT = 1.6, 0.1  # times walking's range, which a quarter of the poses cover with this weight
EXACT, CLOSE = 1e-4, (0.002, 0.003)  # m under which a path stays as it is; the errors of length and arm that we aim for
SAMPLING = 0.2  # about the share of the time that each of the two samples takes
STAY = 3.0  # 1/m, the price of moving a point


class Sample(NamedTuple):
    """OpenSim's muscle lengths in some poses. Each pose is followed by one for each joint, with it moved by `STEP`."""

    frames: dict[str, tuple[Floats, Floats]]
    lengths: Floats  # OpenSim's: pose, variation, muscle
    weights: Floats


def _sample(model: Model, probe: Probe, seed: int, wide: int, progress: Callable[[float], None]) -> Sample:
    names = [joint.name for joint in model.joints() if joint.name not in ROOT]
    low, high = np.array([walking_range(name) for name in names]).T
    shares = np.random.default_rng(seed).beta(0.6, 0.6, (POSES, len(names)))  # The ends of a range are the hardest.
    rights = [
        names.index(name[:-1] + "r") if name[-2:] == "_l" and name[:-1] + "r" in names else k
        for k, name in enumerate(names)
    ]
    poses = low + shares[:, rights] * (high - low)  # Both legs alike, so that a symmetric model stays so.
    poses[:wide] *= WIDER
    varied = (poses[:, None] + STEP * np.eye(len(names) + 1, len(names), -1)).reshape(-1, len(names))
    lengths: list[Floats] = []
    for row in varied:
        progress(len(lengths) / len(varied))
        probe.pose({name: model.signs[name] * angle for name, angle in zip(names, row, strict=True)})
        lengths.append(probe.lengths())
    frames = model.place(dict(zip(names, varied.T, strict=True)))
    return Sample(
        frames, np.reshape(lengths, (POSES, len(names) + 1, -1)), np.where(np.arange(POSES) < wide, WIDER_WEIGHT, 1)
    )


def _errors(sample: Sample, muscle: int, path: Sequence[Point]) -> Floats:
    """Return each pose's error in the muscle's length, and then in each moment arm."""
    places = [sample.frames[point.segment][0] @ point.place + sample.frames[point.segment][1] for point in path]
    ours = sum(np.linalg.norm(b - a, axis=1) for a, b in itertools.pairwise(places))
    errors = np.reshape(ours, (POSES, -1)) - sample.lengths[:, :, muscle]
    errors[:, 1:] = (errors[:, 1:] - errors[:, :1]) / STEP
    return errors


def _worst(sample: Sample, muscle: int, path: Sequence[Point]) -> Floats:
    errors = np.abs(_errors(sample, muscle, path))[sample.weights == 1]
    return np.array([errors[:, 0].max(), errors[:, 1:].max()])


def _fitted(sample: Sample, muscle: int, path: list[Point]) -> list[Point]:
    first = np.array([point.place for point in path])

    def moved(shifts: Floats) -> list[Point]:
        return [Point(point.segment, place) for point, place in zip(path, first + shifts.reshape(-1, 3), strict=True)]

    def residuals(shifts: Floats) -> Floats:
        errors = _errors(sample, muscle, moved(shifts)) * sample.weights[:, None] / CLOSE[1]
        errors[:, 0] *= CLOSE[1] / CLOSE[0]
        # High powers make it the largest error that counts.
        return np.concatenate([(errors * (0.15 + errors * errors)).ravel(), STAY * shifts])

    return moved(least_squares(residuals, np.zeros(first.size), x_scale=0.01, max_nfev=60, ftol=1e-3).x)


def _detours(model: Model, path: list[Point]) -> Iterator[list[Point]]:
    """The path with one more point, where it passes a joint."""
    for k, (a, b) in enumerate(itertools.pairwise(path), 1):
        distal = model.segments[b.segment]
        if a.segment != b.segment and distal.parent:
            line = b.place - a.place
            share = np.clip((distal.joints[0].anchor - a.place) @ line / (line @ line), 0.1, 0.8)
            yield [*path[:k], Point(distal.parent, a.place + share * line), *path[k:]]


def _best(model: Model, sample: Sample, muscle: int, path: list[Point]) -> list[Point]:
    def miss(candidate: list[Point]) -> float:
        return float((_worst(sample, muscle, candidate) / CLOSE).max())

    best = min(path, _fitted(sample, muscle, path), key=miss)
    for detour in _detours(model, path):
        best = min(best, _fitted(sample, muscle, detour), key=miss) if miss(best) > 0.8 else best
    return best


def fit_paths(model: Model, probe: Probe, progress: Callable[[float], None]) -> Json:
    """Return each muscle's largest errors of length and moment arm in metres, on poses that the fit never saw."""
    sample = _sample(model, probe, 0, POSES // 4, lambda done: progress(SAMPLING * done))
    unseen = _sample(model, probe, 1, 0, lambda done: progress(SAMPLING * (1 + done)))
    for i, muscle in enumerate(model.muscles):
        progress(2 * SAMPLING + (1 - 2 * SAMPLING) * i / len(model.muscles))
        if _worst(sample, i, muscle.path).max() > EXACT:
            muscle.path = _best(model, sample, i, muscle.path)
    errors = {muscle.name: _worst(unseen, i, muscle.path).tolist() for i, muscle in enumerate(model.muscles)}
    return {name: {"length": length, "moment_arm": arm} for name, (length, arm) in errors.items()}

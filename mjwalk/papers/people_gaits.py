"""The conditions of the experiments on people, and the adult as `mjwalk adapt` leaves it under each."""

import functools
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from mjwalk import files, parallel
from mjwalk.adaptation import executor
from mjwalk.adaptation.problem import Problem, pose
from mjwalk.arrays import Json
from mjwalk.control.adult.pathways import MUSCLES
from mjwalk.gaitfile.gait import Gait, load
from mjwalk.results import FEWEST_SEEDS

ORIGIN, ORIGIN_3D, FOLDER = "adult-walk", "adult-walk-3d", "experiments"
MASS, SPEED, CADENCE = 74.5, 1.25, 109.0  # kg, m/s and steps a minute, of the origin
BRACES = (160, 378)  # N m/rad, which is 2.8 and 6.6 N m a degree
WIDE = 0.41  # m, which is 0.45 of the leg's length
CALVES = ("soleus", "gastroc")
EXOSKELETON, BOTH = "ankle-exoskeleton-r", "ankle-exoskeleton"
GENERIC = {"peak_torque": round(0.544 * MASS, 1), "peak_time": 0.529, "rise_time": 0.262, "fall_time": 0.098}
"""The torque that Poggensee and Collins (2021) gave to everyone."""
ANKLE_DEVICE = {"tibia": 0.25, "calcn": 0.2}  # kg of a spring or a brace; the exoskeleton has a mass of its own


class Condition(NamedTuple):
    changes: Json
    speed: float | str = SPEED
    free: tuple[str, ...] = ()
    cadence: float | None = None
    seeds: int = FEWEST_SEEDS
    unpowered: bool = False
    """Whether it has the same searches, but its device gives no torque."""
    origin: str = ORIGIN
    step_width: float | None = None


def _altered(speed: float | str = SPEED, **alter: object) -> Condition:
    return Condition({"alter": alter}, speed)


def _slope(grade: int) -> Condition:
    return Condition({"world": {"ground": f"slope:{grade}%"}})


def wearing(device: str, alter: Json | None = None, /, **values: float) -> Condition:
    parameters = {f"{device}.{name}": value for name, value in values.items()}
    return Condition({"devices": [device], "parameters": parameters, "alter": alter or {}})


def designing(device: str, /, **start: float) -> Condition:
    """The device's parameters are tuned with the gait."""
    return wearing(device, **start)._replace(free=(f"{device}.*",))


def clutched(stiffness: float) -> Condition:
    """The elastic ankle exoskeleton of Collins et al. (2015)."""
    return wearing("ankle-spring", {"load": ANKLE_DEVICE}, stiffness=stiffness, clutch=1, direction=1)


_WEAK = {"strength": dict.fromkeys(CALVES, 0.2)}
_BOUND = {  # The arms stay as they hang.
    "range_low": {"arm_flex": 0.03, "elbow_flex": 0.17},
    "range_high": {"arm_flex": 0.05, "elbow_flex": 0.19},
}
_TUNED = designing(EXOSKELETON, peak_torque=0.5 * MASS)
CONDITIONS = {
    "level": Condition({}, seeds=5),
    "up-10": _slope(10)._replace(seeds=5),
    "down-10": _slope(-10)._replace(seeds=5),
    "waist-16": _altered(load={"pelvis@-0.08,0.1": 16})._replace(seeds=5),
    "fast": Condition({}, 1.83),
    "slow": Condition({}, 0.67),
    "up-5": _slope(5),
    "down-5": _slope(-5),
    "pack-15": _altered(load={"pelvis@-0.15,0.35": 15}),
    "thighs-8": _altered(load={"femur": 4}),
    "feet-8": _altered(load={"calcn": 4}),
    "long-steps": Condition({}, cadence=round(0.8 * CADENCE, 1)),
    "short-steps": Condition({}, cadence=round(1.2 * CADENCE, 1)),
    "exoskeleton-off": wearing(EXOSKELETON, peak_torque=0),
    "exoskeleton-fixed": wearing(EXOSKELETON, peak_torque=0.75 * MASS, peak_time=0.48),
    "exoskeleton-tuned": _TUNED,
    "exoskeleton-tuned-off": _TUNED._replace(unpowered=True),
    "exoskeletons-off": wearing(BOTH, peak_torque=0),
    "exoskeletons-generic": wearing(BOTH, **GENERIC),
    "prosthesis": wearing("prosthesis-r"),
    "spring": clutched(180),
    "aged": _altered(strength=dict.fromkeys(MUSCLES, 0.7), muscle_mass=dict.fromkeys(MUSCLES, 0.7)),
    "weak": Condition({"alter": _WEAK}),
    **{f"brace-{k}": wearing("ankle-spring", _WEAK | {"load": ANKLE_DEVICE}, stiffness=k) for k in BRACES},
    "contracture": _altered(fiber_length=dict.fromkeys(CALVES, 0.7)),
    "spastic": _altered(stretch_feedback=dict.fromkeys(CALVES, 0.3), force_feedback=dict.fromkeys(CALVES, 0.5)),
    "level-free": Condition({}, "free"),
    "weak-free": Condition({"alter": _WEAK}, "free"),
    "level-3d": Condition({}, origin=ORIGIN_3D),
    "wide-steps": Condition({}, origin=ORIGIN_3D, step_width=WIDE),
    "bound-arms": Condition({"alter": _BOUND}, origin=ORIGIN_3D),
}


def runs_of(names: Iterable[str]) -> list[tuple[str, int]]:
    """Pair each condition with each of its seeds."""
    return [(name, seed) for name in names for seed in range(CONDITIONS[name].seeds)]


def adapt_to(condition: Condition, file: Path, seed: int) -> Gait | None:
    """Save it as `file`, with its searches beside it, or go on with those. None if no sound gait has all the change."""
    origin = load(condition.origin)
    after = origin.replace(**condition.changes)
    pace = condition.speed, condition.cadence
    problem = pose(Problem(origin, after, *pace, condition.free, step_width=condition.step_width))
    problem = (condition.unpowered and problem.unpowered()) or problem
    result = executor.run(executor.Job(problem, file.parent / "searches" / file.stem, seed))
    if not result.sound or result.share < 1:
        return None
    result.gait.replace(tuning={"stages": []}).save(file)
    return load(file)


def find(folder: Path, run: tuple[str, int]) -> Gait | None:
    return adapt_to(CONDITIONS[run[0]], folder / f"{run[0]}-{run[1]}.toml", run[1])


def _shipped(run: tuple[str, int]) -> Gait:
    return load(f"{FOLDER}/{run[0]}-{run[1]}")


def adapted_gaits(afresh: Path | None, pool: parallel.Pool) -> dict[tuple[str, int], Gait | None]:
    """New ones in a folder, or the shipped ones, by condition and seed."""
    runs = runs_of(CONDITIONS)
    gaits = pool.map(functools.partial(find, files.make_folder(afresh)), runs) if afresh else map(_shipped, runs)
    return dict(zip(runs, gaits, strict=True))

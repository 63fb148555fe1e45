"""The conditions of the experiments on people, and `reflex-walk` as `mjwalk adapt` leaves it under each."""

import functools
from pathlib import Path
from typing import NamedTuple

from mjwalk import files, parallel
from mjwalk.arrays import Json
from mjwalk.control.reflex import MUSCLES
from mjwalk.gaitfile.gait import Gait, load
from mjwalk.studies.degrees import Adaptation

ORIGIN, MASS = "reflex-walk", 80.0  # kg
SPEEDS = (0.67, 0.84, 1.05, 1.49, 1.83)  # m/s, beside the origin's 1.26
SPRINGS, BRACES = (50, 150, 250, 400), (160, 378)  # N m/rad; the braces have 2.8 and 6.6 N m a degree
PACKS = (15, 30)  # kg
CALVES = ("soleus", "gastroc")
EXOSKELETON = "ankle-exoskeleton-r"


class Condition(NamedTuple):
    changes: Json
    speed: float | str = "held"
    free: tuple[str, ...] = ()


def _altered(speed: float | str = "held", **alter: object) -> Condition:
    return Condition({"alter": alter}, speed)


def _wearing(device: str, alter: Json, free: tuple[str, ...] = (), **values: float) -> Condition:
    parameters = {f"{device}.{name}": value for name, value in values.items()}
    return Condition({"devices": [device], "parameters": parameters, "alter": alter}, free=free)


_WEAK = {"strength": dict.fromkeys(CALVES, 0.2)}
CONDITIONS = {
    "level": Condition({}),
    "level-free": Condition({}, "free"),
    **{f"speed-{100 * speed:.0f}": Condition({}, speed) for speed in SPEEDS},
    **{
        f"{'up' if grade > 0 else 'down'}-{abs(grade)}": Condition({"world": {"ground": f"slope:{grade}%"}})
        for grade in (-10, -5, 5, 10)
    },
    **{f"waist-{kg}": _altered(load={"pelvis@0,0.1": kg}) for kg in (8, 16)},
    "thighs-8": _altered(load={"femur": 4}),
    **{f"feet-{kg}": _altered(load={"calcn": kg / 2}) for kg in (4, 8)},
    **{f"pack-{kg}": _altered(load={"pelvis@-0.15,0.35": kg}) for kg in PACKS},
    "exoskeleton-off": _wearing(EXOSKELETON, {}, peak_torque=0),
    "exoskeleton-fixed": _wearing(EXOSKELETON, {}, peak_torque=0.75 * MASS, peak_time=0.48),
    "exoskeleton-tuned": _wearing(EXOSKELETON, {}, (f"{EXOSKELETON}.*",), peak_torque=0.5 * MASS),
    **{f"spring-{k}": _wearing("ankle-spring", {}, stiffness=k, clutch=1, direction=1) for k in SPRINGS},
    "weak": Condition({"alter": _WEAK}),
    "weak-free": Condition({"alter": _WEAK}, "free"),
    **{f"brace-{k}": _wearing("ankle-spring", _WEAK, stiffness=k) for k in BRACES},
    "contracture": _altered("free", fiber_length=dict.fromkeys(CALVES, 0.7)),
    "spastic": _altered("free", stretch_feedback=dict.fromkeys(CALVES, 0.3), force_feedback=dict.fromkeys(CALVES, 0.5)),
    "aged": _altered(strength=dict.fromkeys(MUSCLES, 0.7), muscle_mass=dict.fromkeys(MUSCLES, 0.7)),
}


def _find(folder: Path, name: str) -> Gait | None:
    origin, (changes, speed, free) = load(ORIGIN), CONDITIONS[name]
    result = Adaptation(origin, origin.replace(**changes), speed, free, workers=1).run(
        folder / "searches" / name, resume=True
    )
    if not (result.sound and result.share == 1):
        return None
    result.gait.replace(tuning={"stages": []}).save(folder / f"{name}.toml")
    return load(folder / f"{name}.toml")


def adapted_gaits(afresh: Path | None, pool: parallel.Pool) -> dict[str, Gait | None]:
    """The shipped ones, or new ones in a folder. A condition for which no sound gait was found has None."""
    if afresh:
        return dict(
            zip(
                CONDITIONS, pool.map(functools.partial(_find, files.make_folder(afresh)), list(CONDITIONS)), strict=True
            )
        )
    shipped = {file.stem for file in (files.CONTROLLERS / "people").glob("*.toml")}
    return {name: load(f"people/{name}") if name in shipped else None for name in CONDITIONS}

"""The largest pushes that a gait survives, by direction and phase."""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mjwalk import parallel
from mjwalk.arrays import Json
from mjwalk.engine.runner import Runner
from mjwalk.errors import InputError, SimulationError, unknown, within
from mjwalk.gaits.gait import Gait
from mjwalk.studies.checks import lasting_speed

SETTLE, RECOVER, LAST = 5.0, 8.0, 3.0  # s
MAX_FORCE = 3000  # N
DIRECTIONS = {"forward": (1, 0), "backward": (-1, 0), "left": (0, 1), "right": (0, -1)}
RECOVERY = f"no fall for {RECOVER:g} s after the push, and at least half the unpushed speed over the last {LAST:g} s"


class Protocol(NamedTuple):
    duration: float  # s
    phases: int
    steps: tuple[int, int]  # N, until the first fall and then from the last push survived

    @property
    def percents(self) -> list[float]:
        return [100 * i / self.phases for i in range(self.phases)]


PROTOCOLS = {
    "map": Protocol(0.2, 10, (20, 5)),
    "ramadan": Protocol(0.2, 1, (50, 5)),
    "dzeladini": Protocol(0.25, 10, (10, 2)),
}


def _end(runner: Runner) -> float:
    return float((runner.engine.pushes["start"] + runner.engine.pushes["duration"]).max())


def recovers(gait: Gait, pushes: Sequence[str], speed: float) -> bool:
    """Whether the gait, which goes at `speed` unpushed, recovers from the pushes."""
    simulation = Runner(gait.replace(world={"pushes": list(pushes)}), record=False)
    simulation.restart()
    patience = (
        max(float(push.after + 2 * push.steps + push.delay + push.duration) for push in simulation.engine.pushes)
        + RECOVER
    )
    try:
        while not np.isfinite(_end(simulation)) and simulation.time < patience and not simulation.fell:
            simulation.advance(0.5)
        if simulation.fell or not np.isfinite(_end(simulation)):
            return False
        simulation.advance(_end(simulation) + RECOVER - LAST - simulation.time)
        before = simulation["com_x"] - 1j * simulation["com_z"]
        simulation.advance(LAST)
    except SimulationError:
        return False
    heading = simulation["pelvis_rotation"] if "pelvis_rotation" in simulation.signals else 0.0
    advance = ((simulation["com_x"] - 1j * simulation["com_z"] - before) * np.exp(-1j * heading)).real
    return bool(not simulation.fell and advance / LAST / speed >= 0.5)


def _limit(gait: Gait, protocol: Protocol, speed: float, task: tuple[str, str]) -> int:
    direction, when = task
    survived, failed = 0, MAX_FORCE + 1
    for step in protocol.steps:
        for force in range(survived + step, failed, step):
            forward, left = (force * sign for sign in DIRECTIONS[direction])
            if not recovers(gait, [f"{SETTLE}@{when},{forward},{left},{protocol.duration}"], speed):
                failed = force
                break
            survived = force
    return survived


def limits_at(gait: Gait, protocol: Protocol, tasks: Sequence[tuple[str, str]], pool: parallel.Pool) -> list[int]:
    """The limit for each (direction, time after the right foot's strike)."""
    speed = lasting_speed(gait.replace(world={"pushes": []}), SETTLE + RECOVER + 2)
    if not speed:
        raise InputError(f"{gait.name} does not keep going even without a push.")
    return pool.map(functools.partial(_limit, gait, protocol, speed), tasks)


def limit_map(gait: Gait, protocol: Protocol, pool: parallel.Pool) -> dict[str, list[int]]:
    """For each direction in which the body can move, the limit at each of the protocol's phases."""
    directions = list(DIRECTIONS)[: 4 if "pelvis_tz" in Runner(gait).signals else 2]
    tasks = [(direction, f"{percent}%") for direction in directions for percent in protocol.percents]
    rows = np.reshape(limits_at(gait, protocol, tasks, pool), (len(directions), -1))
    return dict(zip(directions, rows.tolist(), strict=True))


def push_limits(
    gait: Gait,
    protocol: str = "map",
    *,
    duration: float | None = None,
    phases: int | None = None,
    workers: int | None = None,
) -> Json:
    """For each direction and phase, the force in newtons up to which every tried push was survived.

    Forces rise in coarse steps to the first failure, then in fine steps from the last success.
    """
    if protocol not in PROTOCOLS:
        raise unknown("protocol", protocol, PROTOCOLS)
    usual = PROTOCOLS[protocol]
    plan = usual._replace(
        duration=usual.duration if duration is None else within("A push's duration", duration, 0.001, 10, "s"),
        phases=usual.phases if phases is None else int(within("The number of phases", phases, 1, 100)),
    )
    with parallel.pool(workers) as pool:
        limits = limit_map(gait, plan, pool)
    return {
        "gait": gait.name,
        "protocol": protocol,
        "duration": plan.duration,
        "steps": list(plan.steps),
        "recovery": RECOVERY,
        "phases": plan.percents,
        "limits": limits,
    }

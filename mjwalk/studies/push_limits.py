"""The largest pushes that a gait survives, by direction and phase."""

import functools
import math
import statistics
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from mjwalk import parallel
from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.summary import STANDING
from mjwalk.engine.batch.driver import Driver
from mjwalk.engine.runner import Runner
from mjwalk.errors import InputError, SimulationError, unknown, within
from mjwalk.formats.recording import Recording
from mjwalk.gaitfile.gait import Gait, undisturbed
from mjwalk.gaitfile.idle import idle_in_gait
from mjwalk.gaitfile.schema import check_engine
from mjwalk.results import PushLimits, Spread
from mjwalk.studies import repeats
from mjwalk.studies.checks import lasting_speed
from mjwalk.world.disturbances.notation import DIRECTIONS, parse_push

SETTLE, RECOVER, LAST = 5.0, 8.0, 3.0  # s
MAX_FORCE = 3000  # N
RECOVERY = f"no fall for {RECOVER:g} s after the push, and at least half the unpushed speed over the last {LAST:g} s"
RECOVERY_STANDING = f"no fall for {RECOVER:g} s after the push, and at rest over the last {LAST:g} s"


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
    """When the last push ends; infinite while one still waits for its foot strike."""
    return float((runner.engine.disturbances["start"] + runner.engine.disturbances["duration"]).max())


def _keeps_pace(forward: float, right: float, heading: float, speed: float) -> bool:
    """Judge the way covered over the last seconds. A walker that stands, with a `speed` of 0, must be at rest again."""
    if not speed:
        return math.hypot(forward, right) / LAST < STANDING
    return (forward * math.cos(heading) - right * math.sin(heading)) / LAST / speed >= 0.5


def _recovers(runner: Runner, speed: float) -> bool:
    pushes = runner.engine.disturbances
    patience = float((pushes["after"] + 2 * pushes["steps"] + pushes["delay"] + pushes["duration"]).max()) + RECOVER
    try:
        while not np.isfinite(_end(runner)) and runner.time < patience and not runner.fell:
            runner.advance(0.5)
        if runner.fell or not np.isfinite(_end(runner)):
            return False
        runner.advance(_end(runner) + RECOVER - LAST - runner.time)
        forward, right = runner["com_x"], runner["com_z"]
        runner.advance(LAST)
    except SimulationError:
        return False
    heading = runner["pelvis_rotation"] if "pelvis_rotation" in runner.signals else 0.0
    return not runner.fell and _keeps_pace(runner["com_x"] - forward, runner["com_z"] - right, heading, speed)


def recovers(gait: Gait, pushes: Sequence[str], speed: float) -> bool:
    """Whether the gait, which goes at `speed` unpushed, recovers from the pushes."""
    runner = Runner(gait.replace(world={"pushes": list(pushes)}), record=False)
    runner.restart()
    return _recovers(runner, speed)


def steps_to_recover(recording: Recording, after: float, stride_time: float, speed: float) -> int | None:
    """Whole steps after a time until every later one is within 10 % of the usual length and time."""
    if recording.fell:
        return None
    strikes = np.sort(np.concatenate([contacts.strikes for contacts in Analysis(recording).contacts.values()]))
    strikes = strikes[strikes > after]
    times, lengths = np.diff(strikes), np.diff(np.interp(strikes, recording.time, recording["com_x"]))
    odd = (np.abs(2 * times / stride_time - 1) > 0.1) | (np.abs(2 * lengths / (speed * stride_time) - 1) > 0.1)
    return int(np.flatnonzero(odd)[-1]) + 1 if odd.any() else 0


class _Pusher:
    """Pushes a settled gait in one direction, at one time after its right foot's strike."""

    def __init__(self, gait: Gait, protocol: Protocol, speed: float, task: tuple[str, str], seed: int | None) -> None:
        self.protocol, self.speed, (self.direction, self.when) = protocol, speed, task
        self.runner = runner = Runner(gait, record=False)
        if seed is None:
            runner.restart()
            period = runner.noise_period * runner.timestep
            runner.advance((SETTLE // period - 1) * period)
        else:
            repeats.settle(runner, seed)
        self.settled, self.after = runner.state(), SETTLE if seed is None else runner.time

    def _arm(self, force: int) -> Runner:
        forward, left = (force * sign for sign in DIRECTIONS[self.direction])
        spec = f"{f'{self.after}@{self.when}' if self.speed else self.after},{forward},{left},{self.protocol.duration}"
        self.runner.plan([parse_push(spec)])
        return self.runner

    def survives(self, force: int) -> bool:
        """Return whether a push is survived, on MuJoCo."""
        self.runner.restore(self.settled)
        return _recovers(self._arm(force), self.speed)

    def survive(self, driver: Driver, forces: Sequence[int]) -> list[bool]:
        """Return whether each push is survived, on the batch engine."""
        runner, names = self.runner, ["com_x", "com_z"]
        if not runner.body.planar:
            names.append("pelvis_rotation")
        runner.restore(self.settled)
        batch, waited = driver.open(self._arm(0), len(forces), names), 0.0
        for lane, force in enumerate(forces):
            batch.load(lane, self._arm(force))
        while not np.isfinite(batch["start 0"][0]) and waited < RECOVER:  # All lanes are alike until then.
            batch.advance(round(0.5 / runner.timestep))
            waited += 0.5
        if not np.isfinite(end := batch["start 0"][0] + self.protocol.duration):
            return [False] * len(forces)
        batch.advance(round((end + RECOVER - LAST) / runner.timestep) - runner.step - batch.steps)
        before = batch.values()
        batch.advance(round(LAST / runner.timestep))
        return [
            bool(running) and _keeps_pace(now[0] - then[0], now[1] - then[1], now[2:].sum(), self.speed)
            for running, then, now in zip(batch.running, before, batch.values(), strict=True)
        ]

    def scan(self, survive: Callable[[Sequence[int]], list[bool]], at_once: int) -> int:
        survived, failed = 0, MAX_FORCE + 1
        for step in self.protocol.steps:
            while forces := range(survived + step, failed, step)[:at_once]:
                passed = [*survive(forces), False].index(False)
                survived += passed * step
                failed = forces[passed] if passed < len(forces) else failed
        return survived


def _limit(
    gait: Gait, protocol: Protocol, speed: float, driver: Driver | None, seed: int | None, task: tuple[str, str]
) -> int:
    """The batch engine's limit if MuJoCo survives it and fails at the next force. Otherwise MuJoCo's own."""
    pusher = _Pusher(gait, protocol, speed, task, seed)
    if driver:
        limit = pusher.scan(functools.partial(pusher.survive, driver), driver.width())
        beyond = limit + protocol.steps[-1]
        if (not limit or pusher.survives(limit)) and (beyond > MAX_FORCE or not pusher.survives(beyond)):
            return limit
    return pusher.scan(lambda forces: [pusher.survives(force) for force in forces], 1)


def limits_at(
    gait: Gait,
    protocol: Protocol,
    tasks: Sequence[tuple[str, str]],
    pool: parallel.Pool,
    driver: Driver | None = None,
    seed: int | None = None,
) -> list[int]:
    """The limit for each (direction, time after the right foot's strike)."""
    gait = undisturbed(gait)
    speed = lasting_speed(gait, SETTLE + RECOVER + 2)
    if speed is None:
        raise InputError(f"{gait.name} does not keep going even without a push.")
    speed = 0.0 if gait.settings.stands_at(SETTLE) else speed
    return pool.map(functools.partial(_limit, gait, protocol, speed, driver, seed), tasks)


def limit_map(
    gait: Gait, protocol: Protocol, pool: parallel.Pool, driver: Driver | None = None, seed: int | None = None
) -> dict[str, list[int]]:
    """Return the limit at each of the protocol's phases, for each direction in which the body can move."""
    directions = list(DIRECTIONS)[: 2 if Runner(gait).body.planar else 4]
    tasks = [(direction, f"{percent}%") for direction in directions for percent in protocol.percents]
    rows = np.reshape(limits_at(gait, protocol, tasks, pool, driver, seed), (len(directions), -1))
    return dict(zip(directions, rows.tolist(), strict=True))


def _spread(limits: Sequence[int]) -> Spread:
    return {"mean": statistics.fmean(limits), "sd": statistics.stdev(limits), "values": list(limits)}


def push_limits(
    gait: Gait,
    protocol: str = "map",
    *,
    duration: float | None = None,
    phases: int | None = None,
    seeds: int | None = None,
    workers: int | None = None,
    engine: str = "batch",
) -> PushLimits:
    """Return the force in newtons up to which every tried push was survived, for each direction and phase.

    Forces rise in coarse steps to the first failure, then in fine steps from the last success. With `seeds`, each
    limit is found so many times, from other starts and strides and under a little motor noise.
    """
    if protocol not in PROTOCOLS:
        raise unknown("protocol", protocol, PROTOCOLS)
    usual = PROTOCOLS[protocol]
    plan = usual._replace(
        duration=usual.duration if duration is None else within("A push's duration", duration, 0.001, 10, "s"),
        phases=usual.phases if phases is None else int(within("The number of phases", phases, 1, 100)),
    )
    driver, notes = None, [*Runner(gait).body.notes, *idle_in_gait(gait)]
    if stands := gait.settings.stands_at(SETTLE):
        plan = plan._replace(phases=1)
    if gait.settings.world.pushes or gait.settings.world.disturbances:
        notes.append("The gait's own disturbances are left out.")
    count = None if seeds is None else int(within("The number of seeds", seeds, 2, 100))
    gait = repeats.with_noise(gait) if count else gait
    if check_engine(engine) == "batch":
        runner = Runner(undisturbed(gait).replace(world={"pushes": [f"{SETTLE},0,0,1"]}))
        driver = Driver.choose(runner, SETTLE + 2 * RECOVER + plan.duration, notes, collisions=True)
    with parallel.threads(workers) if driver else parallel.pool(workers) as pool:
        maps = [limit_map(gait, plan, pool, driver, seed) for seed in (range(count) if count else [None])]
    found = {direction: list(zip(*(each[direction] for each in maps), strict=True)) for direction in maps[0]}
    return {
        "gait": gait.name,
        "protocol": protocol,
        "duration": plan.duration,
        "steps": list(plan.steps),
        "recovery": RECOVERY_STANDING if stands else RECOVERY,
        "phases": plan.percents,
        "limits": {direction: list(map(statistics.median_low, phases)) for direction, phases in found.items()},
        "spread": {direction: list(map(_spread, phases)) for direction, phases in found.items()} if count else None,
        "notes": notes,
    }

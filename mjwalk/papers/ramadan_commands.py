"""What the voluntary walker does on command beyond its paper: standing, stopping, footholds, kerbs and stairs."""

import functools

import numpy as np

from mjwalk.analysis.measures import Analysis
from mjwalk.arrays import Floats
from mjwalk.control.voluntary.steering import FASTEST, SLOWEST
from mjwalk.gaitfile.gait import Gait
from mjwalk.papers.claims import Claims
from mjwalk.world import footholds

COUNT, NEEDED, SEQUENCES = 20, 0.85, 50
STANDING, STILL = 30.0, 0.02  # s; and m, that the centre of mass may move
MOST_STEPS = 4
FOOTHOLDS, OFF = 24, (0.1, 0.04)  # in a row; and m from the natural steps, forward and aside
PLACES = (6.0, 12.0)  # m to an edge


def stands(gait: Gait, seed: int) -> bool:
    recording = gait.replace(parameters={"speed": 0.0}).run(STANDING, jitter=seed)
    places = np.array([recording[name][recording.time > 3] for name in ("com_x", "com_z")])
    return bool(not recording.fell and np.ptp(places, axis=1).max() < STILL)


def steps_to_stop(gait: Gait, seed: int) -> int | None:
    """Count the steps of a stop, in a run that stands, starts, stops and starts again.

    Return None if any of that fails.
    """
    start, stop, again = np.random.default_rng(seed).uniform([1, 5, 4], [3, 9, 7]).cumsum().tolist()
    recording = gait.replace(schedule={"speed": [(0, 0), (start, 1.3), (stop, 0), (again, 1.3)]}).run(
        again + 8, jitter=seed
    )
    if recording.fell:
        return None
    walked, stood, resumed = (
        np.ptp(np.interp([end - 1, end], recording.time, recording["com_x"])) for end in (stop, again, again + 8)
    )
    strikes = np.concatenate([each.strikes for each in Analysis(recording).contacts.values()])
    obeyed = min(walked, resumed) > 1.1 and stood < 0.05
    return int(((strikes > stop) & (strikes < again)).sum()) if obeyed else None


def random_commands(seed: int) -> tuple[dict[str, list[tuple[float, float]]], float]:
    """Return a schedule of seven random speeds, stops and turns, 1 to 6 s apart, and a duration that outlasts it."""
    random, heading = np.random.default_rng(seed), 0.0
    schedule = {"speed": [(0.0, 1.3)], "heading": [(0.0, heading)]}
    for time in random.uniform(1, 6, 7).cumsum().tolist():
        kind = random.choice(["speed", "stop", "turn"], p=[0.45, 0.3, 0.25])
        if kind == "turn":
            heading += random.uniform(-90, 90)
            schedule["heading"].append((time, heading))
        else:
            schedule["speed"].append((time, random.uniform(SLOWEST, FASTEST) if kind == "speed" else 0.0))
    return schedule, time + 6


def survives_commands(gait: Gait, seed: int) -> bool:
    schedule, duration = random_commands(seed)
    return not gait.replace(schedule=schedule).run(duration).fell


def scattered(gait: Gait, seed: int) -> Gait:
    """Return the gait with footholds scattered around its natural steps, from a step that the seed picks."""
    random = np.random.default_rng(seed)
    first = random.integers(4, 16)
    natural = footholds.footfalls(gait.run(22))[first : first + FOOTHOLDS]
    return gait.replace(world={"footholds": (natural + random.uniform(-1, 1, natural.shape) * OFF).tolist()})


def foothold_misses(gait: Gait, seed: int) -> Floats:
    """Infinite for those that it never came to."""
    misses = footholds.misses(scattered(gait, seed).run(24))
    return np.append(misses, np.full(FOOTHOLDS - len(misses), np.inf))


def takes(gait: Gait, ground: str, seed: int, length: float = 0.0) -> bool:
    """Whether it walks on beyond a ground of this length, which begins at a random place."""
    place = np.random.default_rng(seed).uniform(*PLACES)
    recording = gait.replace(world={"ground": f"{ground},{place:.3f}"}).run((place + length + 8) / 1.1)
    return bool(not recording.fell and recording["com_x"][-1] > place + length + 5)


def rate(claims: Claims, gait: Gait) -> None:
    seeds = range(1, COUNT + 1)
    with claims.touched("Tuned on this, at other seeds and places."):
        outcomes = claims.pool.map(functools.partial(stands, gait), seeds[:5])
        claims.share(f"It stands for {STANDING:g} s, from disturbed starts", outcomes, 1.0)
        steps = claims.pool.map(functools.partial(steps_to_stop, gait), seeds)
        stopped = [count is not None and count <= MOST_STEPS for count in steps]
        claims.share("It starts, stops within four steps and starts again, at random times", stopped, NEEDED)
        survived = claims.pool.map(functools.partial(survives_commands, gait), range(SEQUENCES))
        claims.share("It survives seven random speeds, stops and turns in a row", survived, 0.94)
        misses = np.concatenate(claims.pool.map(functools.partial(foothold_misses, gait), seeds))
        label = "It treads within 6 cm of footholds that are up to 10 cm ahead of or behind its steps, and 4 cm aside"
        claims.share(label, (misses <= footholds.NEAR).tolist(), 0.9)
        for way, sign in (("up", ""), ("down", "-")):
            for label, ground, length in (
                ("a kerb of 10 cm", f"step:{sign}0.1", 0.0),
                ("ten stairs of 10 cm with treads of 60 cm", f"stairs:{sign}0.1,10,0.6", 6.0),
                ("ten stairs of 17 cm with treads of 28 cm", f"stairs:{sign}0.17,10,0.28", 2.8),
            ):
                outcomes = claims.pool.map(functools.partial(takes, gait, ground, length=length), seeds)
                claims.share(f"It goes {way} {label}, at random places", outcomes, NEEDED)
    halting = gait.replace(schedule={"speed": [(0, 0), (1, 1.3), (5, 0)]})
    claims.video("halting", functools.partial(halting.run, 8.0))
    claims.video("footholds", lambda: scattered(gait, 1).run(14))

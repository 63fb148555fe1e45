"""Times whole searches on the two engines, and on one core and two."""

import math
import tempfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import mjwalk
from benchmarks.timing import REPEATS, seconds
from mjwalk.tracer import kernel

PAUSES = 4


def search_seconds(gait: mjwalk.Gait, generations: int, **options: object) -> float:
    """Time a search for less effort at the gait's own speed, from its first check to its last file."""
    objective = {"survival": 10, "speed": 5, "effort": 1, "periodicity": 3, "limp": 3}
    trials = [{"jitter": 1.5}, {"jitter": 1.5}, {"jitter": 1.5, "half_step": True}]
    stage = {"objective": objective, "speed": gait.run(10).measures()["speed"], "sigma": 0.1, "duration": 10}
    stage |= {"population": 32, "trials": trials, "trials_per_generation": 1, "generations": generations}
    with tempfile.TemporaryDirectory() as folder:
        return seconds(lambda: mjwalk.tune(gait, folder, stages=[stage], **options))


def time_engines(name: str, generations: int) -> dict[str, float]:
    """Time a search on each engine. MuJoCo's pauses for whole ones on the other, so drift affects both alike."""
    gait, batch = mjwalk.load(name), []
    pauses = {math.ceil(generations * (k + 0.5) / PAUSES) for k in range(PAUSES)}

    def pause(row: dict[str, float]) -> None:
        if row["generation"] in pauses:
            batch.append(search_seconds(gait, generations, workers=1))

    search_seconds(gait, 3, workers=1)  # compiles, if need be
    own = search_seconds(gait, generations, workers=1, engine="mujoco", progress=pause) - sum(batch)
    return {"batch_s": np.mean(batch), "mujoco_s": own, "times_mujoco": own / np.mean(batch), "lanes": kernel.lanes()}


def time_cores() -> float:
    """Return how many times faster a search is on two cores than on one."""
    gait = mjwalk.load("reflex-walk")
    search_seconds(gait, 3, workers=2)
    return search_seconds(gait, 200, workers=1) / search_seconds(gait, 200, workers=2)


def two_core_ceiling() -> float:
    """Return that ratio for simulations that share nothing and never wait, which is all that the machine allows."""
    simulations = [mjwalk.Simulation(mjwalk.load("reflex-walk"), record=False) for _ in range(2)]
    with ThreadPoolExecutor(2) as threads:

        def walk(count: int) -> float:
            return seconds(lambda: list(threads.map(lambda s: s.advance(200), simulations[:count])))

        return float(np.median([2 * walk(1) / walk(2) for _ in range(REPEATS)]))

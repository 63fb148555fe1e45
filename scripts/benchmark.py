"""Time a full step of each shipped gait against MuJoCo alone, as ratios within one run.

    python scripts/benchmark.py [--json] [--osim FILE] [--extras] [GAIT...]

`bare_us` is MuJoCo stepping the same model, contact sensors included, through the same motion under logged
forces. The two are timed in turn, many times, and the pair with the median ratio is reported.
"""

import argparse
import json
import math
import platform
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import mujoco
import numpy as np

import mjwalk
from mjwalk.engine import replay

DURATION = 4.0  # s
REPEATS, PAIRS = 15, 41


def seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def step_us(*gaits: mjwalk.Gait, duration: float = DURATION) -> list[float]:
    """The time of a full step of each gait, recording included."""
    simulations, best = [mjwalk.Simulation(gait) for gait in gaits], [math.inf] * len(gaits)
    for _ in range(REPEATS):
        for i, simulation in enumerate(simulations):
            simulation.reset()
            taken = seconds(lambda s=simulation: s.advance(duration))
            best[i] = min(best[i], 1e6 * taken * simulation.timestep / simulation.time)
    return best


def time_gait(name: str) -> dict[str, float]:
    simulation = mjwalk.Simulation(mjwalk.load(name))
    model, data, log = simulation.model, simulation.data, []
    for _ in range(round(DURATION / simulation.timestep)):
        outside = data.xfrc_applied.ravel().copy()
        simulation.advance(simulation.timestep)
        log.append(np.concatenate([*replay.inputs(model, data)[:-1], outside]))
    if simulation.fell:
        raise SystemExit(f"{name} falls within {DURATION:g} s.")
    end, log = data.qpos.copy(), np.array(log)
    copying = min(replay.time_replay(model, data, log, calls=False) for _ in range(REPEATS))
    pairs = []
    for _ in range(PAIRS):
        simulation.reset()
        closed = seconds(lambda: simulation.advance(DURATION))
        simulation.reset()
        pairs.append((closed, replay.time_replay(model, data, log) - copying))
    if not np.allclose(data.qpos, end, atol=1e-6):
        raise SystemExit(f"The replay of {name} left the motion of the closed loop.")
    closed, bare = sorted(pairs, key=lambda pair: pair[0] / pair[1])[PAIRS // 2]
    return {
        "closed_loop_us": 1e6 * closed / len(log),
        "bare_us": 1e6 * bare / len(log),
        "ratio": closed / bare,
        "times_real_time": DURATION / closed,
    }


def time_opensim(path: str, duration: float = 0.5) -> dict[str, float]:
    """OpenSim on the same body, from spinal-walk's start and with its excitations, so with no controller to run."""
    import opensim

    opensim.Logger.removeFileSink()
    opensim.Logger.setLevelString("error")
    gait = mjwalk.load("spinal-walk")
    recording, model = gait.run(duration), opensim.Model(path)
    controller = opensim.PrescribedController()
    for muscle in model.getMuscles():
        curve = opensim.PiecewiseLinearFunction()
        for moment, value in zip(recording.time, recording[f"{muscle.getName()}.excitation"], strict=True):
            curve.addPoint(float(moment), float(value))
        controller.addActuator(muscle)
        controller.prescribeControlForActuator(muscle.getName(), curve)
    model.addController(controller)
    state = model.initSystem()
    for coordinate in model.getCoordinateSet():
        if coordinate.getName() in recording:
            coordinate.setValue(state, float(recording[coordinate.getName()][0]))
            coordinate.setSpeedValue(state, float(recording[f"{coordinate.getName()}_u"][0]))
    for muscle in model.getMuscles():
        muscle.setActivation(state, max(0.01, float(recording[f"{muscle.getName()}.activation"][0])))
    model.equilibrateMuscles(state)
    theirs = math.inf
    for _ in range(3):
        manager = opensim.Manager(model)
        manager.setIntegratorAccuracy(1e-3)  # loose, as in gait optimisation; the default is 1e-5
        manager.setWriteToStorage(False)
        manager.initialize(opensim.State(state))
        theirs = min(theirs, seconds(lambda m=manager: m.integrate(duration)))
    ours = step_us(gait, duration=duration)[0] * 1e-6 * duration / gait.settings.timestep
    return {"opensim_times_real_time": duration / theirs, "times_opensim": theirs / ours}


def time_search(workers: int) -> tuple[float, float]:
    """The seconds that ten generations take, and those of them that this process spends in the loop."""
    inside: list[float] = []
    marks: list[tuple[float, float]] = []
    call = mjwalk.Simulation._call

    def mark(_: object) -> None:
        marks.append((time.perf_counter(), sum(inside)))

    timed = mock.patch.object(mjwalk.Simulation, "_call", lambda *given: inside.append(seconds(lambda: call(*given))))
    with timed, tempfile.TemporaryDirectory() as folder:
        mjwalk.tune(mjwalk.load("reflex-walk"), folder, workers=workers, generations=12, sigma=0.1, progress=mark)
    return tuple(np.subtract(marks[-2], marks[0]))


def time_tuning() -> dict[str, float]:
    """Rollouts on two cores over those on one, and the share of one core's time outside the loop."""
    two, _, one, looping = np.transpose([(*time_search(2), *time_search(1)) for _ in range(5)])
    return {"two_core_speedup": np.median(one / two), "tuning_share_outside_loop": 1 - np.median(looping / one)}


def two_core_ceiling() -> float:
    """The same ratio for simulations that share nothing and never wait, which is all that the machine allows."""
    simulations = [mjwalk.Simulation(mjwalk.load("reflex-walk"), record=False) for _ in range(2)]
    with ThreadPoolExecutor(2) as threads:

        def walk(count: int) -> float:
            return seconds(lambda: list(threads.map(lambda s: s.advance(200), simulations[:count])))

        return float(np.median([2 * walk(1) / walk(2) for _ in range(REPEATS)]))


def time_extras() -> dict[str, float]:
    import dataclasses
    import types

    import mjwalk.rl

    walk, robust = mjwalk.load("reflex-walk"), mjwalk.load("reflex-walk-robust")
    own = types.FunctionType(walk.controller.step.__code__, {**walk.controller.step.__globals__, "__name__": "user"})
    flat, rough = step_us(robust, robust.replace(world={"ground": "rough:0.02,1"}), duration=10)
    ours, users = step_us(walk, walk.replace(controller=dataclasses.replace(walk.controller, step=own)))
    env = mjwalk.rl.GymEnv(action="correction")
    action, stepped, whole = np.zeros(env.action_space.shape), math.inf, math.inf
    for _ in range(REPEATS):
        env.reset(seed=0)
        stepped = min(stepped, seconds(lambda: [env.step(action) for _ in range(400)]))
        env.reset(seed=0)
        whole = min(whole, seconds(lambda: env.simulation.advance(4)))
    costs = []
    for duration in (100, 1000):
        taken = min(seconds(lambda d=duration: walk.run(d).measures()) for _ in range(2))
        tracemalloc.start()
        walk.run(duration).measures()
        costs.append((taken, tracemalloc.get_traced_memory()[1]))
        tracemalloc.stop()
    growth = np.divide(costs[1], costs[0])
    return {
        "rough_ground_cost": rough / flat,
        "own_controller_cost": users / ours,
        "environment_speed": whole / stepped,
        "time_at_ten_times_the_duration": growth[0],
        "memory_at_ten_times_the_duration": growth[1],
        **time_tuning(),
        "two_core_ceiling": two_core_ceiling(),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("gaits", nargs="*", metavar="GAIT")
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--osim", metavar="FILE", help="H0918v3.osim, to compare with OpenSim (pip install opensim)")
    parser.add_argument("--extras", action="store_true", help="also rough ground, environments, tuning and long runs")
    arguments = parser.parse_args()
    results = {name: time_gait(name) for name in arguments.gaits or mjwalk.gaits()}
    if arguments.osim:
        results["opensim"] = time_opensim(arguments.osim)
    if arguments.extras:
        results["extras"] = time_extras()
    if arguments.json:
        print(json.dumps(results, indent=2))
        return
    print(f"MuJoCo {mujoco.__version__}, Python {platform.python_version()}, {platform.machine()}")
    for name, figures in results.items():
        print(f"{name:22}", "  ".join(f"{key} {value:.3g}" for key, value in figures.items()))


if __name__ == "__main__":
    main()

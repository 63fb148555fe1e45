"""Time a full step of each shipped gait against MuJoCo alone, as ratios within one run.

    python scripts/benchmark.py [--json] [--osim FILE] [--extras] [GAIT...] [--searches [GENERATIONS]]
    python scripts/benchmark.py [--json] --perturb | --video

`bare_us` is MuJoCo stepping the same model, contact sensors included, through the same motion under logged
forces. The two are timed in turn, many times, and the pair with the median ratio is reported.
`--searches` times a whole search on each engine instead, on one core.
"""

import argparse
import itertools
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
from mjwalk.render import canvas
from mjwalk.tracer import kernel

DURATION = 4.0  # s
REPEATS, PAIRS, PAUSES = 15, 41, 4
SEARCHED = ("reflex-walk", "cpg-walk", "spinal-walk", "voluntary-walk")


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


def search_seconds(gait: mjwalk.Gait, generations: int, **options: object) -> float:
    """A whole search for less effort at the gait's own speed, from its first check to its last file."""
    objective = {"survival": 10, "speed": 5, "effort": 1, "periodicity": 3, "limp": 3}
    trials = [{"jitter": 1.5}, {"jitter": 1.5}, {"jitter": 1.5, "half_step": True}]
    stage = {"objective": objective, "speed": gait.run(10).measures()["speed"], "sigma": 0.1, "duration": 10}
    stage |= {"population": 32, "trials": trials, "trials_per_generation": 1, "generations": generations}
    with tempfile.TemporaryDirectory() as folder:
        return seconds(lambda: mjwalk.tune(gait, folder, stages=[stage], **options))


def time_engines(name: str, generations: int) -> dict[str, float]:
    """MuJoCo's search pauses now and then for a whole one on the batch engine, so that drift affects both alike."""
    gait, batch = mjwalk.load(name), []
    pauses = {math.ceil(generations * (k + 0.5) / PAUSES) for k in range(PAUSES)}

    def pause(row: dict[str, float]) -> None:
        if row["generation"] in pauses:
            batch.append(search_seconds(gait, generations, workers=1))

    search_seconds(gait, 3, workers=1)  # compiles, if need be
    own = search_seconds(gait, generations, workers=1, engine="mujoco", progress=pause) - sum(batch)
    return {"batch_s": np.mean(batch), "mujoco_s": own, "times_mujoco": own / np.mean(batch), "lanes": kernel.lanes()}


def time_cores() -> float:
    """A search on two cores over the same on one."""
    gait = mjwalk.load("reflex-walk")
    search_seconds(gait, 3, workers=2)
    return search_seconds(gait, 200, workers=1) / search_seconds(gait, 200, workers=2)


def time_environments(action: str, count: int = 256, steps: int = 300) -> float:
    """The vectorised environment's steps a second over a single one's, under the same small random actions."""
    import gymnasium

    many, one = gymnasium.make_vec("mjwalk/Geyer-v0", count, action=action), mjwalk.rl.GymEnv(action=action)
    actions = np.random.default_rng(0).uniform(
        0, 0.01 if action == "correction" else 1, (steps, *many.action_space.shape)
    )

    def singly() -> None:
        for row in actions[:, 0]:
            if any(one.step(row)[2:4]):
                one.reset()

    ratios = []
    for seed in range(5):
        many.reset(seed=seed), one.reset(seed=seed)
        ratios.append(count * seconds(singly) / seconds(lambda: [many.step(rows) for rows in actions]))
    return float(np.median(ratios))


def two_core_ceiling() -> float:
    """The same ratio for simulations that share nothing and never wait, which is all that the machine allows."""
    simulations = [mjwalk.Simulation(mjwalk.load("reflex-walk"), record=False) for _ in range(2)]
    with ThreadPoolExecutor(2) as threads:

        def walk(count: int) -> float:
            return seconds(lambda: list(threads.map(lambda s: s.advance(200), simulations[:count])))

        return float(np.median([2 * walk(1) / walk(2) for _ in range(REPEATS)]))


def growth(action: Callable[[int], object]) -> np.ndarray:
    """Time and peak memory for 1000 s of gait over those for 100 s."""
    costs = []
    for duration in (100, 1000):
        taken = min(seconds(lambda d=duration: action(d)) for _ in range(2))
        tracemalloc.start()
        action(duration)
        costs.append((taken, tracemalloc.get_traced_memory()[1]))
        tracemalloc.stop()
    return np.divide(costs[1], costs[0])


def growth_of_reading() -> np.ndarray:
    """For a table of motion without forces, which takes the longest way through the analysis."""
    with tempfile.TemporaryDirectory() as folder:
        for duration in (100, 1000):
            run = mjwalk.load("reflex-walk").run(duration)
            mjwalk.Recording({name: run[name] for name in run if "." not in name}).save(f"{folder}/{duration}.mot")
        return growth(lambda duration: mjwalk.read(f"{folder}/{duration}.mot").measures())


def time_perturb(repeats: int = 20) -> dict[str, float]:
    """Vlutters's study with its tables and report, against a loop of `run` over its trials, with no twin or measure."""
    gait, sizes, ways = mjwalk.load("voluntary-walk"), "4%,8%,12%,16%", "forward,backward,left,right"

    def study(count: int, out: str | None = None) -> None:
        mjwalk.perturb(gait, out, size=sizes, direction=ways, at="toe-off", repeats=count)

    def loop() -> None:
        for size, way, seed in itertools.product(sizes.split(","), ways.split(","), range(repeats)):
            world = {"disturbances": [f"push,{size},5@toe-off,direction={way}"]}
            gait.replace(world=world, alter={"motor_noise": 0.02}).run(11, jitter=seed + 1)

    study(1)  # compiles, if need be
    with tempfile.TemporaryDirectory() as folder:
        whole, bare, looped = (seconds(x) for x in (lambda: study(repeats, folder), lambda: study(repeats), loop))
    peaks = []
    for count in (repeats, 5 * repeats):
        tracemalloc.start()
        study(count)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    found = {"study_s": whole, "times_a_loop": looped / whole, "times_a_loop_without_files": looped / bare}
    return found | {"memory_at_five_times_the_trials": peaks[1] / peaks[0]}


def time_video() -> dict[str, float]:
    """The default video against one of plain shapes under the scene's own shadows, sky and tiles, in turn."""
    recording, pairs = mjwalk.load("adult-walk").run(3), []
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(3):
            default = seconds(lambda: mjwalk.video(recording, f"{folder}/walk.mp4"))
            with mock.patch.multiple(
                canvas, _light_for_software=mock.DEFAULT, floor_lines=lambda _: (), _backdrop=lambda _: lambda _: None
            ):
                pairs.append((default, seconds(lambda: mjwalk.video(recording, f"{folder}/walk.mp4", look="plain"))))
    default, shadowed = sorted(pairs, key=lambda pair: pair[1] / pair[0])[1]
    return {"seconds_a_second": default / recording.duration, "times_shadowed_shapes": shadowed / default}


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
    running, reading = growth(lambda duration: walk.run(duration).measures()), growth_of_reading()
    return {
        "rough_ground_cost": rough / flat,
        "own_controller_cost": users / ours,
        "environment_speed": whole / stepped,
        "time_at_ten_times_the_duration": running[0],
        "memory_at_ten_times_the_duration": running[1],
        "time_at_ten_times_the_table": reading[0],
        "memory_at_ten_times_the_table": reading[1],
        "vectorised_while_walking": time_environments("correction"),
        "vectorised_while_falling": time_environments("stimulation"),
        "two_core_speedup": time_cores(),
        "two_core_ceiling": two_core_ceiling(),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("gaits", nargs="*", metavar="GAIT")
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--osim", metavar="FILE", help="H0918v3.osim, to compare with OpenSim (pip install opensim)")
    parser.add_argument("--extras", action="store_true", help="also rough ground, environments, tuning and long runs")
    parser.add_argument("--perturb", action="store_true", help="time a push study against a loop of runs instead")
    parser.add_argument("--video", action="store_true", help="time the default video instead")
    parser.add_argument("--searches", type=int, nargs="?", const=200, metavar="GENERATIONS")
    arguments = parser.parse_args()
    if arguments.video:
        results = {"video": time_video()}
    elif arguments.perturb:
        results = {"perturb": time_perturb()}
    elif arguments.searches:
        results = {name: time_engines(name, arguments.searches) for name in arguments.gaits or SEARCHED}
    else:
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

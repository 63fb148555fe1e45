"""Times single features against a plainer way to do the same, and how time and memory grow with a run's length."""

import dataclasses
import itertools
import math
import tempfile
import tracemalloc
import types
from collections.abc import Callable
from unittest import mock

import gymnasium
import numpy as np

import mjwalk
import mjwalk.rl
from benchmarks.searches import time_cores, two_core_ceiling
from benchmarks.steps import step_us
from benchmarks.timing import REPEATS, seconds
from mjwalk.render import canvas


def time_environments(action: str, count: int = 256, steps: int = 300) -> float:
    """Return the vectorised environment's steps a second over a single one's, under the same small random actions."""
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


def growth(action: Callable[[int], object]) -> np.ndarray:
    """Return the time and peak memory for 1000 s of gait over those for 100 s."""
    costs = []
    for duration in (100, 1000):
        taken = min(seconds(lambda d=duration: action(d)) for _ in range(2))
        tracemalloc.start()
        action(duration)
        costs.append((taken, tracemalloc.get_traced_memory()[1]))
        tracemalloc.stop()
    return np.divide(costs[1], costs[0])


def growth_of_reading() -> np.ndarray:
    """Return that growth for a table without forces, which takes the longest way through the analysis."""
    with tempfile.TemporaryDirectory() as folder:
        for duration in (100, 1000):
            run = mjwalk.load("reflex-walk").run(duration)
            mjwalk.Recording({name: run[name] for name in run if "." not in name}).save(f"{folder}/{duration}.mot")
        return growth(lambda duration: mjwalk.read(f"{folder}/{duration}.mot").measures())


def time_perturb(repeats: int = 20) -> dict[str, float]:
    """Time Vlutters's study with its files, against a loop of `run` over its trials with no twin or measure."""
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
    """Time the default video against one of plain shapes under the scene's own shadows, sky and tiles."""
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

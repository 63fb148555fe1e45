"""Find the constants that lead from one gait to another: python scripts/find_bridge.py FROM TO FILE [options]

From a right foot strike of FROM, a bridge holds a few sets of constants for a fixed time each, and then those of TO.
It sets out up to --waits seconds after FROM has settled, from its start or from the switch given by --before.
With --via, it first passes through gaits between which a plain swap works, such as slower runs. CMA-ES looks for sets
after which the body is near TO's cycle and stays there. Its rollouts begin on that cycle, and nearer to the true start
whenever enough of them last. The batch engine explores, and MuJoCo counts the switches that succeed at other times.
The shipped bridges' options are in their descriptions.
"""

import argparse
import copy
import math

import cma
import numpy as np
import tomli_w
from threadpoolctl import threadpool_limits

import mjwalk
from mjwalk.engine.batch.driver import program_of
from mjwalk.engine.batch.lanes import Batch
from mjwalk.engine.runner import Runner
from mjwalk.engine.snapshot import State
from mjwalk.engine.switching import SETTLING
from mjwalk.gaitfile.schema import FORMAT
from mjwalk.tuning.space import Space

LEGS = [f"{joint}_{side}" for joint in ("hip_flexion", "knee_angle", "ankle_angle") for side in "rl"]
SCALES = {"pelvis_tilt": 0.08, "pelvis_tilt_u": 1.0, "pelvis_ty": 0.04, "pelvis_tx_u": 0.25, "pelvis_ty_u": 0.4}
SCALES |= dict.fromkeys(LEGS, 0.25) | {f"{joint}_u": 4.0 for joint in LEGS}
POPULATION, STARTS, LOOK = 64, 64, 0.25  # and seconds between looks at the state
STEP, ENOUGH = 0.01, 0.25  # of the way to the true start, and of a generation that must last
VIA = 0.6  # s in each gait on the way
AFTER, LONG_AFTER = 2.5, 9.0  # s for which a candidate goes on after its bridge, and the search's mean


def strike(runner: Runner, seed: int, wait: float, over: mjwalk.Gait | None = None) -> Runner:
    """Run to the first right foot strike after a wait, which counts from the end of any switch `over` a gait."""
    runner.restart(jitter=seed)
    if over:
        runner.add_switch(over, SETTLING + seed % 7)
        while runner.switching.waiting and not runner.fell:
            runner.advance(LOOK)
    time = max(runner.switching.ready, SETTLING) + wait
    runner.advance(max(time - runner.time, 0.0))
    while runner.engine.footfalls[0].strike[0] < time and not runner.fell:
        runner.advance(runner.timestep)
    return runner


class Bridge:
    def __init__(self, first: mjwalk.Gait, last: mjwalk.Gait, given: argparse.Namespace) -> None:
        self.first, self.sets, self.hold = first, given.sets, given.hold
        *_, origin = gaits = [first, *map(mjwalk.load, given.via)]
        self.names, self.via = list(first.parameters), [[*gait.parameters.values()] for gait in gaits[1:]]
        self.ends = np.array([[*gait.parameters.values()] for gait in (origin, last)])
        self.space, self.runner = Space(last, ["*"]), Runner(first, record=False)
        self.program, self.scales = program_of(self.runner), np.array([*SCALES.values()])
        run = last.run(12)
        self.cycle = np.column_stack([run[name][-130:] for name in SCALES]) / self.scales
        source, over = map(mjwalk.load, given.before) if given.before else (first, None)
        runner, waits = Runner(source, record=False), given.waits * np.linspace(0, 1, STARTS) ** 2
        starts = (self.leaving(strike(runner, 1000 + i, wait, over)) for i, wait in enumerate(waits.tolist()))
        self.starts = [start for start in starts if not start.arrays["clock"]["status"]]
        self.home = strike(Runner(last, record=False), 1000, 12.0).state()

    def leaving(self, runner: Runner) -> State:
        for values in self.via:
            for name, value in zip(self.names, values, strict=True):
                runner.set(name, value)
            runner.advance(VIA)
        return runner.state()

    def eased(self, index: int, way: float) -> State:
        """Return a state that is this share of the way from a foot strike of TO to one of the starts."""
        start, home = copy.deepcopy(self.starts[index]), self.home
        pairs = [(start.physics[2:], home.physics[2:])]  # The time and the place stay.
        pairs += [(start.arrays["signals"][name], home.arrays["signals"][name]) for name in ("activation", "length")]
        later = (start.arrays["clock"]["step"] - home.arrays["clock"]["step"]).item()
        for name in ("inward", "outward"):
            ring, width = f"{name}.ring", len(getattr(self.runner.engine, name).sources)
            pairs.append((start.arrays[ring], np.roll(home.arrays[ring], later * width)))
        for ours, theirs in pairs:
            ours += (1 - way) * (theirs - ours)
        return start

    def constants(self, points: np.ndarray) -> np.ndarray:
        """Return each point's sets of constants. A set lies between the two gaits, plus steps of its own."""
        parts = points.reshape(len(points), self.sets, -1)
        shares = np.clip(1 - np.abs(parts[..., 0]), 0, 1)[..., None]
        own = self.space.values(parts[..., 1:])[..., : len(self.names)] - self.ends[1]
        bounds = np.array([(p.low, p.high) for p in self.first.declared.values()]).T
        return np.clip(self.ends[0] + shares * (self.ends[1] - self.ends[0]) + own, *bounds).round(4)

    def costs(self, points: np.ndarray, starts: list[State], after: float) -> tuple[np.ndarray, np.ndarray]:
        """Return each point's mean cost over the starts, and the share of them from which it lasts."""
        runner, sets = self.runner, np.tile(self.constants(points), (len(starts), 1, 1))
        batch = Batch(self.program, runner, len(sets), list(SCALES))
        for k, start in enumerate(starts):
            runner.restore(start)
            for lane in range(len(points)):
                batch.load(k * len(points) + lane, runner)
        first = batch["step"]
        for k in range(self.sets):
            batch.set(self.names, sets[:, k])
            batch.advance(round(self.hold / runner.timestep))
        batch.set(self.names, self.ends[1])
        cost, looks = np.zeros(len(sets)), math.ceil(after / LOOK)
        for _ in range(looks):
            state = np.nan_to_num(batch.values()) / self.scales
            squares = (state**2).sum(1)[:, None] + (self.cycle**2).sum(1) - 2 * state @ self.cycle.T
            cost += np.where(batch.running, np.log1p(np.maximum(squares.min(1), 0)).clip(max=7), 7) / looks
            batch.advance(round(LOOK / runner.timestep))
        cost += 3 * (1 - (batch["step"] - first) / batch.steps)
        return cost.reshape(len(starts), -1).mean(0), batch.running.reshape(len(starts), -1).mean(0)

    def text(self, point: np.ndarray, description: str) -> str:
        own = VIA * len(self.via) + self.hold * np.arange(self.sets + 1)
        times = np.append(VIA * np.arange(len(self.via)), own).round(6).tolist()
        values = np.vstack([*self.via, self.constants(point[None])[0], self.ends[1]]).T.tolist()
        head = tomli_w.dumps({"format": FORMAT, "extends": self.first.source, "description": description})
        rows = (
            f'"{name}" = {[[*pair] for pair in zip(times, row, strict=True)]}'
            for name, row in zip(self.names, values, strict=True)
        )
        return "\n".join([head, "[schedule]", *rows, ""])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    for name in ("first", "last", "file"):
        parser.add_argument(name)
    defaults = {"waits": 12.0, "sets": 3, "hold": 0.3, "generations": 700, "sigma": 0.1, "seed": 0}
    for name, value in defaults.items():
        parser.add_argument(f"--{name}", type=type(value), default=value)
    parser.add_argument("--via", nargs="+", default=[])
    parser.add_argument("--before", nargs=2, default=[], help="a gait, and the gait or leg that leads from it to FROM")
    given = parser.parse_args()
    first, last = mjwalk.load(given.first), mjwalk.load(given.last)
    bridge = Bridge(first, last, given)
    random = np.random.default_rng(given.seed)
    settings = {"popsize": POPULATION, "seed": given.seed + 1, "AdaptSigma": cma.sigma_adaptation.CMAAdaptSigmaCSA}
    origin = np.zeros(given.sets * (len(bridge.names) + 1))
    optimiser = cma.CMAEvolutionStrategy(origin, given.sigma, settings | {"verbose": -9})
    options, best = " ".join(f"--{name} {getattr(given, name)}" for name in defaults), math.inf
    options += "".join(" ".join([f" --{key}", *names]) for key in ("via", "before") if (names := getattr(given, key)))
    way = 0.0
    for generation in range(1, given.generations + 1):
        points = optimiser.ask()
        starts = [bridge.eased(index, way) for index in random.integers(len(bridge.starts), size=1 if way < 1 else 4)]
        costs, lasting = bridge.costs(np.array(points), starts, AFTER)
        way = min(way + STEP * (lasting.mean() >= ENOUGH), 1.0)
        optimiser.tell(points, costs.tolist())
        if generation % 50 == 0:
            (cost,), (share,) = bridge.costs(optimiser.mean[None], bridge.starts, LONG_AFTER)
            print(
                f"Generation {generation}: {way:.0%} of the way, cost {cost:.2f}, lasts {share:.0%}",
                flush=True,
            )
            if cost < best:
                best = cost
                with open(given.file, "w", encoding="utf-8") as file:
                    file.write(bridge.text(optimiser.mean, f"To {last.name}, from scripts/find_bridge.py {options}"))
    found, times = mjwalk.load(given.file), np.random.default_rng(0).uniform(SETTLING, 12, 20)
    print(f"On MuJoCo, {sum(not first.run(time + 20, switches=[(time, found)]).fell for time in times)} of 20 last.")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()

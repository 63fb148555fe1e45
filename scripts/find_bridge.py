"""Find the constants that lead from one gait to another: python scripts/find_bridge.py FROM TO FILE [options]

From a right foot strike of FROM, a bridge holds a few sets of constants for a fixed time each, and then those of TO.
CMA-ES looks for sets after which the body is near TO's cycle and stays there. The batch engine explores, and MuJoCo
counts the switches that succeed at other starts. The shipped bridges' options are in their descriptions.
"""

import argparse
import math

import numpy as np
import tomli_w
from cmaes import CMA
from threadpoolctl import threadpool_limits

import mjwalk
from mjwalk.engine.batch.choice import program_of
from mjwalk.engine.batch.lanes import Batch
from mjwalk.engine.runner import Runner
from mjwalk.tuning.space import Space

LEGS = [f"{joint}_{side}" for joint in ("hip_flexion", "knee_angle", "ankle_angle") for side in "rl"]
SCALES = {"pelvis_tilt": 0.08, "pelvis_tilt_u": 1.0, "pelvis_ty": 0.04, "pelvis_tx_u": 0.25, "pelvis_ty_u": 0.4}
SCALES |= dict.fromkeys(LEGS, 0.25) | {f"{joint}_u": 4.0 for joint in LEGS}
POPULATION, STARTS, LOOK = 64, 24, 0.25  # and seconds between looks at the state
AFTER, LONG_AFTER = 2.5, 9.0  # s for which a candidate goes on after its bridge, and the search's mean


class Optimiser(CMA):
    """With hundreds of dimensions, it pays to draw all samples at once and to decompose less often."""

    def draw(self) -> np.ndarray:
        if self.generation % 10 == 0:
            self.axes = self._eigen_decomposition()
        self._B, self._D = self.axes
        return self.mean + self._sigma * self._rng.randn(self.population_size, self.dim) * self._D @ self._B.T


class Bridge:
    def __init__(self, first: mjwalk.Gait, last: mjwalk.Gait, wait: float, sets: int, hold: float) -> None:
        self.first, self.wait, self.sets, self.hold = first, wait, sets, hold
        self.names, self.ends = list(first.parameters), np.array([[*g.parameters.values()] for g in (first, last)])
        self.space, self.runner = Space(first, ["*"]), Runner(first, record=False)
        self.program, self.scales = program_of(self.runner), np.array([*SCALES.values()])
        run = last.run(12)
        self.cycle = np.column_stack([run[name][-130:] for name in SCALES]) / self.scales
        self.starts = [self.strike(1000 + i, 2.0 + 0.43 * i) for i in range(STARTS)]

    def strike(self, seed: int, time: float) -> object:
        self.runner.restart(jitter=seed)
        self.runner.advance(time)
        while self.runner.engine.footfalls[0].strike[0] < time and not self.runner.fell:
            self.runner.advance(self.runner.timestep)
        return self.runner.state()

    def constants(self, points: np.ndarray) -> np.ndarray:
        """(candidate, set, parameter). A set is part of the way from one gait to the other, plus its own steps."""
        parts = points.reshape(len(points), self.sets, -1)
        shares = np.clip((np.arange(self.sets) + 1) / (self.sets + 1) + parts[..., 0], 0, 1)[..., None]
        own = self.space.values(parts[..., 1:])[..., : len(self.names)] - self.ends[0]
        bounds = np.array([(p.low, p.high) for p in self.first.declared.values()]).T
        return np.clip(self.ends[0] + shares * (self.ends[1] - self.ends[0]) + own, *bounds).round(4)

    def costs(self, points: np.ndarray, starts: list[object], after: float) -> tuple[np.ndarray, np.ndarray]:
        """Each point's mean cost over the starts, and the share of them from which it lasts."""
        runner, sets = self.runner, np.tile(self.constants(points), (len(starts), 1, 1))
        batch = Batch(self.program, runner, len(sets), list(SCALES))
        for k, start in enumerate(starts):
            runner.restore(start)
            for lane in range(len(points)):
                batch.load(k * len(points) + lane, runner)
        first = batch["step"]
        batch.advance(round(self.wait / runner.timestep))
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
        times = (self.wait + self.hold * np.arange(self.sets + 1)).round(6).tolist()
        values = np.vstack([self.constants(point[None])[0], self.ends[1]]).T.tolist()
        head = tomli_w.dumps({"format": 2, "extends": self.first.source, "description": description})
        rows = (
            f'"{name}" = {[[*pair] for pair in zip(times, row, strict=True)]}'
            for name, row in zip(self.names, values, strict=True)
        )
        return "\n".join([head, "[schedule]", *rows, ""])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    for name in ("first", "last", "file"):
        parser.add_argument(name)
    defaults = {"wait": 0.0, "sets": 4, "hold": 0.3, "generations": 1500, "sigma": 0.25, "seed": 0}
    for name, value in defaults.items():
        parser.add_argument(f"--{name}", type=type(value), default=value)
    given = parser.parse_args()
    first, last = mjwalk.load(given.first), mjwalk.load(given.last)
    bridge, random = Bridge(first, last, given.wait, given.sets, given.hold), np.random.default_rng(given.seed)
    optimiser = Optimiser(
        np.zeros(given.sets * (len(bridge.names) + 1)), given.sigma, seed=given.seed, population_size=POPULATION
    )
    options, best = " ".join(f"--{name} {getattr(given, name)}" for name in defaults), math.inf
    for generation in range(1, given.generations + 1):
        points = optimiser.draw()
        costs, _ = bridge.costs(points, [bridge.starts[random.integers(STARTS)]], AFTER)
        optimiser.tell(list(zip(points, costs, strict=True)))
        if generation % 50 == 0:
            (cost,), (share,) = bridge.costs(optimiser.mean[None], bridge.starts, LONG_AFTER)
            print(
                f"Generation {generation}: median {np.median(costs):.2f}, mean's cost {cost:.2f}, lasts {share:.0%}",
                flush=True,
            )
            if cost < best:
                best = cost
                with open(given.file, "w", encoding="utf-8") as file:
                    file.write(bridge.text(optimiser.mean, f"To {last.name}, from scripts/find_bridge.py {options}"))
    way, times = mjwalk.load(given.file), np.random.default_rng(0).uniform(2, 12, 20)
    print(f"On MuJoCo, {sum(not first.run(time + 20, switches=[(time, way)]).fell for time in times)} of 20 last.")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()

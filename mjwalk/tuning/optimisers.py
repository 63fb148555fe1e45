"""Three optimisers with the interface of `Cma`. Their whole state is plain arrays, for checkpoints."""

import base64
import math

import numpy as np

from mjwalk.arrays import Floats, Json
from mjwalk.gaitfile.schema import Stage
from mjwalk.tuning.sensitivity import Shaping
from mjwalk.tuning.space import Space

CMA_KEYS = ("_mean", "_C", "_sigma", "_p_sigma", "_pc", "_g")  # as every format of checkpoint has them


class Cma:
    """CMA-ES, from Hansen's `cma` library.

    The library's refinements that keep state of their own are off, so that a checkpoint resumes exactly.
    """

    SHAPING = Shaping(samples=6.0, floor=0.06)

    def __init__(self, space: Space, stage: Stage) -> None:
        self._size, self._population = len(space.names), stage.population
        self._begin(np.zeros(max(self._size, 2)), stage.sigma)  # A lone parameter gets an idle second one.

    def _begin(self, mean: Floats, sigma: float) -> None:
        import cma  # It takes a second to import, which the other methods need not pay.

        options = {
            "popsize": self._population,
            "randn": lambda *shape: self._random.standard_normal(shape),
            "seed": math.nan,  # leaves NumPy's global generator alone
            "AdaptSigma": cma.sigma_adaptation.CMAAdaptSigmaCSA,
            "CMA_mirrors": 0,
            "conditioncov_alleviate": False,
            "updatecovwait": 0,
            "verbose": -9,
        }
        self._cma = cma.CMAEvolutionStrategy(mean, sigma, options)
        self._cma.adapt_sigma.initialize(self._cma)

    def ask(self, seed: int) -> Floats:
        """Return a generation's points, one in each row."""
        self._random = np.random.default_rng(seed)
        self._points = self._cma.ask()
        return np.array(self._points)[:, : self._size]

    def tell(self, costs: Floats) -> None:
        """Learn from the costs of the last points."""
        self._cma.tell(self._points, costs.tolist())

    def centre(self) -> Floats:
        """Return the optimiser's present guess at the best point."""
        return np.array(self._cma.mean[: self._size])

    def reshape(self, covariance: Floats, sigma: float) -> None:
        """Begin again from the present centre, with steps of this shape and size."""
        if self._size == self._cma.N:
            self._begin(self._cma.mean, sigma)
            self._cma.sm.C = covariance.copy()
            self._cma.sm.update_now(-1)

    def state(self) -> Json:
        """Return the distribution, its two evolution paths and the generation, under the checkpoint's keys."""
        cma = self._cma
        values = cma.mean, cma.sm.C, cma.sigma, cma.adapt_sigma.ps, cma.pc, cma.countiter
        return {key: np.asarray(value).tolist() for key, value in zip(CMA_KEYS, values, strict=True)}

    def restore(self, state: Json) -> None:
        """Go on from what `state` returned."""
        cma = self._cma
        self.tell(np.arange(len(self.ask(0)), dtype=float))  # The library completes itself in its first generation.
        cma.mean, cma.sm.C, sigma, cma.adapt_sigma.ps, cma.pc, generation = (np.array(state[key]) for key in CMA_KEYS)
        cma.sigma, cma.countiter = float(sigma), int(generation)


class Swarm:
    """The constricted particle swarm of Dzeladini et al. (2014), with the constants of the authors' jobs."""

    CONSTRICTION, ATTRACTION, TOP_SPEED, BOUNCE = 0.729, 2.05, 0.3, 0.95
    _FIELDS = ("_points", "_velocities", "_bests", "_costs")

    def __init__(self, space: Space, stage: Stage) -> None:
        self._low, self._high = (
            np.maximum(space.bounds[0], -20 * stage.sigma),
            np.minimum(space.bounds[1], 20 * stage.sigma),
        )
        self._sigma = stage.sigma
        self._points, self._velocities, self._bests = np.zeros((3, stage.population, len(space.names)))
        self._costs = np.zeros(0)

    def ask(self, seed: int) -> Floats:
        random, shape = np.random.default_rng(seed), self._points.shape
        if not len(self._costs):
            self._points = random.uniform(
                np.maximum(self._low, -self._sigma), np.minimum(self._high, self._sigma), shape
            )
            return self._points
        pulls = random.random(shape) * (self._bests - self._points) + random.random(shape) * (
            self.centre() - self._points
        )
        limit = self.TOP_SPEED * (self._high - self._low)
        self._velocities = np.clip(self.CONSTRICTION * (self._velocities + self.ATTRACTION * pulls), -limit, limit)
        moved = self._points + self._velocities
        self._points = np.clip(moved, self._low, self._high)
        self._velocities[moved != self._points] *= -self.BOUNCE
        return self._points

    def tell(self, costs: Floats) -> None:
        known = self._costs if len(self._costs) else np.full(len(costs), np.inf)
        self._bests[costs < known] = self._points[costs < known]
        self._costs = np.minimum(costs, known)

    def centre(self) -> Floats:
        return self._bests[self._costs.argmin()]

    def state(self) -> Json:
        return {field: getattr(self, field).tolist() for field in self._FIELDS}

    def restore(self, state: Json) -> None:
        for field in self._FIELDS:
            setattr(self, field, np.array(state[field]))


class Pairs:
    """An evolution strategy with mirrored samples (Brockhoff et al. 2010) and momentum, for hundreds of parameters.

    It learns no shape from costs, which would take thousands of generations, and its steps keep their size. So it goes
    on along a shallow valley, in which the steps of CMA-ES shrink. Its centre is the mean of where it lately was.
    """

    SHAPING = Shaping(samples=2.5, floor=0.2)
    MOMENTUM, RATE, MEMORY = 0.6, 0.75, 0.85
    UNSHAPED = 0.3  # of sigma, since steps that are the same in all parameters must suit the most sensitive
    _FIELDS = ("_mean", "_recent", "_velocity", "_steps")

    def __init__(self, space: Space, stage: Stage) -> None:
        self._count, self._steps = stage.population, self.UNSHAPED * stage.sigma * np.eye(len(space.names))
        self._mean, self._recent, self._velocity = np.zeros((3, len(space.names)))
        better = stage.population // 2
        weights = np.log(better + 0.5) - np.log(np.arange(1, better + 1))
        self._weights = weights / weights.sum()
        self._memory = 1.0 - 1.0 / stage.average if stage.average else self.MEMORY
        self.scale = self.rate = 1.0  # on the next steps, and on the move after them

    def ask(self, seed: int) -> Floats:
        half = np.random.default_rng(seed).normal(size=(math.ceil(self._count / 2), len(self._mean))) @ self._steps
        self._moves = self.scale * np.vstack([half, -half])[: self._count]
        return self._mean + self._moves

    def tell(self, costs: Floats) -> None:
        better = self._moves[np.argsort(costs, kind="stable")[: len(self._weights)]]
        self._velocity = self.MOMENTUM * self._velocity + self.rate * self.RATE * self._weights @ better
        self._mean = self._mean + self._velocity
        self._recent = self._memory * self._recent + (1 - self._memory) * self._mean

    def centre(self) -> Floats:
        return self._recent

    def reshape(self, covariance: Floats, sigma: float) -> None:
        self._steps = sigma * np.linalg.cholesky(covariance).T

    def state(self) -> Json:
        """Return the arrays in base 64, since a checkpoint is written every second and decimals would be slow."""
        return {
            field: base64.b64encode(getattr(self, field).astype("<f8").tobytes()).decode() for field in self._FIELDS
        }

    def restore(self, state: Json) -> None:
        for field in self._FIELDS:
            values = np.frombuffer(base64.b64decode(state[field]), "<f8")
            setattr(self, field, values.reshape(getattr(self, field).shape))


Optimiser = Cma | Swarm | Pairs
OPTIMISERS: dict[str, type[Optimiser]] = {"cma": Cma, "swarm": Swarm, "pairs": Pairs}

"""Three optimisers behind one interface. Their whole state is plain arrays, for checkpoints."""

import base64
import math

import numpy as np

from mjwalk.arrays import Floats, Json
from mjwalk.gaitfile.schema import Stage
from mjwalk.tuning.sensitivity import Shaping
from mjwalk.tuning.space import Space


class Cma:
    """CMA-ES (Hansen), from the `cmaes` library."""

    SHAPING = Shaping(samples=6.0, floor=0.06)
    _FIELDS = ("_mean", "_C", "_sigma", "_p_sigma", "_pc", "_g")

    def __init__(self, space: Space, stage: Stage) -> None:
        from cmaes import CMA  # It takes half a second to import, which the other methods need not pay.

        self._size = len(space.names)  # the library needs two dimensions, so a lone parameter gets an idle one
        self._cma = CMA(np.zeros(max(self._size, 2)), stage.sigma, population_size=stage.population)

    def ask(self, seed: int) -> Floats:
        """The library's own samples, drawn at once: its `ask` multiplies two whole matrices for each."""
        cma = self._cma
        axes, lengths = cma._eigen_decomposition()
        normal = np.random.RandomState(seed).randn(cma.population_size, cma.dim)
        self._points = cma.mean + cma._sigma * normal @ (axes * lengths).T
        return self._points[:, : self._size]

    def tell(self, costs: Floats) -> None:
        self._cma.tell(list(zip(self._points, costs, strict=True)))

    def centre(self) -> Floats:
        return self._cma.mean[: self._size]

    def reshape(self, covariance: Floats, sigma: float) -> None:
        """Begin again from the present centre."""
        cma = self._cma
        if self._size == cma.dim:
            self._cma = type(cma)(cma.mean, sigma, population_size=cma.population_size, cov=covariance)

    def state(self) -> Json:
        return {field: np.asarray(getattr(self._cma, field)).tolist() for field in self._FIELDS}

    def restore(self, state: Json) -> None:
        for field in self._FIELDS:
            setattr(self._cma, field, np.array(state[field]) if isinstance(state[field], list) else state[field])


class Swarm:
    """The constricted particle swarm of Dzeladini et al. (2014), with the constants of the authors' jobs."""

    CONSTRICTION, PULL, TOP_SPEED, BOUNCE = 0.729, 2.05, 0.3, 0.95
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
        self._velocities = np.clip(self.CONSTRICTION * (self._velocities + self.PULL * pulls), -limit, limit)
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
        """Packed, since a checkpoint is written every second."""
        return {
            field: base64.b64encode(getattr(self, field).astype("<f8").tobytes()).decode() for field in self._FIELDS
        }

    def restore(self, state: Json) -> None:
        for field in self._FIELDS:
            values = np.frombuffer(base64.b64decode(state[field]), "<f8")
            setattr(self, field, values.reshape(getattr(self, field).shape))


Optimiser = Cma | Swarm | Pairs
OPTIMISERS: dict[str, type[Optimiser]] = {"cma": Cma, "swarm": Swarm, "pairs": Pairs}

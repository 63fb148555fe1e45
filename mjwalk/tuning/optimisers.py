"""CMA-ES and a particle swarm behind one interface. Their whole state is plain arrays, for checkpoints."""

import cmaes
import numpy as np

from mjwalk.arrays import Floats, Json
from mjwalk.gaitfile.schema import Stage
from mjwalk.tuning.space import Space


class Cma:
    """CMA-ES (Hansen), from the `cmaes` library."""

    _FIELDS = ("_mean", "_C", "_sigma", "_p_sigma", "_pc", "_g")

    def __init__(self, space: Space, stage: Stage) -> None:
        self._size = len(space.names)  # the library needs two dimensions, so a lone parameter gets an idle one
        self._cma = cmaes.CMA(np.zeros(max(self._size, 2)), stage.sigma, population_size=stage.population)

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
            self._cma = cmaes.CMA(cma.mean, sigma, population_size=cma.population_size, cov=covariance)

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


OPTIMISERS: dict[str, type[Cma] | type[Swarm]] = {"cma": Cma, "swarm": Swarm}

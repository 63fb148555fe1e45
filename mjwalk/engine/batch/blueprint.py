"""A traced step as a plain value, with the addresses of what a batch puts in and takes out."""

import dataclasses
import functools

import numpy as np

from mjwalk.arrays import Ints
from mjwalk.engine.batch.image import Image
from mjwalk.tracer.program import Program


@dataclasses.dataclass(frozen=True)
class Blueprint(Program):
    image: Image
    outputs: dict[str, int]
    gains: list[int]
    noise: list[int]
    ground: list[int]  # where the lane's corners begin in the tables, and how many there are

    @functools.cached_property
    def memory_rows(self) -> Ints:
        """Those of the controllers' memory."""
        return np.flatnonzero(np.isin(self.cells, self.image.addresses("memory")))

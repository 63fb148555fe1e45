"""A traced step as a plain value, with the addresses of what a batch puts in and takes out."""

import dataclasses
import functools

import numpy as np

from mjwalk.arrays import Ints
from mjwalk.engine.batch.image import Image
from mjwalk.tracer.program import Program


@dataclasses.dataclass(frozen=True)
class Blueprint(Program):
    """A program for the batch engine, with the addresses of its outputs, gains, noise and ground."""

    image: Image
    outputs: dict[str, int]
    gains: list[int]
    noise: list[int]
    ground: list[int]  # for each of `stand_ins.GROUNDS`, where the lane's rows begin in the tables, and their count

    @functools.cached_property
    def memory_rows(self) -> Ints:
        """The rows of the state that hold the controllers' memory."""
        return np.flatnonzero(np.isin(self.cells, self.image.addresses("memory")))

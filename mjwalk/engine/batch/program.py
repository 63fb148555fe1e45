"""A traced step as a plain value, which any machine can compile for its own vector width."""

import dataclasses
import functools
import itertools
from collections.abc import Iterable
from typing import NamedTuple

from mjwalk.engine.batch.graph import Block, Op
from mjwalk.engine.batch.image import Image


class Phase(NamedTuple):
    ops: dict[int, Op]
    block: Block
    stores: dict[int, int]  # the node for each cell's address
    delayed: dict[tuple[str, int], int]  # the node for each column of a ring


class RingLayout(NamedTuple):
    rows: int
    columns: list[int]  # those of the delay line that are read at all

    @classmethod
    def of(cls, reads: Iterable[set[tuple[int, int]]]) -> "RingLayout":
        pairs = list(itertools.chain(*reads))
        return cls(max((back for back, _ in pairs), default=0) + 1, sorted({column for _, column in pairs}))


@dataclasses.dataclass(frozen=True)
class Program:
    """A lane's state is its `cells`, in this order, and then its rings. All other numbers are addresses of cells."""

    image: Image
    phases: dict[str, Phase]
    cells: list[int]
    rings: dict[str, RingLayout]
    tables: list[float]
    outputs: dict[str, int]
    gains: list[int]
    noise: list[int]
    ground: list[int]  # where the lane's corners begin in the tables, and how many there are

    def ring_rows(self, name: str) -> slice:
        """Where a ring lies in the state."""
        first = len(self.cells)
        for other, ring in self.rings.items():
            if other == name:
                break
            first += ring.rows * len(ring.columns)
        return slice(first, first + self.rings[name].rows * len(self.rings[name].columns))

    @functools.cached_property
    def size(self) -> int:
        return self.ring_rows(list(self.rings)[-1]).stop

"""The arrays that are not plain cells in the batch engine: a delay line's ring, and the rows of the ground."""

from mjwalk.engine.delay import DelayLine
from mjwalk.tracer.cells import look_up
from mjwalk.tracer.flow import Value
from mjwalk.tracer.graph import Graph
from mjwalk.tracer.interpreter import Writable
from mjwalk.tracer.library import Uncounted
from mjwalk.tracer.operations import Kind, Slot
from mjwalk.tracer.values import Condition, Number, select

GROUNDS = ("corners", "footholds", "edges")  # the engine's arrays for which a `Ground` stands


class Ring(Writable):
    """A ring as `engine.delay` sees it at step 0, so that an index says how far back a value lies.

    All lanes turn the real ring together, whatever their own steps.
    """

    def __init__(self, graph: Graph, name: str, line: DelayLine) -> None:
        self._graph, self._name, self._size, self._width = graph, name, len(line.ring), len(line.sources)
        self._beginning: Condition = False
        self.written: dict[int, float] = {}
        self.reads: set[tuple[int, int]] = set()
        """The pairs of steps back and column that the traced code read."""

    def __len__(self) -> int:
        return self._size

    def fill(self, lanes: Condition) -> None:
        """Make what this step writes the whole history of these lanes."""
        self._beginning = lanes

    def __setitem__(self, key: Value, value: Value) -> None:
        self.written[key] = value

    def __getitem__(self, key: int) -> float:
        row, column = divmod(key if key < self._width else key - self._size, self._width)
        if not row and column in self.written:
            return self.written[column]
        self.reads.add((-row, column))
        past = Number(self._graph, self._graph.node(Kind.PAST, detail=Slot(self._name, -row, column)))
        return select(self._beginning, self.written.get(column, past), past)


class Ground(Uncounted):
    """A lane's own table of corners, footholds or edges, which begins at the index `first` of the shared tables."""

    def __init__(self, first: float, count: float) -> None:
        self._first, self.count = first, count

    def __getitem__(self, key: tuple[float, int]) -> float:
        return look_up(self._first + 2 * key[0] + key[1])

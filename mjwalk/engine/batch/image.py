"""A simulation's arrays laid end to end, so that every number has an address."""

import math

import numpy as np

from mjwalk.arrays import Flags, Ints, Rows
from mjwalk.engine.loop import Engine
from mjwalk.engine.snapshot import changing_arrays


def arrays_of(e: Engine) -> dict[str, Rows]:
    """Return all the arrays that a step reads, except the ground and the delay lines. Every field has eight bytes."""
    arrays = {name: array for name, array in changing_arrays(e).items() if not name.endswith(".ring")}
    return (
        arrays | e.mj._asdict() | {"levers": e.levers, "belts": e.belts, "patches": e.patches, "obstacles": e.obstacles}
    )


def _whole_numbers(array: Rows) -> Flags:
    kinds = [array.dtype[name] for name in array.dtype.names] if array.dtype.names else [array.dtype]
    return np.tile(np.repeat([k.base.kind != "f" for k in kinds], [math.prod(k.shape) for k in kinds]), array.size)


class Image:
    """The address of every number in an engine. It holds for any engine whose arrays have the same shapes."""

    def __init__(self, e: Engine) -> None:
        arrays = arrays_of(e)
        ends = np.cumsum([array.nbytes // 8 for array in arrays.values()]).tolist()
        self.starts: dict[str, int] = dict(zip(arrays, [0, *ends], strict=False))
        self.size: int = ends[-1]
        self.whole = np.concatenate([_whole_numbers(array) for array in arrays.values()])
        self._kinds = {name: (array.dtype, array.shape) for name, array in arrays.items()}

    def addresses(self, array: str, field: str | None = None) -> Ints:
        """Return the addresses of an array's numbers.

        They have the array's shape for floats, and one row for each record otherwise. `field` picks one field.
        """
        dtype, shape = self._kinds[array]
        width = dtype.itemsize // 8
        places = self.starts[array] + np.arange(math.prod(shape) * width)
        if not dtype.fields:
            return places.reshape(shape)
        rows = places.reshape(-1, width)
        if field is None:
            return rows
        kind, offset = dtype.fields[field][:2]
        return rows[:, offset // 8 : (offset + kind.itemsize) // 8].ravel()

    def values(self, e: Engine) -> list[float]:
        """Return the number at every address."""
        raw = np.frombuffer(b"".join(arrays_of(e).values()))  # type: ignore[arg-type]
        return [
            bits if whole else x
            for x, bits, whole in zip(raw.tolist(), raw.view(np.int64).tolist(), self.whole, strict=True)
        ]

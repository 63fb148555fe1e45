"""Reads footholds from a table."""

import numpy as np

from mjwalk.errors import InputError, listed
from mjwalk.files import PathLike
from mjwalk.formats import units
from mjwalk.formats.tables import blaming, read_table
from mjwalk.gaitfile.bounds import check_footholds


def read_footholds(path: PathLike) -> list[list[float]]:
    """Rows of x and y in metres, from the columns of those names or from two columns without names."""
    table = read_table(path)
    named = [units.split(label) for label in table.labels or ("x", "y")[: table.values.shape[1]]]
    names = [name for name, _ in named]
    with blaming(path):
        if names.count("x") != 1 or names.count("y") != 1 or len(names) != table.values.shape[1]:
            found = listed(table.labels) if table.labels else f"{table.values.shape[1]} without names"
            raise InputError(f"footholds need the columns x and y, forward and to the left in metres. It has {found}.")
        if "z" in names:
            raise InputError("it has a column z. Footholds lie on the ground: give x forward, and y to the left.")
        columns = [names.index(axis) for axis in "xy"]
        factors = [units.factor(names[k], named[k][1], "length")[1] if named[k][1] else 1.0 for k in columns]
        places = table.values[:, columns] * factors
        if len(gaps := np.flatnonzero(~np.isfinite(places).all(axis=1))):
            raise InputError(f"foothold {gaps[0] + 1} lacks a number.")
        if len(places) > 1 and np.median(np.diff(places[:, 0])) > 20:
            raise InputError("its footholds are over 20 m apart. If they are not in metres, name a unit, as in x (cm).")
        rows: list[list[float]] = places.tolist()
        check_footholds(rows)
    return rows

"""Each foot's ground load as a mean around each sample, for inverse dynamics.

A second difference of sampled positions is the mean acceleration under a tent that reaches to the neighbouring
samples. The load that belongs to it is the mean under the same tent; a sample of the load misses an impact.
"""

from mjwalk.arrays import Floats, Record
from mjwalk.bodies.legs import LEGS
from mjwalk.bodies.vectors import cross
from mjwalk.jit import jitable

COLUMNS = [f"{leg}.mean_{part}_{axis}" for leg in LEGS.values() for part in ("grf", "grm") for axis in "xyz"]
"""The recorded columns, which are forces in N and moments about the origin in N m."""
COUNT = len(COLUMNS)


@jitable
def add_step(clock: Record, signals: Record) -> None:
    """Share the step just taken between the last sample and the next. The last place sums the weights."""
    later = (clock.step - 1) % clock.stride / clock.stride
    for leg in range(2):
        load, place = signals.load[leg], signals.pressure[leg]
        force = (clock.weight * load[0], clock.weight * load[1], clock.weight * load[2])
        moment = cross((place[0], place[1], place[2]), force)
        for sample, weight in enumerate((1.0 - later, later)):
            for axis in range(3):
                signals.tents[sample, 6 * leg + axis] += weight * force[axis]
                signals.tents[sample, 6 * leg + 3 + axis] += weight * (moment[axis] + signals.twist[leg, axis])
    signals.tents[0, COUNT] += 1.0 - later
    signals.tents[1, COUNT] += later


@jitable
def store(signals: Record, samples: Floats, row: int) -> None:
    """Write the finished mean loads of the previous row, and give this row the half of its tent that is known."""
    tents, first = signals.tents, samples.shape[1] - COUNT
    for k in range(COUNT):
        done = tents[0, k] / max(tents[0, COUNT], 1e-9)
        samples[max(row - 1, 0), first + k] = done
        samples[row, first + k] = tents[1, k] / tents[1, COUNT] if tents[1, COUNT] else done
    for k in range(COUNT + 1):
        tents[0, k], tents[1, k] = tents[1, k], 0.0

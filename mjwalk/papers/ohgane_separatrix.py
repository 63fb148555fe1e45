"""Section 4 of Ohgane and Ei: the landing angle carries a pushed walker across the edge between falling and walking.

The paper sketches that edge, in 35 dimensions, with no numbers. These rows test a section across force and angle.
"""

import functools
from collections.abc import Callable

import numpy as np

from mjwalk.arrays import Floats
from mjwalk.formats.recording import Recording
from mjwalk.gaitfile.gait import Gait
from mjwalk.papers.claims import Claims, new_figure
from mjwalk.studies.push_limits import recovers

FORCES, STRONG = np.arange(0, 601, 50), (300, 350, 400, 450, 500)  # N
HALVINGS = 10
STALLED = 0.5  # of the least speed in steady walking
Push = Callable[..., str]
"""Takes a force and an `angle`."""


def _pushed(gait: Gait, push: str) -> Recording:
    return gait.replace(world={"pushes": [push]}).run(10)


def edge(gait: Gait, speed: float, push: Push, force: float, low: float, high: float) -> tuple[float, float]:
    """Two close landing angles, of which the first falls and the second recovers, as `low` and `high` do."""
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        low, high = (low, middle) if recovers(gait, [push(force, angle=middle)], speed) else (middle, high)
    return low, high


def rate(claims: Claims, gait: Gait, speed: float, push: Push, angles: Floats) -> None:
    cases = [[push(force, angle=angle)] for force in FORCES for angle in angles]
    grid = np.reshape(claims.pool.map(functools.partial(recovers, gait, speed=speed), cases), (len(FORCES), -1))
    rows = {force: grid[FORCES.tolist().index(force)] for force in STRONG}
    bounded = {force: int(row.argmax()) for force, row in rows.items() if row.any() and not row[0] and not row[-1]}
    claims.share(
        "Only a limited range of landing angles crosses the separatrix, of 5 pushes from 300 to 500 N",
        [f in bounded for f in STRONG],
        key="limited-angles",
    )

    figure, (rescues, orbits) = new_figure(1, 2, height=4)
    rescues.pcolormesh(angles, FORCES, grid, cmap="Greens", vmin=0, vmax=1.5, edgecolors="0.85")
    rescues.set(xlabel="Landing angle (rad)", ylabel="Force (N)", title="Pushes that are survived (green)")
    slowest, stalls = gait.run(10)["pelvis_tx_u"][500:].min(), []
    for force, first in bounded.items():
        pair = [
            _pushed(gait, push(force, angle=a)) for a in edge(gait, speed, push, force, *angles[first - 1 : first + 1])
        ]
        late = pair[1].time > sum(pair[1].info["pushes"][0]) + 0.2
        stalls.append(pair[1]["pelvis_tx_u"][late].min() < STALLED * slowest)
        for recording, colour in zip(pair, ("C3", "C2"), strict=True) if force == max(bounded) else ():
            orbits.plot(recording["hip_flexion_l"][500:], recording["pelvis_tx_u"][500:], colour, linewidth=0.8)
    claims.share("Just inside the separatrix, the walker nearly stalls in a neutral state", stalls, key="neutral-state")
    orbits.set(
        xlabel="Left thigh (rad)", ylabel="Hip speed (m/s)", title="Either side of the edge, after the strongest push"
    )
    claims.figure("separatrix", "Figures 2 and 7: the separatrix, across force and landing angle", figure)

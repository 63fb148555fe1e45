"""How near a walker trod to its footholds."""

import numpy as np

from mjwalk.arrays import Floats
from mjwalk.bodies.legs import LEGS
from mjwalk.errors import listed
from mjwalk.formats.recording import Recording

LOADED = 0.5  # body weights, over which a foot is taken to stand
SHORTEST = 0.1  # s for which it must
NEAR = 0.06  # m, within which a foothold is trodden on
PASSED = 0.3  # m; a foothold that is less far ahead of the last footfall has had its step


def footfalls(recording: Recording) -> Floats:
    """Where the ankle was in the middle of each stance, forward and to the left, in the order of time."""
    rows = []
    for leg in LEGS.values():
        edges = np.flatnonzero(np.diff(recording[f"{leg}.grf_norm_y"] > LOADED, prepend=False, append=False))
        first, last = edges.reshape(-1, 2).T
        middles = ((first + last) // 2)[recording.time[last - 1] - recording.time[first] >= SHORTEST]
        rows.append(np.column_stack([middles, recording[f"{leg}.pos_x"][middles], -recording[f"{leg}.pos_z"][middles]]))
    every = np.vstack(rows)
    return every[every[:, 0].argsort(), 1:]


def misses(recording: Recording) -> Floats:
    """Return the distance in metres from each foothold that the run came to, to the nearest footfall."""
    places = np.reshape(recording.settings.world.footholds if recording.settings else (), (-1, 2))
    if not len(places) or not len(trodden := footfalls(recording)):
        return np.zeros(0)
    reached = places[places[:, 0] < trodden[:, 0].max() + PASSED]
    return np.array([np.hypot(*(trodden - place).T).min() for place in reached])


def foothold_notes(recording: Recording) -> list[str]:
    """Return notes on the footholds that were missed, and on those that the run never came to."""
    places, distances = recording.settings.world.footholds if recording.settings else (), misses(recording)
    missed = [
        f"number {k} at ({x:g}, {y:g}) by {100 * distance:.0f} cm"
        for k, ((x, y), distance) in enumerate(zip(places, distances, strict=False), 1)
        if distance > NEAR
    ]
    notes = [f"It missed {len(missed)} of {len(distances)} footholds: {listed(missed)}."] if missed else []
    if left := places[len(distances) :]:
        notes.append(f"The run did not come to {len(left)} of its footholds, from {left[0][0]:g} m on.")
    return notes

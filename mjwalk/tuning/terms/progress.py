"""Terms for getting on: without a fall, at a speed, and where the walker is told to go."""

import numpy as np

from mjwalk.analysis.swings import BALL, largest_shift, right_swings
from mjwalk.arrays import mean, rms
from mjwalk.tuning.rollout import Rollout
from mjwalk.tuning.terms.registry import term
from mjwalk.world.footholds import misses

MARGIN = 0.03  # m by which a foot should clear an imagined obstacle


@term()
def survival(r: Rollout) -> float:
    """The share of the horizon that is lost to a fall."""
    return 1.0 - r.share


@term()
def distance(r: Rollout) -> float:
    """Bunz's J_vel for the fastest gait."""
    return -r.distance / r.horizon


@term(needs_speed=True)
def velocity(r: Rollout) -> float:
    """Bunz's J_vel for a target speed."""
    return abs(1.0 - r.distance / max(r.recording.duration, 2.0) / abs(r.target)) + 1.0 - r.share


@term(worst=1.0, needs_speed=True)
def speed(r: Rollout) -> float | None:
    """The error from the target speed (m/s)."""
    return None if r.analysis.speed is None else abs(r.analysis.speed - r.target)


@term(worst=40.0, needs_speed=True)
def pace(r: Rollout) -> float | None:
    """The squared error of the speed, in (0.1 m/s)^2. The sharp valley of `speed` makes a large search stall.

    Beyond 0.2 m/s it goes on as a straight line, so that a search that lags far behind is still drawn to its speed.
    """
    if r.analysis.speed is None:
        return None
    error = abs(r.analysis.speed - r.target) / 0.1
    return error * error if error < 2.0 else 4.0 * (error - 1.0)


@term(worst=1.0, needs_speed=True)
def too_slow(r: Rollout) -> float | None:
    """The share by which the speed is under the target, as in SCONE's GaitMeasure."""
    return None if r.analysis.speed is None else max(1.0 - r.analysis.speed / r.target, 0.0)


@term(worst=1.0, columns=("com_[yz]",))
def heading(r: Rollout) -> float:
    """The angle between the path over the last quarter and the commanded heading (rad)."""
    assert r.recording.settings is not None
    commands = r.recording.settings.schedule.get(
        "heading", ((0.0, r.recording.settings.parameters.get("heading", 0.0)),)
    )
    start = -len(r.recording.time) // 4
    forward, right = (r.recording[name][-1] - r.recording[name][start] for name in ("com_x", "com_z"))
    return abs(float(np.arctan2(-right, forward) - np.radians(commands[-1][1])))


@term()
def touch(r: Rollout) -> float:
    """Above 0.5 if an obstacle was touched, and rising towards 1 with the time in contact."""
    steps = float(r.recording["obstacle.touches"][-1]) if "obstacle.touches" in r.recording else 0.0
    return 1.0 - 0.5 / (1.0 + steps / 20) if steps else 0.0


@term(worst=3.0, columns=("swing.*", "*.toe_?"))
def clearing(r: Rollout) -> float | None:
    """The error with which a swing clears the scheduled `imagined_height` or `imagined_width` by 3 cm, over 0.1 m.

    The swing before it is taken for the usual one.
    """
    assert r.recording.settings is not None
    schedule, errors = r.recording.settings.schedule, []
    for name in BALL.keys() & schedule.keys():
        (time, size), swings = schedule[name][-1], right_swings(r.recording)
        if not 0 < (k := int(np.searchsorted(swings[:, 0], time))) < len(swings):
            return None
        lag, column = swings[k, 0] - swings[k - 1, 0], BALL[name]
        shift = largest_shift(r.recording, r.recording, column, swings[k], lag, np.sign(size))
        errors.append(abs(shift - abs(size) - MARGIN) / 0.1)
    return sum(errors)


@term(columns=("*.pos_[yz]",))
def footholds(r: Rollout) -> float:
    """The RMS distance of the footfalls from the footholds that it came to, in units of 0.1 m, and at most 3."""
    distances = misses(r.recording)
    return min(rms(distances) / 0.1, 3.0) if len(distances) and r.share == 1.0 else 3.0


@term(columns=("com_[yz]",))
def obedience(r: Rollout) -> float:
    """The mean error of the forward velocity from the scheduled speed, sideways too at 0 (m/s). A fall counts 1."""
    assert r.recording.settings is not None
    time, rows = r.recording.time, sorted(r.recording.settings.schedule.get("speed", ()))
    if len(time) < 2:
        return 1.0
    times, speeds = np.reshape([(-1.0, -1.0), *rows], (-1, 2)).T
    command = speeds[np.searchsorted(times, time[1:]) - 1]
    forward, right = (np.diff(r.recording[name]) / time.item(1) for name in ("com_x", "com_z"))
    velocity = (forward + 1j * right) * np.exp(1j * r.recording.get("pelvis_rotation", 0 * time)[1:])
    errors = np.where(command > 0, np.abs(velocity.real - command), np.abs(velocity) * (command == 0))
    return float(r.share * mean(errors)) + 1.0 - r.share

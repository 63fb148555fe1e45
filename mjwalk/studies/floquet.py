"""Estimates a gait's Floquet multipliers: the factors by which small deviations shrink from one stride to the next.

Pairs of runs get opposite kicks from one settled state. Half their difference, once a stride, is a deviation free of
the mean and of second-order terms. A linear map is fitted to those by dynamic mode decomposition (Tu et al. 2014).
"""

import mujoco
import numpy as np

from mjwalk.analysis.measures import Analysis
from mjwalk.arrays import Floats
from mjwalk.engine.runner import Runner
from mjwalk.errors import InputError, SimulationError
from mjwalk.formats.recording import Recording
from mjwalk.gaitfile.gait import Gait, undisturbed

SETTLE, STRIDES, PAIRS = 15.0, 6, 12  # s; strides that are followed; pairs of runs
KICK = 0.04  # m/s or rad/s, the spread of a kick to each joint's rate
RATE_UNIT = 0.1  # s, which makes a rate comparable with an angle
CLEAR = 3.0  # times the noise of an unkicked run, from which a direction counts
FREE = ("pelvis_tx", "pelvis_tz", "pelvis_rotation")  # to which a walker on level ground need not come back


def multipliers(deviations: Floats, noise: float) -> Floats:
    """Return the sizes of the eigenvalues of the map between strides, largest first.

    `deviations` is (run, stride, coordinate), and `noise` is the size of one stride's error in its worst direction.
    """
    before, after = (part.reshape(-1, part.shape[-1]) for part in (deviations[:, :-1], deviations[:, 1:]))
    left, sizes, axes = np.linalg.svd(before, full_matrices=False)
    kept = slice(max(int((sizes > max(CLEAR * noise * np.sqrt(len(before)), 0.02 * sizes[0])).sum()), 1))
    return np.sort(np.abs(np.linalg.eigvals(left[:, kept].T @ after @ axes[kept].T / sizes[kept, None])))[::-1]


def _states(recording: Recording, joints: list[str], since: float) -> Floats:
    """Return the state each time that the centre of mass passes over the standing right foot."""
    from scipy.interpolate import CubicSpline

    time = recording.time
    ahead = CubicSpline(time, recording["com_x"] - recording["leg1_r.pos_x"]).roots(extrapolate=False)
    strikes, lifts, _ = Analysis(recording).contacts["r"]
    first = np.append(ahead, np.inf)[np.searchsorted(ahead, strikes)]
    if not (first < lifts)[1:-1].all():  # In some hops it never does, so the middle of stance serves.
        first = (strikes + lifts) / 2
    columns = [recording[name] for name in joints if name not in FREE]
    columns += [RATE_UNIT * recording[f"{name}_u"] for name in joints]
    return np.asarray(CubicSpline(time, np.column_stack(columns))(first[np.isfinite(first) & (first > since)]))


def floquet(gait: Gait) -> list[float]:
    """Return the sizes of the largest Floquet multipliers over a stride. The gait is stable if all are under 1."""
    runner = Runner(undisturbed(gait).replace(alter={"motor_noise": 0, "sensor_noise": 0}), audit=False)
    joints, kicks = runner.body.joints, np.random.default_rng(0).normal(0, KICK, (PAIRS, len(runner.body.joints)))
    refusal = InputError(f"{gait.label} has no steady cycle, so it has no Floquet multipliers.")

    def follow(kick: Floats) -> Floats:
        runner.restore(settled)
        runner.data.qvel += kick
        mujoco.mj_step1(runner.body.model, runner.data)
        runner.advance((STRIDES + 2) * stride)
        if runner.fell or len(states := _states(runner.recording(), joints, since)) <= STRIDES:
            raise refusal
        return states[1 : STRIDES + 1]  # By the first, a kick has yet to reach the muscles and the nerves' delays.

    try:
        runner.restart()
        runner.advance(SETTLE)
        if runner.fell or not runner["leg1_r.phase"]:
            raise refusal
        stride = float(runner.engine.footfalls[0]["stride"][0])
        runner.advance((0.8 - runner["leg1_r.phase"]) % 1 * stride)  # to the right leg's swing, far from the section
        settled, since = runner.state(), runner.time
        noise = np.linalg.norm(np.diff(follow(0 * kicks[0]), axis=0), 2) / np.sqrt(4 * (STRIDES - 1))
        deviations = np.array([follow(kick) - follow(-kick) for kick in kicks]) / 2
    except SimulationError:
        raise refusal from None
    return list(multipliers(deviations, float(noise)).tolist())

"""Estimates a gait's Floquet multipliers: the factors by which small deviations shrink from one stride to the next.

Pairs of runs get opposite kicks from one settled state. Half their difference, once a stride, is a deviation free of
the mean and of second-order terms. A linear map is fitted to those by dynamic mode decomposition (Tu et al. 2014).
"""

import contextlib

import mujoco
import numpy as np

from mjwalk.analysis.measures import Analysis
from mjwalk.arrays import Floats
from mjwalk.engine.runner import Runner
from mjwalk.errors import InputError, SimulationError, within
from mjwalk.formats.recording import Recording
from mjwalk.gaitfile.gait import Gait, undisturbed

SETTLE, STRIDES, PAIRS = 15.0, 5, 16  # s; strides that are followed; pairs of runs
KICKS = (
    0.06,
    0.02,
    0.007,
)  # m/s or rad/s, the spreads of a kick to each joint's rate; the first that is survived counts
TIMESTEP = (
    0.0004  # s. Events fall on whole steps, and at the usual step that noise hides all but the largest deviations.
)
RATE_UNIT = 0.1  # s, which makes a rate comparable with an angle
CLEAR = 2.0  # times the noise of an unkicked run, from which a direction counts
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


def _settled(runner: Runner) -> float | None:
    """Take a runner onto its cycle, and to the right leg's swing. Return its stride's time if it has one."""
    runner.restart()
    runner.advance(SETTLE)
    if runner.fell or not runner["leg1_r.phase"]:
        return None
    stride = float(runner.engine.footfalls[0]["stride"][0])
    runner.advance((0.8 - runner["leg1_r.phase"]) % 1 * stride)
    return stride


def floquet(gait: Gait, *, seed: int = 0) -> list[float]:
    """Return the sizes of the largest Floquet multipliers over a stride. A stable gait has them all under 1.

    `seed` draws the kicks, so a few seeds show how well the multipliers are known.
    """
    calm = undisturbed(gait).replace(alter={"motor_noise": 0, "sensor_noise": 0})
    runner = Runner(calm, min(TIMESTEP, calm.settings.timestep), audit=False)
    joints, random = runner.body.joints, np.random.default_rng(int(within("The seed", seed, 0, 2**32)))
    if (stride := _settled(runner)) is None:
        raise InputError(f"{gait.label} has no steady cycle, so it has no Floquet multipliers.")
    settled, since, kicks = runner.state(), runner.time, random.standard_normal((PAIRS, len(joints)))

    def follow(kick: Floats) -> Floats:
        runner.restore(settled)
        runner.data.qvel += kick
        mujoco.mj_step1(runner.body.model, runner.data)
        runner.advance((STRIDES + 2) * stride)
        if runner.fell or len(states := _states(runner.recording(), joints, since)) <= STRIDES:
            raise SimulationError("It did not come back to its cycle.")
        return states[1 : STRIDES + 1]  # At the first, much of a kick is still in the muscles and on the nerves.

    for size in KICKS:
        with contextlib.suppress(SimulationError):
            deviations = np.array([follow(kick) - follow(-kick) for kick in size * kicks]) / 2
            noise = np.linalg.norm(np.diff(follow(0 * kicks[0]), axis=0), 2) / np.sqrt(4 * (STRIDES - 1))
            return list(multipliers(deviations, float(noise)).tolist())
    raise InputError(f"{gait.label} does not come back to its cycle from the smallest kicks.")

"""The three reaching studies of Ramadan et al. (2021), with the trunk fixed (Figures 3 to 5)."""

import functools

import numpy as np

from mjwalk.arrays import Floats
from mjwalk.control.voluntary.layout import JOINTS
from mjwalk.gaitfile.gait import Gait
from mjwalk.papers.claims import Claims, new_figure
from mjwalk.parallel import Pool
from mjwalk.studies.reaching import Reach, Reacher

# The poses and ranges are those of the authors' recordings (FlexibleWalker, commit 4194f27), in degrees of `JOINTS`.
CENTRE = (-1, 23, -3, -10)
TARGETS = (
    *((side, 52, -3, 7) for side in (7, 0, -7)),
    *((side, 23, -72, -27) for side in (10, 0, -7)),
    (12, 35, -36, 7),
    (-12, 35, -32, 7),
    *((side, hip, knee, 7) for hip, knee in ((17, -32), (52, -30)) for side in (12, -12)),
)
REACH_TIME = 0.5  # s
DURATIONS = np.linspace(0.1, 0.6, 11)  # s
MOVES, SEEDS, USUAL = 100, range(2, 8), (0.25, 0.3, 0.45, 0.6)  # and the durations that are scored, in s
AUTHORS = np.radians([[-5.7, 6, -59, -21], [5.7, 40, -3, 1]])  # between which random poses are drawn
WALKING = np.radians([[-10, -15, -70, -20], [10, 45, -5, 15]])


def centre_out(gait: Gait) -> tuple[list[Reach], Reacher]:
    """Reach from the centre to each target and back."""
    reacher = Reacher(gait)
    reacher.to_angles(np.radians(CENTRE), 1.0)
    poses = [np.radians(pose) for target in TARGETS for pose in (target, CENTRE)]
    return [reacher.to_angles(pose, REACH_TIME) for pose in poses], reacher


def path_error(reaches: list[Reach]) -> float:
    """The RMS distance of the ankle from its planned place, in metres."""
    return float(np.sqrt(np.mean(np.concatenate([((r.ankle - r.planned_ankle) ** 2).sum(axis=1) for r in reaches]))))


def sinusoids(gait: Gait) -> tuple[Floats, Floats, Floats]:
    """Ten seconds between two poses at 1 Hz: times, angles and the sinusoids that they should follow."""
    low, high = WALKING
    middle, amplitude = (high + low) / 2, 0.35 * (high - low) * [1, 1, -1, 1]
    pull = (2 * np.pi) ** 2 * amplitude
    reacher = Reacher(gait)
    reacher.to_angles(middle - amplitude, 1.0, pull)
    reaches = [reacher.to_angles(middle + sign * amplitude, 0.5, -sign * pull) for sign in (1, -1) * 10]
    time = np.concatenate([reach.time for reach in reaches]) - reaches[0].time[0]
    return (
        time,
        np.concatenate([reach.angles for reach in reaches]),
        middle - amplitude * np.cos(2 * np.pi * time)[:, None],
    )


def _random_errors(gait: Gait, case: tuple[float, int]) -> Floats:
    """Return each joint's mean RMS error in degrees, over random reaches of one duration."""
    (duration, seed), reacher = case, Reacher(gait)
    random = np.random.default_rng(seed)
    reaches = [reacher.to_angles(random.uniform(AUTHORS[0], AUTHORS[1], 4), duration) for _ in range(MOVES)]
    return np.degrees(np.mean([np.sqrt(((r.angles - r.planned_angles) ** 2).mean(axis=0)) for r in reaches], axis=0))


def usual_errors(pool: Pool, gait: Gait) -> Floats:
    """Return the errors of random reaches, indexed by seed, duration and joint."""
    errors = pool.map(functools.partial(_random_errors, gait), [(d, seed) for seed in SEEDS for d in USUAL])
    return np.reshape(errors, (len(SEEDS), len(USUAL), -1))


def _rate_accuracy(claims: Claims, gait: Gait) -> tuple[list[Reach], Reacher]:
    reaches, reacher = centre_out(gait)
    lengths = [np.linalg.norm(np.diff(r.planned_ankle, axis=0), axis=1).sum() for r in reaches]
    label = f"Centre-out reaches of {min(lengths):.2f} to {max(lengths):.2f} m: RMS distance from the planned path (mm)"
    with claims.touched("The authors' own recording gives 14 mm."):
        claims.at_most(label, 3, 1000 * path_error(reaches), key="centre-out")
    scored, stem = usual_errors(claims.pool, gait), "Random reaches of 0.25 s or more"
    legs, ankles = scored[..., :3].max(axis=(1, 2)), scored[..., 3].min(axis=1)
    claims.share(
        f"{stem}: hip and knee within 1 degree (worst {legs.max():.3g}), of 6 seeds",
        (legs < 1).tolist(),
        key="reach-hip-and-knee",
    )
    claims.share(
        f"{stem}: ankle within 2 degrees at best (worst {ankles.max():.3g}), of 6 seeds",
        (ankles <= 2).tolist(),
        key="reach-ankle",
    )
    return reaches, reacher


def rate_further(claims: Claims, gait: Gait) -> None:
    _rate_accuracy(claims, gait)
    _, angles, wanted = sinusoids(gait)
    errors = np.degrees(np.sqrt(((angles - wanted) ** 2).mean(axis=0)))
    claims.at_most("1 Hz sinusoids: largest RMS error of hip and knee (deg)", 1, float(errors[:3].max()))


def rate(claims: Claims, gait: Gait) -> None:
    reaches, reacher = _rate_accuracy(claims, gait)
    figure, axes = new_figure(1, 1, width=6, height=4.5)
    for reach in reaches:
        axes.plot(*reach.ankle.T[:2], color="C0")
        axes.plot(*reach.planned_ankle.T[:2], "k--", linewidth=0.7)
    axes.set(xlabel="Forward of the hip (m)", ylabel="Above the hip (m)", aspect="equal")
    claims.figure("reaches", "Figure 3: planned (dashed) and actual ankle paths", figure)
    claims.video("reaches", reacher.simulation.recording)

    time, angles, wanted = sinusoids(gait)
    figure, rows = new_figure(len(JOINTS), 1, height=1.4, sharex=True)
    for axes, joint, actual, planned in zip(rows, JOINTS, angles.T, wanted.T, strict=True):
        axes.plot(time, np.degrees(actual), "C0", time, np.degrees(planned), "k--")
        axes.set_ylabel(f"{joint}\n(deg)")
    rows[-1].set_xlabel("Time (s)")
    claims.figure("sinusoids", "Figure 4: sinusoids (dashed) and the joints", figure)

    errors = claims.pool.map(
        functools.partial(_random_errors, gait), [(duration, 1) for duration in DURATIONS.tolist()]
    )
    figure, axes = new_figure(1, 1, width=6)
    axes.semilogy(DURATIONS, errors, "o-", label=JOINTS)
    axes.set(xlabel="Duration (s)", ylabel="RMS error (deg)")
    axes.legend(frameon=False)
    claims.figure("random", "Figure 5: errors of random reaches", figure)

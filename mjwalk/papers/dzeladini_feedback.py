"""Dzeladini et al. (2014), sections 3.2 and 3.3.1: what happens as predictors take the place of feedback.

Each gait here has passive predictors, and no gain is retuned.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from mjwalk import parallel
from mjwalk.arrays import Floats
from mjwalk.control.reflex import MUSCLE_PATHWAYS, PATHWAYS
from mjwalk.errors import SimulationError
from mjwalk.gaitfile.gait import Gait
from mjwalk.papers.claims import Claims, new_figure
from mjwalk.studies.checks import lasting_speed
from mjwalk.studies.push_limits import Protocol, limit_map
from mjwalk.studies.steady import steady_measures

DURATION = 15.0  # s
SHARES = np.arange(1, 11) / 10  # of the predictor in a pathway
FROM_MUSCLES = list(PATHWAYS)[:MUSCLE_PATHWAYS]
TO_ANKLE = ("soleus_force", "tib_ant_soleus", "tib_ant_length")
BALANCE = ("iliopsoas_balance", "hamstrings_balance", "glut_max_balance")
# The paper's order for its least feedback, from the foot upwards, and whether each has the constant predictor.
REPLACED = dict.fromkeys((*TO_ANKLE, "gastroc_force"), True) | dict.fromkeys(FROM_MUSCLES[4:], False)
REPLACED |= {"vasti_unloading": True, "iliopsoas_lean": True}
KEYS = ("cost_of_transport", "speed", "stride_length")
TABLED = 7  # Table 4 has "the 7 best gaits, in terms of the number of feedback pathways that can be replaced"
PUSHES = Protocol(0.25, 2, (20, 5))


class Study(NamedTuple):
    oscillators: Floats
    """(pathway, share, key), as a ratio to pure feedback. From the first share that falls, NaN."""
    constants: Floats
    """The results of replacing each pathway from a muscle by a constant, by pathway, share and measure."""
    least: list[float]
    """The feedback that is left of the muscles' pathways and of all, when each in turn is replaced as far as walks."""
    pushes: list[float]
    """The mean push survived with all feedback, with the least, and with each balance pathway replaced; or NaN."""


def feedback_share(gait: Gait, names: Collection[str] = PATHWAYS) -> float:
    return float(np.mean([gait.parameters[f"{name}.alpha"] for name in names]))


def mixed(gait: Gait, name: str, share: float, constant: bool) -> Gait:
    return gait.replace(parameters={f"{name}.alpha": round(1 - share, 6), f"{name}.constant": float(constant)})


def _measures(gait: Gait) -> Floats:
    try:
        found = steady_measures(gait.run(DURATION))
    except SimulationError:
        found = {}
    return np.array([found.get(key) for key in KEYS], dtype=float)


def scan(gait: Gait, name: str, constant: bool) -> Floats:
    """Return the KEYS at each of the SHARES of a predictor in one pathway, and NaN from the first that falls."""
    rows = np.full((len(SHARES), len(KEYS)), np.nan)
    for k, share in enumerate(SHARES.tolist()):
        rows[k] = _measures(mixed(gait, name, share, constant))
        if np.isnan(rows[k, 0]):
            break
    return rows


def least_feedback(gait: Gait) -> Gait:
    for name, constant in REPLACED.items():
        trials = (mixed(gait, name, share, constant) for share in SHARES[::-1].tolist())
        gait = next((trial for trial in trials if lasting_speed(trial, DURATION)), gait)
    return gait


def mean_push(gait: Gait) -> float:
    if not lasting_speed(gait, DURATION):
        return np.nan
    with parallel.pool(1) as pool:
        return float(np.mean(list(limit_map(gait, PUSHES, pool).values())))


def study(gait: Gait) -> Study:
    usual, least = _measures(gait), least_feedback(gait)
    return Study(
        np.array([scan(gait, name, False) for name in PATHWAYS]) / usual,
        np.array([scan(gait, name, True) for name in FROM_MUSCLES]) / usual,
        [feedback_share(least, names) for names in (FROM_MUSCLES, PATHWAYS)],
        list(map(mean_push, (gait, least, *(mixed(gait, name, 1.0, False) for name in BALANCE)))),
    )


def rate(claims: Claims, gaits: Sequence[Gait]) -> Gait:
    """Return the gait whose muscle pathways are the least sensitive."""
    oscillators, constants, least, pushes = map(np.array, zip(*claims.pool.map(study, gaits), strict=True))
    order = list(PATHWAYS)
    sensitivity = np.isnan(oscillators[..., 0]).mean(axis=2)  # the least alpha that still walks
    tabled = sensitivity[np.argsort((sensitivity > 0).sum(axis=1), kind="stable")[:TABLED]]
    ankle, balance = (tabled[:, [order.index(name) for name in names]].ravel() for names in (TO_ANKLE, BALANCE))
    with claims.touched("Of those, the seven with the most pathways that can be replaced, as in Table 4."):
        claims.share(
            "An oscillator can wholly replace a pathway to an ankle muscle", (ankle == 0).tolist(), key="replace-ankle"
        )
        sensitive = tabled[:, order.index("iliopsoas_hamstrings")] > 0
        claims.share(
            "It cannot replace that from the hamstrings to the hip flexors",
            sensitive.tolist(),
            key="replace-hamstrings",
        )
        claims.share(
            "It can replace one of the trunk's balance pathways in steady walking",
            (balance == 0).tolist(),
            key="replace-balance",
        )
    ratios = (pushes[:, 2:] / pushes[:, :1]).ravel()
    ratios = ratios[np.isfinite(ratios)]
    claims.share(
        f"Such a gait falls at half the push or less (median {np.median(ratios):.2f})",
        (ratios <= 0.5).tolist(),
        key="balance-push",
    )
    _rate_trends(claims, oscillators[:, :MUSCLE_PATHWAYS], constants)
    label = (
        f"With no retuning, a gait walks on 35 % of its muscle feedback (median {100 * np.median(least[:, 0]):.0f} %)"
    )
    claims.share(label, (least[:, 0] <= 0.35).tolist(), 0.1, key="least-feedback")
    before, after = np.nanmean(pushes[:, :2], axis=0)
    label = f"That least feedback lowers the push survived (on average from {before:.0f} to {after:.0f} N)"
    claims.share(label, (pushes[:, 1] < pushes[:, 0]).tolist(), key="least-feedback-push")

    figure, axes = new_figure(1, 1, height=4.5)
    image = axes.imshow(sensitivity, cmap="Reds", vmin=0, vmax=1)
    figure.colorbar(image, shrink=0.7, label="least share of feedback that walks")
    axes.set_xticks(range(len(order)), order, rotation=40, ha="right")
    axes.set_yticks(range(len(gaits)), [f"swarm/{gait.name}" for gait in gaits])
    claims.figure("sensitivity", "Table 4: feedback sensitivity", figure)
    _draw_trends(claims, constants[0], oscillators[0])
    return gaits[int(sensitivity[:, :MUSCLE_PATHWAYS].mean(axis=1).argmin())]


def _rate_trends(claims: Claims, oscillators: Floats, constants: Floats) -> None:
    """Figure 6. A mix that falls counts as the largest effect."""
    small, large = (
        np.nan_to_num(np.abs(sweeps[..., 0] - 1), nan=1.0).mean(axis=2).ravel() for sweeps in (oscillators, constants)
    )
    claims.share(
        "A constant changes a muscle pathway's gait more than an oscillator",
        (large > small).tolist(),
        key="constant-against-oscillator",
    )
    costs = oscillators[..., 0][np.isfinite(oscillators[..., 0])]
    claims.share(
        "A mix with an oscillator that walks changes the cost by under 5 %",
        (np.abs(costs - 1) < 0.05).tolist(),
        key="oscillator-cost",
    )

    def last(name: str) -> Floats:
        """Return each gait's ratios at the largest share that walks, if any does."""
        walking = [rows[np.isfinite(rows[:, 0])] for rows in constants[:, FROM_MUSCLES.index(name)]]
        return np.array([rows[-1] for rows in walking if len(rows)]).reshape(-1, len(KEYS))

    _, speed, length = last("soleus_force").T
    claims.share(
        "A constant in the soleus's pathway lowers speed and stride length",
        ((speed < 1) & (length < 1)).tolist(),
        key="constant-soleus",
    )
    with claims.touched("That pathway excites here."):
        _, speed, length = last("iliopsoas_length").T
        label = "One in the hip flexors' length pathway lowers speed, and changes stride length less"
        claims.share(label, ((speed < 1) & (np.abs(length - 1) < 1 - speed)).tolist(), key="constant-hip-flexors")


def _draw_trends(claims: Claims, *sweeps: Floats) -> None:
    figure, grid = new_figure(2, len(KEYS), sharex=True, sharey="col")
    for row, kind, sweep in zip(grid, ("constant", "oscillator"), sweeps, strict=True):
        for k, axes in enumerate(row):
            for name, ratios in zip(FROM_MUSCLES, sweep, strict=False):
                axes.plot(SHARES, ratios[:, k], ".-", label=name if axes is grid[0, 0] else None)
            axes.set(title=f"{KEYS[k].replace('_', ' ')}, {kind}")
    figure.supxlabel("Share of the predictor, 1 - alpha; a line ends where the gait falls")
    figure.supylabel("Over that with pure feedback")
    figure.legend(loc="outside right center", frameon=False)
    claims.figure("sweeps", "Figure 6: one pathway at a time, in swarm/1", figure)

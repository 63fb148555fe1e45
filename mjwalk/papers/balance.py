"""Published experiments on people's balance, beside the adult, in the plane and in 3D, and `voluntary-walk`.

docs/scorecard.md has the sources. A figure that we could not check in its source makes a row on direction. Events are
those of the right leg, so after its toe-off and in its swing the left leg stands.
"""

import contextlib
from collections.abc import Sequence

import numpy as np

from mjwalk.arrays import Floats
from mjwalk.bodies.legs import is_planar
from mjwalk.gaitfile.all_muscles import parts_of
from mjwalk.gaitfile.gait import Gait, load
from mjwalk.papers import balance_steady
from mjwalk.papers.claims import MOST, Claims
from mjwalk.studies.perturbation import tally_study
from mjwalk.studies.perturbation.conditions import as_list, conditions_of
from mjwalk.studies.perturbation.differences import STEP_FIELDS, TIMES
from mjwalk.studies.perturbation.tally import CHANGE, EARLY, TRIAL, Tally

REPEATS, PUSHES = 10, "4%,8%,12%,16%"
PRACTISED = {
    "adult-walk": ("push", "trip", "slip", "belt", "drop"),
    "adult-walk-3d": ("push",),
    "voluntary-walk": ("push",),
}
BUILT_ON = {
    "adult-walk": ("ankle", "catch"),
    "adult-walk-3d": ("ankle", "catch", "placement"),
    "voluntary-walk": ("placement",),
}
"""The findings on people for which each controller has a pathway."""
FIRING = 0.01  # of excitation, from which a muscle has responded


class _Card:
    """Adds one gait's rows to the scorecard."""

    def __init__(self, claims: Claims, gait: Gait) -> None:
        self.claims, self.gait = claims, gait

    def study(self, kind: str, sizes: str, at: str = "", direction: str = "") -> list[Tally]:
        events, ways = (as_list(text or None) for text in (at, direction))
        return tally_study(self.gait, conditions_of(kind, as_list(sizes), events, ways, None, None), REPEATS)

    def guided(self, finding: str) -> contextlib.AbstractContextManager[None]:
        if finding in BUILT_ON[self.gait.name]:
            return self.claims.calibration("a pathway")
        return (
            self.claims.calibration("the search's trials")
            if finding in PRACTISED[self.gait.name]
            else contextlib.nullcontext()
        )

    def row(self, claim: str, people: str, measured: object, met: object) -> None:
        self.claims.claim(f"{self.gait.name}: {claim}", people, measured, met, kind="direction")

    def signs(self, claim: str, changes: Sequence[Floats], signs: Sequence[int]) -> None:
        """Add a row that is met if each change, as its mean and spread, is resolved and has its sign."""
        met = all(sign * mean > 2 * sd for (mean, sd), sign in zip(changes, signs, strict=True))
        people = ", ".join("more" if sign > 0 else "less" for sign in signs)
        self.row(claim, people, ", ".join(f"{mean:+.2g}" for mean, _ in changes), met)

    def count(self, claim: str, tallies: Sequence[Tally], outcome: str) -> None:
        """Add a row on how many trials had an outcome: `upright`, or a trip's strategy."""
        total = sum(tally.counts["trials"] for tally in tallies)
        falls, found = (sum(tally.counts[key] for tally in tallies) for key in ("falls", outcome))
        found = total - falls if outcome == "upright" else found
        self.row(claim, f"in {100 * MOST:g} %", f"{found} of {total}", found >= MOST * total > 0)


def _index(tally: Tally, signal: str) -> int:
    return [each.name for each in tally.signals].index(signal)


def _change(tally: Tally, signal: str, start: float = 0.0, end: float = 0.4) -> Floats:
    """Return a signal's mean change over a time after the onset, and its typical spread over the repeats then."""
    span, k = (start < TIMES) & (end + 1e-9 > TIMES), _index(tally, signal)
    return np.nan_to_num([tally.curves.mean[CHANGE, k, span].mean(), tally.curves.sd[CHANGE, k, span].mean()])


def _step(tally: Tally, field: str, step: int = 1) -> Floats:
    return np.array([values[CHANGE, step, STEP_FIELDS.index(field)] for values in (tally.steps.mean, tally.steps.sd)])


def _pushes(card: _Card) -> None:
    """Vlutters et al. (2016, 2018) push the pelvis at toe-off."""
    tallies = card.study("push", PUSHES, "toe-off", "forward,backward")
    ways = tallies[: len(tallies) // 2], tallies[len(tallies) // 2 :]
    largest = [way[-1] for way in ways]
    with card.guided("push"):
        card.count("It survives pushes of 16 % of weight, forward and back", largest, "upright")
    with card.guided("ankle"):
        moments = [_change(tally, "ankle_moment_l") for tally in largest]
        card.signs("Stance ankle moment after a push forward, and back (N m/kg)", moments, (1, -1))
        card.signs("Stance soleus after a push forward", [_change(largest[0], "soleus_l")], (1,))
        growth = np.array([[_change(tally, "ankle_moment_l")[0] for tally in way] for way in ways]) * [[1], [-1]]
        rising = np.diff(growth, prepend=0.0) > 0
        card.row(
            "The ankle's response grows with each larger push", "all", f"{rising.sum()} of {rising.size}", rising.all()
        )
    hips = [_change(tally, "hip_moment_l") for tally in largest]
    card.signs("Stance hip extensor moment after a push forward, and back (N m/kg)", hips, (-1, 1))
    swing = [_change(largest[0], "hip_moment_r", *span) for span in ((0.05, 0.2), (0.25, 0.4))]
    card.signs("Swing hip extensor moment after a push forward, early and late (N m/kg)", swing, (-1, 1))
    moved = max(abs(_step(tally, "forward")[0] / _step(tally, "margin_forward")[0]) for tally in largest)
    card.row(
        "First foot's shift from the centre of mass, over the margin's, fore and aft",
        "under 0.33",
        moved,
        moved < 1 / 3,
    )


def _sideways(card: _Card) -> None:
    left, late_left, right, late_right = card.study("push", "12%", "toe-off,swing:60%", "left,right")
    with card.guided("placement"):
        places = [_step(tally, "side") for tally in (right, left)]
        card.signs("First foot's place to the right, after a push to the right, and left (m)", places, (1, -1))
    late = np.abs([_step(tally, "side")[0] for tally in (late_right, late_left)]).sum() / np.abs(places)[:, 0].sum()
    card.row("That shift after a late push, over that after one at toe-off", "under 1", float(late), late < 1)


def _trips(card: _Card) -> None:
    """Schillings et al. (2000), Pijnappels et al. (2004, 2005) and Shirota et al. (2011) catch the swinging foot."""
    phases = (10, 15, 20, 25, 35, 45, 50, 55, 65, 75)
    tallies = card.study("trip", "0.05,0.15,0.3", ",".join(f"swing:{phase}%" for phase in phases))
    usual = dict(zip(phases, tallies[1::3], strict=True))
    with card.guided("trip"):
        card.count("It survives a trip of 0.15 s", list(usual.values()), "upright")
    with card.guided("catch"):
        card.count("It lifts the foot over after an early trip", [usual[p] for p in phases if p <= 25], "lifted")
        card.count("It lowers the foot after a late trip", [usual[p] for p in phases if p >= 55], "lowered")
    short, long = (sum(tally.counts["lifted"] for tally in tallies[k::3]) for k in (0, 2))
    card.row(
        "Trips with the foot lifted over, held for 0.05 s and for 0.3 s", "fewer", f"{short}, {long}", long < short
    )
    card.signs(
        "Knee extensor moment of a leg that is tripped early (N m/kg)",
        [_change(usual[20], "knee_moment_r", 0, 0.2)],
        (-1,),
    )
    middle, mass = usual[50], card.gait.run(0.1).info["mass"]
    for claim, signal, people, scale, kind in (
        ("forward angular momentum gained (kg m^2/s)", "angular_momentum", 11.4, 1.0, CHANGE),
        ("peak plantarflexor moment in stance (N m)", "ankle_moment_l", 204.0, mass, TRIAL),
        ("peak knee flexor moment in stance (N m)", "knee_moment_l", 54.0, -mass, TRIAL),
        ("peak hip extensor moment in stance (N m)", "hip_moment_l", 52.0, mass, TRIAL),
    ):
        mean, sd = (values[kind, _index(middle, signal), EARLY] for values in (middle.curves.mean, middle.curves.sd))
        peak, name = np.nanargmax(scale * mean), f"{card.gait.name}: Tripped in mid-swing, {claim}"
        balance_steady.on_size(card.claims, name, (people, 0.0), scale * mean[peak], abs(scale) * sd[peak])


def _ground(card: _Card) -> None:
    """Rate the slip of Cham and Redfern (2001), the belt of Sloot et al. (2015) and van der Linden's drop (2007)."""
    mild, oil = card.study("slip", "0.15,0.1")
    with card.guided("slip"):
        card.count("It survives a slip on a friction of 0.15", [mild], "upright")
    moments = [_change(oil, f"{joint}_moment_r", 0.19, 0.35) for joint in ("knee", "hip")]
    card.signs("Knee and hip extensor moments, 190 to 350 ms into a slip on 0.1 (N m/kg)", moments, (-1, 1))

    belts = card.study("belt", "-0.5,0.1,0.3,0.5")
    with card.guided("belt"):
        card.count("It survives a belt's change of 0.5 m/s, both ways", [belts[0], belts[-1]], "upright")
    slower, *faster = (_change(tally, "soleus_r", 0.1, 0.3) for tally in belts)
    card.signs("Soleus on a belt that speeds up, and slows", [faster[-1], slower], (1, -1))
    rising = np.diff([mean for mean, _ in faster], prepend=0.0) > 0
    card.row(
        "The soleus's response grows with the belt's change", "all", f"{rising.sum()} of {rising.size}", rising.all()
    )

    (drop,) = card.study("drop", "0.05")
    with card.guided("drop"):
        card.count("It survives a hidden drop of 5 cm", [drop], "upright")
    falling = (TIMES > 0) & (max(np.nan_to_num(_step(drop, "strike", 0)[0]), 0.011) > TIMES)
    for muscle in ("gastroc", "vasti"):
        fired = float(drop.curves.mean[CHANGE, _index(drop, f"{muscle}_r"), falling].max())
        card.row(
            f"Rise of the excitation of {muscle} before the foot lands in that drop", "more", fired, fired > FIRING
        )


def reproduce(claims: Claims) -> None:
    for gait in map(load, PRACTISED):
        card = _Card(claims, gait)
        _pushes(card)
        if not is_planar(parts_of(gait.settings.body).joints):
            _sideways(card)
        _trips(card)
        _ground(card)
        balance_steady.rate(claims, gait)

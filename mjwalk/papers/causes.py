"""Why a published claim is missed. The brackets name the experiment of scripts/explain_misses.py that showed it."""

import re

_OWN_BASE = "The gait under the mix decides it: on reflex-walk, {} (other_base)."
_DAMPERS = "The limiters' dampers make the peaks: at 15 for the hip and 4 for the knee, {} (limiters)."
_LOCAL = (
    "The search from the untuned start ends in a poorer optimum, of cost 142: from spinal-walk, the same cost falls to "
    "103, {} (papers_cost)."
)
_NO_APPROACH = (
    "Eq. 24 does not plan the steps before an obstacle: without that planning, voluntary-walk {} (obstacles)."
)
# For each paper, a pattern that a claim begins with, and the cause.
CAUSES = {
    "ramadan": {
        r"3\d\d N (lateral|medial)": "Its tuning trades them against the other trials: after a search on the pushes "
        "alone, it takes 11 of 12 each way, and fewer of the backward ones (pushes).",
        "Centre-out": "The inverse muscle of Eq. 14 neglects passive force: allowing for it halves the error, and the "
        "planned lengths and velocities lower it to 4.1 mm (reaches).",
        "Random reaches.*ankle": "Eq. 14 neglects passive force and takes a delayed velocity: without those two, the "
        "ankle's error falls from 8.5 to 2.1 degrees (reaches).",
        "Random reaches.*hip": "Eq. 14 neglects passive force and takes a delayed velocity: without those two, the "
        "worst error of hip and knee is 0.97 degrees (reaches).",
        "Hurdles|After those hurdles": _NO_APPROACH.format("also fails at 9 of 20 hurdles"),
        "Posts": _NO_APPROACH.format("also hits 19 of 20 posts"),
        "Speed gained": "The foot placement that keeps it steady also holds its speed: with Eq. 1's gains on speed 0.3 "
        "higher, the same lean gains only half as much (lean).",
        "Cadence against": "The tuned foot placement lengthens a faster step too little: with Eq. 1's gains on speed "
        "0.3 higher, the cadence falls with speed (lean).",
    },
    "bunz": {
        "spinal-walk-back: stride": "Nothing in its objective asks for quick steps: a search that does ends at 0.91 m "
        "and 0.75 s, for 6 % more energy than its control (backward_cadence).",
        "walk-unguided: speed": _LOCAL.format("at 1.18 m/s"),
        "walk-unguided: R": _LOCAL.format("with an R of 0.98 at the knee and 0.97 at the ankle"),
        "walk-unguided: shifts": _LOCAL.format("with shifts of 3 % or less"),
        "First and second walk": "The paper's cost gives no straight knee on this body: the unguided walk crouches, "
        "and on that cost spinal-walk keeps 16 to 19 degrees and a vasti peak of about 0.4 (papers_cost).",
        "Skipping": "A search keeps the kind of gait from which it begins: of three for a skip, one still walked, one "
        "still hopped, and one fell (other_gaits).",
        "Backward running": "A search keeps the kind of gait from which it begins: of two for a backward run, one "
        "still walked and one still hopped (other_gaits).",
    },
    "dzeladini": {
        "Their cost": "The swarms stop short of the least cost: on level ground, CMA-ES takes three of their gaits "
        "down to 3.0 J/(kg m) (objectives).",
        "Their ratio of (stride|stance)": "Least energy favours a stance of 56 % on this body: a search for the golden "
        "61.8 % finds it, for 9 to 23 % more energy (objectives).",
        "Some have the ankle": "All ten land on the heel, and three that were tuned to land on their toes flex early "
        "but still have one hump in the moment (objectives).",
        "Each muscle pathway correlates": "In five gaits the vasti's force differs from stride to stride, so that even "
        "its own mean cycle correlates at only 0.80 to 0.93 (predictors).",
        "Four signals": "These gaits have more distinct bursts: five signals reach 0.98 in eight of them, and six in "
        "all (predictors).",
        "It cannot replace": "That pathway gives timing here, and no correction: eight gaits fall without it, and all "
        "with a constant in its place, but none with an oscillator (replacements).",
        "A constant changes": "Nearly all exceptions are pathways that hardly matter here: even a constant changes the "
        "cost by under 1 % (constants).",
        "Such a gait falls at half": "The two other balance pathways make up for the one that is replaced: with all "
        "three replaced, no gait walks (replacements).",
        "Speeds of the four": _OWN_BASE.format("the maps span 0.30 to 1.52 m/s"),
        "Cells of the maps": _OWN_BASE.format("hip-a has the fewest, 13 against 26 to 35"),
        "cpg-biarticular: stride length": _OWN_BASE.format("the stride shortens from 1.58 to 1.37 m"),
        "cpg-hip-a: change of stride": _OWN_BASE.format("the stride changes by under 1 %"),
        "cpg-ankle: speed": "The map's line is decided by frequencies far from the learnt one: within 10 % of that, a "
        "higher frequency brings the soleus's burst earlier and lowers the speed, as in the paper (ankle_timing).",
        "cpg-hip-b: speed": "The hip flexors' length pathway cannot slow it: in a gait retuned with that pathway "
        "inhibiting, its amplitude alone changes the speed by 0.01 m/s (inhibition).",
        "Widest change of speed by frequency": "Up to the learnt frequency the two have the same speeds, but hip-a "
        "falls at 1.2 times that, while hip-b speeds up further (hip_models).",
        "cpg-hip-b: change of stride": "The gait under the mix decides it: in one whose hip flexors' length pathway "
        "inhibits, the stride changes by 1 % (inhibition).",
    },
    "ohgane": {
        "They are survived on consecutive": "Our reading walks too slowly to spare the speed: it falls at 0.60 and "
        "0.63 m/s, and takes the series once a stronger ankle brings it to 0.67 (ankle_gain).",
        "Peak hip torque": _DAMPERS.format("this one is 0.12"),
        "Peak knee torque": _DAMPERS.format("this one is under 0.19"),
        "Peak hip and ankle torque": _DAMPERS.format("the hip's ratio is 1.21"),
    },
}


def cause_of(paper: str, claim: str) -> str:
    """Empty if none is known."""
    return next((cause for pattern, cause in CAUSES.get(paper, {}).items() if re.match(pattern, claim)), "")

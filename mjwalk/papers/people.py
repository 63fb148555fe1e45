"""Published results on people, beside what `reflex-walk` does once it has adapted. docs/people.md has the sources.

The objective of `mjwalk adapt` was fixed before any of these was measured. Every pass mark is ours.
"""

import math
from collections.abc import Mapping

import numpy as np

from mjwalk.analysis.measures import Analysis
from mjwalk.arrays import Floats
from mjwalk.gaitfile.gait import Gait
from mjwalk.papers import people_stepping
from mjwalk.papers.claims import Claims, new_figure
from mjwalk.papers.people_gaits import BRACES, MASS, PACKS, SPEEDS, SPRINGS, adapted_gaits
from mjwalk.studies.steady import MEASURES, steady_measures

DURATION = 30.0  # s
STANDING = 1.51  # W/kg
CADENCES = {"speed-84": 86, "level": 107, "speed-149": 123}
PEOPLES_COST = ((0.67, 0.86, 1.06, 1.25, 1.44, 1.64, 1.83), (2.8, 2.5, 2.2, 2.2, 2.4, 2.7, 3.1))  # m/s; J/(kg m)
PEOPLES_SLOPES = {"down-10": 0.45, "down-5": 0.66, "level": 1.0, "up-5": 1.44, "up-10": 1.96}
EXTRAS = ("dorsiflexion", "ankle_power", "stance_knee", "right_soleus")


def measure(gait: Gait | None) -> dict[str, float]:
    """Each is NaN without a gait, so that its rows are missed."""
    if gait is None:
        return dict.fromkeys((*MEASURES, *EXTRAS), math.nan)
    analysis = Analysis(recording := gait.run(DURATION))
    curves = [analysis.mean_cycle(name) for name in ("ankle", "ankle_power")]
    extras = [*(curve.max() for curve in curves if curve is not None), np.degrees(np.mean(analysis.stance_knees))]  # type: ignore[arg-type]
    extras.append(recording["soleus_r.activation"][analysis.steady].mean())
    found = steady_measures(recording) | dict(zip(EXTRAS, extras, strict=True))
    return {key: math.nan if value is None else float(value) for key, value in found.items()}


class Results:
    def __init__(self, measures: Mapping[str, Mapping[str, float]]) -> None:
        self._measures = measures

    def __call__(self, key: str, *names: str) -> Floats:
        return np.array([self._measures[name][key] for name in names])

    def change(self, name: str, key: str = "cost_of_transport", base: str = "level") -> float:
        """In per cent."""
        return 100 * (self._measures[name][key] / self._measures[base][key] - 1)


def reproduce(claims: Claims) -> None:
    gaits = adapted_gaits(claims.folder / "people" if claims.afresh else None, claims.pool)
    results = Results(dict(zip(gaits, claims.pool.map(measure, list(gaits.values())), strict=True)))
    figure, (by_speed, by_slope, by_spring) = new_figure(1, 3, height=3.5)
    by_speed.plot(*PEOPLES_COST, "o-", color="0.6", label="people")
    by_speed.plot(*_speeds(claims, results), "o-", color="C3", label="reflex-walk, adapted")
    by_speed.set(xlabel="Speed (m/s)", ylabel="Net cost (J/(kg m))")
    by_speed.legend(frameon=False)
    grades, costs = np.linspace(-10, 10, 5), results("cost_of_transport", *PEOPLES_SLOPES)
    by_slope.plot(grades, PEOPLES_SLOPES.values(), "o-", color="0.6")
    by_slope.plot(grades, costs / costs[2], "o-", color="C3")
    by_slope.set(xlabel="Grade (%)", ylabel="Cost over that on the level")
    _slopes_and_loads(claims, results)
    by_spring.plot([0, *SPRINGS], [0, *_devices(claims, results)], "o-", color="C3")
    by_spring.set(xlabel="Clutched ankle spring (N m/rad)", ylabel="Change of cost (%)")
    _impairments(claims, results)
    people_stepping.rate(claims)
    claims.figure("costs", "Cost against speed, slope and a spring's stiffness", figure)
    for name in ("up-10", "pack-30", "weak-free", "contracture"):
        if gait := gaits[name]:
            claims.video(name, lambda gait=gait: gait.run(8.0))  # type: ignore[misc]


def _speeds(claims: Claims, results: Results) -> tuple[Floats, Floats]:
    names = [f"speed-{100 * speed:.0f}" for speed in SPEEDS]
    names.insert(3, "level")
    speed, cost, cadence = (results(key, *names) for key in ("speed", "cost_of_transport", "cadence"))
    claims.between("Least net cost (J/(kg m))", "1.6 to 2.4", float(cost.min()), 1.6, 3.0)
    for label, costs, people, low, high in (
        ("net", cost, 1.0, 0.8, 1.3),
        ("gross", cost + STANDING / speed, 1.35, 1.2, 1.5),
    ):
        claims.between(f"Speed of the least {label} cost (m/s)", people, float(speed[costs.argmin()]), low, high)
    claims.between("Net cost at 1.83 m/s over that at 1.26", 1.37, float(cost[-1] / cost[3]), 1.15, 1.6)
    logs = np.log([speed, cadence])
    claims.between("Exponent of cadence against speed", 0.49, float(np.cov(logs)[0, 1] / np.cov(logs)[0, 0]), 0.4, 0.7)
    for name, people in CADENCES.items():
        label = f"Cadence at {(name[6:] and int(name[6:]) / 100) or 1.26} m/s (steps/min)"
        claims.near(label, people, float(results("cadence", name)[0]), 0.1 * people)
    return speed, cost


def _slopes_and_loads(claims: Claims, results: Results) -> None:
    for grade in (10, 5):
        name = f"down-{grade}"
        claims.between(
            f"Cost {grade} % downhill over level", PEOPLES_SLOPES[name], 1 + results.change(name) / 100, 0, 1
        )
    claims.between("Cost 10 % uphill over level", PEOPLES_SLOPES["up-10"], 1 + results.change("up-10") / 100, 1.5, 2.4)
    packs = ("level", *(f"pack-{kg}" for kg in PACKS))
    watts = np.diff(MASS * results("cost_of_transport", *packs) * results("speed", *packs)) / np.diff([0, *PACKS])
    met = np.all((watts >= 3) & (watts <= 10))
    claims.claim("Each kilogram of a backpack, up to 15 and to 30 kg (W)", 7.6, watts.tolist(), met, "3 to 10, for")
    claims.between("16 kg at the waist: cost (%)", 32, results.change("waist-16"), 15, 45)
    waist, thighs, feet = (results.change(f"{place}-8") for place in ("waist", "thighs", "feet"))
    claims.claim(
        "8 kg on the thighs, and at the waist: cost (%)", [30, 14], [thighs, waist], thighs > waist, "dearer, for"
    )
    claims.claim(
        "8 kg on the feet, and at the waist: cost (%)", [68, 14], [feet, waist], feet >= 2 * waist > 0, "twice, for"
    )
    slower = [results.change(f"feet-{kg}", "cadence") for kg in (4, 8)]
    claims.claim("4 and 8 kg on the feet: cadence (%)", [-7, -11], slower, all(x < 0 for x in slower), "falling, for")


def _devices(claims: Claims, results: Results) -> list[float]:
    off = "exoskeleton-off"
    with claims.touched("The torque's four parameters were tuned with the gait."):
        saving = results.change("exoskeleton-tuned", base=off)
        claims.between("One powered ankle, against zero torque: cost (%)", -24, saving, -35, -10)
    both = [results.change("exoskeleton-fixed", key, off) for key in ("cost_of_transport", "right_soleus")]
    label = "0.75 N m/kg at 48 % of the stride: cost, and soleus activity (%)"
    claims.claim(label, [-17, -41], both, all(x < 0 for x in both), "falling, for")
    with claims.touched("The springs have no mass."):
        costs = [results.change(f"spring-{k}") for k in SPRINGS]
        best = SPRINGS[int(np.argmin(costs))] if np.min(costs) < 0 else 0
        claims.between("Best clutched ankle spring (N m/rad)", "50 or more", best, 50, 250)
        claims.between("Its cost (%)", -7.2, float(np.min(costs)), -12, -3)
    return costs


def _impairments(claims: Claims, results: Results) -> None:
    def direction(claim: str, key: str, names: tuple[str, ...], sign: int) -> None:
        values = results(key, *names)
        claims.claim(claim, "rising" if sign > 0 else "falling", values.tolist(), np.all(sign * np.diff(values) > 0))

    braces = tuple(f"brace-{k}" for k in BRACES)
    direction("Calves 80 % weaker: peak ankle power, before and after (W/kg)", "ankle_power", ("level", "weak"), -1)
    direction("Their cost (J/(kg m))", "cost_of_transport", ("level", "weak"), 1)
    costs = [results.change(name, base="weak") for name in braces]
    claims.claim("Their cost with braces of 2.8 and 6.6 N m a degree (%)", "one falls", costs, np.min(costs) < 0)
    direction("Peak dorsiflexion with those braces (degrees)", "dorsiflexion", braces, -1)
    direction("Peak ankle power with those braces (W/kg)", "ankle_power", braces, -1)
    with claims.touched("The source is a simulation of patients, and the severity is ours."):
        free = ("level-free", "weak-free")
        direction("Calves 80 % weaker, at a free speed: speed, before and after (m/s)", "speed", free, -1)
        direction("Their peak dorsiflexion (degrees)", "dorsiflexion", free, 1)
        direction("Their peak ankle moment (N m/kg)", "push_off", free, -1)
        for label, name in (("Calf fibres 30 % shorter", "contracture"), ("Spastic calves", "spastic")):
            claims.between(
                f"{label}: share of strikes heel first", "none", float(results("heel_first_share", name)[0]), 0, 0.1
            )
        direction(
            "Those shorter fibres: knee flexion in stance (degrees)", "stance_knee", ("level-free", "contracture"), 1
        )
    with claims.touched("Age is 30 % less strength and mass in every muscle, which is our choice."):
        claims.between("Old against young: cost (%)", "17 to 29", results.change("aged"), 10, 30)

"""Published results on people, beside what the adult does once it has adapted. docs/scorecard.md has the sources."""

from mjwalk.papers import people_stepping
from mjwalk.papers.claims import Claims
from mjwalk.papers.people_effects import Experiments, measure
from mjwalk.papers.people_gaits import BRACES, MASS, SPEED, adapted_gaits
from mjwalk.render.plots import size_figure

PEOPLES_POWER = 2.2 * SPEED * MASS  # W, net, for a person of this mass on the level
MINETTI, ABE = {-10: -55, -5: -34, 5: 44, 10: 96}, {-5: -31, 5: 68}  # per cent more cost, by the grade in per cent
CADENCE_EXPONENT = 0.49  # of people's cadence against their speed


def reproduce(claims: Claims) -> None:
    gaits = adapted_gaits(claims.folder / "people" if claims.afresh else None, claims.pool)
    measures = claims.pool.map(measure, [(name, gait) for (name, _), gait in gaits.items()])
    rate = Experiments(claims, dict(zip(gaits, measures, strict=True)))
    with claims.calibration("energy model, objective and search"):
        _calibration(claims, rate)
    _loads_and_cadence(claims, rate)
    _devices(claims, rate)
    _impairments(claims, rate)
    _in_3d(claims, rate)
    people_stepping.rate(claims)
    claims.figure("sizes", "The model's effects against people's", size_figure(claims.rows))
    for name in ("up-10", "down-10", "pack-15", "prosthesis", "weak", "contracture"):
        if gait := gaits[name, 0]:
            claims.video(name, lambda gait=gait: gait.run(8.0))  # type: ignore[misc]


def _calibration(claims: Claims, rate: Experiments) -> None:
    for name, speed, cost in (("slow", 0.67, 23.5), ("fast", 1.83, 37)):
        rate.size(f"At {speed} m/s: cost (%)", cost, name)
        rate.size(
            f"At {speed} m/s: cadence (%)", round(100 * (speed / SPEED) ** CADENCE_EXPONENT - 100), name, "cadence"
        )
    for grade, fitted in MINETTI.items():
        way, source = "up" if grade > 0 else "down", "People's figure is from Minetti's polynomial."
        if grade in ABE:
            source = f"People's figure is Abe's, at this speed. Minetti's polynomial gives {fitted:+} %."
        with claims.touched(source):
            rate.size(f"{abs(grade)} % {way}hill: cost (%)", ABE.get(grade, fitted), f"{way}-{abs(grade)}")
    rate.size("16 kg at the waist: cost (%)", 32, "waist-16")


def _loads_and_cadence(claims: Claims, rate: Experiments) -> None:
    sources = "People's figure is Huang and Kuo's 7.6 W for each kilogram, over a level cost of 2.2 J/(kg m)."
    with claims.touched(f"{sources} Schertzer's data give about +33 %."):
        rate.size("A backpack of 15 kg: cost (%)", round(100 * 7.6 * 15 / PEOPLES_POWER), "pack-15")
    rate.size("8 kg on the thighs: cost (%)", 30, "thighs-8")
    rate.size("8 kg on the feet: cost (%)", 68, "feet-8")
    rate.size("8 kg on the feet: cadence (%)", -11, "feet-8", "cadence")
    rate.size("A cadence 20 % lower: cost (%)", 40, "long-steps")
    rate.size("A cadence 20 % higher: cost (%)", 21, "short-steps")


def _devices(claims: Claims, rate: Experiments) -> None:
    off, tuned = "exoskeleton-off", "exoskeleton-tuned"
    with claims.touched("The torque's four parameters were tuned with the gait."), claims.calibration("search"):
        rate.size("One powered ankle, against zero torque: cost (%)", -24.2, tuned, base=f"{tuned}-off", sd=7.4)
    fixed = "The same with 0.75 N m/kg at 48 % of the stride"
    with claims.calibration("search"):
        rate.size(f"{fixed}: cost (%)", -17.1, "exoskeleton-fixed", base=off, sd=7.6)
        rate.size(f"{fixed}: soleus activity (%)", -40.9, "exoskeleton-fixed", "right_soleus", off, sd=19.8)
    both = "Both ankles with a generic torque, against zero torque: cost (%)"
    with claims.touched("People's figure is that after about two hours of training."):
        rate.size(both, -31, "exoskeletons-generic", base="exoskeletons-off")
    rate.size("Clutched ankle springs of 180 N m/rad and 0.45 kg: cost (%)", -7.2, "spring", sd=2.6)
    rate.direction("A passive prosthesis: cost (%)", 1, "prosthesis")
    rate.direction("A passive prosthesis: stance of the sound leg over the other's (%)", 1, "prosthesis", "left_stance")
    share = rate.mean("prosthesis", "right_push_off")
    label = "A passive prosthesis: push-off work over the sound leg's"
    claims.between(label, "under half", share, 0, 0.5, kind="direction")


def _in_3d(claims: Claims, rate: Experiments) -> None:
    with claims.touched("People's control had steps of 0.15 leg lengths, and ours chooses its own width."):
        rate.size("Steps 0.45 leg lengths wide: cost (%)", 45, "wide-steps", base="level-3d")
    with claims.touched("Stops hold the shoulders and the elbows."):
        rate.size("Bound arms: cost (%)", 7, "bound-arms", base="level-3d")


def _impairments(claims: Claims, rate: Experiments) -> None:
    with claims.touched("Age is 30 % less strength and mass in every muscle, which is our choice."):
        rate.size("Old against young: cost (%)", 17, "aged")
    soft, stiff = (f"brace-{k}" for k in BRACES)
    rate.direction("Calves 80 % weaker: peak ankle power (%)", -1, "weak", "ankle_power")
    rate.direction("Calves 80 % weaker: cost (%)", 1, "weak")
    rate.direction("Those calves with braces of 2.8 N m a degree: cost (%)", -1, soft, base="weak")
    rate.direction("Braces of 6.6 against 2.8 N m a degree: peak dorsiflexion (%)", -1, stiff, "dorsiflexion", soft)
    rate.direction("Braces of 6.6 against 2.8 N m a degree: peak ankle power (%)", -1, stiff, "ankle_power", soft)
    with claims.touched("The source is a simulation of patients, and the severity is ours."):
        for label, sign, key in (
            ("speed", -1, "speed"),
            ("peak dorsiflexion", 1, "dorsiflexion"),
            ("peak ankle moment", -1, "push_off"),
        ):
            rate.direction(f"Calves 80 % weaker, at a free speed: {label} (%)", sign, "weak-free", key, "level-free")
        rate.direction("Calf fibres 30 % shorter: knee flexion in stance (%)", 1, "contracture", "stance_knee")
        for label, name in (("Calf fibres 30 % shorter", "contracture"), ("Spastic calves", "spastic")):
            share = rate.mean(name, "heel_first_share")
            claims.between(f"{label}: share of strikes heel first", "none", share, 0, 0.1, kind="direction")

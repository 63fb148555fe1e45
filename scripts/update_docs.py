"""Measure the figures of the manual again: its tables, and what its commands print.

python scripts/update_docs.py [CLAIMS.json...]

Each file is the output of `mjwalk reproduce --json`, and renews its papers' parts of docs/scorecard.md.
"""

import functools
import json
import re
import runpy
import shlex
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np

import mjwalk
from mjwalk.alterations.keys import changed
from mjwalk.analysis import tracking
from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.wording import LABELS, words
from mjwalk.arrays import rms
from mjwalk.fitting import diagnosis
from mjwalk.fitting.impairments import NAMES
from mjwalk.fitting.person import person_of
from mjwalk.gaitfile import shipped
from mjwalk.papers.scorecard import HEADER, PAPERS, PEOPLE, claim_row, energy_table
from mjwalk.results import FEWEST_SEEDS, Claim
from mjwalk.studies.effects import effect
from mjwalk.studies.steady import side_measures, steady_measures

ROOT = Path(__file__).parent.parent
SESSION = re.compile(r"(?ms)^```sh\n((?:(?!```).)*)```\n```text\n(.*?)```")
COST = "cost_of_transport"
Table = list[list[str]]


@functools.cache
def run(name: str) -> mjwalk.Recording:
    return mjwalk.load(name).run(30)


def seeds(condition: str, key: str = COST) -> list[float]:
    return [steady_measures(run(name))[key] for name in shipped.matching(f"experiments/{condition}-[0-9]")]


def percent(changed: Sequence[float], control: Sequence[float]) -> str:
    return "{percent:+.1f} +- {sd:.1f} %".format(**effect(changed, control[: len(changed)]))


def effects_of(condition: str, keys: Iterable[str]) -> Table:
    pairs = {LABELS[key]: [seeds(name, key)[:FEWEST_SEEDS] for name in ("level", condition)] for key in keys}
    return [[label, *(words(statistics.fmean(x)) for x in pair), percent(*pair[::-1])] for label, pair in pairs.items()]


def all_gaits() -> Table:
    def row(name: str) -> list[str]:
        result = run(name).measures()
        values = [(result["overall_likeness"] or {}).get(key) for key in ("unshifted_R", "within_sd")]
        values += [result[key] for key in ("speed", COST, "mean_activation", "peak_force")]
        return [f"`{name}`", *("" if value is None else f"{value:.2f}" for value in values)]

    return list(map(row, mjwalk.gaits()))


def adult() -> Table:
    result, limits = run("adult-walk").measures(), mjwalk.push_limits(mjwalk.load("adult-walk"))["limits"]
    likeness = result["likeness"]
    scores = ", ".join(f"{likeness[name]['unshifted_R']:.2f}" for name in ("hip", "knee", "ankle", "grf_vertical"))
    body = [found["within_sd"] for name, found in likeness.items() if re.match("hip|knee|ankle|grf", name)]
    return [
        ["Net cost of transport, J/(kg m)", f"{result[COST]:.2f}", "about 2.2"],
        ["Steps a minute", f"{result['cadence']:.0f}", "107"],
        ["Stance", f"{100 * result['stance_share']:.0f} %", "62 %"],
        ["R of hip, knee, ankle and vertical force", scores, "0.96 or more between laboratories"],
        ["Angles, moments and forces within one standard deviation", f"{100 * statistics.fmean(body):.0f} %", ""],
        ["Peak knee extensor moment, N m/kg", f"{result['peaks']['knee_moment'][1]:.2f}", "0.42"],
        ["Pushes survived in the worst phase, forward and back", ", ".join(f"{min(x)} N" for x in limits.values()), ""],
    ]


def adult_3d() -> Table:
    gait, analysis = mjwalk.load("adult-walk-3d"), Analysis(run("adult-walk-3d"))
    result, limits = run(gait.name).measures(), mjwalk.push_limits(gait)["limits"]
    scores = [result["likeness"][name]["unshifted_R"] for name in ("hip", "knee", "ankle", "grf_vertical")]
    ranges = [np.ptp(analysis.mean_cycle(name)) for name in ("pelvis_roll", "pelvis_rotation", "shoulder")]
    peaks = [result["peaks"][name][1] for name in ("knee_moment", "hip_abductor_moment")]
    fit = gait.replace(alter={"motor_noise": 0.05}).run(120).measures()["balance"]["placement"]["side"]
    pushed = mjwalk.perturb(gait, size="16%", direction=",".join(limits), repeats=20, engine="mujoco")["conditions"]
    rows = {
        "Net cost of transport, J/(kg m)": ([result[COST]], 2, "about 2.2"),
        "Steps a minute": ([result["cadence"]], 0, "107"),
        "Stance, per cent": ([100 * result["stance_share"]], 0, "62"),
        "Step width, m": ([result["step_width"]], 2, "0.12"),
        "R of hip, knee, ankle and vertical force": (scores, 2, "0.96 or more"),
        "Peak knee extensor and hip abductor moment, N m/kg": (peaks, 2, "0.42, 0.82"),
        "Range of the pelvis's roll, of its rotation and of the shoulder, degrees": (ranges, 0, "10, 8, 12 or more"),
        "Sideways foot placement: gains on place and speed, and R²": (list(fit.values())[:3], 2, "2.32, 0.52, 0.93"),
        "Newtons survived in the worst phase: forward, back, left, right": (map(min, limits.values()), 0, ""),
        "Of 20 pushes of 16 % of weight at toe-off, in that order": ([20 - x["falls"] for x in pushed], 0, "all"),
    }
    return [[label, ", ".join(f"{x:.{n}f}" for x in values), people] for label, (values, n, people) in rows.items()]


def withstood() -> Table:
    gait, rows = mjwalk.load("adult-walk"), []
    for label, options in {
        "A belt's change of 0.5 m/s, faster and slower": {"kind": "belt", "size": "0.5,-0.5"},
        "A trip of 0.15 s, at 20 and 70 % of swing": {"kind": "trip", "size": 0.15, "at": "swing:20%,swing:70%"},
        "A trip of 0.3 s, at the same": {"kind": "trip", "size": 0.3, "at": "swing:20%,swing:70%"},
        "A slip on a friction of 0.15, 0.13 and 0.1": {"kind": "slip", "size": "0.15,0.13,0.1"},
        "A hidden drop of 5, 10 and 12 cm": {"kind": "drop", "size": "0.05,0.1,0.12"},
    }.items():
        found = mjwalk.perturb(gait, repeats=20, engine="mujoco", **options)["conditions"]
        rows.append([label, ", ".join(str(each["repeats"] - each["falls"]) for each in found)])
    crossed = sum(not gait.replace(world={"ground": f"rough:0.02,{seed}"}).run(44).fell for seed in range(20))
    return [*rows, ["Rough ground of 2 cm", str(crossed)]]


def spreads() -> Table:
    names = {"level": "None", "waist-16": "16 kg at the waist", "up-10": "10 % uphill", "down-10": "10 % downhill"}
    costs = {label: seeds(name) for name, label in names.items()}
    return [
        [label, f"{statistics.fmean(x):.2f}", f"{100 * statistics.stdev(x) / statistics.fmean(x):.1f} %"]
        for label, x in costs.items()
    ]


def generic() -> Table:
    helped, others = seeds("exoskeletons-generic"), {"No device": "level", "Worn unpowered": "exoskeletons-off"}
    costs = {label: seeds(name)[: len(helped)] for label, name in others.items()}
    rows = [[label, f"{statistics.fmean(x):.2f}", percent(helped, x)] for label, x in costs.items()]
    return [*rows, ["The generic torque", f"{statistics.fmean(helped):.2f}", ""]]


def designs() -> Table:
    def row(name: str) -> list[str]:
        values, digits = (
            mjwalk.load(name).parameters,
            {"peak_torque": 0, "peak_time": 3, "rise_time": 2, "fall_time": 2},
        )
        found = [f"{values[f'ankle-exoskeleton.{key}']:.{count}f}" for key, count in digits.items()]
        return [f"`{name}`", *found, f"{steady_measures(run(name))[COST]:.2f}"]

    return list(map(row, [*shipped.matching("devices/design-*")[::-1], *shipped.matching("devices/sweep-*")]))


def prostheses() -> Table:
    def row(name: str) -> list[str]:
        side = mjwalk.load(name).settings.devices[0][-1]
        legs = [side_measures(run(name), each) for each in (side, "rl".replace(side, ""))]
        pairs = (", ".join(f"{leg[key]:.2f}" for leg in legs) for key in ("push_off_work", "stance_share"))
        return [f"`{name}`", f"{steady_measures(run(name))[COST]:.2f}", *pairs]

    return list(map(row, ["experiments/prosthesis-0", *sorted(shipped.matching("devices/*prosthesis-?"), key=len)]))


def fitted() -> Table:
    person, own = person_of([run("fits/patient")]), tracking.curves_of(Analysis(run("fits/fitted")), tracking.JOINTS)
    error = statistics.fmean(rms(curve - person.curves[key]) for key, curve in own.items())
    costs = (steady_measures(run(f"fits/{name}"))[COST] for name in ("patient", "fitted"))
    found = diagnosis.estimate(person, person.speed, {}, NAMES)
    return [
        *(
            [each["meaning"].capitalize(), "{value:g}, from {low:g} to {high:g}".format(**each)]
            for each in found.values()
        ),
        ["Mean error (deg)", f"{error:.1f}"],
        ["Cost of the patient and of the fit, J/(kg m)", " and ".join(f"{cost:.2f}" for cost in costs)],
    ]


def lengthened() -> Table:
    def column(recording: mjwalk.Recording) -> list[str]:
        if (cost := steady_measures(recording)[COST]) is None:
            return ["It falls", "", ""]
        ankle = tracking.curves_of(Analysis(recording), ["ankle"])["ankle_l"]
        return [f"{cost:.2f}", f"{ankle.max():.0f}", f"{ankle[0]:.0f}"]

    at_once = changed(mjwalk.load("fits/fitted"), {"alter": {"fiber_length": {"plantarflexors_l": 1}}}).run(30)
    labels = [LABELS[COST], "Peak dorsiflexion on the left (deg)", "Dorsiflexion at its foot strike (deg)"]
    runs = run("fits/control"), at_once, run("fits/lengthened"), run("fits/relearnt")
    return list(map(list, zip(labels, *map(column, runs), strict=True)))


def reflex() -> Table:
    plain, brake = mjwalk.load("reflex-walk-robust"), runpy.run_path(str(ROOT / "examples/study_reflex.py"))["brake"]
    gaits = {"Without the reflex": plain, "With it": plain.replace(devices=[brake])}
    limits = {label: mjwalk.push_limits(gait)["limits"].values() for label, gait in gaits.items()}
    return [[label, *(f"{statistics.fmean(x):.0f}" for x in found)] for label, found in limits.items()]


TABLES: dict[tuple[str, str], Callable[[], Table]] = {  # by their page, and by how their header begins
    ("first-steps", "Measure"): lambda: effects_of("up-5", ("speed", COST, "cadence")),
    ("gaits", "Gait | R"): all_gaits,
    ("adult", "Of a walk"): adult,
    ("adult-3d", "Of a walk"): adult_3d,
    ("adult", "Disturbance"): withstood,
    ("adapting", "With weak calves"): lambda: effects_of("weak", (COST, "cadence", "push_off")),
    ("adapting", "Change | Cost"): spreads,
    ("devices", "Over three seeds"): generic,
    ("devices", "Gait | Peak"): designs,
    ("devices", "Gait after"): prostheses,
    ("fitting", "Of the fit"): fitted,
    ("fitting", "After a lengthening"): lengthened,
    ("extending", "Largest push"): reflex,
}


def lines(rows: Iterable[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def body_of(text: str, header: str) -> re.Match[str]:
    """Its first group is the rows of a page's table."""
    (found,) = re.finditer(rf"(?m)^\| {re.escape(header)}.*\n\|.*\n((?:\|.*\n)*)", text)
    return found


def printed(commands: str, folder: str) -> str:
    text = ""
    for line in commands.splitlines():
        command = [sys.executable, "-m", *shlex.split(line)]
        text += subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, text=True, check=True).stdout
    return re.sub(r"(?m) +$", "", text)


def scorecard_part(claims: Sequence[Claim]) -> str:
    def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
        return lines([header, ["---"] * len(header), *rows]).replace("| missed |", "| **missed** |")

    text = table(HEADER, (claim_row(claim) for claim in claims if claim["kind"] != "ours"))
    if ours := [claim_row(claim)[::2] for claim in claims if claim["kind"] == "ours"]:
        text += "\nThese further measurements are not in the paper.\n\n" + table(
            ["Test", "Measured", "Touched by"], ours
        )
    if (by_model := energy_table(claims))[1]:
        text += "\nThe same gaits, scored by each energy model:\n\n" + table(*by_model)
    return text


def main(files: Sequence[str]) -> None:
    pages = {page.stem: page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md")}
    claims = [claim for file in files for claim in json.loads(Path(file).read_text(encoding="utf-8"))["claims"]]
    for paper, title in (PAPERS | PEOPLE).items():
        if own := [claim for claim in claims if claim["paper"] == paper]:
            before, after = re.split(
                rf"(?ms)(?<=^## {re.escape(title)}\n\n).*?(?=^\n## |\Z)", pages["scorecard"], maxsplit=1
            )
            pages["scorecard"] = before + scorecard_part(own) + after
    for (name, header), rows in TABLES.items():
        start, end = body_of(pages[name], header).span(1)
        pages[name] = pages[name][:start] + lines(rows()) + pages[name][end:]
    for name, text in pages.items():
        with tempfile.TemporaryDirectory() as folder:
            for session in SESSION.finditer(text):
                renewed = f"```sh\n{session[1]}```\n```text\n{printed(session[1], folder)}```"
                text = text.replace(session[0], renewed)
        (ROOT / "docs" / f"{name}.md").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])

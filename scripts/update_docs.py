"""Put the scorecard's tables into the model pages, and measure the table of all gaits.

mjwalk reproduce --json > claims.json && python scripts/update_docs.py claims.json
"""

import json
import re
import sys
from collections.abc import Sequence
from pathlib import Path

import mjwalk
from mjwalk.papers.scorecard import HEADER, claim_row, energy_table

MEASURES = {
    "speed": "m/s",
    "cost_of_transport": "J/(kg m)",
    "mean_activation": "Activation",
    "peak_force": "Peak force",
    "straight_knee_share": "Straight knee",
}


def put_table(name: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    table = "".join(f"| {' | '.join(row)} |\n" for row in [header, ["---"] * len(header), *rows])
    page = Path(__file__).parent.parent / "docs" / f"{name}.md"
    before, after = re.split(rf"(?m)^\| {re.escape(header[0])} \|.*\n(?:\|.*\n)*", page.read_text(encoding="utf-8"))
    page.write_text(before + table.replace("| missed |", "| **missed** |") + after, encoding="utf-8")


def gait_row(name: str) -> list[str]:
    result = mjwalk.load(name).run(30).measures()
    likeness = result["overall_likeness"] or {}
    values = [likeness.get("unshifted_R"), likeness.get("within_sd"), *(result[key] for key in MEASURES)]
    return [f"`{name}`", *("" if value is None else f"{value:.2f}" for value in values)]


claims = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))["claims"]
for paper in dict.fromkeys(claim["paper"] for claim in claims):
    put_table(paper, HEADER, [claim_row(claim) for claim in claims if claim["paper"] == paper])
if (by_model := energy_table(claims))[1]:
    put_table("people", *by_model)
put_table("gaits", ["Gait", "Unshifted R", "Within 1 SD", *MEASURES.values()], list(map(gait_row, mjwalk.gaits())))

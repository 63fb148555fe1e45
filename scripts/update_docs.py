"""Put the scorecard's tables into the model pages.

mjwalk reproduce --json > claims.json && python scripts/update_docs.py claims.json
"""

import json
import re
import sys
from pathlib import Path

from mjwalk.papers.scorecard import HEADER, claim_row

claims = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))["claims"]
for paper in dict.fromkeys(claim["paper"] for claim in claims):
    rows = [HEADER, ["---"] * len(HEADER), *(claim_row(claim) for claim in claims if claim["paper"] == paper)]
    table = "".join(f"| {' | '.join(row)} |\n" for row in rows).replace("| missed |", "| **missed** |")
    page = Path(__file__).parent.parent / "docs" / f"{paper}.md"
    before, after = re.split(r"(?m)^\| Claim \|.*\n(?:\|.*\n)*", page.read_text(encoding="utf-8"))
    page.write_text(before + table + after, encoding="utf-8")

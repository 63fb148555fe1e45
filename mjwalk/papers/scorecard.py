"""Runs the papers' experiments and writes one page of results."""

import importlib
import logging

import mujoco

from mjwalk import files, parallel
from mjwalk.analysis.wording import words
from mjwalk.arrays import Json
from mjwalk.errors import unknown
from mjwalk.papers.claims import Claims
from mjwalk.render import page

PAPERS = {
    "ramadan": "Ramadan et al. 2021",
    "bunz": "Bunz et al. 2025",
    "dzeladini": "Dzeladini et al. 2014",
    "ohgane": "Ohgane and Ei",
}
HEADER = ("Claim", "Published", "Measured", "Result")


def claim_row(claim: Json) -> list[str]:
    published = " ".join(
        filter(None, ["our goal:" * (claim["source"] == "mjwalk"), claim["rule"], words(claim["published"])])
    )
    return [claim["claim"], published, words(claim["measured"]), "met" if claim["met"] else "missed"]


def reproduce(
    paper: str | None = None, out: files.PathLike = "scorecard", *, videos: bool = False, workers: int | None = None
) -> list[Json]:
    """Measure the claims of one paper, or of all, and write `out/index.html` with the figures beside it."""
    if paper is not None and paper not in PAPERS:
        raise unknown("paper", paper, PAPERS)
    folder = files.make_folder(out)
    files.check_writable(folder / "index.html", [".html"])
    claims, parts = [], []
    with parallel.pool(workers) as pool:
        for name in [paper] if paper else PAPERS:
            logging.getLogger("mjwalk").info("Measuring %s...", PAPERS[name])
            scored = Claims(name, folder, pool, videos)
            importlib.import_module(f"mjwalk.papers.{name}").reproduce(scored)
            claims += scored.rows
            parts += [page.tag("h2", PAPERS[name]), page.table(HEADER, map(claim_row, scored.rows)), *scored.parts]
    summary = (
        f"{sum(claim['met'] for claim in claims)} of {len(claims)} met, as measured with MuJoCo {mujoco.__version__}."
    )
    summary += " Human curves guided the tuning of the muscle-driven forward walks and the run, so each R is a fit."
    page.write_page(folder / "index.html", "mjwalk scorecard", [page.tag("p", summary), *parts])
    return claims

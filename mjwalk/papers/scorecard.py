"""Runs the papers' experiments and writes one page of results."""

import importlib
import logging
from collections.abc import Sequence

import mujoco

from mjwalk import files, parallel
from mjwalk.analysis.wording import words
from mjwalk.arrays import Json
from mjwalk.errors import InputError, unknown
from mjwalk.papers.claims import Claims
from mjwalk.render import page
from mjwalk.results import Claim

PAPERS = {
    "ramadan": "Ramadan et al. 2021",
    "bunz": "Bunz et al. 2025",
    "dzeladini": "Dzeladini et al. 2014",
    "ohgane": "Ohgane and Ei",
}
PEOPLE = {"people": "Experiments on people"}
HEADER = ("Claim", "Published", "Measured", "Result", "Touched by")
SOURCES = {"paper": "published claims", "mjwalk": "goals of our own"}


def claim_row(claim: Claim) -> list[str]:
    published = " ".join(
        filter(None, ["our goal:" * (claim["source"] == "mjwalk"), claim["rule"], words(claim["published"])])
    )
    return [
        claim["claim"],
        published,
        words(claim["measured"]),
        "met" if claim["met"] else "missed",
        claim["touched_by"],
    ]


def counts(claims: Sequence[Claim]) -> dict[str, Json]:
    """For each source that has any: how many of its claims there are, and how many are met."""
    verdicts = {source: [claim["met"] for claim in claims if claim["source"] == source] for source in SOURCES}
    return {source: {"met": sum(found), "of": len(found)} for source, found in verdicts.items() if found}


def tally(claims: Sequence[Claim]) -> str:
    return "Met: " + ", and ".join(f"{c['met']} of {c['of']} {SOURCES[key]}" for key, c in counts(claims).items()) + "."


def ordered(claims: Sequence[Claim]) -> list[Claim]:
    """The published claims first."""
    return sorted(claims, key=lambda claim: claim["source"] != "paper")


def reproduce(
    paper: str | None = None,
    out: files.PathLike = "scorecard",
    *,
    videos: bool = False,
    workers: int | None = None,
    afresh: bool = False,
) -> list[Claim]:
    """Measure the claims of one paper, of all four, or of `people`, and write `out/index.html` with the figures.

    With `afresh`, the gaits for `people` are adapted anew, in `out/people`.
    """
    titles = PAPERS | PEOPLE
    if paper is not None and paper not in titles:
        raise unknown("paper", paper, titles)
    if afresh and paper not in PEOPLE:
        raise InputError(
            "Only the gaits of `reproduce people` can be found afresh. For others, see mjwalk tune --replay."
        )
    folder = files.make_folder(out)
    files.check_writable(folder / "index.html", [".html"])
    claims, parts = [], []
    with parallel.pool(workers) as pool:
        for name in [paper] if paper else PAPERS:
            logging.getLogger("mjwalk").info("Measuring %s...", titles[name])
            scored = Claims(name, folder, pool, videos, afresh)
            importlib.import_module(f"mjwalk.papers.{name}").reproduce(scored)
            claims += (rows := ordered(scored.rows))
            parts += [
                page.tag("h2", titles[name]),
                page.tag("p", tally(rows)),
                page.table(HEADER, map(claim_row, rows)),
            ]
            parts += scored.parts
    summary = f"{tally(claims)} Measured with MuJoCo {mujoco.__version__}."
    page.write_page(folder / "index.html", "mjwalk scorecard", [page.tag("p", summary), *parts])
    return claims

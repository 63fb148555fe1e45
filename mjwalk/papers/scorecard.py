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
PEOPLE = {"people": "Experiments on people", "balance": "Experiments on balance"}
TITLE = "mjwalk scorecard"
HEADER = ("Claim", "Published", "Measured", "Result", "Touched by")
KINDS = {
    "published": "published claims",
    "unshown": "published claims with no gait to measure",
    "ours": "further tests",
    "size": "rows on size",
    "direction": "rows on direction",
}


def claim_row(claim: Claim) -> list[str]:
    mark = " ".join(filter(None, [claim["rule"], words(claim["published"])]))
    published = f"not in the paper; {mark}" if claim["source"] == "mjwalk" else mark
    measured, result = words(claim["measured"]), "met" if claim["met"] else "missed"
    cause = claim["cause"] and f"Cause: {claim['cause']}"
    if claim["kind"] == "unshown":
        measured, result = "", "not shown"
    if effect := claim.get("effect"):
        measured = f"{effect['percent']:+.1f}" + ("" if effect["sd"] is None else f" +- {effect['sd']:.1f}")
        result = result if effect["resolved"] else "not resolved"
    return [claim["claim"], published, measured, result, " ".join(filter(None, [claim["touched_by"], cause]))]


def energy_table(claims: Sequence[Claim]) -> tuple[list[str], list[list[str]]]:
    """The header and rows of the changes in cost, with the same gaits scored by each energy model."""
    scored = [claim for claim in claims if "by_energy_model" in claim]
    rows = [
        [
            c["claim"].removesuffix(": cost (%)"),
            *(f"{x:+z.0f}" for x in (c["published"], *c["by_energy_model"].values())),
        ]
        for c in scored
    ]
    return ["Change of cost (%)", "People", *(scored[0]["by_energy_model"] if scored else ())], rows


def counts(claims: Sequence[Claim]) -> dict[str, Json]:
    """Count the claims of each source and each kind, and how many of them are met."""
    verdicts = {
        key: [claim["met"] for claim in claims if key in (claim["source"], claim["kind"])]
        for key in ("paper", "mjwalk", *KINDS)
    }
    return {key: {"met": sum(found), "of": len(found)} for key, found in verdicts.items() if found}


def tally(claims: Sequence[Claim]) -> str:
    found = {key: count for key, count in counts(claims).items() if key in KINDS}
    unshown = f" Not shown: {found.pop('unshown')['of']} {KINDS['unshown']}." if "unshown" in found else ""
    parts = [f"{count['met']} of {count['of']} {KINDS[key]}" for key, count in found.items()]
    blind = [claim["met"] for claim in claims if not claim["calibrated"]]
    first = (
        f"Of the rows that guided nothing, {sum(blind)} of {len(blind)} are met. " if len(blind) < len(claims) else ""
    )
    return f"{first}Met: {', and '.join(parts)}.{unshown}"


def ordered(claims: Sequence[Claim]) -> list[Claim]:
    """Sort claims by their kinds, with the published ones first."""
    return sorted(claims, key=lambda claim: list(KINDS).index(claim["kind"]))


def reproduce(
    paper: str | None = None,
    out: files.PathLike = "scorecard",
    *,
    videos: bool = False,
    workers: int | None = None,
    afresh: bool = False,
) -> list[Claim]:
    """Measure the claims of one paper, of all four, of `people` or of `balance`, and write `out/index.html`.

    With `afresh`, the gaits for `people` are adapted anew, in `out/people`.
    """
    titles = PAPERS | PEOPLE
    if paper is not None and paper not in titles:
        raise unknown("paper", paper, titles)
    if afresh and paper != "people":
        raise InputError(
            "Only the gaits of `reproduce people` can be found afresh. For others, see mjwalk tune --replay."
        )
    index = files.check_writable((folder := files.claim_folder(out, "reproduce", ())) / "index.html", [".html"])
    if index.exists() and page.tag("title", TITLE).encode() not in index.read_bytes():
        raise InputError(f"{folder} already holds another index.html. Choose another folder.")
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
            if (by_model := energy_table(rows))[1]:
                parts += [page.tag("h3", "The same gaits by each energy model"), page.table(*by_model)]
            parts += scored.parts
    summary = f"{tally(claims)} Measured with MuJoCo {mujoco.__version__}."
    page.write_page(index, TITLE, [page.tag("p", summary), *parts])
    return claims

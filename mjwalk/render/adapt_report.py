"""The page of an adaptation."""

from collections.abc import Mapping

from mjwalk.analysis.effect_tables import further_tables, main_tables
from mjwalk.analysis.measures import Analysis
from mjwalk.formats.recording import Recording
from mjwalk.render import gait_figures, page
from mjwalk.render.report import page_parts
from mjwalk.results import AdaptResult

EFFECTS = (
    "Each value is the mean over the seeds, and each effect has its standard deviation over them. An effect is "
    "resolved when it exceeds twice that, over three seeds or more. The curves below are those of the best seeds."
)


def write_report(result: AdaptResult, runs: Mapping[str, Recording]) -> None:
    """Write the effects, and below them the usual report of some runs by their names."""
    analyses = [Analysis(recording) for recording in runs.values()]
    main, rest = ([page.table(*table) for table in tables(result)] for tables in (main_tables, further_tables))
    parts = [*(page.tag("p", note) for note in result["notes"]), *main, page.tag("p", EFFECTS)]
    parts += [page.folded("All effects", rest), *page_parts(analyses, list(runs), gait_figures.usual_panels(analyses))]
    page.write_page(result["report"], "Adaptation", parts)

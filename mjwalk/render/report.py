"""A report: one figure of some recordings, or a page with their main curves and measures, and the rest folded away."""

import logging
from collections.abc import Sequence

from mjwalk import files
from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.references import read_reference
from mjwalk.analysis.summary import summarise
from mjwalk.analysis.wording import CROSSING_HEADER, crossing_rows, measure_rows, side_rows, summary_rows
from mjwalk.errors import InputError, listed
from mjwalk.formats.recording import Recording
from mjwalk.render import gait_figures, page
from mjwalk.render.gait_figures import GROUPS, drawable, gait_figure
from mjwalk.render.swing_figure import swing_figure

MAX_OVERLAID = 20
CYCLES = (
    "Mean curves over the steady strides. A stride runs from a foot's strike, at 0 %, to its next. The right leg is "
    "solid and the left dashed, each with a tinted band of one standard deviation over its strides. A grey band is the "
    "mean and standard deviation of the reference. R is the correlation with that mean, and 1 is the same shape."
)
SERIES = "The right leg over time. There is no steady stride over which to average."
MUSCLES = (
    "Each muscle's mean metabolic power over the steady strides. The numbers are the last gait's less the first's."
)
STRIP = "Stick figures through the last steady stride, at equal times and spread apart. The right leg is red."
CROSSING = "Stick figures over the obstacle, at equal times. The right leg is red, and the lines are the toes' paths."
SWING = (
    "The last swing of the voluntary walker. It plans the angles in the first row, and works out the torques and then "
    "the commands that descend to each muscle. A bent knee is positive, and so is a torque that bends it."
)


def labels_of(recordings: Sequence[Recording], labels: Sequence[str] | None) -> list[str]:
    if labels and (isinstance(labels, str) or len(labels) != len(recordings)):
        raise InputError(f"There are {len(recordings)} recordings, so give a list of as many labels.")
    return list(labels or (recording.label for recording in recordings))


@files.one_job()
def report(
    recordings: Recording | Sequence[Recording],
    path: files.PathLike | None = None,
    reference: files.PathLike | None = None,
    *,
    figures: bool = True,
    panels: Sequence[str] | None = None,
    labels: Sequence[str] | None = None,
) -> page.Inline | None:
    """Overlay recordings in one figure (`.png`, `.pdf`, `.svg`), or in one page with their measures (`.html`).

    Without a path, return that page for a notebook. Without `figures`, a page has only the measures and notes.
    `panels` names the curves to draw, or groups of them such as `muscles` or `all`, and `labels` the recordings.
    """
    file = None if path is None else files.check_writable(path, files.REPORTS)
    recordings = [recordings] if isinstance(recordings, Recording) else recordings
    if not 1 <= len(recordings) <= MAX_OVERLAID:
        raise InputError(f"A report takes 1 to {MAX_OVERLAID} recordings, not {len(recordings)}.")
    names, curves = labels_of(recordings, labels), read_reference(reference) if reference else None
    analyses = [Analysis(recording, curves) for recording in recordings]
    shown = _panels(analyses, [panels] if isinstance(panels, str) else panels) if figures else None
    if file and file.suffix.lower() != ".html":
        if not figures:
            raise InputError(f"{file} would be a figure, and figures=False.")
        page.save_figure(gait_figure(analyses, shown, names), file)
        return None
    parts = page_parts(analyses, names, shown)
    if file is None:
        return page.Inline("report", "\n".join(parts))
    page.write_page(file, "Gait report: " + ", ".join(names), parts)
    return None


def _panels(analyses: Sequence[Analysis], asked: Sequence[str] | None) -> list[str]:
    if not asked:
        return gait_figures.usual_panels(analyses)
    found = drawable(analyses, gait_figures.chosen(asked))
    if lacking := [name for name in asked if not set(GROUPS.get(name, (name,))) & set(found)]:
        logging.getLogger("mjwalk").warning(f"No recording has these panels: {listed(lacking)}.")
    return found


def page_parts(analyses: Sequence[Analysis], labels: Sequence[str], shown: Sequence[str] | None) -> list[str]:
    """Return the HTML of a page, with the curves that are `shown` first. It has no figures if that is None."""
    results, header = [summarise(analysis) for analysis in analyses], ["Measure", *labels]
    caption = CYCLES if any(analysis.strides for analysis in analyses) else SERIES
    parts = [] if shown is None else [page.captioned(gait_figure(analyses, shown, labels), caption)]
    parts.append(page.table(header, summary_rows(results)))
    for label, result in zip(labels, results, strict=True):
        parts += [page.tag("p", f"{label}: " * (len(results) > 1) + note) for note in result["notes"]]
    for label, analysis, result in zip(labels, analyses, results, strict=True):
        if rows := crossing_rows(result):
            parts += [page.tag("h2", f"The crossing of {label}"), page.table(CROSSING_HEADER, rows)]
            parts += [] if shown is None else [page.captioned(gait_figures.crossing_figure(analysis), CROSSING)]
    if shown is not None:
        if muscles := gait_figures.muscle_figure(results, labels):
            parts.append(page.captioned(muscles, MUSCLES))
        if rest := [name for name in drawable(analyses, GROUPS["all"]) if name not in shown]:
            figure = page.captioned(gait_figure(analyses, rest, labels), caption)
            parts.append(page.folded("Further curves", [figure]))
    parts.append(page.folded("All measures", [page.table(header, measure_rows(results))]))
    for label, analysis, result in zip(labels, analyses, results, strict=True) if shown is not None else ():
        own = []
        if rows := side_rows(result):
            own.append(page.table(["Measure", *(side.title() for side in result["sides"])], rows))
        if "hip_flexion_r" in analysis.recording:
            own.append(page.captioned(gait_figures.strip_figure(analysis), STRIP))
        if swing := swing_figure(analysis.source):
            own.append(page.captioned(swing, SWING))
        if own:
            parts.append(page.folded(f"Each leg of {label}", own))
    return parts

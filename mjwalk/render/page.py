"""Self-contained HTML pages. Every piece of text passes through `escape` here."""

import base64
import dataclasses
import io
from collections.abc import Iterable, Sequence
from html import escape

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.gridspec import GridSpec

from mjwalk import files

_VIEWPORT = '<meta name="viewport" content="width=device-width, initial-scale=1">'
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1d2733; max-width: 70rem; margin: 2rem auto; padding: 0 1rem }
img, video { max-width: 100%; margin: 0.5rem 0 } table { border-collapse: collapse; margin: 1rem 0 }
.wide { overflow-x: auto } .wide img { min-width: 44rem } h1 { font-size: 1.5rem; overflow-wrap: anywhere }
@media (max-width: 46rem) {
  .wide:has(img)::before { content: "Scroll sideways for the whole picture."; display: block; color: #5b6675 }
}
figure { margin: 1rem 0 } figcaption { color: #46515f; font-size: 0.93em; max-width: 56rem }
summary { cursor: pointer; font-weight: 600; margin: 0.6rem 0 }
th, td { text-align: left; padding: 0.2rem 1.2rem 0.2rem 0; border-bottom: 1px solid #dde2e8 }
.met { color: #17753a } .missed { color: #b3261e; font-weight: 600 }
"""


@dataclasses.dataclass(frozen=True, repr=False)
class Inline:
    """What a notebook shows as the result of a cell."""

    kind: str
    html: str

    def _repr_html_(self) -> str:
        return self.html

    def __str__(self) -> str:
        return self.html

    def __repr__(self) -> str:
        return f"<A {self.kind} for a notebook. To write a file, give a path.>"


def tag(name: str, text: str) -> str:
    return f"<{name}>{escape(text)}</{name}>"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def cell(text: str) -> str:
        return f'<td class="{text}">{text}</td>' if text in ("met", "missed") else tag("td", text)

    lines = ["".join(tag("th", text) for text in header), *("".join(map(cell, row)) for row in rows)]
    return _wide("<table>" + "\n".join(f"<tr>{line}</tr>" for line in lines) + "</table>")


def _wide(html: str) -> str:
    """Wrap HTML so that it scrolls by itself on a narrow screen."""
    return f'<div class="wide">{html}</div>'


def folded(title: str, parts: Iterable[str]) -> str:
    return "\n".join([f"<details>{tag('summary', title)}", *parts, "</details>"])


def panel_grid(rows: int, columns: int, height: float, legend_rows: int = 1) -> tuple[Figure, GridSpec]:
    """Return a figure with room for a legend above panels that are 3 inches wide and `height` high, labels included.

    Its margins are fixed, since fitting them to the labels takes longer than drawing does.
    """
    left, right, above, below, legend = 0.8, 0.1, 0.45, 0.3, 0.15 + 0.22 * legend_rows  # inches
    across, down = 3.0 * columns + right, height * rows + legend + 0.25
    figure = Figure(figsize=(across, down))
    return figure, figure.add_gridspec(
        rows,
        columns,
        left=left / across,
        right=1 - 2 * right / across,
        top=1 - (legend + above) / down,
        bottom=(below + 0.25) / down,
        wspace=(left + right) / (3.0 - left - right),
        hspace=(above + below) / (height - above - below),
    )


def style_panel(axes: Axes, title: str, unit: str, pad: float = 6.0) -> None:
    """Label one panel of a `panel_grid`. `pad` is the room under its title, in points."""
    axes.set_title(title, fontsize=10, y=1.0, pad=pad)
    axes.set_ylabel(unit)
    axes.ticklabel_format(axis="y", scilimits=(-2, 5))  # Longer numbers would not fit in the margin.
    axes.spines[["top", "right"]].set_visible(False)


def png(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    figure.set_dpi(100)
    FigureCanvasAgg(figure).print_png(buffer)  # `savefig` would go through the whole figure once more.
    return buffer.getvalue()


def image(data: bytes, description: str) -> str:
    return _wide(f'<img alt="{escape(description)}" src="data:image/png;base64,{base64.b64encode(data).decode()}">')


def captioned(figure: Figure, caption: str) -> str:
    """Return a figure with a caption, whose first sentence describes it to a reader who cannot see it."""
    return f"<figure>{image(png(figure), caption.partition('. ')[0])}{tag('figcaption', caption)}</figure>"


def video(name: str) -> str:
    return f'<video controls loop width="480" src="{escape(name)}"></video>'


def write_page(path: files.PathLike, title: str, parts: Iterable[str]) -> None:
    head = f'<!doctype html>\n<html lang="en"><meta charset="utf-8">{_VIEWPORT}{tag("title", title)}'
    head += f"<style>{_STYLE}</style>"
    files.write_text(path, "\n".join([head, "<body>", tag("h1", title), *parts, "</body></html>\n"]))


def save_figure(figure: Figure, path: files.PathLike) -> None:
    with files.whole(path) as partial:
        figure.savefig(partial, dpi=120)


def plain(text: str) -> str:
    """Text that matplotlib shows as it is, with no mathematics and not hidden from legends."""
    return " " * text.startswith("_") + text.replace("$", r"\$")

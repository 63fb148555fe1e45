"""Speed by descending signals: Figure 8 and section 3.3.2 of Dzeladini et al. (2014)."""

from typing import NamedTuple

import numpy as np

from mjwalk.arrays import Fields, Floats
from mjwalk.gaitfile.gait import Gait, load
from mjwalk.papers.claims import Claims, measures_of, new_figure
from mjwalk.parallel import Pool

FREQUENCIES, AMPLITUDES = np.linspace(0.2, 2.5, 11), np.linspace(0.1, 4.0, 11)  # Hz, and times the learnt shape
KEYS = ("speed", "stride_length", "stride_time")
# The signal that the paper varies in each model, and the way in which the speed then goes.
DIRECTIONS = {
    "cpg-ankle": ("frequency", -1),
    "cpg-biarticular": ("amplitude", 1),
    "cpg-hip-a": ("frequency", 1),
    "cpg-hip-b": ("amplitude", -1),
}
DURATION = 20.0  # s
MAX_ASYMMETRY, SAME_LENGTH = 3.0, 5.0  # degrees; per cent


class Line(NamedTuple):
    """The two ends, the slowest first, of a line across a map."""

    signal: Floats
    speed: Floats
    length: Floats
    time: Floats


def widest_line(cells: Floats, signal: str) -> Line:
    """Return the line of the map along which `signal` alone changes the speed most, as in Figure 8B.

    `cells` has `KEYS` by amplitude and frequency, with NaN where the model does not walk.
    """
    lines, values = (cells, FREQUENCIES) if signal == "frequency" else (cells.swapaxes(0, 1), AMPLITUDES)
    if not np.isfinite(cells).any():
        return Line(*np.full((4, 2), np.nan))
    line = max((each for each in lines if np.isfinite(each).any()), key=lambda each: _span(each[:, 0]))
    ends = [np.nanargmin(line[:, 0]), np.nanargmax(line[:, 0])]
    return Line(values[ends], *line[ends].T)


def _span(values: Floats) -> float:
    return float(np.fmax.reduce(values) - np.fmin.reduce(values))


def _cell(gait: Gait) -> list[float]:
    """`KEYS`, or NaN unless it walks evenly."""
    result: Fields = measures_of(DURATION, gait) or {}
    walks = result and result["kind"] == "walk" and (result["asymmetry"] or 0) < MAX_ASYMMETRY
    return [result[key] if walks else np.nan for key in KEYS]


def mix_of(name: str, passive: Gait) -> Gait:
    """A gait with passive predictors, given the shares of one of the shipped models of Table 3."""
    return passive.replace(parameters={key: x for key, x in load(name).parameters.items() if key.endswith(".alpha")})


def speed_map(pool: Pool, gait: Gait) -> Floats:
    learnt = gait.settings.patterns["frequency"][0]
    grid = [gait.replace(parameters={"frequency": f / learnt, "amplitude": a}) for a in AMPLITUDES for f in FREQUENCIES]
    return np.reshape(pool.map(_cell, grid), (len(AMPLITUDES), len(FREQUENCIES), -1))


def rate(claims: Claims, passive: Gait) -> None:
    """`passive` is the swarms' gait of least sensitivity."""
    maps = {name: speed_map(claims.pool, mix_of(name, passive)) for name in DIRECTIONS}
    speeds = np.array([cells[..., 0] for cells in maps.values()])
    with claims.touched(
        f"The mixes are our reading of Table 3, on swarm/{passive.name}, which is the least sensitive."
    ):
        span = [float(np.nanmin(speeds)), float(np.nanmax(speeds))]
        label = "Speeds of the four Table 3 models over their maps (m/s)"
        claims.claim(label, [0.75, 1.35], span, span[0] <= 0.75 and span[1] >= 1.35, "spanning", key="map-speeds")
        cells = np.isfinite(speeds).sum(axis=(1, 2)).tolist()
        label = "Cells of the maps that walk: ankle, biarticular, hip-a, hip-b"
        claims.claim(label, "fewest in hip-a", cells, cells[2] < min(cells[:2] + cells[3:]), key="map-cells")
        _rate_lines(claims, maps)
    figure, row = new_figure(1, len(DIRECTIONS), sharey=True)
    for axes, name, values in zip(row, DIRECTIONS, speeds, strict=True):
        image = axes.pcolormesh(FREQUENCIES, AMPLITUDES, values, vmin=0.6, vmax=1.6)
        axes.set(title=name, xlabel="Frequency (Hz)", facecolor="0.85")
    row[0].set_ylabel("Amplitude")
    figure.colorbar(image, ax=row, label="Speed (m/s)")
    claims.figure("maps", "Figure 8: speed by frequency and amplitude; grey falls or limps", figure)


def _rate_lines(claims: Claims, maps: dict[str, Floats]) -> None:
    lines = {name: widest_line(maps[name], signal) for name, (signal, _) in DIRECTIONS.items()}
    for name, (signal, sign) in DIRECTIONS.items():
        line = lines[name]
        with claims.touched("The hip flexors' length pathway excites here." * (name == "cpg-hip-b")):
            label = f"{name}: speed at a lower and a higher {signal} (m/s)"
            _rate_trend(claims, f"{name}.speed", label, sign, line.speed[line.signal.argsort()])
    spans = [_span(widest_line(maps[name], "frequency").speed) for name in ("cpg-hip-a", "cpg-hip-b")]
    label = "Widest change of speed by frequency, in cpg-hip-a and cpg-hip-b (m/s)"
    claims.claim(label, "less in the second", spans, spans[1] < spans[0], key="map-frequency")
    for name, sign in (("cpg-ankle", 1), ("cpg-biarticular", -1)):
        label = f"{name}: stride length at its slowest and fastest (m)"
        _rate_trend(claims, f"{name}.stride", label, sign, lines[name].length)
    for name in ("cpg-hip-a", "cpg-hip-b"):
        change = 100 * _span(lines[name].length) / lines[name].length[0]
        claims.at_most(
            f"{name}: change of stride length from slowest to fastest (%)", SAME_LENGTH, change, key=f"{name}.stride"
        )
    quicker = [line.time[1] < line.time[0] for line in lines.values()]
    claims.share(
        "The fastest gait has quicker steps than the slowest, of the four models", quicker, 1.0, key="map-cadence"
    )


def _rate_trend(claims: Claims, key: str, label: str, sign: int, pair: Floats) -> None:
    claims.claim(label, "rising" if sign > 0 else "falling", pair.tolist(), sign * (pair[1] - pair[0]) > 0, key=key)

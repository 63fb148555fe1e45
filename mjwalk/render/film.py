"""Draws recordings frame by frame, and streams the frames to MP4 or GIF."""

import contextlib
import itertools
import logging
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import imageio_ffmpeg
import msgspec
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from mjwalk import files
from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.wording import words
from mjwalk.arrays import Floats, Json
from mjwalk.errors import InputError, SimulationError, within
from mjwalk.formats.recording import Recording
from mjwalk.gaitfile.schema import LOOKS, Settings
from mjwalk.render import sticks
from mjwalk.render.canvas import Canvas, even_size
from mjwalk.render.falls import to_the_ground
from mjwalk.render.page import Inline
from mjwalk.render.report import labels_of
from mjwalk.world.disturbances.notation import SIZES

FRAME_RATE = 25
MAX_PANELS, MAX_LINES = 4, 6  # and lines of alterations in a caption
MAX_STILLS, TRAIL = 24, 3.0  # in a strip; and the seconds that a trail goes back
TRAILS = {"leg0_l.pos_": "#00808f", "leg1_r.pos_": "#c8452c", "com_": "#1d2733"}
MAX_INLINE = 120.0  # s of video, which a notebook then holds in itself
NAMED_FOR = 1.5  # s for which a caption names a disturbance
SMOOTHING = 1.0  # s over which the speed shown and the camera's height are averaged
# A palette for each frame lets a GIF stream; mediapy's own, for the whole film, would hold it all in memory.
_PALETTES = "split[a][b];[a]palettegen=stats_mode=single:max_colors=96[p];[b][p]paletteuse=new=1:dither=none"
_CODECS = {
    ".mp4": ("h264", ["-crf", "20", "-preset", "veryfast", "-movflags", "+faststart"]),
    ".gif": ("gif", ["-vf", _PALETTES]),
}


def video(
    recordings: Recording | Sequence[Recording],
    path: files.PathLike | None = None,
    *,
    width: int = 960,
    height: int = 540,
    camera: str | Sequence[str] | None = None,
    slow: float = 1.0,
    start: float | None = None,
    end: float | None = None,
    progress: Callable[[float], None] | None = None,
    labels: Sequence[str] | None = None,
    in_phase: bool = True,
    look: str = LOOKS[0],
    ghost: Recording | None = None,
    trails: bool = False,
    stills: int = 6,
) -> Inline | None:
    """Write `.mp4` or `.gif`, with several recordings side by side. Without a path, return it for a notebook.

    `slow` is the factor of slow motion, and `start` and `end` are times. `progress` is told the time of each frame.
    With `in_phase`, later recordings play faster or slower, so that their right feet land with the first one's.
    Each of several cameras gets its own panel. `look` is `skeleton` or `plain`. A `ghost` joins every scene, and
    `trails` follow the feet and the centre of mass. A path that ends in `.png` gets a row of so many `stills` for each.
    """
    given = [recordings] if isinstance(recordings, Recording) else list(recordings)
    cameras: Sequence[str | None] = [camera] if isinstance(camera, str) else camera or [None]
    if not 1 <= len(given) * len(cameras) <= MAX_PANELS:
        raise InputError(f"A video takes 1 to {MAX_PANELS} recordings times cameras, not {len(given) * len(cameras)}.")
    if ghost is not None and not all(each.settings for each in (ghost, *given)):
        raise InputError("A ghost and its scene need simulations, as .npz files hold them.")
    file = None if path is None else files.check_writable(path, files.FILMS)
    names = [name for name in labels_of(given, labels) for _ in cameras]
    clocks = [clock for each in given for clock in [_clock(given[0], each, in_phase)] * len(cameras)]
    panels = [panel for panel in map(to_the_ground, given) for _ in cameras]
    ghost = None if ghost is None else to_the_ground(ghost)
    width, height = even_size(width, height)
    times = _times(panels, clocks, start, end, within("The factor of slow motion", slow, 0.05, 100))
    if file is None and len(times) > MAX_INLINE * FRAME_RATE:
        raise InputError(f"A video in a notebook may last {MAX_INLINE:g} s. Give a path, or a start and an end.")
    with contextlib.ExitStack() as stack:
        is_strip = file is not None and file.suffix.lower() == ".png"
        each = width // (int(within("The number of stills", stills, 1, MAX_STILLS)) if is_strip else len(panels))
        each = max(each, height * 3 // 5) if is_strip else each
        painters = [
            stack.enter_context(painter(panel, each, height, view, look, ghost, trails))
            for panel, view in zip(panels, [*cameras] * len(given), strict=True)
        ]

        def shot(k: int, time: float) -> Image.Image:
            held = min(max(clocks[k](time), panels[k].time[0]), panels[k].time[-1])
            return caption(painters[k](held), panels[k], held, names[k])

        if file and is_strip:
            strip = Image.new("RGB", (each * stills, height * len(panels)))
            for k, (i, time) in itertools.product(
                range(len(panels)), enumerate(np.linspace(times[0], times[-1], stills))
            ):
                strip.paste(shot(k, time), (i * each, k * height))
            with files.whole(file) as partial:
                strip.save(partial)
            return None

        def frames() -> Iterator[Image.Image]:
            for time in times:
                frame = Image.new("RGB", (width, height), "white")
                for k in range(len(panels)):
                    frame.paste(shot(k, time), (k * each, 0))
                yield frame
                if progress:
                    progress(time)

        if file:
            _encode(frames(), file, width, height)
            return None
        import mediapy

        _encode(frames(), file := Path(stack.enter_context(tempfile.TemporaryDirectory()), "video.mp4"), width, height)
        return Inline("video", mediapy.html_from_compressed_video(file.read_bytes(), width, height))


class _Clock(NamedTuple):
    """Times of the video, and those of a recording that go with them. Beyond them both pass alike."""

    shown: Floats
    own: Floats

    def __call__(self, time: float) -> float:
        return time + float(np.interp(time, self.shown, self.own - self.shown))


def _clock(leader: Recording, recording: Recording, in_phase: bool) -> _Clock:
    """Gaits of different kinds have no phase in common, and disturbances should be seen when they come."""
    pair = (leader, recording)
    if (
        in_phase
        and recording is not leader
        and not any(each.info.get("pushes") or each.info.get("disturbances") for each in pair)
    ):
        ours, theirs = map(Analysis, pair)
        if ours.kind == theirs.kind and all("r" in a.strides and a.recording is a.source for a in (ours, theirs)):
            shown, own = (a.contacts["r"].strikes[a.contacts["r"].strikes > a.time[0]] for a in (ours, theirs))
            return _Clock(shown[: len(own)], own[: len(shown)])
    return _Clock(np.zeros(1), np.zeros(1))


def _times(
    panels: Sequence[Recording], clocks: Sequence[_Clock], start: float | None, end: float | None, slow: float
) -> list[float]:
    first = min(panel.time[0] for panel in panels)
    last = max(_Clock(clock.own, clock.shown)(panel.time[-1]) for clock, panel in zip(clocks, panels, strict=True))
    begin = first if start is None else within("The video's start", start, first, last, "s")
    if end is not None and within("The video's end", end, begin, 1e9, "s") > last + 1 / FRAME_RATE:
        logging.getLogger("mjwalk").warning(f"The recording ends at {last:g} s, and so does the video.")
    return list(np.arange(begin, (last if end is None else min(end, last)) + 1e-9, 1 / (FRAME_RATE * slow)).tolist())


def _encode(frames: Iterable[Image.Image], file: Path, width: int, height: int) -> None:
    import mediapy

    mediapy.set_ffmpeg(imageio_ffmpeg.get_ffmpeg_exe())
    codec, options = _CODECS[suffix := file.suffix.lower()]
    with files.whole(file, suffix) as partial:
        writer = mediapy.VideoWriter(partial, (height, width), codec=codec, fps=FRAME_RATE, ffmpeg_args=options)
        try:
            with writer:
                for frame in frames:
                    writer.add_image(np.asarray(frame))
        except (RuntimeError, BrokenPipeError) as error:
            if isinstance(error.__context__, KeyboardInterrupt):  # which ended ffmpeg too
                raise error.__context__ from None
            raise SimulationError(f"Cannot write {file}. {error}") from error


@contextlib.contextmanager
def painter(
    recording: Recording,
    width: int,
    height: int,
    camera: str | None = None,
    look: str = LOOKS[0],
    ghost: Recording | None = None,
    trails: bool = False,
) -> Iterator[Callable[[float], Image.Image]]:
    """Yield a function from time to picture."""
    if "hip_flexion_r" not in recording:
        raise InputError(f"A video needs joint angles, and {recording.name} has none.")

    def paint(time: float) -> Image.Image:
        around = slice(*np.searchsorted(recording.time, [time - SMOOTHING / 2, time + SMOOTHING / 2]))
        ground = float(recording["ground.height"][around].mean()) if canvas.visual else None
        image = canvas.paint(sticks.signal_at(recording, time), recording, ground)
        if ghost is not None:
            second.haunt(image, sticks.signal_at(ghost, time), canvas)
        past = slice(*np.searchsorted(recording.time, [time - TRAIL, min(time, recording.duration)], "right"))
        for stem, colour in TRAILS.items() if trails and canvas.visual else ():
            x, y, z = (recording[stem + axis][past] for axis in "xyz")
            canvas.trace(image, np.column_stack([x, -z, y]), colour)
        return image

    with contextlib.ExitStack() as stack:
        canvas = stack.enter_context(contextlib.closing(Canvas(recording.settings, width, height, camera, look)))
        if ghost is not None:
            second = stack.enter_context(contextlib.closing(Canvas(ghost.settings, width, height, camera, look)))
        yield paint


def caption(image: Image.Image, recording: Recording, time: float, label: str | None = None) -> Image.Image:
    """Write the gait's name, the time, the speed and what was altered on a frame."""
    since = max(recording.time[0], time - SMOOTHING)
    now, before = sticks.signal_at(recording, time), sticks.signal_at(recording, since)
    forward, right = (now(name) - before(name) for name in ("pelvis_tx", "pelvis_tz"))
    speed = np.copysign(np.hypot(forward, right), forward) / (time - since) if time > since else now("pelvis_tx_u")
    size, pen = max(11, image.height // 24), ImageDraw.Draw(image)
    text = f"{label or recording.label}\n{time:.2f} s\n{speed:.2f} m/s"
    pen.multiline_text((size, size * 0.8), text, fill="#1d2733", font=ImageFont.load_default(size))
    if changes := "\n".join(_altered(recording.settings) if recording.settings else ()):
        pen.multiline_text((size, size * 4.8), changes, fill="#a33a00", font=ImageFont.load_default(0.75 * size))
    if names := [
        _named(each) for each in recording.info.get("disturbances", ()) if 0 <= time - each["start"] < NAMED_FOR
    ]:
        place, font = (image.width - size, size * 0.8), ImageFont.load_default(size)
        pen.multiline_text(place, "\n".join(names[:MAX_LINES]), "#a33a00", font, anchor="ra", align="right")
    return image


def _named(disturbance: Json) -> str:
    kind = SIZES[disturbance["kind"]]
    return f"{disturbance['kind'].capitalize()}: {kind.size} {words(disturbance['size'])} {kind.unit}".strip()


def _altered(settings: Settings) -> list[str]:
    """Return a caption's lines on the devices and alterations, as the command line writes them."""
    lines = list(settings.devices)
    for key, value in msgspec.to_builtins(settings.alter).items():
        if isinstance(value, dict):
            lines += [f"{key}.{name} = {x:g}" for name, x in value.items()]
        else:
            lines.append(f"{key} = {words(value)}")
    return lines if len(lines) <= MAX_LINES else [*lines[: MAX_LINES - 1], f"and {len(lines) - MAX_LINES + 1} more"]

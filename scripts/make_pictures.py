"""Draw the manual's pictures, in docs/pictures.

python scripts/make_pictures.py [NAME...]
"""

import functools
import io
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

import mjwalk
from mjwalk.analysis.measures import Analysis
from mjwalk.fitting.person import person_of
from mjwalk.render import page
from mjwalk.render.film import painter
from mjwalk.render.fit_report import fit_figure
from mjwalk.render.gait_figures import MAIN, gait_figure
from mjwalk.render.plots import size_figure

FOLDER = Path(__file__).parent.parent / "docs" / "pictures"
PUSH_TIME, HURDLES = 5.0, (6.5, 10.0)  # s, and m
Shot = tuple[mjwalk.Recording, float, str]
"""A recording, a time in it and a title."""


def strip(shots: Sequence[Shot], width: int = 190, height: int = 300, camera: str | None = None) -> Image.Image:
    picture = Image.new("RGB", (width * len(shots), height))
    for k, (recording, time, title) in enumerate(shots):
        with painter(recording, width, height, camera) as paint:
            picture.paste(titled(paint(time), title), (k * width, 0))
    return picture


def titled(picture: Image.Image, title: str) -> Image.Image:
    ImageDraw.Draw(picture).text((6, 3), title, fill="#1d2733", font=ImageFont.load_default(13))
    return picture


def at_push_off(name: str, title: str) -> Shot:
    recording = mjwalk.load(name).run(8)
    return recording, float(np.interp(0.46, [0, 1], Analysis(recording).strides["r"][-1])), title


@functools.cache
def pushed() -> mjwalk.Recording:
    return mjwalk.load("adult-walk").replace(world={"pushes": [f"{PUSH_TIME},280,0,0.2"]}).run(10)


@functools.cache
def course() -> mjwalk.Recording:
    obstacles = [f"{HURDLES[0]},0.2", f"{HURDLES[1]},0.15"]
    recording = mjwalk.load("voluntary-walk").replace(world={"obstacles": obstacles}).run(11)
    assert not recording.fell and not recording.measures()["obstacle_touched"]
    return recording


def passing(x: float) -> float:
    return float(np.interp(x, course()["pelvis_tx"], course().time))


def bodies() -> Image.Image:
    names = ("adult-walk", "adult-walk-3d", "reflex-walk", "spinal-walk", "voluntary-walk", "fivelink-walk")
    return strip([at_push_off(name, mjwalk.load(name).settings.body) for name in names])


def devices() -> Image.Image:
    names = {"experiments/prosthesis-0": "prosthesis-r", "devices/powered-prosthesis-r": "powered-prosthesis-r"}
    names |= {"devices/above-knee-prosthesis-r": "above-knee-prosthesis-r"}
    names |= {"experiments/exoskeletons-generic-0": "ankle-exoskeleton"}
    names |= {f"devices/{joint}-exoskeleton": f"{joint}-exoskeleton" for joint in ("knee", "hip")}
    return strip([at_push_off(*each) for each in names.items()])


def push() -> Image.Image:
    return strip([(pushed(), PUSH_TIME + since, f"{since:.1f} s") for since in (0.1, 0.4, 0.7, 1.2, 3.0)], 200)


def disturbances() -> Image.Image:
    shots = []
    for text, since in {
        "push,30%,3@toe-off": 0.1,
        "trip,0.15,3@swing:30%": 0.1,
        "slip,0.15,3@swing:50%": 0.35,
        "belt,0.5,3@stance:10%": 0.15,
        "drop,0.1,3@swing:50%": 0.45,
    }.items():
        recording = mjwalk.load("adult-walk").replace(world={"disturbances": [text]}).run(6)
        shots.append((recording, recording.info["disturbances"][0]["start"] + since, text.partition(",")[0]))
    return strip(shots, 220)


def ghost() -> Image.Image:
    gait = mjwalk.load("adult-walk")
    tripped = gait.replace(world={"disturbances": ["trip,0.2,3@swing:30%"]}).run(6)
    start = tripped.info["disturbances"][0]["start"]
    with tempfile.TemporaryDirectory() as folder:
        times = {"start": start + 0.1, "end": start + 1.1, "stills": 4}
        mjwalk.video(tripped, f"{folder}/strip.png", width=1120, height=340, ghost=gait.run(6), trails=True, **times)
        return Image.open(f"{folder}/strip.png").copy()


def obstacles() -> Image.Image:
    places = [HURDLES[0] + ahead for ahead in (-0.45, -0.1, 0.3)] + [HURDLES[1] + ahead for ahead in (-0.2, 0.3)]
    return strip([(course(), passing(x), f"{x:.1f} m") for x in places], 200, camera="75,-12")


def report() -> Image.Image:
    return Image.open(io.BytesIO(page.png(gait_figure([Analysis(mjwalk.load("adult-walk").run(20))], MAIN))))


def fit() -> Image.Image:
    person = person_of([mjwalk.load("fits/patient").run(15)])
    figure = fit_figure(person.curves, person.timing, mjwalk.load("fits/fitted").run(20), {})
    return Image.open(io.BytesIO(page.png(figure)))


def predictions() -> Image.Image:
    with tempfile.TemporaryDirectory() as folder:
        return Image.open(io.BytesIO(page.png(size_figure(mjwalk.reproduce("people", folder)))))


def animation(width: int = 180, height: int = 250, count: int = 33, rate: int = 15) -> list[Image.Image]:
    clips = []
    for name in ("adult-walk", "spinal-run", "voluntary-walk"):
        stride = (recording := mjwalk.load(name).run(20)).measures()["stride_time"]
        clips.append((recording, 15.0, stride * round(count / rate / stride), name))  # Whole strides make a loop.
    clips += [(pushed(), PUSH_TIME - 0.3, count / rate, "a push"), (course(), passing(5.2), count / rate, "a hurdle")]
    frames = [Image.new("RGB", (width * len(clips), height)) for _ in range(count)]
    for column, (recording, start, span, title) in enumerate(clips):
        with painter(recording, width, height) as paint:
            for k, frame in enumerate(frames):
                frame.paste(titled(paint(start + span * k / count), title), (column * width, 0))
    return frames


def few_colours(picture: Image.Image, like: Image.Image, colours: int) -> Image.Image:
    palette = like.convert("RGB").quantize(colours, Image.Quantize.FASTOCTREE)
    return picture.convert("RGB").quantize(palette=palette, dither=Image.Dither.NONE)


STILLS: Sequence[Callable[[], Image.Image]] = (
    bodies,
    devices,
    push,
    disturbances,
    ghost,
    obstacles,
    report,
    fit,
    predictions,
)

if __name__ == "__main__":
    for draw in (draw for draw in STILLS if draw.__name__ in sys.argv[1:] or not sys.argv[1:]):
        few_colours(picture := draw(), picture, 200).save(FOLDER / f"{draw.__name__}.png", optimize=True)
    if "gaits" in sys.argv[1:] or not sys.argv[1:]:
        frames = animation()
        first, *rest = (few_colours(frame, frames[6], 128) for frame in frames)
        first.save(FOLDER / "gaits.gif", save_all=True, append_images=rest, duration=1000 / 15, loop=0)

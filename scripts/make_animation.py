"""Make the README's animation, docs/gaits.gif."""

from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

import mjwalk
from mjwalk.render.film import painter

GAITS = ("reflex-walk", "voluntary-walk", "spinal-run", "spinal-hop", "fivelink-walk")
WIDTH, HEIGHT, FRAMES, RATE = 150, 190, 33, 15

frames = [Image.new("RGB", (WIDTH * len(GAITS), HEIGHT)) for _ in range(FRAMES)]
for column, name in enumerate(GAITS):
    recording = mjwalk.load(name).run(20)
    stride = recording.measures()["stride_time"]
    span = stride * round(FRAMES / RATE / stride)  # whole strides, so that the loop has no jump
    with painter(recording, WIDTH, HEIGHT) as paint:
        for k, frame in enumerate(frames):
            frame.paste(paint(15 + span * k / FRAMES), (column * WIDTH, 0))
            ImageDraw.Draw(frame).text((column * WIDTH + 5, 2), name, fill="#1d2733", font=ImageFont.load_default(12))
palette = frames[0].quantize(64, Image.Quantize.MAXCOVERAGE)
first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
first.save(
    Path(__file__).parent.parent / "docs" / "gaits.gif", save_all=True, append_images=rest, duration=1000 / RATE, loop=0
)

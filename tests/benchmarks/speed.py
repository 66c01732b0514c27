"""Times Decolor beside its peers in one run. Every time includes the fit, unless the row says otherwise.

`cv2.decolor` always makes its boost image too, so only the rows with a boost compare like with like.
"""

import os
import subprocess
import sys
import timeit
from functools import partial
from pathlib import Path

import cv2
import numpy as np
import PIL
from PIL import Image, ImageDraw

import decolor_cv
from benchmarks.harness import HAS_GEGL, gegl, photograph, row, seconds, table
from decolor_core import decolorize, fit

SIZES = {"24 MP": (6000, 4000), "1080p": (1920, 1080), "512×512": (512, 512)}
PUBLISHED = "grundland", "necg", "snecg", "cog", "sharpen", "retinex", "poisson"


def milliseconds(time):
    return f"{time * 1000:.0f} ms" if time >= 0.01 else f"{time * 1000:.2f} ms"


def chart():
    """Six anti-aliased lines on white, 640×480."""
    canvas = Image.new("RGB", (1920, 1440), "white")
    draw = ImageDraw.Draw(canvas)
    draw.rectangle((120, 90, 1830, 1320), outline="black", width=3)
    for index, ink in enumerate(("#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd", "#8c564b")):
        draw.line([(x, 700 + 500 * np.sin(x / 300 + index)) for x in range(130, 1830, 10)], ink, 8)
    return np.asarray(canvas.reduce(3))


def peers(images):
    """Returns the times of `cv2.decolor` and of Pillow."""
    opencv, pillow = {}, {}
    table("Peer", "cv2.decolor, with its boost", "cv2.cvtColor", 'Pillow convert("L")', "gegl:c2g")
    for name, rgb in images.items():
        bgr = cv2.cvtColor(rgb, cv2.COLOR_RGB2BGR)
        work = partial(cv2.decolor, bgr)
        opencv[name] = timeit.timeit(work, number=2) / 2 if name == "24 MP" else seconds(work, 1)
        pillow[name] = seconds(partial(Image.fromarray(rgb).convert, "L"), 0.3)
        plain = seconds(partial(cv2.cvtColor, bgr, cv2.COLOR_BGR2GRAY), 0.3)
        c2g = "not run"
        if HAS_GEGL and name == "512×512":  # it takes minutes on the large ones
            c2g = milliseconds(seconds(partial(gegl, rgb), 0) - seconds(partial(gegl, rgb, "gegl:nop"), 0))
        row(name, *map(milliseconds, (opencv[name], plain, pillow[name])), c2g)
    return opencv, pillow


def with_boost(images, opencv):
    table("`decolor_cv.decolor`: gray and boost", "Time", "cv2.decolor's time ÷ ours")
    for name, rgb in images.items():
        time = seconds(partial(decolor_cv.decolor, cv2.cvtColor(rgb, cv2.COLOR_RGB2BGR)))
        row(name, milliseconds(time), f"{opencv[name] / time:.1f}")


def gray_only(images, opencv, pillow):
    def measure(label, name, work):
        time = seconds(work, 1.5)
        ratios = f"{opencv[name] / time:.1f}", f"{time / pillow[name]:.1f}"
        row(f"{label}, {name}", milliseconds(time), *ratios)

    table("Gray only", "Time", "cv2.decolor's time, boost included, ÷ ours", "Ours ÷ Pillow's")
    for name, rgb in images.items():
        measure("`auto`", name, partial(decolorize, rgb))
    large = images["24 MP"]
    for label, code in ("BGR", cv2.COLOR_RGB2BGR), ("BGRA", cv2.COLOR_RGB2BGRA):
        measure(f"`auto`, {label}", "24 MP", partial(decolor_cv.to_gray, cv2.cvtColor(large, code)))
    measure("`auto`, uint16", "24 MP", partial(decolorize, large * np.uint16(257)))
    measure("`auto`, float32", "24 MP", partial(decolorize, large / np.float32(255)))
    for method in PUBLISHED:
        measure(f"`{method}`", "24 MP", partial(decolorize, large, method))
    for name in "24 MP", "1080p":
        measure("A fitted map again", name, partial(fit(images[name]).apply, images[name]))
    measure("`VideoFilter`, a still shot", "1080p", partial(decolor_cv.VideoFilter(), images["1080p"]))


def start_up():
    def time_of(*words):
        return seconds(partial(subprocess.run, words, check=True, stdout=subprocess.DEVNULL))

    ours = time_of(Path(sys.executable).with_name("decolor"), "--help")
    table("Start-up", "Time", "Ours ÷ `import numpy`")
    row("`decolor --help`", milliseconds(ours), f"{ours / time_of(sys.executable, '-c', 'import numpy'):.1f}")


def main():
    versions = f"numpy {np.__version__}, OpenCV {cv2.__version__}, Pillow {PIL.__version__}"
    print(f"{os.cpu_count()} cores, Python {sys.version.split()[0]}, {versions}\n")
    images = {name: photograph(*size) for name, size in SIZES.items()} | {"640×480 chart": chart()}
    opencv, pillow = peers(images)
    print()
    with_boost(images, opencv)
    print()
    gray_only(images, opencv, pillow)
    print()
    start_up()


if __name__ == "__main__":
    main()

"""Pictures, timing and peers for the benchmarks."""

import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

from support.pictures import image_set

HAS_GEGL = shutil.which("gegl") is not None


def photograph(width, height):
    """A mosaic of the twelve Kodak photographs, with grain: more distinct colours than any one has."""
    cells = [cv2.resize(photo, (width // 4 + 1, height // 3 + 1)) for photo in image_set("photos").values()]
    mosaic = np.vstack([np.hstack(cells[start : start + 4]) for start in (0, 4, 8)])[:height, :width]
    grain = np.random.default_rng(0).integers(-2, 3, mosaic.shape, np.int16)
    return np.clip(mosaic + grain, 0, 255).astype(np.uint8)


def seconds(work, budget=2.0):
    """The median of as many runs as fit the budget, and of three at least."""
    times = []
    while len(times) < 3 or sum(times) < budget:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def gegl(image, operation="gegl:c2g"):
    with tempfile.TemporaryDirectory() as folder:
        source, result = Path(folder, "in.png"), Path(folder, "out.png")
        Image.fromarray(image).save(source, compress_level=0)
        subprocess.run(["gegl", source, "-o", result, "--", operation], check=True, capture_output=True)
        return cv2.imread(str(result), cv2.IMREAD_GRAYSCALE)


def table(*heads):
    row(*heads)
    row(*["---"] * len(heads))


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)

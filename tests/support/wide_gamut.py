"""One picture beyond sRGB, for checking that the command and both editors give it the same gray."""

import io

import numpy as np
from PIL import Image

from cli.helper import decolor
from support.needs import shared

COLOURS = [(0, 255, 0), (255, 0, 0), (0, 255, 255), (120, 150, 90)]  # in Display P3; only the last is in sRGB


def display_p3(folder):
    """A file of those colours, and the gray that the command gives each under `average`."""
    with Image.open(shared("data/formats/P3-sRGB-color-bars.png")) as tagged:
        profile = tagged.info["icc_profile"]
    path = folder / "display-p3.png"
    Image.fromarray(np.array([COLOURS], np.uint8)).save(path, icc_profile=profile)
    written = decolor("convert", path, "-m", "average", "-o", "-").stdout
    grays = np.asarray(Image.open(io.BytesIO(written)).convert("L"), int)[0]
    assert grays[0] == 114, "Display P3 green"
    return path, grays

"""What `auto` promises on the public pictures: colours that stay apart, and a steady map."""

import importlib.util
import sys
from functools import cache
from unittest import mock

import numpy as np
from PIL import Image

from decolor_core import decolorize, fit
from support.figures import as_jpeg
from support.needs import shared
from support.pictures import image_set, yardstick


@cache
def scorer():
    spec = importlib.util.spec_from_file_location("promises", shared("tools/promises.py"))
    module = importlib.util.module_from_spec(spec)
    with (
        mock.patch.dict(sys.modules, yardstick=yardstick()),
        mock.patch.object(sys, "dont_write_bytecode", True),
    ):
        spec.loader.exec_module(module)
    return module


def real_pictures():
    """(kind, pixels)."""
    for folder in sorted(path for path in shared("data/real").iterdir() if path.is_dir()):
        for path in sorted(folder.iterdir()):
            yield folder.name, scorer().load(path)


def halved(image):
    return np.asarray(
        Image.fromarray(image).resize((image.shape[1] // 2, image.shape[0] // 2), Image.LANCZOS)
    )


def cropped(image):
    down, across = (max(round(side / 100), 1) for side in image.shape[:2])
    return image[down:-down, across:-across]


CHANGES = {"half size": halved, "JPEG, quality 85": as_jpeg, "cropped by 2%": cropped}


@cache
def movements(name, change):
    """For each picture of a set, the mean change in levels when its map is fitted on a changed copy."""
    images = image_set(name).values()
    return np.array(
        [np.abs(fit(CHANGES[change](x)).apply(x).astype(int) - decolorize(x)).mean() for x in images]
    )

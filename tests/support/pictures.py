"""Test pictures, and measures of gray that do not use the code under test."""

import importlib.util
import sys
from functools import cache
from importlib import resources

import numpy as np
from PIL import Image

from support.needs import shared


def read(path, mode="RGB"):
    with Image.open(path) as image:
        return np.asarray(image.convert(mode))


# The colour photographs inside scikit-image's wheel. They are read as files, so nothing is ever downloaded.
SKIMAGE_FILES = "astronaut.png", "chelsea.png", "coffee.png", "ihc.png", "motorcycle_left.png", "rocket.jpg"


@cache
def image_set(name):
    """Pictures by their files' stems: "skimage", which every checkout has, or a folder of ../shared/data."""
    if name == "skimage":
        return {
            file.partition(".")[0]: read(resources.files("skimage") / "data" / file) for file in SKIMAGE_FILES
        }
    return {path.stem: read(path) for path in sorted(shared(f"data/{name}").glob("*.png"))}


@cache
def yardstick():
    spec = importlib.util.spec_from_file_location("yardstick", shared("tools/yardstick.py"))
    module = importlib.util.module_from_spec(spec)
    writes, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    spec.loader.exec_module(module)
    sys.dont_write_bytecode = writes
    return module


def lightness(gray):
    """CIE L* of 8-bit grays."""
    encoded = np.asarray(gray) / 255
    linear = np.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)
    return np.where(linear > 216 / 24389, 116 * np.cbrt(linear) - 16, linear * 24389 / 27)


def contrast(one, other):
    """The WCAG ratio of two L*."""
    one, other = (
        np.where(np.asarray(x) > 8, ((np.asarray(x) + 16) / 116) ** 3, np.asarray(x) / 903.3) + 0.05
        for x in (one, other)
    )
    return np.maximum(one / other, other / one)


def scenery(height=48, width=64, seed=0, grain=0.02):
    """Smooth fields of colour under a little grain, as float64: a stand-in for a photograph."""
    random = np.random.default_rng(seed)
    coarse = Image.fromarray(random.integers(20, 236, (4, 5, 3), np.uint8))
    smooth = np.asarray(coarse.resize((width, height), Image.Resampling.BICUBIC)) / 255
    return np.clip(smooth + random.normal(0, grain, smooth.shape), 0, 1)


def as_dtype(unit, dtype):
    dtype = np.dtype(dtype)
    return (unit if dtype.kind == "f" else np.rint(unit * np.iinfo(dtype).max)).astype(dtype)


def as_unit(image):
    return image.astype(float) / (1 if image.dtype.kind == "f" else np.iinfo(image.dtype).max)


def fills(*colours, side=24):
    """Squares of 8-bit colours, side by side."""
    return np.array([colours], np.uint8).repeat(side, axis=0).repeat(side, axis=1)


def grays_of(gray_map, colours):
    return gray_map.apply(np.array([colours], np.uint8))[0].astype(int)

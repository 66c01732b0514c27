"""Leaving the colour conversion to the last moment changes no gray, and spares the copy."""

import tracemalloc
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
from PIL import Image

from cli.helper import as_bytes, as_words, profile, save, scene
from decolor_core import METHODS, decolorize
from decolor_files.picture import to_depth
from decolor_files.raster.to_gray import convert_frames
from files.steps import grainy, load


def wide_gamut(name, values, orientation=6):
    exif = Image.Exif()
    exif[274] = orientation
    return save(name, values, icc_profile=profile("a98").read_bytes(), exif=exif)


def assert_same_gray(path, method):
    whole, loaded = load(path), load(path, defer_colour=True)
    colour = whole.picture.frames[0].pixels
    convert_frames(loaded, method, {}, lambda fraction: None)
    gray = loaded.picture.frames[0].pixels
    wanted = to_depth(np.dstack([decolorize(colour, method), colour[..., 3:]]), whole.depths[0])
    assert (gray.shape, gray.dtype) == (wanted.shape, wanted.dtype)
    assert np.abs(gray.astype(int) - wanted).max() <= 1
    assert np.abs(gray.astype(int) - wanted).mean() < 0.02


@pytest.mark.parametrize("method", METHODS)
def test_every_method(method):
    assert_same_gray(wide_gamut("a.jpg", grainy(480, 560) if METHODS[method].is_global else grainy()), method)


@pytest.mark.slow
def test_other_kinds_of_frame():
    cut_out = np.dstack([grainy(480, 560), np.zeros((480, 560))])
    cut_out[100:200, 50:300, 3] = 0.7
    cut_out[150:160] *= [0, 0, 0, 1]  # black is what the table takes for "not known"
    Image.fromarray(as_bytes(scene())).convert("CMYK").save(
        "ink.jpg", icc_profile=profile("default_cmyk").read_bytes()
    )
    save("gray.png", scene()[..., 2], icc_profile=profile("sgray").read_bytes())
    deep = bytes(imagecodecs.png_encode(as_words(scene(alpha=True))))
    Path("deep.png").write_bytes(deep[:33] + b"\0\0\0\4cICP\x0c\x0d\0\1" + bytes(4) + deep[33:])
    for path in (wide_gamut("a.png", cut_out, 3), "ink.jpg", "gray.png", "deep.png"):
        assert_same_gray(path, "auto")


@pytest.mark.slow
def test_no_copy_of_a_turned_wide_gamut_photograph_is_made():
    def peak(side):
        path = wide_gamut("a.jpg", np.tile(scene(250, 250), (side // 250, side // 250, 1)))
        tracemalloc.start()
        convert_frames(load(path, defer_colour=True), "luminance", {}, lambda fraction: None)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    small, large = peak(1000), peak(3000)
    assert (large - small) / (
        3000**2 - 1000**2
    ) < 6  # bytes a pixel: 3 of colour and 1 of gray; a copy takes 3 or 12 more

"""--grays and --dither."""

import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from cli.helper import as_bytes, decolor, magick, save, scene
from decolor_core import decolorize, fit
from decolor_core.output.levels import Levels, Series, _assign
from decolor_files import formats
from decolor_files.picture import Frame, Picture
from decolor_files.raster.quantization import add_series, quantize
from decolor_files.raster.writing import Encoding
from support.needs import shared

# By luma 76, 88, 97 and 105: the nearest of 8 levels are 73, 73, 109 and 109.
CLOSE = [(255, 0, 0), (0, 150, 0), (60, 85, 255), (255, 0, 255)]


def bars(colours):
    chart = np.full((90, 30 * len(colours) + 10, 3), 255, np.uint8)
    for index, colour in enumerate(colours):
        chart[10:, 10 + 30 * index : 30 + 30 * index] = colour
    chart[85:] = 0
    return chart


def grays_of(path):
    with Image.open(path) as image:
        return np.asarray(image.convert("L"))


def reduced(colour, count, dither=False, method="luma"):
    series, gray_map = Series(), fit(colour, method)
    add_series(series, [colour])
    picture = Picture([Frame(gray_map.apply(colour)[..., None])])
    quantize(picture, Levels(count, dither).keeping(series, gray_map.apply), formats.PNG, Encoding())
    return picture.frames[0].pixels[..., 0]


@pytest.mark.parametrize(("count", "bits"), [(2, 1), (3, 2), (4, 2), (7, 4), (16, 4), (17, 8)])
def test_even_levels_in_the_fewest_bits(count, bits):
    ramp = np.linspace(0, 1, 301)[None, :, None].repeat(3, 0)
    save("a.png", np.dstack([ramp, ramp, ramp, np.ones_like(ramp)]))  # opaque, as plotting libraries save
    assert decolor("convert", "a.png", "--grays", count).notes == []
    gray = magick("a-gray.png")[0][..., 0] * 255
    assert np.unique(gray) == pytest.approx(np.linspace(0, 255, count), abs=0.51)
    assert np.abs(gray - ramp[..., 0] * 255).max() <= 127.5 / (count - 1) + 1
    assert Path("a-gray.png").read_bytes()[24] == bits


@pytest.mark.parametrize("dither", [False, True])
@pytest.mark.parametrize("count", [6, 8, 16])
def test_series_stay_apart_solid_and_in_order(count, dither):
    gray = reduced(bars(CLOSE), count, dither)
    assert len(np.unique(gray)) == 6
    assert (np.diff([0, *gray[50, 20::30], gray[0, 0]]) > 0).all()
    assert gray[0, 0] == 255


def test_with_too_few_levels_series_still_show_on_their_ground():
    chart = bars([(255, 220, 0), (0, 220, 255), (200, 0, 0)])
    assert reduced(chart, 2)[50, ::10].tolist() == [255, 0, 0] * 3 + [255]
    dots = reduced(chart, 2, dither=True)
    for left in (10, 40, 70):
        assert dots[10:85, left : left + 20].mean() == pytest.approx(
            decolorize(chart, "luma")[50, left], abs=5
        )


def test_a_highlight_does_not_swallow_its_text():
    page = np.full((80, 200, 3), 255, np.uint8)
    page[20:50, 20:180] = 255, 235, 0
    page[25:45, 30:170][:, np.arange(140) % 8 < 3] = 0
    assert np.array_equal(reduced(page, 2) == 0, page[..., 0] == 0)


@pytest.mark.parametrize("name", ["bars-10", "thin-lines", "white-on-yellow"])
def test_public_charts_on_sixteen_levels(name):
    colour = np.asarray(Image.open(shared(f"cases/{name}.png")).convert("RGB"))
    gray = reduced(colour, 16, method="auto")
    for group in json.loads(shared("cases/gaps.json").read_text())[f"{name}.png"]:
        levels = {np.median(gray[(colour == each).all(2)]) for each in group["colours"]}
        assert len(levels) == len(group["colours"])


def test_the_assignment_is_the_cheapest():
    chance = np.random.default_rng(0)
    for count in (2, 3, 5) * 5:
        grays = np.sort([0, 1, *chance.random(4)])
        merging = np.triu(chance.random((6, 6)) * chance.integers(0, 2, (6, 6)), 1)

        def cost(levels, grays=grays, merging=merging, count=count):
            return ((grays - levels / (count - 1)) ** 2).sum() + merging[levels[:, None] == levels].sum()

        inner = itertools.combinations_with_replacement(range(count), 4)
        least = min(cost(np.array([0, *each, count - 1])) for each in inner)
        assert cost(_assign(grays, merging, count)) == pytest.approx(least)


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
@pytest.mark.parametrize("count", [2, 4, 16])
def test_dither_keeps_the_tones(count, dtype):
    ramp = np.linspace(0, 1, 64).repeat(32)[None].repeat(128, 0)
    white = 1 if dtype == np.float32 else np.iinfo(dtype).max
    picture = Picture([Frame((ramp * white + (white > 1) / 2).astype(dtype)[..., None])])
    quantize(picture, Levels(count, dither=True), formats.PNG, Encoding())
    dots = picture.frames[0].pixels[..., 0]
    assert len(np.unique(dots)) == count
    assert np.abs((dots - ramp * 255).reshape(128, 64, 32).mean((0, 2))).max() < 1 + 3 / (count - 1)
    assert (dots[:, :32].max(), dots[:, -32:].min()) == (0, 255)


def test_transparency_and_lossy_formats():
    save("a.png", scene(alpha=True))
    decolor("convert", "a.png", "--grays", 4, "--dither")
    assert np.array_equal(np.asarray(Image.open("a-gray.png"))[..., 1], as_bytes(scene(alpha=True))[..., 3])
    for name in ("flat.pgm", "binary.gif"):
        decolor("convert", "a.png", "--grays", 4, "-o", name)
        shown = as_bytes(magick(name)[0])
        assert set(np.unique(shown[shown[..., 3] > 0])) <= {0, 85, 170, 255}
    assert "blurs the levels" in decolor("convert", "a.png", "--grays", 4, "-o", "a.jpg").stderr
    assert decolor("convert", save("b.webp", quality=50), "--grays", 4).notes == []
    assert set(np.unique(grays_of("b-gray.webp"))) <= {0, 85, 170, 255}


def test_shared_levels_and_local_methods():
    save("in/all.png", bars(CLOSE) / 255)
    save("in/two.png", bars(CLOSE[::3]) / 255)
    decolor("convert", "in", "-o", "out", "--shared", "-m", "luma", "--grays", 6)
    assert grays_of("out/all.png")[50, 20::30].tolist() == [51, 102, 153, 204]
    assert grays_of("out/two.png")[50, 20::30].tolist() == [51, 204]
    save("local.png", bars([(130, 130, 130), (165, 165, 165)]) / 255)
    decolor("convert", "local.png", "-m", "sharpen", "--grays", 4)
    assert grays_of("local-gray.png")[50, 20::30].tolist() == [85, 170]

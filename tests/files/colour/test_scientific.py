"""TIFFs from numpy, ImageJ and GIS programs: ranges, holes, composites and loops."""

import struct
from pathlib import Path

import cv2
import numpy as np
import pytest
import tifffile
from PIL import Image

from cli.helper import as_bytes, as_words, levels, luminance, magick, scene
from decolor_core import METHODS, decolorize
from files.steps import convert, load, opened, refusal


def tiff(samples, name="a.tif", **options):
    tifffile.imwrite(name, samples, photometric="rgb" if samples.ndim > 2 else None, **options)
    return name


@pytest.mark.parametrize("dtype", ["float32", "float64", ">f4", "int32", "uint32", "int64"])
@pytest.mark.parametrize("white", [255, 4095, 65535])
@pytest.mark.parametrize("brightest", [1, 0.3])
def test_whole_levels_are_recognised(dtype, white, brightest):
    codes = np.rint(scene() * brightest * white)
    pixels, (note,) = opened(tiff(codes.astype(dtype)))
    assert levels(pixels, codes / white).max() < 0.01
    assert f"0..{white};" in note


@pytest.mark.parametrize("white", [255, 65535])
@pytest.mark.parametrize(("gain", "offset"), [(1, 0), (0.6, 0), (1.06, -0.02)])
def test_resampled_levels_are_recognised(white, gain, offset):
    values = scene() * gain + offset
    cv2.imwrite("a.pfm", (values * white)[..., ::-1].astype(np.float32))
    Image.fromarray((values[..., 2] * white).astype(np.float32)).save("gray.tif")
    assert levels(opened("a.pfm")[0], values).max() < 0.01
    assert levels(opened("gray.tif")[0], values[..., 2:]).max() < 0.01


@pytest.mark.parametrize("opaque", [1, 255])
def test_alpha_has_a_range_of_its_own(opaque):
    colour = scene(alpha=True)
    pixels, _ = opened(
        tiff((colour * [255, 255, 255, opaque]).astype(np.float32), extrasamples=["unassalpha"])
    )
    assert levels(pixels, colour).max() < 0.01


def test_a_dark_page_shares_the_range_of_the_others():
    pages = np.rint([scene() * 65535, scene() * 200]).astype(np.float32)
    frames = load(tiff(pages)).picture.frames
    assert levels([frame.pixels for frame in frames], pages / 65535).max() < 0.01


def test_hdr_stays_as_it_is():
    sun = scene()
    sun[:6, :6] = 20_000.5
    exposures = np.exp(np.random.default_rng(0).normal(-1, 2, sun.shape))
    chart = np.broadcast_to(np.array([0.0, 1, 2, 4, 8])[:, None], (4, 5, 3))
    for values in (scene() * 4, scene() ** 6 * 200, sun, exposures, chart, scene() - 0.5):
        assert np.array_equal(opened(tiff(values))[0], values)
    assert not opened(tiff(sun))[1]


def test_the_doubtful_case_names_the_flag_which_settles_it():
    pixels, (note,) = opened(tiff(scene() * 40))
    assert np.array_equal(pixels, scene() * 40)
    assert "--white-level" in note
    for values, white in ((scene() * 40, 40), (np.rint(scene() * 255), 1)):
        pixels, notes = opened(tiff(values), white_level=white)
        assert np.allclose(pixels, values / white)
        assert not notes


@pytest.mark.slow
@pytest.mark.parametrize(
    ("dtype", "mark", "tag"),
    [
        ("float32", np.nan, None),
        ("float16", np.nan, "nan"),
        ("float64", np.inf, None),
        ("float32", np.finfo(np.float32).min, None),
        ("float32", -9999, "-9999"),
        ("int32", 99999, "99999"),
    ],
)
def test_holes_have_no_say_and_stay_holes(dtype, mark, tag):
    codes, holes = np.rint(scene() * 255).astype(dtype), np.zeros((48, 64), bool)
    holes[:30, :40] = True
    codes[holes, 0 if tag is None else slice(None)] = mark  # one channel is enough
    source = tiff(codes, extratags=[(42113, "s", 0, tag, False)] if tag else [])
    wanted = decolorize(np.dstack([as_bytes(scene()) / 255, ~holes]).astype(dtype.replace("int", "float")))
    convert(source, "b.tif", "auto")
    with tifffile.TiffFile("b.tif") as file:
        gray = file.asarray()
        assert not tag or file.pages[0].tags[42113].value == "nan"
    assert np.array_equal(np.isnan(gray), holes)
    assert levels(gray, wanted)[~holes].max() < 1
    convert(source, "b.png")
    assert np.array_equal(magick("b.png")[0][..., 3], ~holes)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_takes_holes_even_if_there_is_nothing_else(method):
    for rows in (slice(9), slice(None)):
        values = scene().astype(np.float32)
        values[rows] = np.nan
        convert(tiff(values), "b.tif", method)
        assert np.array_equal(np.isnan(tifffile.imread("b.tif")), np.isnan(values[..., 0]))


def composite(planes, axes="CYX", mode="composite", byteorder=None, **about):
    metadata = {"axes": axes, "mode": mode, **about}
    tifffile.imwrite("a.tif", planes, imagej=True, byteorder=byteorder, metadata=metadata)
    return "a.tif"


@pytest.mark.parametrize("byteorder", "<>")
@pytest.mark.parametrize("store", [as_bytes, as_words, np.float32, lambda values: np.float32(values * 255)])
def test_a_composite_is_one_picture(store, byteorder):
    planes = store(np.moveaxis(scene(), 2, 0))
    notes = convert(composite(planes, byteorder=byteorder), "b.tif")
    assert "the 3 channels were merged" in notes[0]
    gray = tifffile.imread("b.tif")
    assert gray.dtype == planes.dtype
    assert (
        levels(gray / (np.iinfo(gray.dtype).max if gray.dtype.kind == "u" else 1), luminance(scene())).max()
        < 1
    )


def test_a_composite_has_its_own_colours_ranges_and_slices():
    planes = np.rint(np.moveaxis(scene()[..., :2], 2, 0) * 1000 + 100).astype(np.uint16)
    tables = [np.outer(colour, np.arange(256)).astype(np.uint8) for colour in ((1, 0, 1), (0, 1, 0))]
    stack = np.stack([planes, planes[:, ::-1]])
    frames = load(composite(stack, "ZCYX", LUTs=tables, Ranges=(100, 1100, 100, 600))).picture.frames
    wanted = np.minimum(scene()[..., [0, 1, 0]] * [1, 2, 1], 1)
    assert levels([frame.pixels / 65535 for frame in frames], np.stack([wanted, wanted[::-1]])).max() < 0.3


def test_an_ome_composite():
    colours = [0x0000FFFF, 0x00FF00FF, 0xFF0000FF - 2**32]
    planes = as_bytes(np.moveaxis(scene(), 2, 0))
    about = {"axes": "CYX", "Channel": {"Color": colours}}
    tifffile.imwrite("a.ome.tif", planes, photometric="minisblack", metadata=about)
    assert levels(opened("a.ome.tif")[0], scene()[..., ::-1]).max() < 0.51


def test_slices_and_channels_shown_in_gray_stay_pages():
    planes = as_bytes(np.moveaxis(scene(), 2, 0))
    assert len(load(composite(planes, "ZYX")).picture.frames) == 3
    assert len(load(composite(planes, mode="grayscale")).picture.frames) == 3


@pytest.mark.parametrize(("count", "target"), [(1, 0), (3, 0), (3, 1), (3, 2), (120, 110)])
@pytest.mark.parametrize(("order", "big"), [("<", False), (">", True)])
def test_a_loop_of_pages_is_read_once(count, target, order, big):
    with tifffile.TiffWriter("a.tif", byteorder=order, bigtiff=big) as file:
        for number in range(count):
            file.write(np.full((2, 2), number, np.uint8), metadata=None)
    data = bytearray(Path("a.tif").read_bytes())
    with tifffile.TiffFile("a.tif") as file:
        at, offset = file.pages.next_page_offset, file.pages[target].offset
    struct.pack_into(order + "IQ"[big], data, at, offset)
    picture = load(data).picture
    assert [frame.pixels.max() for frame in picture.frames] == list(range(count))
    assert picture.notes == ["the pages of the file form a loop: each was read once"]
    struct.pack_into(order + "IQ"[big], data, at, len(data) + 8)
    assert "ends too early" in refusal(data)

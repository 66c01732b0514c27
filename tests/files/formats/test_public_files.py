"""Every public sample file, against independent readers."""

import json
from io import BytesIO
from itertools import combinations
from pathlib import Path

import numpy as np
import png
import pytest
from PIL import Image, ImageCms

from cli.helper import decode, decolor, exiftool, identify, levels, load, luminance, magick
from decolor_core import decolorize
from support.needs import shared


def read_png(path):
    """RGBA floats, the header and the gamma, from pypng."""
    reader = png.Reader(bytes=Path(path).read_bytes())
    reader.preamble()
    reader.sbit = None
    header = {"depth": reader.bitdepth, "gray": reader.greyscale, "alpha": reader.alpha or bool(reader.trns)}
    gamma = getattr(reader, "gamma", None)
    reader.preamble = lambda **_: None
    width, height, rows, info = reader.asRGBA()
    return np.array(list(rows)).reshape(height, width, 4) / (2 ** info["bitdepth"] - 1), header, gamma


@pytest.fixture(scope="module")
def suite(tmp_path_factory):
    folder = tmp_path_factory.mktemp("suite")
    assert decolor("convert", shared("data/pngsuite"), "-m", "luminance", "-o", folder).lines == [
        "Converted 161 files."
    ]
    return folder


@pytest.mark.slow
def test_pngsuite_has_the_right_gray_depth_and_alpha(suite):
    for path in sorted(shared("data/pngsuite").glob("*.png")):
        colour, before, gamma = read_png(path)
        gray, written, written_gamma = read_png(suite / path.name)
        linear = colour[..., :3] ** (1 / gamma) if gamma else decode(colour[..., :3])
        depth = max(before["depth"], 8)
        assert written == {"depth": depth, "gray": True, "alpha": before["alpha"]}, path.name
        assert written_gamma is None
        assert levels(gray[..., 0], luminance(linear, linear=True)).max() < (0.51 if depth == 8 else 0.01), (
            path.name
        )
        assert levels(gray[..., 3], colour[..., 3]).max() < 1e-6, path.name


@pytest.mark.slow
def test_interlaced_and_plain_twins_agree():
    folder = shared("data/pngsuite")
    decolor("convert", folder / "bas*", folder / "s*", "-o", "out")
    twins = [(path, path.with_name(f"{path.name[:3]}n{path.name[4:]}")) for path in Path("out").glob("???i*")]
    assert len(twins) == 33
    for interlaced, plain in twins:
        assert np.array_equal(read_png(interlaced)[0], read_png(plain)[0]), plain.name


@pytest.mark.slow
def test_png_text_and_pixel_shape_are_kept(suite):
    for name in ("ct1n0g04.png", "ctzn0g04.png", "ctjn0g04.png", "cdfn2c08.png", "cdun2c08.png"):
        wanted = "-Title", "-Copyright", "-Description*", "-PixelsPerUnit*", "-PixelUnits"
        before, written = exiftool(shared("data/pngsuite") / name, *wanted), exiftool(suite / name, *wanted)
        assert len(before) > 1
        assert {**written, "SourceFile": ""} == {**before, "SourceFile": ""}


@pytest.mark.slow
def test_the_eight_orientations_come_out_upright():
    decolor("convert", shared("data/exif"), "-m", "luminance", "-o", "out")
    first = load("out/Landscape_1.jpg") / 255
    for number in range(1, 9):
        name = f"Landscape_{number}.jpg"
        (upright,) = magick(shared("data/exif") / name, "-auto-orient")
        (as_shown,) = magick(f"out/{name}", "-auto-orient")
        assert levels(as_shown[..., 0], luminance(upright)).mean() < 1.5
        assert levels(load(f"out/{name}") / 255, first).mean() < 4  # each shows its own number


@pytest.fixture(scope="module")
def formats(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")
    done = decolor("convert", shared("data/formats"), "-m", "luminance", "-o", folder)
    assert done.lines == ["Converted 13 files."]
    return folder


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "steps", "description", "worst"),
    [
        ("16bit.MM.cropped.tif", [], "gray 16", 0.001),
        ("rgb-3c-16b.tiff", [], "gray 16", 0.01),
        ("cmyk-3c-16b.tiff", ["-colorspace", "sRGB"], "gray 16", 0.01),
        ("gradient-3c-32b-float.tiff", [], "gray 32", 0.01),
        ("pil_sample_cmyk.jpg", ["-colorspace", "sRGB"], "gray 8", 8),
        ("hopper_orientation_6.webp", ["-auto-orient"], "srgb 8", 20),
        ("transparent.webp", [], "srgba 8", 20),
        ("iss634.gif", ["-coalesce"], None, 0.51),
        ("dispose_bgnd_transparency.gif", ["-coalesce"], None, 0.51),
    ],
)
def test_formats_match_imagemagick(formats, name, steps, description, worst):
    source = shared("data/formats") / name
    wanted, written = magick(source, *steps), magick(formats / name, *steps)
    for colour, gray in zip(wanted, written, strict=True):
        differences = levels(gray[..., 0], luminance(colour)) * colour[..., 3]
        assert differences.max() < worst
        assert differences.mean() < 2
        assert np.array_equal(gray[..., 3], colour[..., 3])
    if description:
        assert identify(formats / name, "%[channels] %z") == [description]
    else:
        assert identify(formats / name, "%T") == identify(source, "%T")


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["P3-sRGB-color-bars.png", "adobergb_xmp_test.jpg", "rgb-to-gbr-test.jpg", "hopper.Lab.tif"]
)
def test_profiles_and_lab_match_pillows_colour_engine(formats, name):
    with Image.open(shared("data/formats") / name) as image:
        if image.mode == "LAB":
            lightness = np.asarray(image)[..., 0]
        else:
            embedded = ImageCms.ImageCmsProfile(BytesIO(image.info["icc_profile"]))
            lab = ImageCms.profileToProfile(
                image, embedded, ImageCms.createProfile("LAB"), 1, "LAB", flags=ImageCms.Flags.NOOPTIMIZE
            )
            lightness = np.asarray(lab)[..., 0]
    with Image.open(formats / name) as image:
        assert image.mode == "L"
        assert image.info.get("icc_profile", b" " * 16 + b"GRAY")[16:20] == b"GRAY"
        relative = decode(np.asarray(image) / 255)
    written = np.where(relative > 0.008856, 116 * np.cbrt(relative) - 16, 903.3 * relative)
    # The profiles' L* is under D50 and ours under D65, which moves the strongest colours by up to 3.
    assert np.abs(written - lightness / 2.55).mean() < 0.8
    assert np.quantile(np.abs(written - lightness / 2.55), 0.999) < 4.5


@pytest.mark.slow
def test_cases_get_exactly_the_cores_gray():
    folder = shared("cases")
    decolor("convert", folder, "-o", "out")
    for path in folder.glob("*.png"):
        colour, header, _ = read_png(path)
        top = 2 ** max(header["depth"], 8) - 1
        pixels = np.rint(colour * top).astype(np.uint8 if top == 255 else np.uint16)
        gray = read_png(f"out/{path.name}")[0]
        assert np.array_equal(np.rint(gray[..., 0] * top), decolorize(pixels)), path.name
        assert np.array_equal(gray[..., 3], colour[..., 3]), path.name
    for name in ("ramp-16bit.png", "black-square.png"):
        assert np.array_equal(read_png(f"out/{name}")[0], read_png(folder / name)[0])
    assert len(np.unique(read_png("out/ramp-16bit.png")[0][..., 0])) == 1024
    for name, groups in json.loads((folder / "gaps.json").read_text()).items():
        colour = np.rint(read_png(folder / name)[0][..., :3] * 255)
        relative = decode(load(f"out/{name}") / 255)
        lightness = np.where(relative > 0.008856, 116 * np.cbrt(relative) - 16, 903.3 * relative)
        for group in groups:
            found = [lightness[(colour == each).all(axis=2)].mean() for each in group["colours"]]
            assert min(abs(one - other) for one, other in combinations(found, 2)) >= group["min_gap"], name


@pytest.mark.slow
def test_black_on_transparent_is_a_disc_on_white_as_jpeg():
    source = shared("cases/black-on-transparent.png")
    done = decolor("convert", source, "-o", "disc.jpg")
    assert done.notes == [f"note: {source}: JPEG cannot hold transparency: flattened on white"]
    assert levels(load("disc.jpg") / 255, 1 - read_png(source)[0][..., 3]).max() < 12

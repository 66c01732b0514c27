"""Profiles and the other ways in which files say what their numbers mean."""

from io import BytesIO
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image, ImageCms, PngImagePlugin

from cli.helper import (
    as_bytes,
    as_words,
    decolor,
    encode,
    exiftool,
    identify,
    levels,
    load,
    luminance,
    magick,
    profile,
    save,
    scene,
    tool,
)

MUTED = 0.3 + 0.4 * scene()  # inside every gamut
P3_LUMINANCE = [0.2290, 0.6917, 0.0793]


def gray_of(name):
    decolor("convert", name, "-m", "luminance", "-o", "gray.tif", "-f")
    return magick("gray.tif")[0][..., 0]


def with_chunks(name, values, **chunks):
    info = PngImagePlugin.PngInfo()
    for kind, data in chunks.items():
        info.add(kind.encode(), data)
    return save(name, values, pnginfo=info)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["a98", "rommrgb", "default_cmyk"])
def test_sixteen_bit_profiles_are_honoured_at_full_depth(name):
    Path("a.png").write_bytes(imagecodecs.png_encode(as_words(MUTED)))
    intent = "-intent", "relative", "-black-point-compensation"
    tool("convert", "a.png", *intent, "-profile", profile("srgb"), "-profile", profile(name), "b.tif")
    (wanted,) = magick("b.tif", *intent, "-profile", profile("srgb"))
    gray = gray_of("b.tif")
    assert levels(gray, luminance(wanted)).max() < (1.5 if "cmyk" in name else 0.15)
    assert levels(gray, luminance(MUTED)).mean() < 1.5
    assert len(np.unique(gray)) > 2000
    assert identify("gray.tif", "%[channels] %z") == ["gray 16"]


@pytest.mark.slow
def test_cmyk_jpeg_with_a_profile():
    save("a.png", MUTED)
    steps = "-intent", "relative", "-black-point-compensation", "-profile", profile("srgb")
    tool("convert", "a.png", *steps, "-profile", profile("default_cmyk"), "-quality", 100, "b.jpg")
    assert levels(gray_of("b.jpg"), luminance(MUTED)).mean() < 1.5


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["png", "jpg", "tif", "webp", "avif", "bmp", "gif"])
def test_every_container_of_profiles(suffix):
    save("a.png", MUTED)
    tool("convert", "a.png", "-profile", profile("srgb"), "-profile", profile("rommrgb"), "wide.png")
    if suffix in ("bmp", "gif"):
        tool("convert", "wide.png", "+dither", f"b.{suffix}")
    else:
        with Image.open("wide.png") as image:
            image.save(
                f"b.{suffix}",
                icc_profile=profile("rommrgb").read_bytes(),
                quality=98 if suffix != "tif" else None,
            )
    assert levels(luminance(load("wide.png") / 255), luminance(MUTED)).mean() > 10  # if it were ignored
    decolor("convert", f"b.{suffix}", "-m", "luminance")
    with Image.open(f"b-gray.{suffix}") as image:
        assert levels(np.asarray(image.convert("L")) / 255, luminance(MUTED)).mean() < 2.5
        embedded = image.info.get("icc_profile")
        assert bool(embedded) == (suffix in ("png", "jpg", "tif"))
        if embedded:
            managed = ImageCms.profileToProfile(
                image, BytesIO(embedded), ImageCms.createProfile("sRGB"), 1, "RGB"
            )
            assert np.abs(np.asarray(managed)[..., 1].astype(int) - np.asarray(image)).max() <= 1


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["gray", "rgb"])
def test_gray_pixels_are_read_through_their_profile(kind):
    ramp = np.linspace(0, 1, 256)[None]
    embedded = (
        imagecodecs.cms_profile("gray", gamma=1.8) if kind == "gray" else profile("rommrgb").read_bytes()
    )
    save("a.png", ramp, icc_profile=embedded)
    assert levels(gray_of("a.png"), encode(ramp**1.8))[:, 16:].max() < 0.6


@pytest.mark.slow
def test_converting_our_own_output_changes_nothing():
    save("a.png", icc_profile=profile("a98").read_bytes())
    decolor("convert", "a.png", "-m", "luminance", "-o", "once.png")
    decolor("convert", "once.png", "-m", "luminance", "-o", "twice.png")
    assert Path("once.png").read_bytes() == Path("twice.png").read_bytes()


@pytest.mark.slow
def test_srgb_however_it_is_declared_gives_the_same_pixels():
    save("0.png")
    save("1.png", icc_profile=profile("srgb").read_bytes())
    save("2.png", icc_profile=ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    tool("convert", "0.png", "3.png")  # which adds gAMA and cHRM
    with_chunks("4.png", None, sRGB=b"\0", gAMA=(100_000).to_bytes(4, "big"))
    decolor("convert", ".")
    for number in "1234":
        assert np.array_equal(load(f"{number}-gray.png"), load("0-gray.png")), number


@pytest.mark.slow
def test_linear_float_keeps_highlights_above_white():
    linear = imagecodecs.cms_profile(
        "rgb", whitepoint=(0.3127, 0.329, 1), primaries=(0.64, 0.33, 1, 0.3, 0.6, 1, 0.15, 0.06, 1), gamma=1.0
    )
    light = (scene() * 6).astype(np.float32)
    tifffile.imwrite("a.tif", light, photometric="rgb", iccprofile=linear)
    decolor("convert", "a.tif", "-m", "luminance")
    assert levels(load("a-gray.tif"), luminance(light, linear=True)).max() < 0.1


@pytest.mark.slow
@pytest.mark.parametrize("declared", ["cICP", "cHRM"])
def test_colours_beyond_srgb_keep_their_luminance_and_stay_apart(declared):
    colours = np.array([[[255, 0, 0], [245, 0, 0], [234, 51, 35], [0, 255, 0], [117, 251, 76]]]) / 255
    points = np.array([31270, 32900, 68000, 32000, 26500, 69000, 15000, 6000], ">u4").tobytes()
    with_chunks("a.png", colours, **{declared: bytes([12, 13, 0, 1]) if declared == "cICP" else points})
    linear = np.where(colours < 0.04045, colours / 12.92, ((colours + 0.055) / 1.055) ** 2.4)
    assert levels(gray_of("a.png"), encode(linear @ P3_LUMINANCE)).max() < 0.6
    decolor("convert", "a.png", "-m", "luma")
    assert 70 < load("a-gray.png")[0, 0] < 95  # near sRGB red's 76: negative channels would make it black


@pytest.mark.slow
def test_sixteen_bit_lab():
    lightness = np.linspace(20, 90, 500)[None]
    chroma = [np.full_like(lightness, value * 256).astype(np.int16).view(np.uint16) for value in (-10, 12)]
    tifffile.imwrite("a.tif", np.dstack([as_words(lightness / 100), *chroma]), photometric="cielab")
    gray = gray_of("a.tif")
    assert levels(gray, encode(((lightness + 16) / 116) ** 3)).max() < 0.5
    assert len(np.unique(gray)) == 500


@pytest.mark.slow
def test_a_cameras_adobe_rgb_without_a_profile():
    save("tagged.jpg", quality=100, icc_profile=profile("a98").read_bytes())
    save("camera.jpg", quality=100)
    tool("exiftool", "-overwrite_original", "-n", "-ColorSpace=65535", "-InteropIndex=R03", "camera.jpg")
    assert levels(gray_of("tagged.jpg"), gray_of("camera.jpg")).max() <= 1.01
    tags = exiftool("gray.tif")
    assert tags["EXIF:ColorSpace"] == 1
    assert "EXIF:InteropIndex" not in tags


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["garbage", "cut", "cmyk"])
def test_an_unusable_profile_is_reported_and_ignored(fault):
    data = {"garbage": b"no profile", "cut": profile("a98").read_bytes()[:200]}.get(fault)
    save("a.png", icc_profile=data or profile("default_cmyk").read_bytes())
    (note,) = decolor("convert", "a.png", "-m", "luminance").notes
    assert "colour profile" in note
    assert levels(load("a-gray.png") / 255, luminance(as_bytes(scene()) / 255)).max() < 0.51


@pytest.mark.slow
def test_hdr_is_reported():
    with_chunks("a.png", None, cICP=bytes([9, 16, 0, 1]))
    (note,) = decolor("convert", "a.png").notes
    assert "HDR" in note

"""Depth, alpha and resolution, into and out of every format."""

from pathlib import Path

import cv2
import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image

from cli.helper import (
    after,
    as_bytes,
    as_words,
    decolor,
    exiftool,
    ffmpeg,
    files,
    identify,
    levels,
    load,
    luminance,
    magick,
    save,
    scene,
    tool,
)
from support.needs import missing

# name: ImageMagick's steps for making it from 16-bit RGBA
VARIANTS = {
    "planar.tif": "-interlace plane",
    "tiled.tif": "-define tiff:tile-geometry=16x16 -compress lzw",
    "motorola.tif": "-define tiff:endian=msb -compress zip",
    "premultiplied.tif": "-define tiff:alpha=associated -channel A -evaluate max 50% +channel",
    "twelve.tif": "-alpha off -depth 12 -compress none",
    "palette.tif": "-alpha off -depth 8 -colors 200 -type palette",
    "sixteen-colours.tif": "-alpha off -colors 16 -type palette -depth 4",
    "fax.tif": "-alpha off -monochrome -compress group4",
    "packbits.tif": "-depth 8 -compress rle",
    "jpeg.tif": "-alpha off -depth 8 -compress jpeg",
    "gray-alpha.tif": "-colorspace gray",
    "cmyk-alpha.tif": "-colorspace cmyk",
    "TIFF64:big.tif": "",
    "deep.ppm": "-alpha off",
    "ten.ppm": "-alpha off -depth 10",
    "plain.ppm": "-alpha off -depth 8 -compress none",
    "plain-gray.pgm": "-alpha off -compress none",
    "raw-bits.pbm": "-alpha off -crop 61x48+0+0",
    "plain-bits.pbm": "-alpha off -compress none",
    "clear.pam": "",
    "clear-gray.pam": "-colorspace gray",
    "alpha.bmp": "-depth 8",
    "rle.bmp": "-alpha off -colors 100 -type palette -compress rle",
    "BMP3:old.bmp": "-alpha off",
    "BMP2:os2.bmp": "-alpha off",
    "interlaced.gif": "-interlace line",
    "progressive.jpg": "-alpha off -interlace plane",
    "gray.jpg": "-alpha off -colorspace gray",
    "lossless.webp": "-define webp:lossless=true",
    "lossy.webp": "",
}


def deep_png(path, values):
    Path(path).write_bytes(imagecodecs.png_encode(as_words(values)))


def test_variants_written_by_imagemagick_are_read_as_it_reads_them():
    deep_png("source.png", scene(alpha=True))
    Path("in").mkdir()
    for name, steps in VARIANTS.items():
        coder, colon, name = name.rpartition(":")
        tool("convert", "source.png", *steps.split(), f"{coder}{colon}in/{name}")
    decolor("convert", "in", "-m", "luminance", "--format", "tiff", "-o", "out")
    assert len(files("out")) == len(VARIANTS)
    for path in Path("in").iterdir():
        (colour,) = magick(path, *(["-colorspace", "sRGB"] if "cmyk" in path.name else []))
        (gray,) = magick(f"out/{path.stem}.tif")
        deep = int(identify(path, "%z")[0]) > 8
        assert identify(f"out/{path.stem}.tif", "%z") == ["16" if deep else "8"], path
        assert (levels(gray[..., 0], luminance(colour)) * colour[..., 3]).max() < (0.03 if deep else 1), path
        assert levels(gray[..., 3], colour[..., 3]).max() < 0.01, path


def test_ycbcr_tiffs_are_read_as_colour_and_turned_once():
    colour = Image.fromarray(as_bytes(scene()))
    colour.convert("YCbCr").save("plain.tif", tiffinfo={274: 6})
    tifffile.imwrite("jpeg.tif", np.asarray(colour), compression="jpeg", extratags=[(274, 3, 1, 6, False)])
    decolor("convert", ".", "-m", "luminance")
    for name in ("plain-gray.tif", "jpeg-gray.tif"):
        assert levels(magick(name)[0][..., 0], np.rot90(luminance(scene()), -1)).mean() < 1.5, name


@pytest.mark.parametrize("suffix", ["png", "tif", "pam"])
def test_sixteen_bit_gray_with_alpha_is_written_whole(suffix):
    deep_png("a.png", scene(alpha=True))
    assert not decolor("convert", "a.png", "-m", "luminance", "-o", f"b.{suffix}").notes
    (gray,) = magick(f"b.{suffix}")
    assert identify(f"b.{suffix}", "%[channels] %z") == ["graya 16"]
    assert levels(gray[..., 0], luminance(scene())).max() < 0.01
    assert np.array_equal(as_words(gray[..., 3]), as_words(scene(alpha=True)[..., 3]))


@pytest.mark.parametrize(
    ("suffix", "worst", "alpha", "losses"),
    [
        ("jpg", 3, "none", ["transparency", "16-bit"]),
        ("pgm", 0.01, "none", ["transparency"]),
        ("pfm", 0.01, "none", ["transparency"]),
        ("webp", 0.51, "full", ["16-bit"]),
        ("bmp", 0.51, "full", ["16-bit"]),
        ("gif", 1.01, "binary", ["partial transparency", "16-bit"]),
    ],
)
def test_what_a_format_cannot_hold_is_said_once(suffix, worst, alpha, losses):
    colour = scene(alpha=True)
    for name in "abc":
        deep_png(f"{name}.png", colour)
    done = decolor("convert", "*.png", "-m", "luminance", "--format", suffix, "-q")
    assert len(done.lines) == len(losses)
    for line, loss in zip(done.lines, losses, strict=True):
        assert line.startswith("note: a.png and 2 others: ")
        assert f"cannot hold {loss}" in line
    (gray,), opacity = magick(f"a-gray.{suffix}"), colour[..., 3]
    wanted = luminance(colour) if alpha == "full" else luminance(colour) * opacity + 1 - opacity
    assert levels(gray[..., 0], wanted)[opacity > 0].max() < worst
    assert (
        levels(gray[..., 3], {"none": opacity * 0 + 1, "full": opacity, "binary": opacity > 0}[alpha]).max()
        < 0.51
    )


@pytest.mark.parametrize(("colour", "level"), [("black", 0), ("#808080", 128), ("808080", 128), ("red", 127)])
def test_background(colour, level):
    save("a.png", np.zeros((16, 16, 4)))
    decolor("convert", "a.png", "-o", "b.pgm", "--background", colour)
    assert np.all(load("b.pgm") == level)


def test_opaque_alpha_is_dropped_without_a_note():
    save("a.png", np.ones((16, 16, 4)))
    assert not decolor("convert", "a.png", "-o", "b.jpg").notes


def test_floats_keep_their_type_and_range():
    ramp = np.linspace(-0.25, 4, 64).reshape(8, 8)
    for dtype in ("float16", "float32", "float64"):
        tifffile.imwrite(f"{dtype}.tif", np.dstack([ramp] * 3).astype(dtype), photometric="rgb")
    cv2.imwrite("map.pfm", np.dstack([ramp] * 3).astype(np.float32))
    assert not decolor("convert", ".", "-m", "luminance").notes
    for dtype in ("float16", "float32", "float64"):
        with tifffile.TiffFile(f"{dtype}-gray.tif") as file:
            assert file.asarray().dtype == dtype
            assert np.array_equal(file.asarray(), ramp.astype(dtype))
    assert np.array_equal(cv2.imread("map-gray.pfm", cv2.IMREAD_UNCHANGED), ramp.astype(np.float32))
    (note,) = decolor("convert", "float32.tif", "-m", "luminance", "-o", "cut.png").notes
    assert "PNG cannot hold float samples: reduced to 16-bit" in note
    assert np.abs(load("cut.png") / 65535 - ramp.clip(0, 1)).max() < 1e-5


@pytest.mark.parametrize("depth", [8, 16])
def test_avif_keeps_depth_alpha_and_metadata(depth):
    colour = scene(alpha=True)
    save("a.png", colour) if depth == 8 else deep_png("a.png", colour)
    tool("exiftool", "-overwrite_original", "-EXIF:Artist=Ann", "-XMP:Title=Dunes", "a.png")
    done = decolor("convert", "a.png", "-m", "luminance", "-o", "b.avif", "--quality", 100)
    assert done.notes == ["note: a.png: AVIF cannot hold 16-bit samples: reduced to 12-bit"] * (depth == 16)
    tags = exiftool("b.avif")
    assert (tags["EXIF:Artist"], tags["XMP:Title"], tags["QuickTime:ChromaFormat"]) == (
        "Ann",
        "Dunes",
        7,
    )  # gray
    plane = np.frombuffer(ffmpeg("-i", "b.avif", "-pix_fmt", "gray16le", "-f", "rawvideo", "-"), "<u2")
    assert levels(plane.reshape(48, 64) / 65535, luminance(colour)).max() < (1.1 if depth == 8 else 0.1)
    assert not decolor("convert", "b.avif", "-m", "luminance", "-o", "c.png").notes
    (gray,) = magick("c.png")
    assert identify("c.png", "%[channels] %z") == [f"graya {depth}"]
    assert levels(gray[..., 0], luminance(colour)).max() < (1.1 if depth == 8 else 0.1)
    assert levels(gray[..., 3], colour[..., 3]).max() < (0.51 if depth == 8 else 0.1)
    assert exiftool("c.png")["EXIF:Artist"] == "Ann"


def test_ten_bit_avif_from_ffmpeg_is_read_at_full_depth():
    deep_png("a.png", scene())
    ffmpeg(
        "-i", "a.png", "-pix_fmt", "gbrp10le", "-c:v", "libaom-av1", "-crf", 0, "-colorspace", "rgb", "a.avif"
    )
    decolor("convert", "a.avif", "-m", "luminance", "-o", "b.png")
    assert levels(load("b.png") / 65535, luminance(scene())).max() < 0.9
    assert len(np.unique(load("b.png"))) > 1000


@pytest.mark.parametrize("depth", [8, 16])
def test_heic(depth):
    try:
        import pillow_heif
    except ImportError:
        missing("the heic extra")
    colour, exif = scene(64, 96, alpha=True), Image.Exif()
    exif.update({274: 6, 315: "Ann"})
    mode, pixels = ("RGBA", as_bytes(colour)) if depth == 8 else ("RGBA;16", as_words(colour))
    pillow_heif.from_bytes(mode, (96, 64), pixels.tobytes()).save("a.heic", quality=95, exif=exif.tobytes())
    assert not decolor("convert", "a.heic", "-m", "luminance").notes
    decolor("convert", "a-gray.heic", "-m", "luminance", "-o", "b.png")
    assert identify("b.png", "%[channels] %z") == [f"graya {depth}"]
    for name in ("a-gray.heic", "b.png") if depth == 8 else ("b.png",):
        assert levels(magick(name)[0][..., 0], np.rot90(luminance(colour), -1)).mean() < 2
    assert levels(magick("b.png")[0][..., 3], np.rot90(colour[..., 3], -1)).mean() < 2
    assert exiftool("a-gray.heic")["EXIF:Artist"] == "Ann"
    without = after("import sys; sys.modules['pillow_heif'] = None")
    (line,) = decolor("convert", "a.heic", "-o", "c.png", command=without, status=1).lines
    assert line.startswith("error: a.heic: HEIC needs the `heic` extra")


@pytest.mark.parametrize("suffix", ["png", "jpg", "tif", "bmp", "webp", "avif"])
def test_resolution_goes_there_and_back(suffix):
    save("a.tif", dpi=(300, 150), tiffinfo={274: 6})
    assert not decolor("convert", "a.tif", "-o", f"b.{suffix}", "--strip").notes
    decolor("convert", f"b.{suffix}", "-o", "c.tif")
    tags = exiftool("c.tif")
    assert (round(tags["EXIF:XResolution"]), round(tags["EXIF:YResolution"])) == (150, 300)
    assert tags["EXIF:ResolutionUnit"] == 2
    if suffix in ("png", "jpg", "tif", "bmp"):
        with Image.open(f"b.{suffix}") as image:
            assert image.info["dpi"] == pytest.approx((150, 300), abs=0.02)


def test_resolution_is_not_invented_and_its_loss_is_said():
    save("none.jpg")
    save("some.png", dpi=(300, 300))
    decolor("convert", "none.jpg", "-o", "none.png")
    assert "PNG:PixelUnits" not in exiftool("none.png")
    assert decolor("convert", "some.png", "-o", "b.gif").notes == [
        "note: some.png: GIF cannot hold the resolution: left out"
    ]


def test_files_are_known_by_content():
    for name, kind in (("png.jpg", "PNG"), ("LOUD.JPEG", "JPEG"), ("bare", "TIFF"), ("scan.001", "BMP")):
        save(f"in/{name}", format=kind)
    Path("in/notes.txt").write_text("P1 is the first priority")
    decolor("convert", "in", "-o", "out")
    assert {name: identify(f"out/{name}", "%m")[0][:3] for name in files("out")} == {
        "png.png": "PNG",
        "LOUD.JPEG": "JPE",
        "bare.tif": "TIF",
        "scan.001.bmp": "BMP",
    }


def test_quality_and_lossless_webp():
    noise = np.random.default_rng(0).random((64, 64, 3))
    save("exact.webp", noise, lossless=True)
    save("photo.jpg", noise)
    decolor("convert", ".", "-m", "luminance")
    decolor("convert", "photo.jpg", "-o", "small.jpg", "--quality", 40)
    assert levels(load("exact-gray.webp")[..., 0] / 255, luminance(as_bytes(noise) / 255)).max() < 0.51
    assert identify("photo-gray.jpg", "%Q %[channels]") + identify("small.jpg", "%Q") == ["75 gray", "40"]


def test_a_gif_that_needs_all_256_grays_and_transparency():
    gray = np.tile(np.arange(256) / 255, (2, 1))
    save("a.png", np.dstack([gray, [[1] * 256, [0] * 256]]))
    (note,) = decolor("convert", "a.png", "-m", "luminance", "-o", "b.gif").notes
    assert "moved by one level" in note
    (written,) = magick("b.gif")
    assert written[..., 3].tolist() == [[1] * 256, [0] * 256]
    assert np.rint(levels(written[0, :, 0], gray[0])).sum() == 1


def test_a_picture_too_wide_for_the_format():
    save("wide.png", np.zeros((1, 20_000, 3)))
    (line,) = decolor("convert", "wide.png", "-o", "b.webp", status=1).lines
    assert line == "error: wide.png: WebP holds at most 16,383 pixels a side; use TIFF"


@pytest.mark.parametrize("name", ["png", "jpeg", "tiff", "webp", "gif", "bmp", "avif", "pnm", "pam", "pfm"])
def test_the_smallest_pictures_go_there_and_back(name):
    for height, width, channels in ((1, 1, 3), (1, 1, 4), (1, 3, 4), (3, 1, 3), (2, 2, 4), (4, 3, 3)):
        save(f"in/{height}x{width}x{channels}.png", np.ones((height, width, channels)))
    decolor("convert", "in", "-m", "luminance", "--format", name, "-o", "there")
    decolor("convert", "there", "-m", "luminance", "--format", "png", "-o", "back")
    for each in files("in"):
        assert load(f"back/{each}").shape[:2] == load(f"in/{each}").shape[:2]
        assert load(f"back/{each}").min() >= 254


def test_alpha_in_a_plain_32_bit_bmp():
    save("clear.bmp", scene(alpha=True))
    save("spare.bmp", scene(alpha=True) * [1, 1, 1, 0])
    decolor("convert", ".", "--format", "png")
    assert np.array_equal(load("clear-gray.png")[..., 1], as_bytes(scene(alpha=True))[..., 3])
    assert load("spare-gray.png").ndim == 2


def test_a_ppm_header_with_windows_line_ends():
    Path("a.ppm").write_bytes(b"P6\r\n# a comment\r\n64 48\r\n255\r\n" + as_bytes(scene()).tobytes())
    decolor("convert", "a.ppm", "-m", "luminance")
    assert levels(load("a-gray.pgm") / 255, luminance(as_bytes(scene()) / 255)).max() < 0.51


def test_scientific_tiffs_say_what_changed():
    tifffile.imwrite("signed.tif", np.array([[-32767, 0, 32767]], np.int16))
    tifffile.imwrite("five.tif", np.zeros((4, 4, 5), np.uint8), photometric="rgb", planarconfig="contig")
    tifffile.imwrite("stack.tif", np.zeros((2, 8, 8, 3), np.uint8), imagej=True)
    five, signed, stack = sorted(decolor("convert", ".", "-m", "luminance").notes)
    assert ("channels beyond" in five, "became floats" in signed, "ImageJ" in stack) == (True, True, True)
    assert load("signed-gray.tif").tolist() == [[-1, 0, 1]]
    assert tifffile.imread("stack-gray.tif").shape == (2, 8, 8)


def test_sound_files_that_cannot_be_read_are_not_called_damaged():
    Path("deep.jpg").write_bytes(
        save("deep.jpg").read_bytes().replace(b"\xff\xc0\0\x11\x08", b"\xff\xc1\0\x11\x0c")
    )
    Image.new("L", (1_000_001, 1)).save("long.png")
    assert sorted(decolor("convert", ".", status=1).lines[:-1]) == [
        "error: deep.jpg: 12-bit JPEG cannot be read; export it as TIFF first",
        "error: long.png: a PNG of more than 1,000,000 pixels a side cannot be read",
    ]

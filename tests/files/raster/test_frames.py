"""Animations and pages."""

from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageSequence

from cli.helper import (
    as_bytes,
    as_words,
    decolor,
    exiftool,
    ffmpeg,
    identify,
    levels,
    load,
    luminance,
    magick,
    scene,
    tool,
)
from decolor_core import decolorize, fit

DURATIONS = [40, 100, 250, 70]


def frames(alpha=False):
    """A red block beside a neighbour that changes colour; the middle two frames are the same."""
    pixels = np.zeros((4, 32, 48, 4), np.uint8)
    pixels[:, :, :24] = 220, 30, 30, 255
    for index, colour in enumerate([(0, 130, 0), (60, 60, 255), (60, 60, 255), (250, 240, 90)]):
        pixels[index, :, 24:] = *colour, 255
    pixels[0, :8, :8] = pixels[3, -8:, -8:] = 0 if alpha else 255
    return pixels if alpha else pixels[..., :3]


def make_gif(name, pixels, loop=0):
    """With ImageMagick, which keeps frames that are the same."""
    words = []
    for index, (frame, duration) in enumerate(zip(pixels, DURATIONS, strict=True)):
        Image.fromarray(frame).save(f"frame{index}.png")
        words += ["-delay", duration // 10, f"frame{index}.png"]
    tool("convert", "-dispose", "background", *words, "-loop", loop, name)


def played(name):
    with Image.open(name) as image:
        shown = [
            (np.asarray(each.convert("RGBA")), each.info["duration"])
            for each in ImageSequence.Iterator(image)
        ]
    return np.array([pixels for pixels, _ in shown]), [duration for _, duration in shown]


@pytest.mark.slow
@pytest.mark.parametrize("alpha", [False, True])
@pytest.mark.parametrize("suffix", ["gif", "png", "webp", "avif"])
def test_every_frame_and_its_timing_go_there_and_back(suffix, alpha):
    colour = frames(alpha)
    make_gif("a.gif", colour, loop=3)
    assert not decolor("convert", "a.gif", "-m", "luminance", "-o", f"b.{suffix}", "--quality", 100).notes
    assert not decolor("convert", f"b.{suffix}", "-m", "luminance", "-o", "c.gif").notes
    visible = frames(True)[..., 3] > 0 if alpha else np.ones(colour.shape[:3], bool)
    pixels, durations = played(f"b.{suffix}")
    assert durations == DURATIONS
    for result in (pixels / 255, np.array(magick("c.gif", "-coalesce"))):
        assert levels(result[..., 0], luminance(colour / 255))[visible].max() < 1.5
        assert np.array_equal(result[..., 3] > 0, visible)
    assert identify("c.gif", "%T") == ["4", "10", "25", "7"]
    assert exiftool("c.gif")["GIF:AnimationIterations"] == exiftool("a.gif")["GIF:AnimationIterations"]


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["gif", "png", "webp", "avif"])
@pytest.mark.parametrize("loop", [0, 1])
def test_for_ever_and_once_stay_so(suffix, loop):
    make_gif("a.gif", frames(), loop)
    decolor("convert", "a.gif", "-o", f"b.{suffix}")
    decolor("convert", f"b.{suffix}", "-o", "c.gif")
    assert exiftool("c.gif").get("GIF:AnimationIterations") == (None if loop else 0)


@pytest.mark.slow
@pytest.mark.parametrize(
    "steps", ["-layers optimize", "-set dispose previous", "-set dispose none -interlace line"]
)
def test_gif_frames_are_shown_as_imagemagick_plays_them(steps):
    make_gif("a.gif", frames(alpha=True)[[1, 0, 2, 3]])  # transparency comes after the first frame
    tool("convert", "a.gif", *steps.split(), "b.gif")
    decolor("convert", "b.gif", "-m", "luminance")
    as_in_a_browser = "-alpha", "set", "-background", "none", "-coalesce"
    colour, gray = (np.array(magick(name, *as_in_a_browser)) for name in ("b.gif", "b-gray.gif"))
    assert np.array_equal(gray[..., 3], colour[..., 3])
    assert (levels(gray[..., 0], luminance(colour)) * colour[..., 3]).max() < 0.51


@pytest.mark.slow
def test_an_animation_uses_one_map():
    make_gif("a.gif", frames())
    assert (
        len({decolorize(frame, "grundland")[16, 12] for frame in frames()}) > 1
    )  # alone, they would flicker
    decolor("convert", "a.gif", "-m", "grundland")
    gray_map = fit(list(frames()), "grundland")
    assert np.array_equal(played("a-gray.gif")[0][..., 0], [gray_map.apply(frame) for frame in frames()])
    (note,) = decolor("convert", "a.gif", "-m", "poisson", "-f").notes
    assert "flicker" in note


@pytest.mark.slow
@pytest.mark.parametrize("pixel_format", ["rgba", "rgb48be"])
def test_animated_png_from_ffmpeg_with_its_partial_frames(pixel_format):
    moving = np.array([scene(alpha=True)] * 5)
    for index, frame in enumerate(moving):
        frame[4 * index : 4 * index + 9, 10:30] = 0.9, 0.1, 0.2 * index, 1
    Path("raw").write_bytes(as_words(moving).tobytes())
    raw = "-f", "rawvideo", "-pix_fmt", "rgba64le"
    ffmpeg(*raw, "-s", "64x48", "-r", 30, "-i", "raw", "-pix_fmt", pixel_format, "a.apng")
    decolor("convert", "a.apng", "-m", "luminance")
    colour, gray = (
        np.frombuffer(
            ffmpeg("-i", name, "-pix_fmt", pixel_format, "-f", "rawvideo", "-"),
            "u1" if pixel_format == "rgba" else ">u2",
        )
        for name in ("a.apng", "a-gray.apng")
    )
    top = np.iinfo(colour.dtype).max
    colour, gray = (values.reshape(5, 48, 64, -1) / top for values in (colour, gray))
    assert levels(gray[..., 1], luminance(colour)).max() < (0.51 if top == 255 else 0.05)
    assert np.array_equal(gray[..., 3:], colour[..., 3:])
    (note,) = decolor("convert", "a.apng", "-o", "b.gif").notes[-1:]
    assert "timing was rounded" in note
    assert sum(map(int, identify("b.gif", "%T"))) == 17


@pytest.mark.slow
@pytest.mark.parametrize("disposal", [0, 1, 2])
def test_animated_png_disposal_and_blending(disposal):
    images = [Image.fromarray(frame) for frame in frames(alpha=True)[[0, 1, 3]]]
    images[0].save("a.png", save_all=True, append_images=images[1:], disposal=disposal, blend=1, duration=50)
    decolor("convert", "a.png", "-m", "luminance")
    raw = ffmpeg("-i", "a.png", "-pix_fmt", "rgba", "-f", "rawvideo", "-")
    colour, gray = np.frombuffer(raw, np.uint8).reshape(3, 32, 48, 4) / 255, played("a-gray.png")[0] / 255
    assert np.array_equal(gray[..., 3], colour[..., 3])
    assert (levels(gray[..., 0], luminance(colour)) * colour[..., 3]).max() < 0.51


@pytest.mark.slow
def test_pages_keep_their_own_size_depth_and_resolution():
    pages = [as_bytes(scene(20, 30)), as_words(scene(40, 10, alpha=True)), as_bytes(scene(8, 8))[..., 0]]
    with tifffile.TiffWriter("a.tif") as file:
        for index, page in enumerate(pages, 1):
            kind = "rgb" if page.ndim == 3 else "minisblack"
            file.write(page, photometric=kind, resolution=(100 * index, 100 * index), resolutionunit="inch")
        file.write(pages[0][::2, ::2], subfiletype=1)  # a thumbnail
    (note,) = decolor("convert", "a.tif", "-m", "luminance").notes
    assert note.endswith("thumbnails were left out")
    assert identify("a-gray.tif", "%w %h %z %[channels] %x") == [
        "30 20 8 gray 100",
        "10 40 16 graya 200",
        "8 8 8 gray 300",
    ]
    for colour, gray in zip(magick("a.tif")[:3], magick("a-gray.tif"), strict=True):
        assert levels(gray[..., 0], luminance(colour)).max() < 0.51
    _, note = decolor("convert", "a.tif", "-o", "b.png").notes
    assert note.endswith("PNG cannot hold pages: only the first was kept")


@pytest.mark.slow
def test_losing_frames_or_timing_is_said():
    make_gif("a.gif", frames())
    assert "only the first frame" in decolor("convert", "a.gif", "-o", "b.jpg").notes[0]
    assert "cannot hold timing" in decolor("convert", "a.gif", "-o", "b.tif").notes[0]
    assert len(identify("b.tif", "%w")) == 4


@pytest.mark.slow
def test_a_stream_of_ppm_pictures():
    piped = b"".join(b"P6\n48 32\n255\n" + frame.tobytes() for frame in frames())
    Path("b.pgm").write_bytes(decolor("convert", "-", "-m", "luminance", input=piped).stdout)
    assert levels(np.array(magick("b.pgm"))[..., 0], luminance(frames() / 255)).max() < 0.51


@pytest.mark.slow
def test_a_phones_multi_picture_jpeg_is_one_picture():
    main, gain_map = Image.fromarray(as_bytes(scene())), Image.new("RGB", (16, 12))
    main.save("a.jpg", "MPO", save_all=True, append_images=[gain_map], quality=95)
    (note,) = decolor("convert", "a.jpg", "-m", "luminance").notes
    assert "only the main picture" in note
    assert levels(load("a-gray.jpg") / 255, luminance(scene())).mean() < 1.5
    assert b"MPF\0" not in Path("a-gray.jpg").read_bytes()

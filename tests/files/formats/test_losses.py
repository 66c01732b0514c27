"""What a file holds beyond the reach of the decoders is reported, or the file is refused."""

from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile

from cli.helper import as_bytes, decolor, ffmpeg, files, levels, load, luminance, save, scene
from support.needs import missing

EXTRAS_LOST = "only the main picture was kept, not its depth map or gain map"


def need_heic():
    try:
        import pillow_heif  # noqa: F401
    except ImportError:
        missing("the heic extra")


@pytest.mark.slow
def test_lossless_ycbcr_jpeg_is_refused():
    source = save("source/a.png")
    for layout in ("yuvj444p", "yuvj420p", "yuv422p"):
        for aspect in (0, 1):  # ffmpeg writes a JFIF header only for a known aspect ratio
            options = "-vf", f"setsar={aspect}", "-c:v", "ljpeg", "-strict", -1, "-pix_fmt", layout
            ffmpeg("-i", source, *options, f"{layout}-{aspect}.jpg")
    before = files()
    errors = decolor("convert", ".", status=1).lines[:-1]
    assert len(errors) == 6
    assert all("lossless YCbCr JPEG cannot be read" in line for line in errors)
    assert files() == before


@pytest.mark.slow
def test_lossless_rgb_and_gray_jpeg_stay_lossless():
    colour = as_bytes(scene())
    marked = bytes(imagecodecs.jpeg8_encode(colour, lossless=True))
    assert marked[6:11] == b"Adobe"
    Path("marked.jpg").write_bytes(marked)
    Path("bare.jpg").write_bytes(marked[:2] + marked[18:])
    Path("green.jpg").write_bytes(imagecodecs.jpeg8_encode(colour[..., 1].copy(), lossless=True))
    assert not decolor("convert", ".", "-m", "luminance", "--format", "webp").notes
    for name in ("marked-gray.webp", "bare-gray.webp"):
        assert levels(load(name)[..., 0] / 255, luminance(colour / 255)).max() < 0.51
    assert (load("green-gray.webp")[..., 0] == colour[..., 1]).all()


@pytest.mark.slow
@pytest.mark.parametrize("progressive", [False, True])
def test_what_is_appended_to_a_jpeg_is_reported(progressive):
    ffmpeg("-f", "lavfi", "-i", "testsrc=32x32", "-frames:v", 2, "-c:v", "mpeg4", "clip.mp4")
    inner = save("plain.jpg").read_bytes()  # a whole JPEG in a segment, as a thumbnail is
    picture = save("plain.jpg", progressive=progressive, comment=inner, restart_marker_rows=1).read_bytes()
    for name, tail in (("video", Path("clip.mp4").read_bytes()), ("other", inner), ("padded", bytes(99))):
        Path(f"{name}.jpg").write_bytes(picture + tail)
    assert sorted(decolor("convert", "*.jpg", "-m", "luminance").notes) == [
        "note: other.jpg: only the picture was kept, not the data appended to it",
        "note: video.jpg: only the picture was kept, not the video appended to it",
    ]
    assert Path("video-gray.jpg").read_bytes() == Path("plain-gray.jpg").read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["avif", "heic"])
def test_a_gain_map_is_reported(suffix):
    if suffix == "heic":
        need_heic()
    decolor("convert", save("source/a.png", dpi=(300, 300)), "-o", f"plain.{suffix}")
    # No encoder here writes gain maps, so the EXIF item is given the type that announces one.
    plain = Path(f"plain.{suffix}").read_bytes()
    Path(f"gain.{suffix}").write_bytes(plain.replace(b"\0\0Exif", b"\0\0tmap", 1))
    assert decolor("convert", ".").notes == [f"note: gain.{suffix}: {EXTRAS_LOST}"]


@pytest.mark.slow
def test_an_avif_depth_map_is_reported_but_alpha_is_not():
    alpha = save("alpha.avif", scene(alpha=True)).read_bytes()
    Path("depth.avif").write_bytes(alpha.replace(b"auxiliary:alpha", b"auxiliary:depth"))
    assert decolor("convert", ".").notes == [f"note: depth.avif: {EXTRAS_LOST}"]


@pytest.mark.slow
def test_heic_says_when_it_has_fewer_bits_than_the_input():
    need_heic()
    for bits in (10, 12):
        samples = np.rint(scene(64, 64) * (2**bits - 1)).astype(np.uint16)
        Path(f"{bits}.avif").write_bytes(imagecodecs.avif_encode(samples, 90, speed=10, bitspersample=bits))
    tifffile.imwrite("jpeg.tif", samples, photometric="rgb", compression="jpeg", bitspersample=12)
    notes = [note for note in decolor("convert", ".", "--format", "heic").notes if "bit" in note]
    assert notes == ["note: 12.avif and 1 other: HEIC is written with 10-bit samples: reduced from 12-bit"]
    assert not [
        note for note in decolor("convert", ".", "--format", "avif", "-o", "out").notes if "bit" in note
    ]

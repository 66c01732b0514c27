"""Missing data is an error, a missing end mark is not, and the gray follows the input's quality."""

from pathlib import Path

import cv2
import numpy as np
import pytest
from PIL import Image

from cli.helper import as_bytes, ffmpeg, identify, levels, luminance, save, tool
from decolor_files.formats import jpeg
from files.steps import convert, grainy, opened, refusal

END = b"\xff\xd9"
CJPEG = {
    "baseline": "",
    "444": "-sample 1x1 -quality 95",
    "odd sampling": "-sample 3x1",
    "gray": "-grayscale",
    "rgb": "-rgb",
    "optimised": "-optimize",
    "progressive": "-progressive",
    "restarts": "-restart 1",
    "short restarts": "-restart 2B",
    "progressive restarts": "-progressive -restart 3B",
    "a scan a channel": "-scans scans.txt",
}


@pytest.fixture(params=[*CJPEG, "cmyk", "ycck", "ffmpeg", "opencv"])
def whole(request):
    colour, kind = grainy(75, 100), request.param
    source = save("a.ppm", colour)
    Path("scans.txt").write_text("0; 1; 2;")
    if kind in CJPEG:
        return tool("cjpeg", *CJPEG[kind].split(), source)
    if kind == "cmyk":
        Image.fromarray(as_bytes(colour)).convert("CMYK").save("a.jpg")
    elif kind == "ycck":
        tool("convert", source, "-colorspace", "cmyk", "a.jpg")
    elif kind == "ffmpeg":
        ffmpeg("-i", source, "a.jpg")
    else:
        cv2.imwrite("a.jpg", as_bytes(colour))
    return Path("a.jpg").read_bytes()


def test_every_pixel_without_an_end_mark(whole):
    wanted, notes = opened(whole)
    Path("whole.jpg").write_bytes(whole)
    with Image.open("whole.jpg") as image:
        assert (
            levels(wanted, np.atleast_3d(image.convert(image.mode.replace("CMYK", "RGB"))) / 255).max() < 1.1
        )
    assert not notes
    for ending in (b"", b"\xff", bytes(100)):
        pixels, notes = opened(whole[:-2] + ending)
        assert np.array_equal(pixels, wanted)
        assert notes == ["the file has no end mark, but every pixel is there"]


@pytest.mark.slow
def test_missing_data_is_an_error_wherever_it_is_cut(whole):
    start = whole.index(b"\xff\xda") + 20
    marks = [at for at in range(start, len(whole) - 2) if whole[at] == 0xFF and whole[at + 1]]
    for cut in [*np.linspace(start, len(whole) - 300, 25).astype(int), *marks[:12], *marks[-12:-1]]:
        for ending in (END, b""):
            assert "damaged or truncated JPEG" in refusal(whole[:cut] + ending), cut
    assert "data is missing" in refusal(whole[:-300] + END)
    for cut in range(10, 30):
        assert "data is missing" in refusal(whole[:-cut])


def test_a_gap_in_the_middle_is_an_error(whole):
    start = whole.index(b"\xff\xda") + 20
    for share in (0.15, 0.3, 0.5):
        middle, half = (start + len(whole)) // 2, int(share * (len(whole) - start) / 2)
        assert "damaged or truncated JPEG" in refusal(whole[: middle - half] + whole[middle + half :]), share


@pytest.mark.parametrize("options", ["", "-progressive", "-restart 1B", "-optimize", "-arithmetic"])
def test_a_picture_that_ends_in_middle_gray_is_whole(options):
    colour = grainy()
    colour[20:] = 128 / 255
    for values in (colour, colour[20:]):
        pixels, notes = opened(tool("cjpeg", *options.split(), save("a.ppm", values)))
        assert (pixels[-1] == 128 / 255).all()
        assert not notes


@pytest.mark.parametrize("quality", [10, 50, 75, 92, 100])
@pytest.mark.parametrize("progressive", [False, True])
def test_the_gray_has_the_inputs_quality_and_is_smaller(quality, progressive):
    source = save("a.jpg", grainy(96, 128), quality=quality, progressive=progressive, optimize=True)
    convert(source, "b.jpg")
    assert identify("b.jpg", "%Q %[interlace]") == identify(source, "%Q %[interlace]")
    assert Path("b.jpg").stat().st_size < source.stat().st_size


def test_a_cameras_own_table_is_kept_and_other_inputs_get_95():
    steps = list(range(3, 67))
    convert(save("a.jpg", qtables=[steps, [99] * 64]), "b.jpg")
    with Image.open("b.jpg") as image:
        assert image.quantization == {0: steps}
    convert(save("a.png"), "c.jpg")
    assert identify("c.jpg", "%Q") == ["95"]


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["webp", "avif"])
def test_other_lossy_formats_stay_within_the_inputs_size(suffix):
    source = save(f"a.{suffix}", grainy(192, 256), quality=50)
    convert(source, f"b.{suffix}")
    convert(source, f"fine.{suffix}", quality=90)
    assert (
        Path(f"b.{suffix}").stat().st_size
        < source.stat().st_size + 256
        < Path(f"fine.{suffix}").stat().st_size
    )
    assert levels(opened(f"b.{suffix}")[0][..., 0], luminance(opened(source)[0])).mean() < 4


@pytest.mark.parametrize("quality", [10, 92])
def test_a_large_picture_is_coded_quickly_only_if_it_stays_smaller(quality, monkeypatch):
    source = save("a.jpg", grainy(96, 128), quality=quality, optimize=True)
    convert(source, "optimal.jpg")
    monkeypatch.setattr(jpeg, "_QUICK_FROM", 0)
    convert(source, "quick.jpg")
    assert np.array_equal(opened("quick.jpg")[0], opened("optimal.jpg")[0])
    assert Path("quick.jpg").stat().st_size < source.stat().st_size
    assert (Path("quick.jpg").read_bytes() == Path("optimal.jpg").read_bytes()) == (quality == 10)

"""AVIF's crop, and the files of early encoders."""

import struct
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
from PIL import Image

from cli.helper import as_words, ffmpeg, levels, save, scene, tool
from files.steps import load, opened, refusal


def avifenc(*options, alpha=False):
    Path("a.png").write_bytes(imagecodecs.png_encode(as_words(scene(alpha=alpha))))
    tool("avifenc", "--speed", 10, "--min", 0, "--max", 0, *options, "a.png", "a.avif")
    return Path("a.avif").read_bytes()


@pytest.mark.parametrize("depth", [8, 10])
@pytest.mark.parametrize("alpha", [False, True])
@pytest.mark.parametrize(
    ("options", "turn"),
    [
        ([], lambda part: part),
        (["--irot", 1], np.rot90),
        (["--irot", 3, "--imir", 0], lambda part: np.rot90(part, 3)[::-1]),
    ],
)
def test_the_crop_comes_before_the_turn(depth, alpha, options, turn):
    pixels, notes = opened(avifenc("--depth", depth, "--crop", "10,4,31,20", *options, alpha=alpha))
    assert levels(pixels, turn(scene(alpha=alpha)[4:24, 10:41])).max() < 3
    assert not notes


def test_a_crop_that_does_not_fit_is_ignored():
    data = avifenc("--crop", "10,4,30,20").replace(b"clap\0\0\0\x1e", b"clap\0\0\1\0")
    assert opened(data)[0].shape == (48, 64, 3)


def relinked(data, change):
    """With {item: property numbers} replaced by the tables that `change` makes of it."""
    at = data.index(b"ipma") - 4
    end, links, start = at + int.from_bytes(data[at : at + 4], "big"), {}, at + 16
    while start < end:
        item, count = struct.unpack_from(">HB", data, start)
        links[item], start = list(data[start + 3 : start + 3 + count]), start + 3 + count
    tables = b""
    for table in change(links):
        body = b"".join(struct.pack(">HB", item, len(each)) + bytes(each) for item, each in table.items())
        tables += struct.pack(">I4s4xI", 16 + len(body), b"ipma", len(table)) + body
    result, growth = bytearray(data[:at] + tables + data[end:]), len(tables) - (end - at)
    places = [data.index(name) - 4 for name in (b"meta", b"iprp")]
    places += [data.index(b"iloc") + 18 + 14 * index for index in range(len(links))]
    for place in places:
        struct.pack_into(">I", result, place, struct.unpack_from(">I", result, place)[0] + growth)
    return bytes(result)


FAULTS = {
    "a table for each picture": lambda links: [{item: each} for item, each in links.items()],
    "out of order": lambda links: [dict(reversed(links.items()))],
    "alpha has no size": lambda links: [{**links, 2: links[2][1:]}],
    "nothing is essential": lambda links: [{item: [n & 127 for n in each] for item, each in links.items()}],
}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize(
    "options", ["-d 8 -y 420", "-d 10 -y 444", "-d 12 -y 422 -r limited", "-d 8 -y 400", "-d 10 -y 400"]
)
def test_alpha_from_early_encoders(fault, options):
    sound = avifenc(*options.split(), "--irot", 2, alpha=True)
    assert relinked(sound, lambda links: [links]) == sound
    Path("b.avif").write_bytes(relinked(sound, FAULTS[fault]))
    with pytest.raises((OSError, RuntimeError, ValueError)):
        Image.open("b.avif")
    pixels, notes = opened("b.avif")
    assert np.array_equal(pixels, opened(sound)[0])
    assert levels(pixels[..., -1], np.rot90(scene(alpha=True)[..., 3], 2)).max() < 1.1
    assert not notes
    assert "damaged or truncated" in refusal(Path("b.avif").read_bytes()[:-30])


@pytest.mark.parametrize("options", ["--premultiply", "--lossless", "-d 10 --premultiply", "-d 10 b.png"])
def test_other_layouts(options):
    save("b.png", scene(alpha=True))
    for frame in load(avifenc(*options.split(), alpha=True) + b"\0\0\1\0junk").picture.frames:
        errors = levels(frame.pixels / np.iinfo(frame.pixels.dtype).max, scene(alpha=True))
        assert (errors * scene(alpha=True)[..., 3:]).max() < 4


@pytest.mark.parametrize(("colour", "alpha"), [("yuv444p10le", "gray"), ("yuv444p", "gray12le")])
def test_alpha_of_another_depth(colour, alpha):
    split = f"[0]format={colour}[c];[0]alphaextract,format={alpha}[a]"
    coding = "-map [c] -map [a] -c:v libaom-av1 -cpu-used 8 -crf 0 -still-picture 1"
    ffmpeg("-i", save("a.png", scene(alpha=True)), "-filter_complex", split, *coding.split(), "a.avif")
    assert levels(opened("a.avif")[0], scene(alpha=True)).max() < 4


def test_another_brand_and_damaged_exif():
    exif = Image.Exif()
    exif[315] = "Ann"
    sound = save("a.avif", exif=exif).read_bytes()
    for data, wanted in (
        (sound[:8] + b"miaf" + sound[12:], []),
        (sound.replace(b"MM\0*", b"????"), ["the EXIF data is damaged and was left out"]),
    ):
        pixels, notes = opened(data)
        assert np.array_equal(pixels, opened(sound)[0])
        assert notes == wanted

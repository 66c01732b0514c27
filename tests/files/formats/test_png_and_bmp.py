"""Careless and unusual PNG and BMP files that viewers show."""

import struct
import zlib
from io import BytesIO
from pathlib import Path

import numpy as np
import png
import pytest
from PIL import Image

from cli.helper import as_bytes, as_words, levels, load, luminance, magick, save, scene, tool
from files import steps
from files.steps import convert, grainy, opened, refusal


def chunk(name, data, checksum=None):
    return (
        struct.pack(">I4s", len(data), name) + data + struct.pack(">I", checksum or zlib.crc32(name + data))
    )


def joined(chunks):
    return png.signature + b"".join(chunk(*each) for each in chunks)


@pytest.fixture(params=["plain", "interlaced", "deep", "palette", "bits", "parts"])
def chunks(request):
    kind, stream = request.param, BytesIO()
    samples = (as_words if kind == "deep" else as_bytes)(grainy(21, 13)).reshape(21, -1)
    options = {
        "greyscale": False,
        "bitdepth": 8 * samples.itemsize,
        "interlace": kind in ("interlaced", "bits"),
    }
    if kind in ("palette", "bits"):
        samples = samples[:, :13] % 4
        options |= {"bitdepth": 2, "greyscale": kind == "bits"}
        options |= {"palette": [(255, 0, 0), (0, 9, 0), (0, 0, 255), (7, 7, 7)]} if kind == "palette" else {}
    png.Writer(13, 21, **options).write(stream, samples.tolist())
    *head, (_, data), end = png.Reader(bytes=stream.getvalue()).chunks()
    size = 100 if kind == "parts" else len(data)
    return [*head, *((b"IDAT", data[at : at + size]) for at in range(0, len(data), size)), end]


def test_a_png_that_has_every_pixel(chunks):
    whole, (*head, (_, last), end) = joined(chunks), chunks
    variants = [(whole[:-cut], "no end mark") for cut in (5, 12, 14, 16, 18, 20)]
    variants += [
        (whole[:-12] + rest, "no end mark") for rest in (bytes(40), chunk(b"tEXt", b"a\0b" * 9)[:-9])
    ]
    for index in range(len(chunks) - 1):
        variants.append((joined([*chunks[:index], (*chunks[index], 1), *chunks[index + 1 :]]), "checksum"))
    variants.append((joined([*head, (b"IDAT", last[:-4] + bytes(4), 1), end]), "checksum"))
    variants.append((whole[:-17] + bytes([whole[-17] ^ 1]) + whole[-16:], "checksum"))
    wanted = opened(whole)[0]
    for index, (data, cause) in enumerate(variants):
        pixels, (note,) = opened(data)
        assert np.array_equal(pixels, wanted), index
        assert cause in note, index
    assert np.array_equal(opened(joined([*head, (b"IDAT", last[:-4] + b"junk"), end]))[0], wanted)


def test_a_png_that_lacks_pixels_or_has_wrong_ones(chunks):
    head = [each for each in chunks if each[0] not in (b"IDAT", b"IEND")]
    rows = zlib.decompress(b"".join(data for name, data in chunks if name == b"IDAT"))
    assert "ends too early" in refusal(joined(chunks)[:-40])
    assert "ends too early" in refusal(joined([*head, (b"IDAT", zlib.compress(rows[:-1])), chunks[-1]]))
    changed = bytearray(joined([*head, (b"IDAT", zlib.compress(rows, 0)), chunks[-1]]))
    changed[-21] ^= 0x40
    assert "do not match their checksums" in refusal(changed)


@pytest.mark.parametrize("alpha", [False, True])
@pytest.mark.parametrize("interlace", [False, True])
def test_xcode_png(alpha, interlace):
    colour, stream = scene(alpha=True), BytesIO()
    colour[..., 3] = 0.5 + colour[..., 3] / 2 if alpha else 1
    stored = np.dstack([colour[..., 2::-1] * colour[..., 3:], colour[..., 3]])[..., : 3 + alpha]
    writer = png.Writer(64, 48, greyscale=False, alpha=alpha, interlace=interlace)
    writer.write(stream, as_bytes(stored).reshape(48, -1).tolist())
    head, (_, data), end = png.Reader(bytes=stream.getvalue()).chunks()
    bare = data[2:-4]
    Path("a.png").write_bytes(
        joined([(b"CgBI", b"\x50\0\x20\2"), head, (b"IDAT", bare[:99]), (b"IDAT", bare[99:]), end])
    )
    pixels, notes = opened("a.png")
    assert levels(pixels, colour[..., : 3 + alpha]).max() < 2.1
    assert not notes
    convert("a.png", "b.png")
    assert levels(magick("b.png")[0][..., 0], luminance(colour)).max() < 2.1


@pytest.mark.parametrize("shape", [(5000, 1), (1, 5000), (3000, 2), (2000, 3)])
@pytest.mark.parametrize("channels", [1, 2])
def test_narrow_noise(shape, channels):
    noise = np.random.default_rng(0).integers(0, 256, (*shape, channels), np.uint8)
    Image.fromarray(noise if channels == 2 else noise[..., 0]).save("a.png")
    convert("a.png", "b.png")
    assert np.array_equal(np.atleast_3d(load("b.png")), noise)


@pytest.mark.parametrize(
    ("bits", "masks"),
    [
        (16, (0xF00, 0xF0, 0xF, 0xF000)),
        (16, (0xF000, 0xF00, 0xF0, 0xF)),
        (16, (0xF00, 0xF0, 0xF, 0)),
        (16, (0x7C00, 0x3E0, 0x1F, 0x8000)),
        (16, (0x1F, 0x7E0, 0xF800, 0)),
        (32, (0xFF00, 0xFF0000, 0xFF000000, 0xFF)),
        (32, (0x3FF00000, 0xFFC00, 0x3FF, 0xC0000000)),
    ],
)
@pytest.mark.parametrize(("header", "coding"), [(40, 6), (56, 3), (108, 3), (124, 3)])
def test_any_bit_fields_as_bmp_and_dib(bits, masks, header, coding):
    colour = scene(7, 9, alpha=True)
    lowest = np.array([mask & -mask or 1 for mask in masks])
    tops = np.array(masks) // lowest
    codes = np.rint(colour * tops).astype(np.int64)
    words = np.pad((codes * lowest).sum(axis=2), ((0, 0), (0, bits == 16))).astype(f"<u{bits // 8}")
    wanted = (codes / np.maximum(tops, 1))[..., : 4 if masks[3] else 3]
    for height, rows in ((7, words[::-1]), (-7, words)):
        head = struct.pack("<IiiHHI20x4I", header, 9, height, 1, bits, coding, *masks).ljust(header, b"\0")
        dib = head + rows.tobytes()
        for data in (dib, struct.pack("<2sI4xI", b"BM", 14 + len(dib), 14 + len(head)) + dib):
            assert levels(opened(data)[0], wanted).max() < (0.01 if tops[0] > 255 else 0.51)
            assert "ends too early" in refusal(data[:-5])


@pytest.mark.parametrize(
    "options",
    [
        "BMP3:",
        "BMP2:",
        "BMP:",
        "-colors 100 -type palette -compress none BMP3:",
        "-colors 100 -type palette -compress rle BMP3:",
        "-colors 9 -type palette BMP2:",
        "-monochrome BMP3:",
        "-define bmp:subtype=RGB565 BMP:",
        "-define bmp:subtype=RGB555 BMP:",
    ],
)
def test_a_dib_is_its_bmp_without_the_first_header(options):
    tool("convert", save("a.png", scene(21, 13)), *(options + "a.bmp").split())
    pixels = opened(Path("a.bmp").read_bytes()[14:])[0]
    assert levels(pixels * np.ones(3), magick("a.bmp")[0][..., :3]).max() < 1.01


def test_the_clipboard_repeats_the_masks_after_a_version_5_header():
    masks, colour = struct.pack("<3I", 0xFF0000, 0xFF00, 0xFF), as_bytes(scene(alpha=True))
    head = (struct.pack("<IiiHHI20x", 124, 64, -48, 1, 32, 3) + masks).ljust(124, b"\0")
    (frame,) = steps.load(head + masks + colour[..., [2, 1, 0, 3]].tobytes()).picture.frames
    assert np.array_equal(frame.pixels, colour[..., :3])

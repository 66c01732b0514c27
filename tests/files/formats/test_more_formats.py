"""JPEG XL, JPEG 2000, TGA, QOI, and what else Pillow opens, against other writers and readers."""

from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from cli.helper import (
    as_bytes,
    as_words,
    decolor,
    exiftool,
    ffmpeg,
    files,
    levels,
    luminance,
    magick,
    profile,
    save,
    scene,
    tool,
)
from decolor_cli.batch import sources
from decolor_files.problem import Problem
from decolor_files.raster.reading import read
from decolor_files.source import Source
from files.steps import convert, grainy, load, opened, refusal
from support.needs import shared


def source_png(depth, channels, name="a.png"):
    values = scene(alpha=True)[..., {1: [2], 2: [2, 3], 3: [0, 1, 2], 4: [0, 1, 2, 3]}[channels]]
    values = (
        values if channels % 2 else np.dstack([values[..., :-1], as_bytes(values[..., -1]) / 255])
    )  # all that cjxl 0.7 keeps
    samples = np.ascontiguousarray((as_bytes if depth == 8 else as_words)(values))
    Path(name).write_bytes(imagecodecs.png_encode(samples))
    return samples / (2**depth - 1)


WRITERS = {
    "cjxl": lambda: tool("cjxl", "-d", 0, "-e", 3, "a.png", "a.jxl") or "a.jxl",
    "openjpeg": lambda: tool("opj_compress", "-n", 3, "-i", "a.png", "-o", "a.jp2") and "a.jp2",
    "bare": lambda: tool("opj_compress", "-n", 2, "-t", "32,32", "-i", "a.png", "-o", "a.j2k") and "a.j2k",
    "imagemagick": lambda: tool("convert", "a.png", "a.jp2") or "a.jp2",
}


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("depth", [8, 16])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_lossless_jpeg_xl_and_2000_are_read_whole(writer, depth, channels):
    wanted, name = source_png(depth, channels), WRITERS[writer]()
    pixels, notes = opened(name)
    assert (levels(pixels, wanted) * (wanted[..., -1:] > 0)).max() < 1e-6
    assert not notes
    assert not load(name).picture.lossy
    data = Path(name).read_bytes()
    for percent in (10, 50, 90):
        assert "damaged or truncated" in refusal(data[: max(24, len(data) * percent // 100)])


@pytest.mark.parametrize("suffix", ["jxl", "jp2"])
@pytest.mark.parametrize("depth", [8, 16])
@pytest.mark.parametrize("channels", [3, 4])
@pytest.mark.parametrize("quality", [None, 90])
def test_jpeg_xl_and_2000_are_written(suffix, depth, channels, quality):
    colour = source_png(depth, channels)
    assert not convert("a.png", f"b.{suffix}", quality=quality)
    if suffix == "jxl":
        assert b"sRGB transfer function" in tool("jxlinfo", "b.jxl")
        tool("djxl", "b.jxl", "b.png")
    else:
        tool("opj_decompress", "-i", "b.jp2", "-o", "b.png")
    (gray,) = magick("b.png")
    errors = levels(gray[..., 0], luminance(colour))
    assert errors.mean() < 1.2 if quality else errors.max() < (0.51 if depth == 8 else 0.01)
    assert channels == 3 or levels(gray[..., 3], colour[..., 3]).max() < 1e-6
    assert load(f"b.{suffix}").picture.lossy == (bool(quality) and (suffix, channels) != ("jp2", 4))


def test_float_jpeg_xl_there_and_back():
    tifffile.imwrite("a.tif", (scene()[..., 2] * 3).astype(np.float32))
    assert not convert("a.tif", "b.jxl")
    assert np.array_equal(opened("b.jxl")[0][..., 0], tifffile.imread("a.tif"))


@pytest.mark.parametrize(
    "chunks",
    [
        {b"gAMA": [100_000]},
        {b"gAMA": [55_555], b"cHRM": [31270, 32900, 68000, 32000, 26500, 69000, 15000, 6000]},
        {b"gAMA": [55_555], b"cHRM": [34570, 35850, 64000, 33000, 21000, 71000, 15000, 6000]},
    ],
)
@pytest.mark.parametrize("distance", [0, 0.5])
def test_jpeg_xl_colour_spaces(chunks, distance):
    info = PngInfo()
    for name, numbers in chunks.items():
        info.add(name, np.array(numbers, ">u4").tobytes())
    tool("cjxl", "-d", distance, save("a.png", 0.2 + 0.6 * scene(), pnginfo=info), "a.jxl")
    assert levels(opened("a.jxl")[0], opened("a.png")[0]).mean() < (2 if distance else 0.01)


def test_jpeg_xl_in_display_p3():
    info = PngInfo()
    info.add(b"cICP", bytes([12, 13, 0, 1]))
    tool("cjxl", "-d", 0, "-x", "color_space=RGB_D65_DCI_Rel_SRG", save("a.ppm"), "a.jxl")
    assert levels(opened("a.jxl")[0], opened(save("a.png", pnginfo=info))[0]).max() < 0.01


def test_profiles_in_jpeg_xl_and_2000():
    colour, icc = 0.3 + 0.4 * scene(alpha=True), profile("a98").read_bytes()
    for name in ("a.png", "a.jpg"):
        source = save(name, colour if name == "a.png" else colour[..., :3], icc_profile=icc)
        tool("cjxl", *(["-d", 0.5] if name == "a.png" else []), source, "a.jxl")
        pixels, notes = opened("a.jxl")
        assert levels(pixels, opened(source)[0]).mean() < (1.5 if name == "a.png" else 1e-6)
        assert not notes
    tool("cjxl", "-d", 0, "a.png", "a.jxl")
    assert "profile of a lossless JPEG XL is not read" in opened("a.jxl")[1][0]
    tool("opj_compress", "-n", 3, "-i", "a.png", "-o", "a.jp2")
    data = bytearray(Path("a.jp2").read_bytes())
    at, header = data.index(b"colr") - 4, data.index(b"jp2h") - 4
    old = int.from_bytes(data[at : at + 4], "big")
    data[at : at + old] = (11 + len(icc)).to_bytes(4, "big") + b"colr\2\0\0" + icc
    data[header : header + 4] = (
        int.from_bytes(data[header : header + 4], "big") + 11 + len(icc) - old
    ).to_bytes(4, "big")
    assert levels(opened(data)[0], opened("a.png")[0]).max() < 1e-3


def test_jpeg_xl_and_2000_keep_metadata_and_turn_once():
    save("a.jpg", dpi=(300, 300), quality=95)
    tool(
        "exiftool", "-overwrite_original", "-EXIF:Artist=Ann", "-XMP:Title=Dunes", "-Orientation#=6", "a.jpg"
    )
    for options in ([], ["--lossless_jpeg=0"]):
        tool("cjxl", *options, "a.jpg", "a.jxl")
        assert levels(opened("a.jxl")[0], np.rot90(scene(), -1)).mean() < 2
    convert("a.jpg", "b.jxl")
    assert (exiftool("b.jxl")["EXIF:Artist"], exiftool("b.jxl")["XMP:Title"]) == ("Ann", "Dunes")
    convert("b.jxl", "c.jp2")
    convert("c.jp2", "d.tif")
    assert (round(exiftool("d.tif")["EXIF:XResolution"]), exiftool("d.tif")["XMP:Title"]) == (300, "Dunes")
    assert opened("d.tif")[0].shape == (64, 48, 1)


def test_a_jpeg_xl_animation_is_counted_before_it_is_decoded():
    images = [Image.fromarray(as_bytes(np.roll(scene(), 9 * shift, axis=1))) for shift in range(3)]
    images[0].save("a.png", save_all=True, append_images=images[1:], duration=70)
    tool("cjxl", "-d", 0, "a.png", "a.jxl")
    asked = []
    picture = read(Source(Path("a.jxl")), lambda *sizes: asked.append(sizes)).picture
    assert asked == [(3 * 48 * 64, 3)]
    assert np.array_equal([frame.pixels[..., :3] for frame in picture.frames], list(map(np.asarray, images)))
    assert "timing" in picture.notes[0]


@pytest.mark.parametrize("layout", ["yuv420p", "yuv422p", "yuv444p", "pal8"])
def test_jpeg_2000_from_ffmpeg(layout):
    ffmpeg(
        "-i",
        save("a.png"),
        "-vf",
        "scale=out_range=full",
        "-c:v",
        "jpeg2000",
        "-pix_fmt",
        layout,
        "-pred",
        1,
        "a.jp2",
    )
    assert levels(opened("a.jp2")[0], scene()).mean() < (25 if layout == "pal8" else 3)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *(
            ("a.tga", f"-pix_fmt {layout} -rle {rle}")
            for layout in ("bgr24", "bgra", "rgb555le", "gray", "pal8")
            for rle in "01"
        ),
        *(("a.qoi", f"-pix_fmt {layout}") for layout in ("rgb24", "rgba")),
        ("a.pcx", "-pix_fmt rgb24"),
        ("a.sgi", "-pix_fmt rgba -rle 0"),
        ("a.ras", "-pix_fmt bgr24"),
        ("a.ico", "-pix_fmt bgra -c:v bmp"),
    ],
)
def test_small_formats_are_read_as_ffmpeg_reads_them(name, options):
    ffmpeg("-i", save("a.png", np.dstack([grainy(), np.ones((48, 64)) * 0.8])), *options.split(), name)
    wanted = (
        np.frombuffer(ffmpeg("-i", name, "-pix_fmt", "rgba", "-f", "rawvideo", "-"), np.uint8).reshape(
            48, 64, 4
        )
        / 255
    )
    data = Path(name).read_bytes()
    assert not convert(data, "b.png")
    (gray,) = magick("b.png")
    assert levels(gray[..., [0, 3]], np.dstack([luminance(wanted), wanted[..., 3]])).max() < 1.6
    refusal(data[: len(data) * 3 // 4])


@pytest.mark.parametrize("suffix", ["tga", "qoi"])
@pytest.mark.parametrize("alpha", [False, True])
def test_tga_and_qoi_are_written(suffix, alpha):
    colour = as_bytes(scene(alpha=alpha)) / 255
    assert not convert(save("a.png", colour), f"b.{suffix}")
    ffmpeg("-i", f"b.{suffix}", "b.png")
    (gray,) = magick("b.png")
    assert levels(gray[..., 0], luminance(colour)).max() < 0.51
    assert levels(gray[..., 3], colour[..., 3] if alpha else np.ones((48, 64))).max() < 1e-6


def test_a_qoi_needs_its_pixels_but_not_its_end_mark():
    data = save("a.qoi", grainy()).read_bytes()
    assert opened(data[:-8])[1] == ["the file has no end mark, but every pixel is there"]
    assert "ends too early" in refusal(data[: len(data) // 2] + data[-8:])


def test_sixteen_bit_fits():
    wanted = source_png(16, 1)
    tool("convert", "a.png", "a.fits")
    assert levels(opened("a.fits")[0], wanted).max() < 0.01


def test_photoshop_files_give_their_merged_picture():
    for model in ("srgb", "cmyk"):
        tool("convert", save("a.png"), "-colorspace", model, "-depth", 8, "a.psd")
        assert levels(opened("a.psd")[0], scene()).max() < 1.6


def test_a_folder_yields_the_new_formats_and_lists_what_it_cannot_read():
    for name in ("a.tga", "b.qoi", "c.jp2", "d.ico", "e.pcx", "f.dib", "g.eps"):
        save(f"in/{name}")
    Path("in/h.cr3").write_bytes(b"\0\0\0\x18ftypcrx ")
    Path("in/notes.txt").write_text("\n\nNot a PCX file, though it starts as one does.")
    search = sources.Search(recursive=False)
    found, problems = search.find(["in"]), search.problems
    (unreadable,) = search.passed_over.values()
    assert ([source.path.stem for source in found], problems) == (list("abcdef"), [])
    assert [path.name for path in unreadable] == ["g.eps", "h.cr3"]
    assert refusal("in/g.eps") == "this kind of .eps file cannot be read; export it as TIFF or PNG first"
    with pytest.raises(Problem):
        load(Path("in/g.eps").read_bytes())


def test_the_twins_give_the_gray_of_the_clean_picture():
    folder = shared("cases/files")
    done = decolor("convert", folder, "-r", "-m", "luminance", "-o", "out", status=1)
    (error,) = [line for line in done.lines if line.startswith("error")]
    assert error.endswith(
        "half-missing.jpg: damaged or truncated JPEG file (part of the picture's data is missing)"
    )
    assert files("out/twins") == files(folder / "twins")
    assert Path("out/quality-75.jpg").stat().st_size < (folder / "quality-75.jpg").stat().st_size
    wanted = opened("out/clean.png")[0][..., 0]
    for name in files("out/twins"):
        gray = opened(f"out/twins/{name}")[0]
        visible = gray[..., -1] > 0 if gray.shape[2] == 2 else ...
        assert levels(gray[..., 0], wanted)[visible].mean() < (4 if name.endswith(("jpg", "bmp")) else 0.5), (
            name
        )


@pytest.mark.parametrize(
    ("name", "cuts"), [("a.gif", [1, 2]), ("a.jp2", [1, 2]), ("a.j2k", [2]), ("a.webp", [1, 20])]
)
def test_other_formats_without_their_end(name, cuts):
    data = save(name, grainy(), xmp=b"<x:xmpmeta/>" * 2).read_bytes()
    for cut in cuts:
        pixels, (note,) = opened(data[:-cut])
        assert np.array_equal(pixels, opened(data)[0])
        assert "no end mark" in note
    for cut in range(60, 70) if name.endswith(("gif", "webp")) else range(3, 9):
        assert "damaged or truncated" in refusal(data[:-cut])


def test_a_tiff_whose_last_tag_is_cut_off():
    assert "ends too early" in refusal(save("a.tif", compression="tiff_lzw").read_bytes()[:-2])

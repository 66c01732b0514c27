"""Whatever a file holds beside its picture, and the gray leaves out, gets a note that counts as a loss."""

import struct
import zlib
from pathlib import Path

import numpy as np
import pillow_heif
import pytest
import tifffile
from PIL import Image

from cli.helper import as_bytes, decolor, save, scene
from decolor_files.problem import Remark
from files.steps import load

PIXELS = as_bytes(scene())
VIDEO = b"\0\0\0\x18ftypmp42" + bytes(range(256))


def losses(file):
    return "; ".join(note for note in load(file).picture.notes if not isinstance(note, Remark))


def box(name, body):
    return struct.pack(">I4s", 8 + len(body), name) + body


@pytest.mark.parametrize("suffix", ["jpg", "png", "gif", "webp", "qoi", "ppm", "tif", "bmp", "dib", "tga"])
def test_appended_data(suffix):
    data = save(f"a.{suffix}").read_bytes()
    assert losses(data + bytes(9)) == ""
    assert "video appended" in losses(data + VIDEO)


def ends_where_it_should(data):
    return losses(data) == "" and "data appended" in losses(data + b"x")


@pytest.mark.parametrize("mode", ["1", "L", "P", "RGB", "RGBA"])
@pytest.mark.parametrize(
    ("name", "options"), [("a.bmp", {}), ("a.tga", {}), ("a.tif", {"compression": "tiff_lzw"})]
)
def test_the_end_of_a_file_that_has_no_end_mark(name, options, mode):
    Image.fromarray(PIXELS[:, :37]).convert(mode).save(name, **options)
    assert ends_where_it_should(Path(name).read_bytes())


@pytest.mark.parametrize(
    "options", [{}, {"byteorder": ">"}, {"bigtiff": True}, {"rowsperstrip": 4}, {"tile": (16, 16)}]
)
def test_the_end_of_a_tiff_of_several_pages(options):
    tifffile.imwrite("a.tif", np.stack([PIXELS] * 3), photometric="rgb", metadata=None, **options)
    assert ends_where_it_should(Path("a.tif").read_bytes())


def test_tags_after_the_pixels_of_a_tiff_are_not_appended_data():
    exif = Image.Exif()
    exif.get_ifd(0x8769)[0x9003] = "2020:01:02 03:04:05"
    Image.fromarray(PIXELS).save("a.jpg", exif=exif)
    decolor("convert", "a.jpg", "-o", "a.tif")
    assert Path("a.tif").read_bytes().endswith(b"03:04:05\0")
    assert ends_where_it_should(Path("a.tif").read_bytes())


def test_the_end_of_a_run_length_bmp():
    runs = b"\4\1\0\0\4\0\0\1"
    header = struct.pack("<IiiHHII8xI4x", 40, 4, 2, 1, 8, 1, len(runs), 2)
    assert ends_where_it_should(struct.pack("<2s8xI", b"BM", 62) + header + b"\0\0\xff\0\xff\0\0\0" + runs)


@pytest.mark.parametrize("rle", [False, True])
def test_a_tga_footer_is_no_loss_but_a_developer_area_is(rle):
    Image.fromarray(PIXELS).save("a.tga", rle=rle)
    data = Path("a.tga").read_bytes()
    body, signature = data[:-26], data[-18:]
    extension = struct.pack("<H", 495).ljust(495, b"\0")
    assert ends_where_it_should(body)
    assert ends_where_it_should(body + extension + struct.pack("<II", len(body), 0) + signature)
    assert "appended" in losses(body + b"\1\0layers...." + struct.pack("<II", 0, len(body)) + signature)
    assert "appended" in losses(body + data)


@pytest.mark.parametrize("suffix", ["tif", "bmp", "tga"])
def test_in_place_leaves_a_file_with_appended_data(suffix):
    path = save(f"a.{suffix}")
    path.write_bytes(data := path.read_bytes() + VIDEO)
    assert "video appended" in decolor("convert", path.name, "--in-place", status=1).stderr
    assert path.read_bytes() == data


@pytest.mark.parametrize(("suffix", "name", "said"), [("avif", b"mpvd", "video"), ("jp2", b"xml ", "(xml)")])
def test_further_boxes(suffix, name, said):
    data = save(f"a.{suffix}").read_bytes()
    assert losses(data) == ""
    assert said in losses(data + box(name, VIDEO))


@pytest.mark.parametrize("suffix", ["avif", "heic"])
def test_what_follows_the_picture_in_its_container(suffix):
    if suffix == "heic":
        pillow_heif.from_pillow(Image.fromarray(PIXELS)).save("a.heic")
    else:
        save("a.avif")
    data = Path(f"a.{suffix}").read_bytes()
    assert losses(data + box(b"free", b"spare") + bytes(9)) == ""
    assert "video" in losses(data + box(b"ftyp", b"mp42") + box(b"mdat", bytes(99)))
    assert "(sefd)" in losses(data + box(b"sefd", b"MotionPhoto_Data" + VIDEO))  # as Samsung's phones do
    assert "data appended" in losses(data + b"PK\3\4\x14\0\0\0" + bytes(range(99)))


def test_the_alpha_of_an_avif_is_no_second_picture():
    data = save("a.avif", scene(alpha=True)).read_bytes()
    assert losses(data) == ""
    assert "only the main picture" in losses(data.replace(b"auxl", b"cdsc"))


def test_the_layers_of_a_fireworks_png():
    data, chunk = save("a.png").read_bytes(), b"mkBTlayers"
    chunk = struct.pack(">I", 6) + chunk + struct.pack(">I", zlib.crc32(chunk))
    assert "(mkBT)" in losses(data[:-12] + chunk + data[-12:])


@pytest.mark.parametrize(("size", "is_lost"), [(500, False), (50_000, True)])
def test_the_readings_of_a_thermal_camera(size, is_lost):
    data = save("a.jpg").read_bytes()
    segment = b"\xff\xe1" + struct.pack(">H", size + 7) + b"FLIR\0" + bytes(size)
    assert ("(APP1)" in losses(data[:20] + segment + data[20:])) == is_lost


def test_previews_are_no_loss_but_a_second_view_is():
    Image.fromarray(PIXELS).save("a.mpo", save_all=True, append_images=[Image.fromarray(PIXELS[::2, ::2])])
    data = bytearray(Path("a.mpo").read_bytes())
    assert "only the main picture" in losses(data)
    second_entry = data.index(struct.pack("<II", 0x030000, data.index(b"\xff\xd8\xff", 2))) + 16
    struct.pack_into("<I", data, second_entry, 0x010001)  # a large thumbnail
    assert (losses(data), len(load(data).picture.notes)) == ("", 1)
    assert "only the main picture" in losses(data + VIDEO * 9)


@pytest.mark.parametrize("below_the_page", [True, False])
def test_pyramid_levels(below_the_page):
    with tifffile.TiffWriter("a.tif") as file:
        file.write(PIXELS, subifds=int(below_the_page), metadata=None)
        file.write(PIXELS[::2, ::2], subfiletype=1, metadata=None)
    assert "pyramid levels" in losses("a.tif")


@pytest.mark.parametrize(
    ("shape", "options", "said"),
    [
        ((4,), {}, None),
        ((4,), {"truncate": True}, "only the first of the 4 pictures"),
        ((2, 2), {}, "description of the array"),
        ((), {"metadata": {"stain": "eosin"}}, "description of the array"),
    ],
)
def test_arrays_saved_by_tifffile(shape, options, said):
    tifffile.imwrite("a.tif", np.broadcast_to(PIXELS, shape + PIXELS.shape), photometric="rgb", **options)
    assert said in losses("a.tif") if said else losses("a.tif") == ""

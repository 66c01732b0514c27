"""Whatever a file holds beside its picture, and the gray leaves out, gets a note that counts as a loss."""

import struct
import zlib
from pathlib import Path

import numpy as np
import pillow_heif
import pytest
import tifffile
from PIL import Image

from cli.helper import as_bytes, save, scene
from decolor_files.problem import Remark
from files.steps import load

PIXELS = as_bytes(scene())
VIDEO = b"\0\0\0\x18ftypmp42" + bytes(range(256))


def losses(file):
    return "; ".join(note for note in load(file).picture.notes if not isinstance(note, Remark))


def box(name, body):
    return struct.pack(">I4s", 8 + len(body), name) + body


@pytest.mark.parametrize("suffix", ["jpg", "png", "gif", "webp", "qoi", "ppm"])
def test_appended_data(suffix):
    data = save(f"a.{suffix}").read_bytes()
    assert losses(data + bytes(9)) == ""
    assert "video appended" in losses(data + VIDEO)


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

"""What a gray PDF loses beside colour."""

import imagecodecs
import numpy as np
import pytest

from decolor_files.problem import Remark
from support.pdf_sources import inline, show
from support.pdfs import Builder, chart, convert

APPENDED = "only the PDF was kept, not the data appended to it"
DEEP = np.random.default_rng(0).integers(0, 65536, (24, 24, 3), np.uint16)
RGB_16 = "/ColorSpace /DeviceRGB /BitsPerComponent 16"


def losses(data):
    return [note for note in convert(data, "luma")[1] if not isinstance(note, Remark)]


@pytest.mark.parametrize("size", [100, 5000, 600_000])
def test_appended_data_is_a_loss_and_no_damage(size):
    assert losses(chart(["red"]) + b"PK\3\4" + np.random.default_rng(0).bytes(size)) == [APPENDED]


@pytest.mark.parametrize("rest", [b"", b"\r\n\x1a", b"</html>\n", b"\0" * 500])
def test_padding_and_stray_bytes_are_none(rest):
    assert losses(chart(["red"]) + rest) == []


def test_a_last_section_without_its_mark_is_not_appended():
    (builder := Builder()).page("1 0 0 rg 0 0 9 9 re f")
    assert APPENDED not in losses(builder.save(linearize=True).removesuffix(b"%%EOF\n"))


@pytest.mark.parametrize(
    "draw",
    [
        lambda b: show(b, b.image(DEEP.tobytes(), 24, 24, RGB_16)),
        lambda b: show(b, b.image(imagecodecs.jpeg2k_encode(DEEP), 24, 24, "/Filter /JPXDecode")),
        lambda b: inline(b, "/BPC 16 /CS /RGB", DEEP.tobytes()),
    ],
    ids=["object", "jpeg_2000", "inline"],
)
def test_a_deep_picture_loses_its_depth(draw):
    draw(builder := Builder())
    assert losses(builder.save()) == ["page 1: a picture of more than 8 bits now has 8"]


def test_a_deep_gray_picture_keeps_it():
    gray = "/ColorSpace [/CalGray << /WhitePoint [.95 1 1.09] >>] /BitsPerComponent 16"
    show(builder := Builder(), builder.image(DEEP[..., 0].tobytes(), 24, 24, gray))
    assert losses(builder.save()) == []

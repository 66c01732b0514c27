"""Features that viewers treat differently, judged in poppler and MuPDF."""

import zlib

import numpy as np
import pikepdf
import pytest

from decolor_files.documents.document import STILL_IN_COLOUR
from decolor_files.documents.pdf.parts import interpreter
from support import pdfs
from support.needs import shared
from support.pdf_sources import CAL_RGB, LAB, SPOT, axial, encoded, shade
from support.pdfs import Builder, chart, contrast, convert, viewed

WORD = "BT /F 50 Tf 10 40 Td (Hill) Tj ET "
WHOLE = "0 0 120 120 re f "
INVERT = "<< /FunctionType 2 /Domain [0 1] /N 1 /C0 [1] /C1 [0] >>"
SAME = "<< /FunctionType 2 /Domain [0 1] /N 1 /C0 [0] /C1 [1] >>"
LINEAR = CAL_RGB.replace("2.2", "1")


def gray_views(data, method="luma"):
    """The first page in each viewer. It must be gray in both, and the conversion have no note."""
    gray, notes = convert(data.save() if isinstance(data, Builder) else data, method)
    assert notes == []
    pages = [viewed(gray, viewer) for viewer in pdfs.VIEWERS]
    assert all(np.ptp(page, axis=2).max() <= 2 for page in pages)
    return [page[..., 1] for page in pages]


def word_contrast(page):
    return contrast(page[60, 16], page[60, 4])  # the stem of the H, and beside it


@pytest.mark.parametrize("colour", ["0 1 0", "0 1 1 0"])
def test_a_link_keeps_a_gray_border(colour):
    b = Builder()
    b.page("").Annots = [b.object(f"<< /Subtype /Link /Rect [10 10 90 90] /Border [0 0 4] /C [{colour}] >>")]
    assert 60 < gray_views(b)[0].min() < 200


@pytest.mark.parametrize(
    "content",
    [
        "1 0 0rg ",
        "1. 0.0.0 rg ",
        "1 0 % (a comment\n0 rg ",
        "/P << /A (a (nested) \\) 0 1 0 rg) /B true >> DP 1 0 0 rg ",
        "[" + "1 (a) " * 900 + "] pop 1 0 0 rg ",
        ") > 1 0 0 rg ",
    ],
    ids=["glued", "glued numbers", "comment", "strings", "long", "stray"],
)
def test_colours_are_found_however_they_are_spelt(content):
    b = Builder()
    b.page(content + WHOLE)
    assert [page[60, 60] for page in gray_views(b)] == pytest.approx([76, 76], abs=1)


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("trap", [b"EI 0 0 m ", b"\nEI Q q  ", b" EI\nQ\nBT "])
def test_an_inline_picture_may_spell_its_own_end(trap, packed):
    samples = b"\xff\0\0" * 6 + trap + b"\0\xff\0" * 7
    data = b"/F /Fl ID " + zlib.compress(samples, 0) if packed else b"ID " + samples
    b = Builder()
    b.page(b"q 120 0 0 120 0 0 cm BI /W 4 /H 4 /CS /RGB /BPC 8 %b\nEI Q 0 0 1 rg 0 0 9 9 re f" % data)
    for page in gray_views(b):
        assert page[[5, 110, 117], [5, 110, 2]] == pytest.approx([76, 150, 29], abs=1)


@pytest.mark.parametrize("depth", [0, 2])
def test_a_form_sets_colours_in_the_space_of_each_caller(depth):
    b = Builder()
    form = b.form("1 1 0 sc 0 0 60 120 re f")
    for _ in range(depth):
        form = b.form("/X Do", XObject={"X": form})
    content = "/DeviceRGB cs /X Do 1 0 0 1 60 0 cm /L cs /X Do"
    b.page(content, XObject={"X": form}, ColorSpace={"L": b.object(LAB)})
    for page in gray_views(b):
        assert page[60, [30, 90]] == pytest.approx([226, 3], abs=4)


@pytest.mark.parametrize(
    "content",
    [".2 .2 .2 rg " + WHOLE, "/DeviceRGB cs .2 .2 .2 sc " + WHOLE, "/P cs 0 sc " + WHOLE, "/X Do", "/S sh"],
)
def test_device_colours_are_meant_in_the_default_space(content):
    b = Builder()
    spaces = {"DefaultRGB": b.object(LINEAR), "P": b.object("[/Indexed /DeviceRGB 0 <333333>]")}
    flat = "<< /FunctionType 2 /Domain [0 1] /N 1 /C0 [.2 .2 .2] /C1 [.2 .2 .2] >>"
    form = b.form(".2 .2 .2 rg " + WHOLE)
    b.page(content, ColorSpace=spaces, XObject={"X": form}, Shading={"S": b.object(axial(flat))})
    assert [page[60, 60] for page in gray_views(b)] == pytest.approx([124, 124], abs=2)


@pytest.mark.parametrize(("index", "level"), [(5, 29), (-2, 76)])
def test_an_index_beyond_the_palette_is_its_nearest_entry(index, level):
    b = Builder()
    b.page(f"/C cs {index} sc " + WHOLE, ColorSpace={"C": b.object("[/Indexed /DeviceRGB 1 <ff00000000ff>]")})
    assert [page[60, 60] for page in gray_views(b)] == pytest.approx([level, level], abs=1)


@pytest.mark.parametrize(
    ("space", "bits", "samples", "key"),
    [
        (SPOT.replace("/N 1", "/N 3"), 8, b"\0\xff", "0 0"),
        (SPOT.replace("/N 1", "/N 3"), 2, b"\x30", "0 1"),
        ("/DeviceCMYK", 8, b"\0\0\0\0\0\xff\xff\0", "0 0 0 0 0 0 0 0"),
        ("/DeviceRGB", 4, b"\xff\xff\x00", "15 15 15 15 15 15"),
        (LAB, 8, b"\xff\x80\x80\x80\xc0\xc0", "250 255 0 255 0 255"),
    ],
    ids=["spot", "spot in 2 bits", "CMYK", "RGB in 4 bits", "Lab"],
)
def test_a_colour_key_holds_in_every_space(space, bits, samples, key):
    b = Builder()
    image = b.image(samples, 2, 1, f"/ColorSpace {space} /BitsPerComponent {bits} /Mask [{key}]")
    b.page(WHOLE + "120 0 0 120 0 0 cm /I Do", XObject={"I": image})
    for page in gray_views(b):
        assert page[60, 10] == 0
        assert page[60, 110] > 50


@pytest.mark.parametrize("inks", [(0, 0, 0, 255), (0, 0, 0, 128), (102, 0, 0, 255), (30, 60, 0, 153)])
@pytest.mark.parametrize("kind", ["samples", "inverted JPEG", "palette", "gradient"])
def test_no_seam_shows_round_cmyk_on_a_matching_fill(kind, inks):
    b, fill = Builder(), " ".join(f"{ink / 255:.4f}" for ink in inks)
    pixels = np.array([[inks] * 16 + [(0, 255, 255, 0)] * 16] * 8, np.uint8)
    data, text = {
        "inverted JPEG": (
            encoded(pixels, "JPEG", "CMYK", quality=98),
            "/ColorSpace /DeviceCMYK /Filter /DCTDecode /Decode [1 0 1 0 1 0 1 0]",
        ),
        "palette": (
            (b"\0" * 16 + b"\1" * 16) * 8,
            f"/ColorSpace [/Indexed /DeviceCMYK 1 <{bytes(inks).hex()}00ffff00>]",
        ),
    }.get(kind, (pixels.tobytes(), "/ColorSpace /DeviceCMYK"))
    ramp = axial(f"<< /FunctionType 2 /Domain [0 1] /N 4 /C0 [{fill}] /C1 [0 1 1 0] >>", "/DeviceCMYK")
    content = "0 0 120 60 re W n /S sh" if kind == "gradient" else "120 0 0 60 0 0 cm /I Do"
    resources = {"XObject": {"I": b.image(data, 32, 8, text)}, "Shading": {"S": b.object(ramp)}}
    b.page(f"{fill} k {WHOLE}{content}", **resources)
    for page in gray_views(b):
        assert page[90, 5] == pytest.approx(page[30, 5], abs=2)


@pytest.mark.parametrize("mode", ["Hue", "Color", "Saturation", "Darken", "Lighten", "Difference", "Overlay"])
@pytest.mark.parametrize("in_form", [False, True])
def test_text_in_any_blend_mode_shows(mode, in_form):
    b, text = Builder(), "0 .6 1 rg " + WORD
    form = b.form(text, "/Group << /S /Transparency >>")
    content = f".7 .4 .4 rg {WHOLE} /B gs {'/X Do' if in_form else text}"
    b.page(content, ExtGState={"B": b.object(f"<< /BM /{mode} >>")}, XObject={"X": form})
    assert all(word_contrast(page) >= 1.3 for page in gray_views(b, "auto"))


def test_a_tint_over_a_picture_leaves_the_picture():
    b = Builder()
    content = f".7 g {WHOLE} .2 g {WORD} /B gs 1 .5 0 rg {WHOLE}"
    b.page(content, ExtGState={"B": b.object("<< /BM /Color >>")})
    assert all(word_contrast(page) >= 3 for page in gray_views(b, "auto"))


@pytest.mark.parametrize(
    ("content", "shows"),
    [
        ("0 0 1 0 k " + WHOLE, True),
        ("0 0 1 0 K 200 w 0 60 m 120 60 l S", True),
        ("/C cs .2 scn " + WHOLE, True),
        ("/X Do", True),
        ("120 0 0 120 0 0 cm /I Do", True),
        ("0 0 1 0 k 0 0 1 1 re f 1 1 0 rg " + WHOLE, False),
        ("0 0 1 .1 k " + WHOLE, False),
        ("0 0 0 0 k " + WHOLE, False),
    ],
)
def test_black_text_shows_through_what_overprints_it(content, shows):
    b = Builder()
    b.page(
        f"0 0 0 1 k {WORD} /O gs {content}",
        ExtGState={"O": b.object("<< /OP true /OPM 1 >>")},
        ColorSpace={"C": b.object(SPOT)},
        XObject={"X": b.form("0 0 1 0 k " + WHOLE), "I": b.image(b"\x30", 1, 1, f"/ColorSpace {SPOT}")},
    )
    assert [word_contrast(page) >= 3 for page in gray_views(b)] == [shows, shows]


@pytest.mark.parametrize("functions", [INVERT, f"[{INVERT * 3} {SAME}]"], ids=["one", "four"])
@pytest.mark.parametrize("content", ["/T gs 1 1 .8 rg ", "1 1 .8 rg /T gs ", "/T gs 1 g ", "q /T gs Q "])
def test_transfer_functions_are_applied_to_text(content, functions):
    b = Builder()
    b.page(content + WORD, ExtGState={"T": b.object(f"<< /TR {functions} >>")})
    assert all(word_contrast(page) >= 15 for page in gray_views(b))


def test_a_picture_keeps_its_transfer_function():
    b = Builder()
    b.page(
        "/T gs q 60 0 0 120 0 0 cm /I Do Q 1 1 1 rg 60 0 60 120 re f",
        ExtGState={"T": b.object(f"<< /TR [{INVERT * 3} {SAME}] >>")},
        XObject={"I": b.image(b"\xff\0\0", 1, 1, "/ColorSpace /DeviceRGB")},
    )
    assert gray_views(b)[0][60, [30, 90]] == pytest.approx([255 - 76, 0], abs=1)


def test_a_smooth_computed_shading_stays_small():
    b = Builder()
    function = b.stream("{2 copy mul 0}", "/FunctionType 4 /Domain [0 1 0 1] /Range [0 1 0 1 0 1 0 1]")
    head = "<< /ShadingType 1 /ColorSpace /DeviceCMYK /Matrix [120 0 0 120 0 0] >>"
    shade(b, b.object(head, Function=function))
    gray, notes = convert(b.save())
    assert notes == []
    assert len(gray) < len(b.save()) + 2048


def written(numbers=(1, 2, 3, 4), index=True, **changes):
    """A red page, spelt out, with the first text of each pair in `changes` replaced by the second."""
    root, tree, page, content = numbers
    objects = [
        f"<< /Type /Catalog /Pages {tree} 0 R >>",
        f"<< /Type /Pages /Count 1 /Kids [{page} 0 R] >>",
        f"<< /Type /Page /Parent {tree} 0 R /MediaBox [0 0 120 120] /Contents {content} 0 R >>",
        f"<< /Length 26 >>\nstream\n1 0 0 rg {WHOLE}\nendstream",
    ]
    text, table = "%PDF-1.7\n", "xref\n0 1\n0000000000 65535 f \n"
    for number, body in zip(numbers, objects, strict=True):
        for old, new in changes.values():
            body = body.replace(old, new)
        table += f"{number} 1\n{len(text):010d} 00000 n \n"
        text += f"{number} 0 obj\n{body}\nendobj\n"
    trailer = f"trailer\n<< /Size {max(numbers) + 1} /Root {root} 0 R >>\n"
    return (text + (f"{table}{trailer}startxref\n{len(text)}\n%%EOF\n" if index else trailer)).encode()


ODD_FILES = {
    "high numbers": written((9000, 9001, 9002, 9003)),
    "one high number": written((1, 2, 3, 90000)),
    "high numbers, no index": written((9000, 9001, 9002, 9003), index=False),
    "no index": written(index=False),
    "no startxref": written().partition(b"startxref")[0],
    "rubbish before": b"HTTP/1.1 200 OK\n\n" + written(),
    "rubbish after": written() + b"\0" * 5000,
    "wrong length": written(a=("/Length 26", "/Length 900")),
    "wrong count": written(a=("/Count 1", "/Count 3")),
    "no types": written(a=("/Type /Pages", ""), b=("/Type /Catalog", "")),
    "page for tree": written(a=("/Pages 2 0 R", "/Pages 3 0 R")),
    "null kid": written(a=("[3 0 R]", "[3 0 R 7 0 R]")),
    "tree in a loop": written(a=("[3 0 R]", "[3 0 R 2 0 R]")),
    "no parent": written(a=("/Parent 2 0 R", "")),
    "resources of the wrong type": written(a=("/MediaBox", "/Resources 3 /MediaBox")),
}


@pytest.mark.parametrize("name", ODD_FILES)
def test_files_that_viewers_open_are_converted(name):
    gray, _ = convert(ODD_FILES[name], "luma")
    for viewer in pdfs.VIEWERS:
        assert viewed(gray, viewer)[60, 60] == pytest.approx(76, abs=1)


def test_content_is_converted_as_far_as_it_can_be_unpacked():
    packer, b = zlib.compressobj(0), Builder()
    start = packer.compress(f"1 0 0 rg {WHOLE}".encode() + b" " * 40) + packer.flush(zlib.Z_FULL_FLUSH)
    b.page(b.stream(start + b"\xff" * 20, "/Filter /FlateDecode"))
    data = b.save(stream_decode_level=pikepdf.StreamDecodeLevel.none, compress_streams=False)
    gray, notes = convert(data, "luma")
    assert notes == ["page 1: its content is damaged; the gray copy has all that could be read"]
    assert viewed(gray, "poppler")[60, 60].tolist() == [76] * 3


def test_colour_that_is_left_gets_a_note_whatever_the_cause(monkeypatch):
    monkeypatch.delitem(interpreter._ACTIONS, b"rg")
    b = Builder()
    for colour in ("0 0 0", "0 0 1"):
        b.page(f"{colour} rg BT /F 2 Tf 9 9 Td (a word) Tj ET")
    assert convert(b.save())[1] == [f"page 2: {STILL_IN_COLOUR}"]
    assert convert(chart(["gray"]))[1] == []


@pytest.mark.slow
def test_the_public_cases_come_out_gray_without_a_note():
    paths = [path for path in sorted(shared("cases/documents").glob("*.pdf")) if path.stem != "locked"]
    assert paths
    for path in paths:
        gray_views(path.read_bytes(), "auto")

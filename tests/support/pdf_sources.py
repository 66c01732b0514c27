"""A page for every source of colour that PDF has."""

import io
import struct
import zlib
from pathlib import Path

import numpy as np
from pikepdf import Array, Dictionary, Name
from PIL import Image

from .needs import missing

SOURCES = {}
WHOLE = "0 0 120 120 re f "
SHOW = "q 120 0 0 120 0 0 cm /I Do Q"
RED_TO_BLUE = "<< /FunctionType 2 /Domain [0 1] /N 1 /C0 [1 .8 .1] /C1 [.1 0 .7] >>"
SPOT = "[/Separation /Teal /DeviceRGB << /FunctionType 2 /Domain [0 1] /N 1 /C0 [1 1 1] /C1 [0 .5 .5] >>]"
LAB = "[/Lab << /WhitePoint [.9642 1 .8249] /Range [-100 100 -100 100] >>]"
CAL_RGB = (
    "[/CalRGB << /WhitePoint [.9505 1 1.089] /Gamma [2.2 2.2 2.2] "
    "/Matrix [.4124 .2126 .0193 .3576 .7152 .1192 .1805 .0722 .9505] >>]"
)


def source(draw):
    SOURCES[draw.__name__] = draw
    return draw


def picture(channels=3, side=24):
    """Smooth, and different in every corner."""
    down, across = np.indices((side, side)) * 255 // (side - 1)
    return np.dstack([across, down, 255 - across, down // 4][:channels]).astype(np.uint8)


def encoded(pixels, kind, mode=None, **options):
    saved = io.BytesIO()
    Image.frombytes(mode or "RGB", pixels.shape[1::-1], pixels.tobytes()).save(saved, kind, **options)
    return saved.getvalue()


def icc(b, name, channels):
    found = sorted(Path("/usr/share/color/icc/ghostscript").glob(f"{name}.icc"))
    if not found:
        missing("Ghostscript's profiles")
    return Array([Name.ICCBased, b.stream(found[0].read_bytes(), f"/N {channels}")])


def two_inks(b):
    mix = b.stream("{ 2 copy add 2 div 0 }", "/FunctionType 4 /Domain [0 1 0 1] /Range [0 1 0 1 0 1 0 1]")
    return Array([Name.DeviceN, [Name.Sea, Name.Rose], Name.DeviceCMYK, mix])


def swatches(b, space, fill, stroke):
    space = b.object(space) if isinstance(space, str) else space
    b.page(f"/C cs /C CS {fill} scn {stroke} SCN 30 w 15 15 90 90 re B", ColorSpace={"C": space})


def show(b, image):
    b.page("0.9 0.9 0.5 rg " + WHOLE + SHOW, XObject={"I": image})


def shade(b, shading):
    b.page("/S sh", Shading={"S": b.object(shading) if isinstance(shading, str) else shading})


def axial(function=RED_TO_BLUE, space="/DeviceRGB", more=""):
    return f"<< /ShadingType 2 /ColorSpace {space} /Coords [0 0 120 0] /Function {function} {more} >>"


def mesh(b, kind, data, more="", depth=8):
    head = f"/ShadingType {kind} /ColorSpace /DeviceRGB /BitsPerCoordinate 8 /BitsPerComponent {depth} "
    ranges = "0 1" if "/Function" in more else "0 1 0 1 0 1"
    shade(b, b.stream(bytes(data), f"{head} /BitsPerFlag 8 /Decode [0 255 0 255 {ranges}] {more}"))


for _name, _arguments in {
    "named_rgb": ("[/DeviceRGB]", "1 .2 0", "0 .6 .9"),
    "cal_gray": ("[/CalGray << /WhitePoint [.9505 1 1.089] /Gamma 2.2 >>]", ".3", ".7"),
    "cal_rgb": (CAL_RGB, "1 .2 0", "0 .6 .9"),
    "lab": (LAB, "50 50 30", "80 -30 40"),
    "indexed": ("[/Indexed /DeviceRGB 2 <ff000000c0000000ff>]", "1", "2"),
    "separation": (SPOT, "1", ".4"),
}.items():
    SOURCES[_name] = lambda b, arguments=_arguments: swatches(b, *arguments)

SOURCES["icc_gray"] = lambda b: swatches(b, icc(b, "default_gray", 1), ".3", ".7")
SOURCES["icc_rgb"] = lambda b: swatches(b, icc(b, "a98", 3), ".8 .2 0", ".3 .6 .9")
SOURCES["icc_cmyk"] = lambda b: swatches(b, icc(b, "default_cmyk", 4), "0 1 1 0", ".6 0 .1 0")
SOURCES["device_n"] = lambda b: swatches(b, two_inks(b), "1 0", ".1 .5")
SOURCES["device"] = lambda b: b.page("1 .2 0 rg .7 0 .2 0 K 30 w 15 15 90 90 re B")
SOURCES["initial_tint"] = lambda b: b.page("/C cs " + WHOLE, ColorSpace={"C": b.object(SPOT)})
SOURCES["text"] = lambda b: b.page("BT /F 150 Tf 0 .6 0 rg 1 0 1 RG 2 Tr 0 5 Td (W) Tj ET")
SOURCES["split_operands"] = lambda b: b.page("q 1 0", "0", "rg " + WHOLE, "Q 0 0 50 50 re f")


@source
def restored_space(b):
    content = "/C cs q /DeviceRGB cs 1 0 0 sc " + WHOLE + "Q .5 sc 0 0 60 120 re f"
    b.page(content, ColorSpace={"C": b.object(SPOT)})


@source
def nested_forms(b):
    inner = b.form("0 0 60 60 re f 0 .7 0 rg 60 60 60 60 re f")
    b.page("1 .5 0 rg /X Do", XObject={"X": b.form("/X Do 0 0 1 rg 60 0 60 60 re f", XObject={"X": inner})})


@source
def space_of_the_page(b):
    b.page("/X Do", XObject={"X": b.form("/C cs 1 scn " + WHOLE)}, ColorSpace={"C": b.object(SPOT)})


@source
def group(b):
    content = "/A gs 1 0 0 rg 0 0 80 80 re f 1 .9 0 rg 40 40 80 80 re f"
    states = {"A": b.object("<< /ca .8 /BM /Multiply >>")}
    form = b.form(content, "/Group << /S /Transparency /CS /DeviceRGB /I true >>", ExtGState=states)
    b.page("/X Do", XObject={"X": form}).Group = b.object("<< /S /Transparency /CS /DeviceRGB >>")


@source
def soft_mask(b):
    shape = b.form("0 1 0 rg 0 0 40 120 re f 0 0 1 rg 40 0 40 120 re f")
    mask = b.form("/X Do", "/Group << /S /Transparency /CS /DeviceRGB >>", XObject={"X": shape})
    state = b.object("<< >>", SMask=b.object("<< /S /Luminosity /BC [1 0 0] >>", G=mask))
    content = "q 1 0 0 .2 0 0 cm /X Do Q /M gs 0 g 0 30 120 90 re f"
    b.page(content, XObject={"X": shape}, ExtGState={"M": state})


@source
def type_3(b):
    glyph = b.stream("10 0 d0 1 0 0 rg 0 0 5 10 re f 0 .8 .8 rg 5 0 5 10 re f")
    head = "/Type /Font /Subtype /Type3 /FontBBox [0 0 10 10] /FontMatrix [.1 0 0 .1 0 0] /Widths [10]"
    font = b.object(f"<< {head} /FirstChar 97 /LastChar 97 /Encoding << /Differences [97 /a] >> >>")
    font.CharProcs = Dictionary(a=glyph)
    b.page("BT /T 120 Tf (a) Tj ET", Font={"T": font})


def tiles(b, paint_type, content):
    head = f"/PatternType 1 /PaintType {paint_type} /TilingType 1 /BBox [0 0 60 60] /XStep 60 /YStep 60"
    return b.stream(content, head + " /Resources << >>")


@source
def coloured_tiles(b):
    b.page("/Pattern cs /P scn " + WHOLE, Pattern={"P": tiles(b, 1, "1 .3 0 rg 0 0 40 60 re f")})


@source
def uncoloured_tiles(b):
    spaces = {"C": b.object("[/Pattern /DeviceRGB]")}
    b.page("/C cs 0 .6 .2 /P scn " + WHOLE, Pattern={"P": tiles(b, 2, "0 0 40 60 re f")}, ColorSpace=spaces)


@source
def shading_pattern(b):
    radial = f"/ShadingType 3 /ColorSpace /DeviceRGB /Coords [60 60 0 60 60 50] /Function {RED_TO_BLUE}"
    pattern = b.object(f"<< /PatternType 2 /Shading << {radial} /Background [0 .8 0] >> >>")
    b.page("/Pattern cs /P scn " + WHOLE, Pattern={"P": pattern})


_STOPS = f"/Domain [0 1] /Bounds [.3] /Encode [0 1 .2 .9] /Functions [{RED_TO_BLUE} {RED_TO_BLUE}]"
_CHANNEL = "<< /FunctionType 2 /Domain [-1 3] /N 1 /C0 [{}] /C1 [{}] >>".format
for _name, _shading in {
    "axial": axial(),
    "hard_stops": axial(f"<< /FunctionType 3 {_STOPS} >>"),
    "spot_gradient": axial("<< /FunctionType 2 /Domain [0 1] /N 2 /C0 [0] /C1 [1] >>", SPOT),
    "function_per_channel": axial(
        f"[{_CHANNEL(0.4, 0.6)} {_CHANNEL(0.6, 0.4)} {_CHANNEL(0, 0)}]", more="/Domain [-1 3]"
    ),
}.items():
    SOURCES[_name] = lambda b, shading=_shading: shade(b, shading)


def computed(b, program):
    function = b.stream(program, "/FunctionType 4 /Domain [0 1 0 1] /Range [0 1 0 1 0 1]")
    head = "<< /ShadingType 1 /ColorSpace /DeviceRGB /Matrix [120 0 0 120 0 0] >>"
    shade(b, b.object(head, Function=function))


SOURCES["computed_smooth"] = lambda b: computed(b, "{ .5 }")
SOURCES["computed_sharp"] = lambda b: computed(b, "{ 2 copy .7 mul gt { 0 } { pop 0 1 } ifelse }")

_CORNERS = [(0, 0, 255, 99, 0), (120, 0, 99, 200, 0), (0, 120, 0, 60, 255), (120, 120, 255, 255, 0)]
_RIM = [0, 0, 0, 40, 0, 80, 0, 120, 20, 120, 40, 120, 60, 120, 60, 80, 60, 40, 60, 0, 40, 0, 20, 0]
_NEXT_RIM = [80, 0, 100, 0, 120, 0, 120, 40, 120, 80, 120, 120, 100, 120, 80, 120]
_TINTS = [level for corner in _CORNERS for level in corner[2:]]
_INNER, _NEXT_INNER = [20, 40, 20, 80, 40, 80, 40, 40], [80, 80, 80, 40, 100, 40, 100, 80]


@source
def triangles(b):
    vertices = [
        struct.pack(">3B3H", n // 3, x, y, *(257 * c for c in rgb)) for n, (x, y, *rgb) in enumerate(_CORNERS)
    ]
    mesh(b, 4, b"".join(vertices), depth=16)


SOURCES["lattice"] = lambda b: mesh(b, 5, sum(_CORNERS, ()), "/VerticesPerRow 2")
SOURCES["mesh_function"] = lambda b: mesh(
    b, 4, [0, 0, 0, 0, 0, 120, 0, 255, 0, 0, 120, 128], f"/Function {RED_TO_BLUE}"
)
SOURCES["coons"] = lambda b: mesh(b, 6, [0, *_RIM, *_TINTS, 2, *_NEXT_RIM, *_TINTS[:6]])
SOURCES["tensor"] = lambda b: mesh(
    b, 7, [0, *_RIM, *_INNER, *_TINTS, 2, *_NEXT_RIM, *_NEXT_INNER, *_TINTS[:6]]
)

_RGB = "/ColorSpace /DeviceRGB "
_PALETTE = "/ColorSpace [/Indexed /DeviceRGB 3 <ff000000c0000000ffffff00>]"
for _name, (_data, _text) in {
    "image": (picture().tobytes(), _RGB),
    "image_inverted": (picture().tobytes(), _RGB + "/Decode [1 0 1 0 0 1]"),
    "image_16_bits": ((picture().astype(">u2") * 257).astype(">u2").tobytes(), _RGB + "/BitsPerComponent 16"),
    "image_cmyk": (picture(4).tobytes(), "/ColorSpace /DeviceCMYK"),
    "image_cal_rgb": (picture().tobytes(), f"/ColorSpace {CAL_RGB}"),
    "image_lab": ((picture() // 2 + 64).tobytes(), f"/ColorSpace {LAB}"),
    "image_spot": (picture(1).tobytes(), f"/ColorSpace {SPOT}"),
    "image_spot_1_bit": (b"\xff\x0f\x00" * 24, f"/ColorSpace {SPOT} /BitsPerComponent 1"),
    "image_palette": (b"\x00\x00\x55\x55\xaa\xff" * 24, _PALETTE + " /BitsPerComponent 2"),
    "image_colour_key": (picture().tobytes(), _RGB + "/Mask [0 128 0 128 0 255]"),
    "image_palette_key": (b"\x00\x00\x55\x55\xaa\xff" * 24, _PALETTE + " /BitsPerComponent 2 /Mask [0 0]"),
    "jpeg": (encoded(picture(), "JPEG"), _RGB + "/Filter /DCTDecode"),
    "jpeg_cmyk": (
        encoded(picture(4), "JPEG", "CMYK"),
        "/ColorSpace /DeviceCMYK /Filter /DCTDecode /Decode [1 0 1 0 1 0 1 0]",
    ),
    "jpeg_2000": (encoded(picture(), "JPEG2000"), "/Filter /JPXDecode"),
    "jpeg_2000_alpha": (
        encoded(picture()[..., [0, 1, 2, 1]], "JPEG2000", "RGBA"),
        _RGB + "/Filter /JPXDecode /SMaskInData 1",
    ),
}.items():
    SOURCES[_name] = lambda b, data=_data, text=_text: show(b, b.image(data, 24, 24, text))

SOURCES["image_icc"] = lambda b: show(b, b.image(picture().tobytes(), 24, 24, ColorSpace=icc(b, "a98", 3)))
SOURCES["image_two_inks"] = lambda b: show(b, b.image(picture(2).tobytes(), 24, 24, ColorSpace=two_inks(b)))


@source
def image_matte(b):
    alpha = picture(1)
    mask = b.image(alpha.tobytes(), 24, 24, "/ColorSpace /DeviceGray /Matte [0 0 0]")
    show(b, b.image((picture() * (alpha / 255)).astype(np.uint8).tobytes(), 24, 24, _RGB, SMask=mask))


def inline(b, head, data, **resources):
    b.page(b"0 .5 1 rg 120 0 0 120 0 0 cm BI /W 24 /H 24 %b ID %b\nEI" % (head.encode(), data), **resources)


SOURCES["inline"] = lambda b: inline(b, "/BPC 8 /CS /RGB /F /Fl", zlib.compress(picture().tobytes()))
SOURCES["inline_stencil"] = lambda b: inline(b, "/IM true", b"\xff\x0f\x00" * 24)
SOURCES["inline_palette"] = lambda b: inline(b, "/BPC 1 /CS [/I /RGB 1 <ff0000ffff00>]", b"\xff\x0f\x00" * 24)
SOURCES["inline_named"] = lambda b: inline(
    b, "/BPC 8 /CS /C", picture(2).tobytes(), ColorSpace={"C": two_inks(b)}
)


def annotate(b, text, **entries):
    b.page("").Annots = [b.object(f"<< /Type /Annot /F 4 /Rect [10 10 110 110] {text} >>", **entries)]


SOURCES["square"] = lambda b: annotate(b, "/Subtype /Square /C [1 0 0] /IC [.5 0 .9 0]")
SOURCES["highlight"] = lambda b: annotate(
    b, "/Subtype /Highlight /C [0 1 1] /QuadPoints [10 90 110 90 10 30 110 30]"
)
SOURCES["stamp"] = lambda b: annotate(b, "/Subtype /Stamp", AP=Dictionary(N=b.form("1 0 .5 rg " + WHOLE)))


@source
def check_box(b):
    states = Dictionary(On=b.form("0 .7 0 rg " + WHOLE), Off=b.form("1 0 0 rg " + WHOLE))
    annotate(b, "/Subtype /Widget /FT /Btn /T (box) /AS /On /V /On", AP=Dictionary(N=states, D=states))
    b.pdf.Root.AcroForm = Dictionary(Fields=b.pdf.pages[-1].Annots)

"""Whether a document has colour, where its rendering shows none."""

from contextlib import closing

import numpy as np
import pytest
from pikepdf import Dictionary

from decolor_files.documents.document import Limits
from decolor_files.documents.opening import open_document
from documents import svg_helper
from documents.svg_helper import BOX, address, html, picture, svg
from support import pdfs
from support.pdf_sources import annotate, axial


def pdf(draw):
    draw(builder := pdfs.Builder())
    return builder.save()


def for_print(content, resources=lambda b: {}):
    """A page whose content is in a layer that screens do not show."""

    def draw(b):
        layer = b.object("<< /Type /OCG /Name (print) /Usage << /Print << /PrintState /ON >> >> >>")
        b.pdf.Root.OCProperties = Dictionary(OCGs=[layer], D=Dictionary(OFF=[layer]))
        b.page(f"/OC /L BDC 99 0 0 99 0 0 cm {content} EMC", Properties={"L": layer}, **resources(b))

    return pdf(draw)


def printed_picture(rgb):
    data = np.full((4, 4, 3), rgb, np.uint8).tobytes()
    return for_print("/I Do", lambda b: {"XObject": {"I": b.image(data, 4, 4, "/ColorSpace /DeviceRGB")}})


def symbol(body):
    return svg(f'<symbol id="a">{body}</symbol>')


COLOURED = {
    "link": pdf(lambda b: annotate(b, "/Subtype /Link /C [1 0 0] /Border [0 0 1]")),
    "layer": for_print("1 0 0 rg 0 0 1 1 re f"),
    "layer_picture": printed_picture((200, 0, 0)),
    "layer_inline": for_print("BI /W 1 /H 1 /BPC 8 /CS /RGB /F /AHx ID ff0000> EI"),
    "layer_gradient": for_print("/S sh", lambda b: {"Shading": {"S": b.object(axial())}}),
    "symbol": symbol(f'<rect {BOX} fill="red"/>'),
    "no_size": b'<svg xmlns="http://www.w3.org/2000/svg" width="0"><path stroke="red"/></svg>',
    "hover": svg(f"<style>rect:hover {{ fill: red }}</style><rect {BOX}/>"),
    "animation": svg(f'<rect {BOX}><set attributeName="fill" to="red" begin="1s"/></rect>'),
    "symbol_picture": symbol(f'<image {BOX} href="{picture()}"/>'),
    "html_border": svg(html('<p style="border: solid red">a</p>')),
    "emoji": symbol("<text>\U0001f34e</text>"),
}
GRAY = {
    "rgb": pdfs.chart(["#444", "#999"]),
    "hidden_link": pdf(lambda b: annotate(b, "/Subtype /Link /C [1 0 0] /Border [0 0 0]")),
    "rgb_picture": printed_picture((90, 90, 90)),
    "names": symbol(f'<rect {BOX} fill="silver" style="--a:0;stroke:rgb(var(--a) 0 0)"/>'),
    "mask": svg(f'<mask id="m"><rect {BOX} fill="red"/></mask><rect {BOX} mask="url(#m)"/>'),
    "picture": svg(f'<image {BOX} href="{picture(colour="gray")}"/>'),
    "drawing": svg(f'<image {BOX} href="{address("image/svg+xml", symbol(""))}"/>'),
    "hue_filter": svg(
        f'<filter id="f"><feColorMatrix type="hueRotate" values="70"/></filter>'
        f'<rect {BOX} fill="gray" filter="url(#f)"/>'
    ),
    "linked": svg(f'<image {BOX} href="a.png"/>'),
}


def has_colour(data):
    with closing(open_document("pdf" if data.startswith(b"%PDF") else "svg", data, Limits())) as document:
        return document.has_colour()


@pytest.mark.parametrize("name", COLOURED)
def test_a_colour_that_is_not_shown_counts_until_it_is_converted(name):
    data = COLOURED[name]
    gray, _ = pdfs.convert(data, "luma") if data.startswith(b"%PDF") else svg_helper.convert(data)
    assert (has_colour(data), has_colour(gray)) == (True, False)


@pytest.mark.parametrize("name", GRAY)
def test_a_gray_document_has_none(name):
    assert not has_colour(GRAY[name])

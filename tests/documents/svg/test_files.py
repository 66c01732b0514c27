"""SVG as a file: what is kept, what is never loaded, and what is refused."""

import gzip
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from io import BytesIO

import numpy as np
import pytest
from lxml import etree
from PIL import Image

from decolor_files.documents.opening import kind_of
from decolor_files.documents.recipe import Recipe
from decolor_files.problem import Problem
from documents.svg_helper import BOX, ITS_GRAY, ORANGE, address, convert, drawn, html, opened, picture, svg
from support.needs import shared

RECT = f'<rect {BOX} fill="{ORANGE}"/>'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "iso-8859-1"])
def test_the_text_and_what_surrounds_the_drawing_stay(encoding):
    before = (
        f'<?xml version="1.0" encoding="{encoding}"?>\n<!-- by hand -->\n'
        '<!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.1//EN" "svg11.dtd" [<!ENTITY paint "fill:#f60">]>'
    )
    body = '<style><![CDATA[g>a{fill:#f60}]]></style>\n <text style="&paint;"> é &amp; <!--c--><?p i?></text>'
    data = svg(body, before=before).decode().encode(encoding)
    assert kind_of(data) == "svg"
    gray = convert(data)[0].decode(encoding)
    assert body.replace("#f60", ITS_GRAY).replace("&paint;", f"fill:{ITS_GRAY}") in gray
    assert all(each in gray for each in ("<?xml", "<!-- by hand -->", '"svg11.dtd"'))


def test_quotation_marks_are_not_spelt_out():
    data = svg("""<text style='font-family: "A"'>a="b"<![CDATA[a="&quot;"]]></text>""", root='id="a"')
    assert convert(data)[0] == data


def test_the_deepest_nesting_is_converted():
    assert drawn(convert(svg("<g>" * 248 + RECT + "</g>" * 248), Recipe("cog"))[0]).max() < 200


def test_recognising():
    licence = b"<!--" + b"licence " * 1000 + b"-->"
    for data in (svg(""), b"\xef\xbb\xbf\n" + svg(""), licence[:4096], b"<s:svg", gzip.compress(svg(""))):
        assert kind_of(data) == "svg"
    for data in (b"<!DOCTYPE html><svg/>", b"<?xml?><!-- <svg --><html><svg/>", b"svg", b"", b"<>"):
        assert kind_of(data) is None


def test_compressed_stays_compressed():
    assert gzip.decompress(convert(gzip.compress(svg(RECT)))[0]) == convert(svg(RECT))[0]


def test_a_gray_picture_keeps_its_bytes():
    data = svg(f'<image href="{picture("JPEG", "gray")}"/>')
    assert etree.fromstring(convert(data)[0])[0].attrib == etree.fromstring(data)[0].attrib


def test_a_picture_keeps_its_transparency_and_does_not_grow():
    chance, stream = np.random.default_rng(0), BytesIO()
    image = Image.fromarray(chance.integers(0, 4, (200, 200), np.uint8))
    image.putpalette([255, 102, 0, 0, 0, 255, 0, 200, 0, 0, 0, 0])
    image.save(stream, "PNG", optimize=True, transparency=bytes([255, 255, 100, 0]))
    data = svg(f'<image width="200" height="200" href="{address("image/png", stream.getvalue())}"/>')
    gray, _ = convert(data)
    assert len(gray) <= 1.02 * len(data)
    assert np.unique(drawn(gray)).tolist() == pytest.approx([29, 136, 201, 255], abs=1)


def test_strip_empties_the_metadata():
    data = svg("<metadata><author>Zoë</author></metadata><title>Plan</title>")
    assert "Zoë" in convert(data)[0].decode()
    assert convert(data, Recipe(strip=True))[0].endswith(b"<metadata/><title>Plan</title></svg>")


def test_a_drawing_without_a_size_is_converted():
    data = svg(RECT).replace(BOX.encode(), b'width="0" height="0"', 1)
    assert ITS_GRAY.encode() in convert(data)[0]
    with pytest.raises(Problem, match="cannot be rendered"):
        opened(data).render(0)


@pytest.fixture(params=["file", "relative file", "server"])
def outside(request, tmp_path, monkeypatch):
    """Where a blue picture, a drawing, a style sheet and a DTD lie. No request may reach the server."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "#").mkdir()
    Image.new("RGB", (4, 4), "blue").save("blue.png")
    (tmp_path / "blue.svg").write_bytes(svg(f'<rect id="a" {BOX} fill="blue"/>'))
    (tmp_path / "blue.css").write_text("rect{fill:blue}")
    (tmp_path / "secret.txt").write_text("hush")
    (tmp_path / "secret.dtd").write_text('<!ENTITY word "hush">')
    if request.param != "server":
        yield f"{tmp_path}/" if request.param == "file" else ""
        return
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()
    assert asked == []


@pytest.mark.slow
def test_linked_files_are_named_in_a_note_and_never_loaded(outside):
    linked = f'<image {BOX} href="{outside}blue.png"/>'
    for body, before in (
        (linked, ""),
        (f'<image {BOX} xlink:href="{outside}blue.svg"/>', ""),
        (f'<image {BOX} href="{address("image/svg+xml", svg(linked))}"/>', ""),
        (f'<filter id="f"><feImage href="{outside}blue.png"/></filter><rect {BOX} filter="url(#f)"/>', ""),
        (f'<use href="{outside}blue.svg#a"/>', ""),
        (f'<rect {BOX} fill="url({outside}blue.svg#a)"/>', ""),
        (f'<style>@import "{outside}blue.css";</style><rect {BOX}/>', ""),
        (f"<rect {BOX}/>", f'<?xml-stylesheet href="{outside}blue.css"?>'),
        (html(f'<img src="{outside}blue.png"/>'), ""),
    ):
        data = svg(body, before=before)
        assert not np.ptp(opened(data).render(0, 8), axis=2).any(), body
        (note,) = convert(data, Recipe())[1]
        assert note.startswith(f"linked files are not loaded, and stay in colour: {outside[:30]}")
    assert opened(svg(f'<image {BOX} href="#/../blue.png"/>')).render(0, 8).min() == 255


def test_external_entities_are_never_loaded(outside):
    for doctype in (
        f'[<!ENTITY word SYSTEM "{outside}secret.txt">]',
        f'SYSTEM "{outside}secret.dtd"',
        f'[<!ENTITY % more SYSTEM "{outside}secret.dtd"> %more;]',
    ):
        with pytest.raises(Problem, match="external ones are never loaded"):
            convert(svg("<text>&word;</text>", before=f"<!DOCTYPE svg {doctype}>"))
    assert b"hush" not in convert(svg(RECT, before=f'<!DOCTYPE svg SYSTEM "{outside}secret.dtd">'))[0]


@pytest.mark.slow
def test_notes():
    fonts = "<style>@import url(https://fonts.example/css);@font-face{src:url(a.woff)}</style>"
    assert convert(svg(fonts + '<a href="page.html"/>'))[1] == []
    assert "script" in convert(svg("<script>paint()</script>"))[1][0]
    for damaged in (picture()[:60], address("image/svg+xml", b"<svg")):
        gray, (note,) = convert(svg(f'<image href="{damaged}"/>{RECT}'), Recipe())
        assert note.startswith("an embedded picture cannot be read")
        assert damaged.encode() in gray


def repeated(first, template, times):
    return first + "".join(template.format(n=n + 1, last=n) for n in range(times))


LAUGHS = repeated('<!ENTITY e0 "ha">', '<!ENTITY e{n} "' + "&e{last};" * 10 + '">', 10)


@pytest.mark.parametrize(
    ("data", "limits", "cause"),
    [
        (svg(RECT)[:-9], {}, "damaged or truncated SVG file .*line 1"),
        (gzip.compress(svg(RECT))[:-20], {}, "damaged or truncated"),
        (b"<html/>", {}, "not an SVG file"),
        (gzip.compress(svg(" " * 5000)), {"decoded": 4000}, "unpacks to more than"),
        (svg(f'<image href="{picture()}"/>'), {"pixels": 255}, "--max-pixels"),
        (svg("<g>" * 250 + "</g>" * 250), {}, "nested deeper"),
        (svg("<g>" * 9000 + "</g>" * 9000), {}, "nested deeper"),
        (svg(repeated('<g id="0"/>', '<use id="{n}" href="#{last}"/>', 300)), {}, "nested deeper"),
        (
            svg(repeated('<g id="0"/>', '<g id="{n}">' + '<use href="#{last}"/>' * 10 + "</g>", 9)),
            {},
            "multiply",
        ),
        (svg("<text>&e10;</text>", before=f"<!DOCTYPE svg [{LAUGHS}]>"), {}, "entities multiply"),
        (svg("<style>" + "a{" * 5000 + "</style>"), {}, "CSS is nested deeper"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(data, limits, cause):
    with pytest.raises(Problem, match=cause):
        convert(data, **limits)


@pytest.mark.slow
def test_loops_end():
    variables = repeated("--v0:1;", "--v{n}:" + "var(--v{last})" * 10 + ";", 12) + "--a:var(--a)"
    body = (
        f'<g id="a" style="{variables}"><use href="#a"/><rect fill="var(--a)" stroke="rgb(var(--v12))"/></g>'
    )
    assert np.ptp(drawn(convert(svg(RECT + body), Recipe())[0]), axis=2).max() == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["btop-logo", "drawio-diagr-infographic", "tidyterra-crs-01-regular", "rich-svg-export"]
)
def test_public_files(name):
    data = shared(f"data/documents/svg/{name}.svg").read_bytes()
    gray, notes = convert(data, Recipe())
    assert np.ptp(opened(data).render(0, 300), axis=2).max() > 50
    assert np.ptp(opened(gray).render(0, 300), axis=2).max() <= 1
    assert len(gray) <= 1.1 * len(data)
    assert notes == []

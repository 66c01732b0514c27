"""Filters whose effect depends on hue, judged in librsvg; and filters that are slow to draw."""

import numpy as np
import pytest
from lxml import etree

from decolor_files.documents.document import STILL_IN_COLOUR
from decolor_files.documents.recipe import Recipe
from decolor_files.documents.svg import rendering
from decolor_files.documents.svg.rewriting.styles import Styles
from documents.svg_helper import BOX, convert, drawn, luma, opened, svg, viewed

ROTATE = '<feColorMatrix type="hueRotate" values="120"/>'
SWAP = '<feColorMatrix values="0 0 1 0 0  1 0 0 0 0  0 1 0 0 0  0 0 0 1 0"/>'


def stripes(colours):
    width = 40 / len(colours)
    return "".join(
        f'<rect x="{n * width}" width="{width}" height="40" fill="{colour}"/>'
        for n, colour in enumerate(colours)
    )


@pytest.mark.parametrize(
    "colours", [["#00f"], ["#0c0"], ["#00f", "#0c0"], ["#c00", "#0a4"], ["#c00", "#000"]]
)
@pytest.mark.parametrize("steps", [ROTATE, SWAP, ROTATE + '<feOffset dx="0"/>' + SWAP, None])
def test_a_changed_hue_gets_the_gray_of_the_new_colour(steps, colours):
    effect = "url(#f)" if steps else "hue-rotate(120deg)"
    data = svg(f'<filter id="f">{steps or ""}</filter><g style="filter:{effect}">{stripes(colours)}</g>')
    gray, notes = convert(data)
    before, after = drawn(data)[20, [10, 30]], viewed(gray)[20, [10, 30]]
    assert (notes, np.ptp(after, axis=1).max()) == ([], 0)
    assert after[:, 1] == pytest.approx(luma(before), abs=6)


def test_hues_that_no_gray_can_follow_stay_apart_and_get_a_note():
    colours = ["#f00", "#0f0", "#00f", "#f0f"]
    gray, (note,) = convert(svg(f'<filter id="f">{SWAP}</filter><g filter="url(#f)">{stripes(colours)}</g>'))
    assert "changes the hues" in note
    assert viewed(gray)[20, 5::10, 1] == pytest.approx([76, 150, 29, 105], abs=3)


@pytest.mark.slow
def test_a_coloured_highlight_shows_on_white():
    light = '<feSpecularLighting lighting-color="#36a"><feDistantLight elevation="60"/></feSpecularLighting>'
    gray, notes = convert(svg(f'<filter id="f">{light}</filter><rect {BOX} filter="url(#f)"/>'), Recipe())
    assert (notes, np.ptp(viewed(gray), axis=2).max()) == ([], 0)
    assert 128 < viewed(gray)[20, 20, 1] < 240


@pytest.mark.parametrize(("operator", "edge"), [("dilate", 7), ("erode", 13)])
def test_morphology_is_drawn_by_a_blur(operator, edge):
    data = svg(
        f'<filter id="f" x="-1" y="-1" width="3" height="3"><feMorphology operator="{operator}" radius="3"/>'
        '</filter><rect x="10" y="10" width="20" height="20" fill="#c33" filter="url(#f)"/>'
    )
    document = opened(data)
    assert b"feMorphology" not in etree.tostring(rendering._copy(document._drawing))
    row = document.render(0, 160)[80, :, 1]
    assert np.argmax(row < 150) / 4 == pytest.approx(edge, abs=1)
    assert b"feMorphology" in convert(data)[0]


def test_colour_that_is_left_gets_a_note_whatever_the_cause(monkeypatch):
    monkeypatch.setattr(Styles, "value", lambda self, name, source: source)
    assert convert(svg('<text y="20" font-size="3" fill="blue">a word</text>'))[1] == [STILL_IN_COLOUR]

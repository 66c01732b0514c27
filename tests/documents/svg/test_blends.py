"""Blend modes, judged in librsvg."""

import numpy as np
import pytest

from decolor_files.documents.blending import OVERLAPS_LOST
from decolor_files.documents.recipe import Recipe
from documents.svg_helper import BOX, address, convert, html, svg, viewed
from support.pdfs import contrast

MARK = 'x="10" y="10" width="20" height="20"'


def blended(style, ground="#c44", ink="#08f", sheet=""):
    return svg(f'{sheet}<rect {BOX} fill="{ground}"/><rect id="a" {MARK} fill="{ink}" style="{style}"/>')


HIDDEN = {
    "hue": blended("mix-blend-mode:hue"),
    "color": blended("mix-blend-mode: Color; opacity: 1"),
    "darken": blended("mix-blend-mode:darken", "#080", "#f00"),
    "lighten": blended("mix-blend-mode:lighten", "#0a0", "#00f"),
    "sheet": blended("", sheet="<style>#a { mix-blend-mode: hue !important }</style>"),
    "embedded": svg(f'<image {BOX} href="{address("image/svg+xml", blended("mix-blend-mode:hue"))}"/>'),
    "filter": svg(
        '<filter id="f" x="-.5" y="-.5" width="2" height="2"><feFlood flood-color="#c44"/>'
        f'<feBlend in="SourceGraphic" mode="hue"/></filter><rect {MARK} fill="#08f" filter="url(#f)"/>'
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", HIDDEN)
def test_what_a_blend_showed_stays_visible(name):
    gray, notes = convert(HIDDEN[name], Recipe())
    page = viewed(gray)
    assert (notes, np.ptp(page, axis=2).max()) == ([], 0)
    assert contrast(page[20, 20, 0], page[4, 4, 0]) > 1.5


@pytest.mark.slow
def test_the_rims_of_letters_are_no_lost_overlap():
    text = '<text y="9" font-size="4" font-weight="bold" fill="#08f" style="mix-blend-mode:color">SALE</text>'
    gray, notes = convert(svg(f'<rect {BOX} fill="#c44"/>{text}'), Recipe())
    assert (notes, gray.count(b"mix-blend-mode"), b":color" in gray) == ([], 1, False)


def test_a_mode_that_works_on_grays_stays():
    gray, notes = convert(blended("mix-blend-mode: difference", ink="white"))
    assert (notes, b'style="mix-blend-mode: difference"' in gray) == ([], True)


@pytest.mark.parametrize(
    "data",
    [
        # Red and green have one luma, so no mode tells them apart; darken made one of them black.
        svg(
            f'<rect {BOX} fill="#f00"/><rect width="40" height="20" fill="#008200"/>'
            f'<rect {MARK} fill="#f00" style="mix-blend-mode:darken"/>'
        ),
        svg(html('<p style="background:#c44"><b style="color:#08f;mix-blend-mode:hue">SALE</b></p>')),
    ],
)
def test_an_overlap_that_cannot_be_kept_or_seen_is_a_loss(data):
    assert [(note, type(note)) for note in convert(data)[1]] == [(OVERLAPS_LOST, str)]


@pytest.mark.slow
def test_a_mode_in_a_variable_is_replaced_too():
    """Browsers follow the variable, though librsvg does not."""
    gray, notes = convert(blended("--mode:hue;mix-blend-mode:var(--mode)"), Recipe())
    assert (notes, b"var(--mode)" in gray) == ([], False)

"""Text on fills and translucent series, judged in librsvg."""

import numpy as np
import pytest

from decolor_files.documents.recipe import Recipe
from documents.svg_helper import convert, svg, viewed
from support.needs import shared
from support.pdfs import contrast


def flame_graph(count):
    """Warm bars in rows of 6, each under a black label."""
    colours = np.random.default_rng(1).integers((205, 0, 0), (256, 230, 56), (count, 3)).tolist()
    cells = (
        f'<g transform="translate({n % 6 * 100} {20 + n // 6 * 16})"><rect width="99" height="15" '
        f'fill="rgb{tuple(colour)}"/><text x="3" y="11" font-size="12">step</text></g>'
        for n, colour in enumerate(colours)
    )
    return svg("".join(cells)).replace(b'width="40" height="40"', b'width="600" height="400"', 1)


@pytest.mark.slow
@pytest.mark.parametrize("count", [5, 90])
def test_black_labels_keep_their_contrast(count):
    page = viewed(convert(flame_graph(count), Recipe())[0])
    assert min(contrast(page[28 + n // 6 * 16, n % 6 * 100 + 80, 1], 0) for n in range(count)) >= 3


@pytest.mark.slow
def test_black_labels_keep_their_contrast_in_a_public_case():
    data = shared("cases/documents/labels-on-bars.svg").read_bytes()
    before, after = viewed(data), viewed(convert(data, Recipe())[0])
    is_bar = (before[:, 1:] == before[:, :-1]).all(axis=2) & (np.ptp(before, axis=2)[:, 1:] > 150)
    assert contrast(after[:, 1:, 1][is_bar & (before[:, 1:, 0] > 204)].min(), 0) >= 3


@pytest.mark.parametrize("how", ['fill-opacity=".25"', 'opacity="25%"'])
def test_faint_series_stay_apart(how):
    dots = "".join(
        f'<circle cx="{x}" cy="20" r="4" fill="{colour}" {how} stroke="#000" stroke-width=".2"/>'
        for x, colour in ((10, "#f00"), (30, "#00f"))
    )
    red, blue = viewed(convert(svg(dots), Recipe())[0])[20, [10, 30], 1]
    assert abs(red - blue) >= 25
    assert max(red, blue) <= 243


def test_nearly_opaque_pastels_stay_apart_and_clear_of_the_paper():
    bars = "".join(
        f'<rect x="{3 + 12 * n}" y="10" width="10" height="20" fill="{colour}" fill-opacity=".8"/>'
        for n, colour in enumerate(["#7fc97f", "#beaed4", "#fdc086"])
    )
    grays = np.sort(viewed(convert(svg(bars), Recipe())[0])[20, [8, 20, 32], 1])
    assert np.diff([*grays, 255]).min() >= 33
    assert contrast(grays[0], 0) >= 3

from dataclasses import asdict, astuple

import numpy as np
import pytest

from decolor_core import decolorize
from decolor_core._shared import tiling
from decolor_core.color import lab_to_rgb, lightness_to_gray
from decolor_core.metrics import score_separation
from support.figures import PALETTES, draw
from support.pictures import fills, image_set, scenery
from support.promises import real_pictures, scorer


def stripes(*colours, width=16):
    """A colour image and its gray, from rows of L*, a*, b* and the gray's L*."""
    planes = np.array([colours], float).repeat(64, axis=0).repeat(width, axis=1)
    return lab_to_rgb(planes[..., :3]), lightness_to_gray(planes[..., 3])


@pytest.mark.slow
def test_agrees_with_the_reference_scorer(monkeypatch):
    """Pillow's thumbnail rounds halves either way, which moves a few borders across a threshold."""
    monkeypatch.setattr(
        scorer(), "score", lambda *_: dict.fromkeys(scorer().COLUMNS, 0)
    )  # test_contrast's part
    pictures = [rgb for _, rgb in real_pictures()][::4] + [draw("bars", name) for name in PALETTES]
    ours, theirs = [], []
    for index, rgb in enumerate(pictures):
        gray = decolorize(rgb, ("cog", "luminance", "grundland")[index % 3])
        found, reference = asdict(score_separation(rgb, gray)), scorer().promises(rgb, gray)
        ours.append(list(found.values()))
        theirs.append([reference[name] for name in found])
    assert np.nanstd(theirs, axis=0).min() > 0.05, "every measure varies"
    np.testing.assert_allclose(np.array(ours)[:, :2], np.array(theirs)[:, :2], atol=0.02)
    np.testing.assert_allclose(np.array(ours)[:, 2:], np.array(theirs)[:, 2:], atol=1e-4)
    np.testing.assert_allclose(np.nanmean(ours, axis=0), np.nanmean(theirs, axis=0), atol=0.001)


@pytest.mark.parametrize(
    ("other", "rescued", "harmed"),
    [
        ((59, 24, 0, 57), 0, np.nan),
        ((59, 24, 0, 41), 1, np.nan),
        ((62, 24, 0, 55), np.nan, 1),
        ((62, 24, 0, 57), np.nan, 0),
        ((50, 18, 0, 50), np.nan, np.nan),
    ],
)
def test_a_border_is_judged_by_its_step_in_lightness(other, rescued, harmed):
    found = score_separation(*stripes((50, 0, 0, 50), other))
    np.testing.assert_equal((found.rescued, found.harmed), (rescued, harmed))


@pytest.mark.parametrize(("chroma", "gray", "crushed"), [(30, 51.9, 1), (30, 52.1, 0), (20, 50, np.nan)])
def test_texture_is_crushed_below_half_its_step(chroma, gray, crushed):
    found = score_separation(*stripes(*[(50, chroma, 0, 50), (54, chroma, 0, gray)] * 4, width=1))
    np.testing.assert_equal(found.crushed, crushed)


@pytest.mark.parametrize(("white", "burnt"), [(1, 0), (3, 1)])
def test_highlights_are_burnt_when_over_a_tenth_turn_white(white, burnt):
    colours = [(88, 0, 30, 98)] * white + [(88, 0, 30, 96)] * (20 - white) + [(88, 0, 0, 100)] * 20
    assert score_separation(*stripes(*colours, width=1)).burnt == burnt


@pytest.mark.parametrize(
    ("count", "gap", "series"),
    [(2, 0, np.nan), (3, 11, 0), (3, 13, 1), (10, 5, 0), (10, 7, 1), (11, 0, np.nan)],
)
def test_more_series_need_smaller_gaps(count, gap, series):
    cube = np.argwhere(np.ones((3, 3, 3))) * 127
    grays = lightness_to_gray(10.0 + gap * np.arange(count))
    found = score_separation(fills(*cube[::2][:count]), grays[None].repeat(24, axis=0).repeat(24, axis=1))
    np.testing.assert_equal(found.series, series)


def test_near_colours_may_share_a_gray_and_a_photograph_has_no_series():
    assert score_separation(*stripes((90, 0, 0, 90), (50, 30, 0, 50), (50, 40, 0, 50))).series == 1
    assert np.isnan(score_separation(scenery(), scenery()[..., 0]).series)


@pytest.fixture(scope="module")
def collage():
    """Under 128 pixels a side, with a chart's fills beside a photograph, so that every measure applies."""
    chart = fills((255, 255, 255), (255, 0, 0), (0, 148, 0), (250, 220, 90), side=30).repeat(2, axis=0)
    colour = np.vstack([chart, image_set("skimage")["astronaut"][320::4, :480:4]])
    gray = decolorize(colour, "value")
    scores = astuple(score_separation(colour, gray))
    assert np.isfinite(scores).all()
    return colour, gray, scores


@pytest.mark.slow
def test_invisible_pixels_have_no_say(collage):
    colour, gray, scores = collage
    margins = (0, 128 - len(gray)), (8, 0)
    alpha = np.pad(np.full_like(gray, 255), margins)
    padded = np.dstack([np.pad(colour, (*margins, (0, 0)), "wrap"), alpha])
    assert astuple(score_separation(padded, np.pad(gray, margins))) == scores
    assert np.isnan(astuple(score_separation(padded * np.uint8([1, 1, 1, 0]), alpha))).all()


@pytest.mark.slow
def test_depth_and_bands_change_nothing(collage, monkeypatch):
    colour, gray, scores = collage
    assert astuple(score_separation(colour.astype(np.uint16) * 257, gray / 255)) == pytest.approx(
        scores, abs=1e-3
    )
    monkeypatch.setattr(tiling, "bands", lambda shape: tiling.spans(shape[0], 1))
    assert astuple(score_separation(colour, gray)) == scores


@pytest.mark.parametrize("shape", [(1, 1), (2, 3), (1, 3000), (3000, 2)])
def test_any_shape_is_taken(shape):
    assert np.isnan(astuple(score_separation(np.zeros((*shape, 3)), np.zeros(shape)))).all()

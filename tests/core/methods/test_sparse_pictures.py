"""Fits to pictures with holes, empty channels or one colour."""

import numpy as np
import pytest

from decolor_core import decolorize, fit
from decolor_core.intake import take_in
from decolor_core.methods import cog, sharpen
from support.pictures import fills, scenery


@pytest.mark.parametrize("parameters", [{}, {"levels": 2}, {"secondary": "all"}])
def test_cog_fits_two_copies_with_a_gap_between_them_as_it_fits_one(parameters):
    part = np.dstack([scenery(16, 20), np.ones((16, 20))])
    one, two = (
        fit(image, "cog", features="lab", **parameters).apply(part)
        for image in (part, np.hstack([part, np.zeros((16, 4, 4)), part]))
    )
    np.testing.assert_allclose(two, one, atol=1e-5)


def test_cog_halves_a_picture_by_opacity():
    rgb, opacity = scenery(2, 2).transpose(2, 0, 1), np.array([[1, 0.5], [0.1, 0]])
    colour, cover = cog.downsample(rgb, opacity)
    np.testing.assert_allclose(colour.ravel(), np.average(rgb.reshape(3, 4), 1, opacity.ravel()))
    np.testing.assert_allclose(cover, opacity.mean())


def test_an_empty_channel_has_no_share_in_sharpens_axis():
    image = scenery()[..., :1] * (1, 0.5, 0)
    np.testing.assert_allclose(decolorize(image, "sharpen", amount=0), image @ (2 / 3, 1 / 3, 0), atol=1e-6)
    assert sharpen.gray_axis(take_in(0 * image)) == [1 / 3] * 3


def test_grundland_gives_one_colour_its_luma():
    image = fills((200, 30, 90))
    np.testing.assert_array_equal(decolorize(image, "grundland"), decolorize(image, "luma"))


@pytest.mark.parametrize("colour", [(200, 200, 30), (30, 200, 200), (200, 30, 200), (200, 90, 30)])
def test_poisson_gives_one_colour_its_luminance(colour):
    image = fills(colour, side=4)
    np.testing.assert_array_equal(decolorize(image, "poisson"), decolorize(image, "luminance"))


def test_a_hole_stands_in_the_contrast_field_as_the_mean_visible_colour():
    image, alpha = scenery(17, 22), scenery(17, 22, seed=1)[..., 0]
    alpha[5:12, 5:12] = 0
    filled = np.where(alpha[..., None] > 0, image, np.average(image.reshape(-1, 3), 0, alpha.ravel()))
    with_hole, expected = decolorize(np.dstack([image, alpha]), "retinex"), decolorize(filled, "retinex")
    np.testing.assert_allclose(with_hole[alpha > 0], expected[alpha > 0], atol=1e-4)

import numpy as np
from skimage.color import rgb2lab

from decolor_core.color import gray_to_lightness, lab_to_rgb, lightness_to_gray, rgb_to_lab
from support.pictures import scenery


def test_lab_matches_scikit_image_and_inverts_beyond_the_gamut():
    np.testing.assert_allclose(rgb_to_lab(scenery()), rgb2lab(scenery()), atol=0.02)
    wide = scenery() * 2 - 0.5
    np.testing.assert_allclose(lab_to_rgb(rgb_to_lab(wide)), wide, atol=1e-6)


def test_a_grays_lightness_inverts():
    grays = np.linspace(0, 1, 50)
    np.testing.assert_allclose(lightness_to_gray(gray_to_lightness(grays)), grays, atol=1e-9)

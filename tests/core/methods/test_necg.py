import numpy as np
import pytest
from skimage.measure import shannon_entropy

from decolor_core import decolorize, fit
from support.pictures import as_dtype, image_set, scenery

DIM = scenery() * (0.6, 0.3, 0.2) + 0.05


def shares(image):
    totals = [
        sum(image[y, x, channel] for y, x in np.ndindex(image.shape[:2])) for channel in range(3)
    ]  # 2-4
    return [total / sum(totals) for total in totals]  # 5-7


def stretched(plane):
    return (plane - plane.min()) / (plane.max() - plane.min())  # 9-14, 16-18


def test_necg_matches_the_papers_equations():
    expected = sum(weight * DIM[..., channel] for channel, weight in enumerate(shares(DIM)))  # 8
    np.testing.assert_allclose(decolorize(DIM, "necg"), expected, atol=1e-6)


def test_snecg_matches_the_papers_equations():
    expected = sum(weight * stretched(DIM[..., channel]) for channel, weight in enumerate(shares(DIM)))  # 15
    np.testing.assert_allclose(decolorize(DIM, "snecg"), expected, atol=1e-6)


def test_a_constant_channel_is_left_unstretched():
    image = DIM.copy()
    image[..., 2] = 0.4
    red, green, blue = shares(image)
    expected = red * stretched(image[..., 0]) + green * stretched(image[..., 1]) + blue * 0.4
    np.testing.assert_allclose(decolorize(image, "snecg"), expected, atol=1e-6)


@pytest.mark.slow
def test_one_extreme_pixel_of_a_large_picture_sets_the_stretch():
    image = as_dtype(scenery(900, 1200) * 0.4, "u1")
    image[451, 333] = 255
    assert np.sort(decolorize(image, "snecg"), axis=None)[-2] <= 103


def test_the_stretch_spans_every_picture_of_a_fit():
    images = [np.array([[low, high]], np.uint8) for low, high in ((20, 100), (60, 220))]
    for order in images, images[::-1]:
        assert fit(order, "snecg").apply(np.array([[20, 60, 220]], np.uint8)).tolist() == [[0, 51, 255]]


def test_a_black_picture_gets_equal_weights():
    assert fit(np.zeros((2, 2, 3)), "necg").apply(np.eye(3)[None]).tolist() == [[1 / 3] * 3]


def test_one_sixteen_bit_level_is_stretched_too():
    assert decolorize(np.array([[0, 1]], np.uint16), "snecg").tolist() == [[0, 65535]]


def measures(gains):
    """The paper's mean, deviation and entropy of each photograph, under Averaging, NTSC, NECG and SNECG."""
    images = [np.rint(image * gains).astype(np.uint8) for image in image_set("skimage").values()]
    grays = [
        [decolorize(image, method) for image in images] for method in ("average", "luma", "necg", "snecg")
    ]
    return np.array([[(gray.mean(), gray.std(), shannon_entropy(gray)) for gray in row] for row in grays])


@pytest.mark.slow
@pytest.mark.parametrize("gains", [(1, 0.25, 0.25), (0.25, 1, 0.25)])
def test_table_1_both_beat_the_fixed_weights_on_every_picture_of_one_colour(gains):
    average, ntsc, necg, snecg = measures(np.array(gains))
    assert (necg > np.maximum(average, ntsc)).all()
    assert (snecg >= necg).all()


@pytest.mark.slow
def test_table_1_on_dim_pictures_snecg_gains_on_all_three_measures_but_necg_only_in_brightness():
    average, ntsc, necg, snecg = measures(0.25)
    assert (snecg > np.max([average, ntsc, necg], axis=0)).all()
    gain = necg.mean(axis=0) / np.maximum(average.mean(axis=0), ntsc.mean(axis=0))
    assert gain[0] > 1.02
    np.testing.assert_allclose(gain[1:], 1, atol=0.01)


@pytest.mark.slow
def test_table_2_on_ordinary_pictures_snecg_leads_slightly_in_contrast_and_entropy():
    *others, snecg = measures(1).mean(axis=1)[:, 1:]
    assert (snecg > others).all()
    np.testing.assert_allclose(others / snecg, 1, atol=0.05)

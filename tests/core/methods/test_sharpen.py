import numpy as np
import pytest
from scipy.linalg import eigh
from scipy.ndimage import gaussian_filter

from decolor_core import decolorize
from support.pictures import fills, image_set, scenery


def literal(image, amount, radius):
    p = image.reshape(-1, 3)
    u = eigh(p.T @ p)[1][:, -1]  # 2, 3
    projection = np.outer(u, u)  # 4
    g = np.linalg.norm(p @ projection, axis=1).reshape(image.shape[:2])  # 5
    g /= np.linalg.norm(np.ones(3) @ projection)
    blurred = gaussian_filter(g, radius, radius=max(7, int(np.ceil(4 * radius))))  # 6, 7
    return np.clip(g + amount * sum(image[..., channel] - blurred for channel in range(3)), 0, 1)  # 8-12


# The wide and the tall picture span several tiles; the small one is smaller than the kernel.
@pytest.mark.parametrize("shape", [(40, 1100), (450, 60), (3, 5)])
@pytest.mark.parametrize(("amount", "radius"), [(1 / 3, 1.0), (0.0, 1.0), (1.0, 6.0), (0.5, 0.3)])
def test_matches_the_papers_equations(shape, amount, radius):
    image = scenery(*shape, grain=0.05)
    gray = decolorize(image, "sharpen", amount=amount, radius=radius)
    np.testing.assert_allclose(gray, literal(image, amount, radius), atol=1e-6)


def test_the_default_amount_keeps_half_of_what_the_axis_separates():
    red, green, blue = (200, 40, 40), (40, 200, 40), (40, 40, 200)
    image = fills(red, red, red, red, green, green, blue)
    axis, default, third = (
        decolorize(image, "sharpen", **given)[12, [12, 120, 156]]
        for given in ({"amount": 0}, {}, {"amount": 1 / 3})
    )
    assert third.tolist() == [93, 93, 93]
    np.testing.assert_allclose(default, axis / 2 + 93 / 2, atol=1)
    assert np.diff(np.sort(default)).min() >= 5


@pytest.mark.parametrize("amount", [0, 1 / 6, 1])
def test_a_neutral_axis_gives_flat_fills_their_channels_mean(amount):
    image = fills((255, 255, 255), (200, 40, 40), (40, 200, 40), (40, 40, 200))
    assert decolorize(image, "sharpen", amount=amount)[12, 12::24].tolist() == [255, 93, 93, 93]


def test_neighbours_count_by_their_opacity():
    gray, alpha = scenery(grain=0.05)[..., 0], scenery(seed=1)[..., 0] + 0.001
    smooth = gaussian_filter(gray * alpha, 1, radius=7) / gaussian_filter(alpha, 1, radius=7)
    result = decolorize(np.dstack([gray, alpha.clip(0, 1)]), "sharpen", amount=0.5)
    np.testing.assert_allclose(result, np.clip(gray + 1.5 * (gray - smooth), 0, 1), atol=1e-4)


def test_a_colours_say_in_the_axis_is_its_opacity():
    red, blue = (200, 40, 40), (40, 90, 200)
    faint = decolorize(fills((*red, 255), (*blue, 85)), "sharpen", amount=0)
    np.testing.assert_array_equal(faint, decolorize(fills(red, red, red, blue), "sharpen", amount=0)[:, 48:])


def unsharp_mask(gray, amount):
    return np.clip(gray + amount * (gray - gaussian_filter(gray, 1, radius=7)), 0, 1)


def mean_gradient(gray):
    return np.hypot(np.diff(gray, axis=0)[:, 1:], np.diff(gray, axis=1)[1:]).mean()


@pytest.mark.parametrize("name", ["astronaut", "chelsea", "coffee", "ihc", "motorcycle_left", "rocket"])
def test_it_is_sharper_than_an_unsharp_mask_only_by_adding_three_masks(name):
    image = image_set("skimage")[name] / 255
    axis, sharpness = decolorize(image, "sharpen", amount=0), mean_gradient(decolorize(image, "sharpen"))
    assert sharpness > 1.1 * mean_gradient(unsharp_mask(axis, 1 / 6))
    assert sharpness == pytest.approx(mean_gradient(unsharp_mask(axis, 3 / 6)), rel=0.01)


def test_it_shows_an_edge_that_the_axis_loses_and_an_unsharp_mask_cannot():
    image = fills(*[(200, 20, 20)] * 8, (163, 133, 143)) / 255
    axis = decolorize(image, "sharpen", amount=0)
    assert np.ptp(unsharp_mask(axis, 3 / 6)) < 0.03
    assert np.ptp(decolorize(image, "sharpen")) > 0.08

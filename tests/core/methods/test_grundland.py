import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from decolor_core import decolorize, fit
from decolor_core.color import linear_to_srgb, srgb_to_linear
from decolor_core.intake import take_in
from decolor_core.methods.grundland import gaussian_pairs
from support.needs import shared
from support.pictures import fills, image_set, read, scenery

YPQ = np.array([[0.298936, 0.587043, 0.114021], [0.5, 0.5, -1], [1, -1, 0]])


def literal(image, enhancement, scale, noise, seed):
    height, width, _ = image.shape
    shifts = np.random.default_rng(seed).normal(0, math.sqrt(2 / math.pi) * scale, (2, height, width))
    margin = int(np.abs(shifts).max()) + 1
    mirrored = np.pad(image, ((margin, margin), (margin, margin), (0, 0)), "symmetric")
    axis = np.zeros(2)
    for y, x in np.ndindex(height, width):
        partner = mirrored[margin + y + round(shifts[0, y, x]), margin + x + round(shifts[1, y, x])]
        difference = image[y, x] - partner  # 3
        dy, dp, dq = YPQ @ difference  # 4
        distance = np.linalg.norm(difference)  # 5
        loss = (distance - abs(dy) / 0.6686) / distance if distance else 0  # 6
        axis += np.sign(dy) * loss * np.array([dp, dq])  # 7, 8

    def psi(values, share):
        return np.quantile(values, share, method="inverted_cdf")

    y, p, q = np.moveaxis(image @ YPQ.T, 2, 0)  # 1
    s = np.hypot(p, q)  # 2
    c = (p * axis[0] + q * axis[1]) / psi(np.abs(p * axis[0] + q * axis[1]), 1 - noise)  # 9
    u = y + enhancement * c  # 10
    u_min, u_max = psi(u, noise), psi(u, 1 - noise)  # 11
    v_min, v_max = (
        (1 - enhancement) * psi(y, noise),
        enhancement + (1 - enhancement) * psi(y, 1 - noise),
    )  # 12
    v = v_min + (v_max - v_min) / (u_max - u_min) * (u - u_min)  # 13
    e, f = np.maximum(0, y - enhancement * s / 1.118), np.minimum(1, y + enhancement * s / 1.118)  # 14
    return np.median([e, v, f], axis=0)  # 15


@pytest.mark.parametrize(
    "parameters",
    [
        {"enhancement": 0.5, "scale": 9.0, "noise": 0.001, "seed": 0},
        {"enhancement": 0.3, "scale": 70.0, "noise": 0.05, "seed": 4},
    ],
)
def test_matches_the_papers_equations(parameters):
    image = scenery()
    np.testing.assert_allclose(
        decolorize(image, "grundland", **parameters), literal(image, **parameters), atol=1e-5
    )


def test_scale_follows_the_picture_by_default():
    image = scenery(50, 80)
    np.testing.assert_array_equal(decolorize(image, "grundland"), decolorize(image, "grundland", scale=10))


@pytest.mark.slow
def test_matches_the_published_results_on_encoded_values_and_not_on_linear_ones():
    encoded, linear = [], []
    for path in shared("data/cadik-grundland").glob("*.png"):
        image, published = image_set("cadik")[path.stem], read(path, "L").astype(float)
        encoded.append(np.abs(decolorize(image, "grundland") - published).mean())
        gray = linear_to_srgb(decolorize(srgb_to_linear(image / np.float32(255)), "grundland"))
        linear.append(np.abs(255 * gray - published).mean())
    assert len(encoded) == 23
    assert np.median(encoded) <= 3
    assert max(encoded) <= 6
    assert np.less(encoded, linear).all()


def from_ypq(y, hue, saturation):
    """A row of colours, less those outside the cube."""
    ypq = np.stack(np.broadcast_arrays(y, saturation * np.cos(hue), saturation * np.sin(hue)), axis=-1)
    rgb = ypq @ np.linalg.inv(YPQ).T
    return rgb[((rgb >= 0) & (rgb <= 1)).all(axis=1)][None]


@pytest.mark.parametrize("hue", [0, 1, 2.6], ids=["yellow over blue", "red over green", "red before yellow"])
def test_exactly_isoluminant_colours_are_separated(hue):
    pair = from_ypq(0.5, np.array([hue, hue + math.pi]), 0.3)
    gray = decolorize(pair.repeat(20, axis=0).repeat(20, axis=1), "grundland")
    assert gray[0, 0] - gray[0, -1] > 0.2


maps = st.builds(
    lambda seed, enhancement: fit(scenery(seed=seed), "grundland", enhancement=enhancement),
    st.integers(0, 1000),
    st.floats(0, 1),
)
hues, middle = st.floats(0, 2 * math.pi), st.floats(0.3, 0.7)
STEPS = np.linspace(0, 1, 200)


def turns(row):
    steps = np.diff(row[0])
    return np.count_nonzero(np.diff(np.sign(steps[np.abs(steps) > 1e-9])))


@pytest.mark.slow
@given(maps, st.integers(0, 1000))
def test_continuous_mapping(gray_map, seed):
    colours = scenery(seed=seed)
    nudged = np.clip(colours + np.random.default_rng(seed).uniform(-1e-4, 1e-4, colours.shape), 0, 1)
    assert np.abs(gray_map.apply(nudged) - gray_map.apply(colours)).max() < 2e-3


@given(st.lists(st.tuples(*[st.integers(0, 255)] * 3), min_size=2, max_size=6))
def test_global_consistency(colours):
    gray = decolorize(fills(*colours, *colours[::-1], side=4), "grundland")
    np.testing.assert_array_equal(gray, gray[::-1, ::-1])


@given(maps)
def test_grayscale_preservation(gray_map):
    levels = np.arange(256, dtype=np.uint8)[None]
    np.testing.assert_array_equal(gray_map.apply(np.dstack([levels] * 3)), levels)


@pytest.mark.slow
@given(maps, hues, st.floats(0, 0.4))
def test_luminance_ordering(gray_map, hue, saturation):
    assert np.diff(gray_map.apply(from_ypq(STEPS, hue, saturation))[0]).min() >= -1e-12


@pytest.mark.slow
@given(maps, middle, hues)
def test_saturation_ordering(gray_map, luminance, hue):
    assert turns(gray_map.apply(from_ypq(luminance, hue, STEPS))) <= 1


@given(maps, middle, hues, st.floats(0, 0.25))
def test_hue_ordering(gray_map, luminance, first_hue, saturation):
    assert turns(gray_map.apply(from_ypq(luminance, first_hue + math.pi * STEPS, saturation))) <= 1


def test_a_faint_partner_shows_only_that_share_of_its_difference():
    pairs = gaussian_pairs(take_in(fills((0, 0, 0, 255), (255, 255, 255, 51))), 30, 0).values
    assert np.unique(pairs[pairs[:, 0, 0] == 0, 1]) == pytest.approx([0, 0.2])

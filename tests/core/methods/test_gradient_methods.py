"""`retinex` and `poisson`, which integrate one field."""

import colorsys
import math

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import lsqr
from skimage.color import rgb2lab

from decolor_core import decolorize
from decolor_core._shared import tiling
from decolor_core.methods.retinex import shifts
from support.pictures import fills, image_set, lightness, scenery

PEDESTAL = 0.05


@pytest.fixture(autouse=True)
def narrow_bands(monkeypatch):
    """Makes small pictures span many bands."""
    monkeypatch.setattr(tiling, "bands", lambda shape, pixels=0: tiling.spans(shape[0], 5))


def literal_field(image, saturation):
    height, width, _ = image.shape
    hsv = [colorsys.rgb_to_hsv(*pixel) for pixel in image.reshape(-1, 3)]
    paler = np.reshape([colorsys.hsv_to_rgb(h, s * saturation, v) for h, s, v in hsv], image.shape)
    log = np.log(paler + PEDESTAL)
    field = np.zeros((height, width, 2))
    for y, x in np.ndindex(height, width):
        neighbours = log[y, min(x + 1, width - 1)], log[min(y + 1, height - 1), x]
        jacobian = np.transpose([neighbour - log[y, x] for neighbour in neighbours])  # 1
        values, vectors = np.linalg.eigh(jacobian.T @ jacobian)  # 2
        gradient = math.sqrt(values[-1] / 3) * vectors[:, -1]
        brightest = [neighbour.max() - log[y, x].max() for neighbour in neighbours]
        field[y, x] = gradient * np.sign(gradient @ brightest)
    return field


def frankle_mccann(shape, ratio, maximum, iterations):
    old = np.full(shape, maximum)
    shift = 2 ** (math.floor(math.log2(min(shape))) - 1)
    while abs(shift) >= 1:
        for _ in range(iterations):
            for dy, dx in (0, shift), (shift, 0):
                product = old.copy()
                for y, x in np.ndindex(shape):
                    if 0 <= y - dy < shape[0] and 0 <= x - dx < shape[1]:
                        product[y, x] = old[y - dy, x - dx] + ratio((y - dy, x - dx), (y, x))
                old = (np.minimum(product, maximum) + old) / 2
        shift = int(-shift / 2)
    return np.clip(np.exp(old) - PEDESTAL, 0, 1)


@pytest.mark.parametrize(("saturation", "iterations"), [(0.5, 4), (1.0, 1)])
def test_retinex_matches_the_papers_steps(saturation, iterations):
    image = scenery(17, 22)
    field = literal_field(image, saturation)

    def ratio(source, to):  # 8
        (top, left), (bottom, right) = sorted([source, to])
        total = field[top, left:right, 0].sum() + field[top:bottom, left, 1].sum()
        return total if source < to else -total

    expected = frankle_mccann(image.shape[:2], ratio, math.log(image.max() + PEDESTAL), iterations)
    gray = decolorize(image, "retinex", saturation=saturation, iterations=iterations)
    np.testing.assert_allclose(gray, expected, atol=1e-4)


def test_retinex_of_gray_is_plain_frankle_mccann():
    gray = scenery(17, 22)[..., 0]
    log = np.log(gray + PEDESTAL)
    expected = frankle_mccann(gray.shape, lambda source, to: log[to] - log[source], log.max(), 4)
    np.testing.assert_allclose(decolorize(gray, "retinex"), expected, atol=1e-4)


@pytest.mark.parametrize("shape", [(17, 22), (16, 13), (1, 9), (8, 1), (2, 2)])
def test_poisson_is_the_least_squares_integral(shape):
    image = scenery(*shape)
    height, width = shape
    field = literal_field(image, 0.5)

    def difference(length):
        return np.diff(np.eye(length), axis=0)

    gradient = sparse.vstack(
        [sparse.kron(np.eye(height), difference(width)), sparse.kron(difference(height), np.eye(width))]
    )
    wanted = np.append(field[:, :-1, 0], field[:-1, :, 1])
    log = lsqr(gradient, wanted, atol=1e-12, btol=1e-12)[0].reshape(shape)  # 3
    luminance = np.interp(rgb2lab(image)[..., 0], lightness(np.arange(256)), np.arange(256) / 255)
    log += np.log(luminance + PEDESTAL).mean() - log.mean()
    np.testing.assert_allclose(decolorize(image, "poisson"), np.clip(np.exp(log) - PEDESTAL, 0, 1), atol=2e-4)


@pytest.mark.parametrize(
    ("one", "other"),
    [((0, 1, 0), (1, 0, 0)), ((0.587, 0, 1), (0, 0.299, 1))],
    ids=["unequal luma", "equal luma"],
)
def test_edges_where_the_brightest_channel_is_flat_close_up(one, other):
    inside = fills((0, 0, 0), (1, 1, 1), (0, 0, 0), side=10) > 0
    gray = decolorize(np.where(inside, one, other) * 0.6, "poisson")
    assert gray[5, 0] == pytest.approx(gray[5, -1], abs=1e-4)
    assert abs(gray[5, 15] - gray[5, 0]) > 0.05


@pytest.mark.slow
def test_the_papers_floor_gives_its_figures_1_and_2():
    caps, first_cap = image_set("photos")["03"], np.s_[120:220, 130:260]

    def tone(saturation, floor):
        return decolorize(caps, "retinex", saturation=saturation, floor=floor)[first_cap].mean()

    assert tone(1, "paper") < 10  # a halo hides it
    assert tone(0.25, "paper") > 170
    assert tone(1, "soft") > 90


@pytest.mark.parametrize("method", ["retinex", "poisson"])
def test_saturation_brings_out_colours_that_meet_only_through_white(method):
    white = (255, 255, 255)
    dots = np.pad(
        fills((2, 139, 0), white, (12, 121, 128), side=8), ((12,), (12,), (0,)), constant_values=255
    )
    rows = [
        decolorize(dots, method, saturation=saturation)[16].astype(int) for saturation in (0.25, 0.5, 0.75)
    ]
    assert [row[32] - row[16] for row in rows] == pytest.approx([3, 17, 33], abs=6)


@pytest.mark.parametrize(
    ("darker", "lighter"),
    [
        ((1, 0, 0), (0, 1, 0)),
        ((0, 0, 1), (1, 0, 0)),
        ((0, 0.2, 1), (0.6, 0.2, 1)),
        ((1, 0, 1), (1, 0.3, 0.5)),
    ],
)
def test_luma_orders_colours_whose_brightest_channels_are_equal(darker, lighter):
    gray = decolorize(np.array([[darker, lighter, darker]]) * 0.6, "poisson")[0]
    assert gray[0] < gray[1] > gray[2]


@pytest.mark.parametrize("turn", [np.asarray, lambda image: image.swapaxes(0, 1)], ids=["across", "down"])
def test_the_redder_is_lighter_where_luma_is_equal_too(turn):
    redder, greener = 0.2 * np.exp([(0.587, 0, 1), (0, 0.299, 1)]) - PEDESTAL  # equal in luma of the logs
    gray = decolorize(turn(np.array([[greener, redder, greener]])), "poisson", saturation=1).ravel()
    assert gray[0] < gray[1] > gray[2]


@pytest.mark.parametrize("method", ["retinex", "poisson"])
def test_invisible_pixels_get_their_luminance_and_opaque_alpha_changes_nothing(method):
    image = np.dstack([scenery(), np.ones((48, 64))])
    np.testing.assert_array_equal(decolorize(image, method), decolorize(scenery(), method))
    image[:, :9, 3] = 0
    np.testing.assert_allclose(decolorize(image, method)[:, :9], decolorize(image, "luminance")[:, :9])


def test_retinex_takes_its_first_shift_from_the_shorter_side_unless_that_is_a_strip():
    assert [shifts(height, 40) for height in (3, 4, 16)] == [[16, -8, 4, -2, 1], [2, -1], [8, -4, 2, -1]]


@pytest.mark.parametrize(
    ("darker", "lighter"),
    [((0, 1, 0.299), (0.114, 1, 0)), ((1, 0, 0.587), (1, 0.114, 0))],
    ids=["red", "green"],
)
def test_a_flat_channel_has_no_say_in_a_tie(darker, lighter):
    gray = decolorize(0.2 * np.exp([[darker, lighter, darker]]) - PEDESTAL, "poisson", saturation=1)[0]
    assert gray[0] < gray[1] > gray[2]

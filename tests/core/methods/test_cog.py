import numpy as np
import pytest
from scipy.fft import fft2, fftfreq, ifft2
from scipy.ndimage import laplace, sobel, uniform_filter
from scipy.optimize import minimize
from skimage.color import rgb2lab, rgb2xyz

from decolor_core import decolorize
from decolor_core.color import srgb_to_linear
from decolor_core.methods import cog
from decolor_core.metrics import score
from support.pictures import image_set, scenery


def nayatani(rgb):
    def uv(colour):
        x, y, z = rgb2xyz(np.array(colour, float))
        return np.array([4 * x, 9 * y]) / (x + 15 * y + 3 * z)

    du, dv = uv(rgb) - uv((1, 1, 1))
    t = np.arctan2(dv, du)
    q = -0.01585 - 0.03017 * np.cos(t) - 0.04556 * np.cos(2 * t) - 0.02667 * np.cos(3 * t)
    q += -0.00295 * np.cos(4 * t) + 0.14592 * np.sin(t) + 0.05084 * np.sin(2 * t)
    q += -0.01900 * np.sin(3 * t) - 0.00764 * np.sin(4 * t)
    k = 0.2717 * (6.469 + 6.362 * 20**0.4495) / (6.469 + 20**0.4495)
    return rgb2lab(rgb)[0] * (1 + (-0.1340 * q + 0.0872 * k) * 13 * np.hypot(du, dv))


def monogenic_amplitude(channel):
    centred = channel - channel.mean()
    v, u = np.meshgrid(*map(fftfreq, channel.shape), indexing="ij")
    radius = np.hypot(u, v)
    radius[0, 0] = 1
    riesz = [ifft2(-1j * frequency / radius * fft2(centred)).real for frequency in (u, v)]
    return np.sqrt(centred**2 + riesz[0] ** 2 + riesz[1] ** 2)


def stacked_rows(image, features):
    lab = rgb2lab(image)
    total = np.maximum(np.sqrt(sum(monogenic_amplitude(lab[..., c]) ** 2 for c in range(3))), 1)  # 2
    total = total if features == "am-fm" else 100
    f = np.dstack([lab[..., 0] / 100, lab[..., 1] / total, lab[..., 2] / total])  # 3, 4
    vac = {m: nayatani(image[m]) for m in np.ndindex(image.shape[:2])}
    for m in vac:
        for n in {(m[0] - 1, m[1]), (m[0] + 1, m[1]), (m[0], m[1] - 1), (m[0], m[1] + 1)} & vac.keys():
            dl, da, db = lab[m] - lab[n]
            sign = np.sign((vac[m] - vac[n]) or dl or da**3 + db**3)  # 6
            yield [*(image[m] - image[n]), sign * np.linalg.norm(f[m] - f[n])]  # 5, 7, 9


@pytest.mark.parametrize(
    ("features", "levels", "contrast"),
    [("am-fm", 1, 1), ("lab", 1, 1), ("am-fm", 2, 1), ("am-fm", 1, 0.012)],  # the last meets the floor
)
def test_matches_the_papers_equations(features, levels, contrast, monkeypatch):
    image = scenery(19, 23) * contrast + (1 - contrast) * np.array([0.5, 0.495, 0.5])
    pyramid = [image, image[:18, :22].reshape(9, 2, 11, 2, 3).mean(axis=(1, 3))][:levels]
    rows = np.array([row for level in pyramid for row in stacked_rows(level, features)])
    rows /= contrast
    alpha = minimize(
        lambda alpha: np.sum((rows[:, :3] @ alpha - rows[:, 3]) ** 2),
        np.full(3, 1 / 3),
        constraints={"type": "eq", "fun": lambda alpha: alpha.sum() - 1},
        tol=1e-12,
    ).x  # 10
    monkeypatch.setattr(cog, "MOST_CLIPPED", 1)
    gray = decolorize(image, "cog", features=features, levels=levels)
    np.testing.assert_allclose(gray, np.clip(image @ alpha, 0, 1), atol=2e-3)  # 8


def test_helmholtz_kohlrausch_lightness_of_red_and_blue():
    colours = np.array([[1.0, 0, 0], [0, 0, 1]])
    apparent = cog.apparent_lightness(srgb_to_linear(colours.T), rgb2lab(colours)[:, 0])
    np.testing.assert_allclose(apparent, [67.77, 43.90], atol=0.02)


# Table 1 of the paper, in the order of our files: its rows 11 and 12 change places.
PAPER = [51, 97, 84, 64, 76, 48, 87, 54, 64, 63, 78, 65, 54, 65, 70, 71, 62, 65, 65, 77, 93, 65, 68, 71]
# Where an edge's sign by eq. 6 contradicts the others', the least that we reach. See docs/methods.md.
SHORT = {7: 53, 11: 26}


def edges_kept(number, **parameters):
    image = image_set("cadik")[str(number)]
    return 100 * score(image, decolorize(image, **parameters)).ccpr_near


@pytest.mark.slow
def test_keeps_the_benchmarks_edges_at_least_as_the_papers_table_does():
    ours = {number: edges_kept(number, method="cog") for number in range(1, 25)}
    assert np.mean(list(ours.values())) >= np.mean(PAPER) - 1
    least = {number: paper - 10 for number, paper in enumerate(PAPER, 1)} | SHORT
    assert {number: kept for number, kept in ours.items() if kept < least[number]} == {}


@pytest.mark.parametrize(("number", "weights", "least"), [(7, (-1, 0, 2), 77.5), (11, (-1, 1, 1), 83.5)])
def test_where_it_falls_short_a_mix_that_ignores_the_papers_signs_does_not(number, weights, least):
    assert (
        edges_kept(number, method="mixer", **dict(zip(("red", "green", "blue"), weights, strict=True)))
        >= least
    )


@pytest.mark.slow
def test_the_local_mean_keeps_more_edges_of_picture_11():
    assert edges_kept(11, method="cog", secondary="mean") >= 34


def local_mean(plane):
    return uniform_filter(plane, 3)[1:-1, 1:-1]


OPERATORS = {
    "neighbours": lambda plane: [np.diff(plane, axis=axis) for axis in (0, 1)],
    "variance": lambda plane: [
        plane[y:, x:][: plane.shape[0] - 2, : plane.shape[1] - 2] - local_mean(plane)
        for y, x in np.ndindex(3, 3)
    ],
    "mean": lambda plane: [np.diff(local_mean(plane), axis=axis) for axis in (0, 1)],
    "edges": lambda plane: [sobel(plane, axis)[1:-1, 1:-1] for axis in (0, 1)],
    "laplacian": lambda plane: [laplace(plane)[1:-1, 1:-1]],
}


@pytest.mark.parametrize("secondary", ["variance", "mean", "edges", "laplacian", "all"])
def test_secondary_features_add_rows_of_scipys_filters(secondary, monkeypatch):
    image = scenery(19, 23, grain=0.05)
    planes = np.dstack([image, rgb2lab(image) / 100, np.apply_along_axis(nayatani, 2, image)])
    blocks = []
    for name in OPERATORS if secondary == "all" else ("neighbours", secondary):
        filtered = [np.concatenate(OPERATORS[name](plane), axis=None) for plane in np.moveaxis(planes, 2, 0)]
        distance = np.sign(filtered[6]) * np.linalg.norm(filtered[3:6], axis=0)
        blocks.append(np.column_stack([*filtered[:3], distance]) / np.linalg.norm(filtered[:3]))
    red, green, blue, distance = np.vstack(blocks).T
    alpha = np.linalg.lstsq(np.column_stack([red - blue, green - blue]), distance - blue, rcond=None)[0]
    monkeypatch.setattr(cog, "MOST_CLIPPED", 1)
    gray = decolorize(image, "cog", features="lab", secondary=secondary)
    np.testing.assert_allclose(gray, np.clip(image @ [*alpha, 1 - alpha.sum()], 0, 1), atol=5e-4)
    assert np.abs(gray - decolorize(image, "cog", features="lab")).max() > 2e-3


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (2, 2), (3, 2)])
def test_a_picture_too_small_for_the_secondary_features_goes_without(shape):
    image = scenery(*shape, grain=0.1)
    np.testing.assert_array_equal(decolorize(image, "cog", secondary="all"), decolorize(image, "cog"))


def test_secondary_features_find_nothing_in_one_colour():
    image = np.full((9, 9, 3), (0.7, 0.1, 0.3))
    np.testing.assert_allclose(decolorize(image, "cog", secondary="all"), decolorize(image, "luma"))


def test_a_mix_that_burns_out_retreats_until_a_fifth_of_the_colour_does():
    image = scenery(grain=0.05) * (1, 0.3, 0.3) + (0, 0, 0.05)
    image[:, :20] = 1  # paper, which is white in any mix, does not count
    gray = decolorize(image, "cog")
    assert np.average((gray == 0) | (gray == 1), weights=np.ptp(image, axis=2)) == pytest.approx(
        0.2, abs=0.01
    )


@pytest.mark.parametrize(
    ("apparent", "step", "sign"),
    [
        (1, (-9, -9, -9), 1),
        (0, (1, -9, -9), 1),
        (0, (-1, 9, 9), -1),
        (0, (0, 3, -2), 1),
        (0, (0, 2, -3), -1),
        (0, (0, -4, 3), -1),
    ],
)
def test_ties_in_apparent_lightness_go_to_lightness_and_then_to_hue(monkeypatch, apparent, step, sign):
    """Eq. 6. Exact ties are too rare to draw."""
    monkeypatch.setattr(cog, "apparent_lightness", lambda *_: np.array([[0.0, apparent]]))
    monkeypatch.setattr(cog, "linear_to_lab", lambda *_: [np.array([[20.0, 20 + value]]) for value in step])
    sums = cog.normal_equations(np.tile([0.0, 1.0], (3, 1, 1)), np.ones((1, 2)), "lab")
    np.testing.assert_allclose(sums[:, 3], sign * np.linalg.norm(step) / 100)


def test_a_pair_counts_by_the_opacity_of_both_pixels():
    pair = scenery(1, 2).transpose(2, 0, 1)
    opaque, faint = (cog.normal_equations(pair, np.array([alpha]), "lab") for alpha in ([1, 1], [0.5, 0.2]))
    np.testing.assert_allclose(faint, opaque / 10)


def test_the_amplitude_fades_with_opacity():
    lab, opacity = rgb2lab(scenery()).transpose(2, 0, 1), np.ones((48, 64))
    np.testing.assert_allclose(cog.amplitude(lab, opacity / 2), cog.amplitude(lab, opacity) / 2, rtol=1e-5)

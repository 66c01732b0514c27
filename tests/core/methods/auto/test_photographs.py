"""`auto` on the public sets, by the independent yardstick, and the faults that scores hide."""

from dataclasses import asdict
from functools import cache

import numpy as np
import pytest
from scipy import ndimage

from decolor_core import decolorize, fit
from decolor_core.color import rgb_to_lab
from decolor_core.methods.auto.photograph import pairs as samples
from decolor_core.metrics import score, score_separation
from support.figures import as_jpeg
from support.pictures import grays_of, image_set, lightness, yardstick
from support.promises import CHANGES, movements, real_pictures, scorer

# Steady graphics and room below white may cost 0.01 of the contrast scores of release 0.2.0.
AT_LEAST = {
    "cadik": {"ccpr_near": 0.692, "e_near": 0.798, "e_far": 0.926, "e_wide": 0.838},
    "photos": {"ccpr_near": 0.844, "e_near": 0.891, "e_far": 0.914, "e_wide": 0.846},
}
MOST_DRIFT = {"cadik": 7, "photos": 3.5}
both_sets = pytest.mark.parametrize("name", AT_LEAST)


@cache
def scores(name, method):
    return [yardstick().score(image, decolorize(image, method)) for image in image_set(name).values()]


@pytest.mark.slow
@both_sets
def test_quality(name):
    means = {column: np.mean([row[column] for row in scores(name, "auto")]) for column in yardstick().COLUMNS}
    assert all(means[column] >= least for column, least in AT_LEAST[name].items()), means
    assert means["drift"] <= MOST_DRIFT[name]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "most"), [("cadik", 0.025), ("photos", 0.011)])
def test_orders_of_lightness_stay(name, most):
    """A picture of one lightness has a handful of ordered pairs, all noise, so it is left out."""
    varied = [lightness(decolorize(image, "luminance")).std() > 2 for image in image_set(name).values()]
    assert sum(varied) >= 0.8 * len(varied)
    assert np.mean([row["flips"] for row in scores(name, "auto")], where=varied) <= most


@pytest.mark.slow
@both_sets
def test_no_picture_is_worse_than_luminance(name):
    for ours, plain in zip(scores(name, "auto"), scores(name, "luminance"), strict=True):
        assert ours["e_far"] >= plain["e_far"] - 0.01


def short_of(why):
    """A target that `auto` misses. The case beside it guards against getting worse."""
    return pytest.mark.xfail(reason=why, raises=AssertionError, strict=True)


@cache
def real_means():
    """By the core's measures, which are quicker than the public scorer, and tested to agree with it."""
    rows = []
    for _, image in real_pictures():
        gray = decolorize(image, unfold=False)
        rows.append(
            asdict(score_separation(image, gray)) | {"drift": score(image[::3, ::3], gray[::3, ::3]).drift}
        )
    return scorer().means(rows)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("measure", "least", "most"),
    [
        ("rescued", 0.63, 1),
        ("series", 0.75, 1),
        pytest.param("series", 0.82, 1, marks=short_of("pale and translucent fills cannot move far enough")),
        ("harmed", 0, 0.035),
        ("crushed", 0, 0.045),
        pytest.param("crushed", 0, 0.035, marks=short_of("spacing a palette flattens some fringes of text")),
        ("burnt", 0, 0.05),
        ("drift", 0, 3.5),
    ],
)
def test_real_pictures_keep_their_colours_apart(measure, least, most):
    assert least <= real_means()[measure] <= most


@pytest.mark.slow
@pytest.mark.parametrize("strength", [1, 2])
def test_highlights_keep_room_below_white(strength):
    for image in image_set("skimage").values():
        lab = rgb_to_lab(image[::4, ::4] / 255)
        tones = lightness(fit(image, strength=strength).apply(image[::4, ::4]))
        assert tones[lab[..., 0] <= 90].max() < 97


@pytest.mark.slow
def test_sample_photographs_lose_no_contrast_and_keep_their_tones():
    for name, image in image_set("skimage").items():
        ours, plain = (score(image, decolorize(image, method)) for method in ("auto", "luminance"))
        assert ours.e_far >= plain.e_far - 0.015, name
        assert ours.drift <= 7, name
        assert ours.flips <= 0.025, name


@pytest.mark.slow
@both_sets
@pytest.mark.parametrize("change", CHANGES)
def test_the_map_is_mostly_stable(name, change):
    moved = movements(name, change)
    assert np.median(moved) <= {"cadik": 4, "photos": 2}[name], np.round(moved, 1)
    assert np.mean(moved <= 8) >= {"cadik": 0.7, "photos": 0.9}[name], np.round(moved, 1)


@pytest.mark.slow
def test_rounding_errors_hardly_change_the_gray(monkeypatch):
    """An editor's numpy rounds otherwise than the command's."""
    images = image_set("cadik").values()
    before = [decolorize(image).astype(int) for image in images]
    monkeypatch.setattr(samples, "rgb_to_lab", lambda rgb: rgb_to_lab(np.nextafter(rgb, np.float32(0.5))))
    moved = [np.abs(decolorize(image) - gray).mean() for image, gray in zip(images, before, strict=True)]
    assert np.mean(moved) <= 0.2, np.round(moved, 1)


def benchmark_picture(stem):
    image = image_set("cadik")[stem]
    return image, rgb_to_lab(image / 255), lightness(decolorize(image))


def test_the_hidden_digit_is_plain():
    _, lab, gray = benchmark_picture("2")
    dots = lab[..., 0] < 55
    assert abs(np.median(gray[dots & (lab[..., 2] > 30)]) - np.median(gray[dots & (lab[..., 2] < 0)])) >= 20


def test_painted_shapes_have_no_rims():
    """A blend of two colours that meet gets a gray between theirs."""
    image = image_set("cadik")["6"]
    one, other = image[:, :-6].reshape(-1, 3)[::7], image[:, 6:].reshape(-1, 3)[::7]
    gray_map = fit(image)
    ends = lightness([grays_of(gray_map, one), grays_of(gray_map, other)])
    middle = lightness(grays_of(gray_map, (one.astype(int) + other) // 2))
    assert np.quantile(np.maximum(middle - ends.max(axis=0), ends.min(axis=0) - middle), 0.999) <= 3


def test_every_letter_reads():
    """docs/auto.md states the limit: a gray letter on a pale colour can be faint."""
    _, lab, gray = benchmark_picture("7")
    for columns in np.array_split(np.arange(gray.shape[1]), 6):
        tile = np.s_[4:-4, columns[4] : columns[-4]]
        apart = np.linalg.norm(lab[tile] - np.median(lab[tile], axis=(0, 1)), axis=2)
        letter = apart > 0.7 * np.quantile(apart, 0.95)
        assert abs(np.median(gray[tile][letter]) - np.median(gray[tile])) >= 4


def test_the_ramp_runs_smoothly_one_way():
    _, lab, gray = benchmark_picture("17")
    row = len(gray) // 2
    ramp = ndimage.uniform_filter(gray, 3)[row][np.hypot(lab[row, :, 1], lab[row, :, 2]) > 10][3:-3]
    steps = np.diff(ramp) * np.sign(ramp[-1] - ramp[0])
    assert abs(ramp[-1] - ramp[0]) >= 25
    assert -0.5 <= steps.min() <= steps.max() <= 2  # smoothed, because the source itself wavers
    eighths = np.abs(np.diff(ramp[:: len(ramp) // 8]))
    assert eighths.max() <= 0.3 * eighths.sum(), "a step, not a ramp"


def test_the_sun_shows():
    _, lab, gray = benchmark_picture("20")
    sun = ndimage.binary_erosion(lab[..., 1] > 35)
    sun[len(sun) // 2 :] = False
    sky = ndimage.binary_dilation(sun, iterations=12) & ~ndimage.binary_dilation(sun, iterations=5)
    assert gray[sun].mean() - gray[sky].mean() >= 15


def test_highlighted_words_stay_legible():
    _, lab, gray = benchmark_picture("21")
    highlights, count = ndimage.label(
        ndimage.binary_closing(np.hypot(lab[..., 1], lab[..., 2]) > 40, iterations=3)
    )
    patches = [
        gray[highlights == index] for index in range(1, count + 1) if (highlights == index).sum() > 300
    ]
    assert len(patches) >= 3
    for patch in patches:
        ink, paper = np.quantile(patch, [0.03, 0.7])
        assert paper - ink >= 35
        assert paper <= 92
    pink = (lab[..., 1] > 50) & (lab[..., 2] < 0)  # the darkest, and joined to the orange one above
    assert np.median(gray[pink]) >= 48


def tones_by_hue(image, *hues, least_chroma=35, among=True):
    """The median L* of the gray, over the pixels in each range of hue angles."""
    lab, gray = rgb_to_lab(image / 255), lightness(decolorize(image))
    angle = np.degrees(np.arctan2(lab[..., 2], lab[..., 1]))
    coloured = among & (np.hypot(lab[..., 1], lab[..., 2]) > least_chroma)
    return np.array([np.median(gray[coloured & (low <= angle) & (angle < high)]) for low, high in hues])


def test_each_hat_differs_from_the_next():
    hats = tones_by_hue(image_set("cadik")["14"], (90, 115), (35, 60), (125, 160), (0, 30))
    assert np.abs(np.diff(hats)).min() >= 8, hats


def test_the_flower_stands_out_from_its_leaves():
    assert np.ptp(tones_by_hue(image_set("cadik")["13"], (35, 60), (120, 150))) >= 12


def test_the_red_patch_shows_in_the_tree():
    image = image_set("cadik")["22"]
    crown = np.abs(np.linspace(0, 1, len(image))[:, None] - 0.57) < 0.17
    assert np.ptp(tones_by_hue(image, (10, 60), (90, 140), least_chroma=12, among=crown)) >= 10


def test_the_sweater_keeps_its_red_and_green():
    image = image_set("photos")["15"]
    sweater = (np.linspace(0, 1, len(image))[:, None] > 0.55) & (image[..., 1] < 130)
    assert np.ptp(tones_by_hue(image, (20, 45), (100, 180), least_chroma=12, among=sweater)) >= 12


def test_painted_shapes_differ():
    orange, brown, blue, lilac = tones_by_hue(
        image_set("cadik")["6"], (58, 75), (35, 52), (-85, -68), (-55, -35), least_chroma=20
    )
    assert min(abs(orange - brown), abs(orange - lilac), abs(blue - lilac), abs(brown - lilac)) >= 8


@pytest.mark.slow
def test_skin_is_neither_whitened_nor_sooty():
    for kind, image in real_pictures():
        if kind == "people":
            some = image[::4, ::4]
            lab = rgb_to_lab(some / 255)
            angle, chroma = (
                np.degrees(np.arctan2(lab[..., 2], lab[..., 1])),
                np.hypot(lab[..., 1], lab[..., 2]),
            )
            skin = (np.abs(angle - 50) < 15) & (np.abs(chroma - 25) < 10) & (lab[..., 0] > 30)
            assert abs(np.median((lightness(fit(image).apply(some)) - lab[..., 0])[skin])) <= 12


@pytest.mark.slow
@pytest.mark.parametrize("name", ["skimage", "photos"])
def test_jpeg_chroma_blocks_do_not_surface(name):
    """Steps at the borders of 16-pixel chroma blocks, against those inside them."""

    def blockiness(gray):
        steps = np.abs(np.diff(gray.astype(int), axis=1))
        return steps[:, 15::16].mean() / steps[:, 7::16].mean()

    for image in image_set(name).values():
        saved = as_jpeg(image, quality=60)
        assert blockiness(decolorize(saved)) <= 1.12 * blockiness(decolorize(saved, "luma"))

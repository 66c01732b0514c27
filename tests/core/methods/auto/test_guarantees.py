"""What `auto` promises for every picture and every colour."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from decolor_core import DEFAULT_METHOD, GrayMap, decolorize, fit
from decolor_core.color import lab_to_rgb, linear_to_srgb, srgb_to_linear
from decolor_core.maps.lattice import SIDE, Lattice, node_colours
from decolor_core.methods.auto import limits
from decolor_core.methods.auto.photograph import solver
from support.pictures import as_dtype, fills, grays_of, lightness, scenery

colours = st.tuples(*[st.integers(0, 255)] * 3)
hues = st.floats(0, 2 * np.pi)


def equally_light(hue, chroma=28, level=58):
    """Two opposite hues."""
    a, b = chroma * np.cos(hue), chroma * np.sin(hue)
    return as_dtype(lab_to_rgb(np.array([[level, a, b], [level, -a, -b]])).clip(0, 1), "u1")


def grainy(image):
    """Too rough to count as a graphic."""
    return np.clip(image + np.random.default_rng(0).normal(0, 4, image.shape), 0, 255).astype(np.uint8)


pictures = st.one_of(
    st.builds(lambda seed: as_dtype(scenery(seed=seed), "u1"), st.integers(0, 1000)),
    st.builds(lambda palette: fills(*palette), st.lists(colours, min_size=1, max_size=12)),
    st.builds(lambda hue, chroma: grainy(fills(*equally_light(hue, chroma))), hues, st.floats(4, 28)),
)
fitted = st.builds(fit, pictures, strength=st.sampled_from([0.4, 1, 2]), opposite=st.booleans())
# Far wilder than any fit, to try the limits alone.
wild = st.builds(
    lambda seed: GrayMap(
        "auto", {}, Lattice.from_levels(limits.enforce(np.random.default_rng(seed).normal(0, 80, SIDE**3)))
    ),
    st.integers(0, 1000),
)
maps = st.one_of(fitted, fitted, fitted, wild)


def test_auto_is_the_default():
    assert fit(scenery()).method == DEFAULT_METHOD == "auto"


@given(maps, st.sampled_from(["u1", "u2", "f4"]))
def test_grays_stay_exactly(gray_map, dtype):
    ramp = as_dtype(np.linspace(0, 1, 4096), dtype)[None]
    np.testing.assert_array_equal(gray_map.apply(np.dstack([ramp] * 3)), ramp)


@settings(max_examples=12)
@given(pictures, st.sampled_from(["u2", "f4", "f8"]))
def test_the_last_bits_of_a_deep_copy_do_not_sway_the_fit(image, dtype):
    jitter = np.random.default_rng(0).uniform(-2e-4, 2e-4, image.shape)
    assert fit(as_dtype(np.clip(image / 255 + jitter, 0, 1), dtype)) == fit(image)


@given(pictures)
def test_one_colour_gives_one_gray(image):
    codes = image.astype(int) @ (1 << 24, 1 << 16, 1 << 8)
    assert len(np.unique(codes + decolorize(image))) == len(np.unique(codes))


@pytest.fixture(scope="module")
def cube():
    return np.moveaxis(np.indices((256,) * 3, np.uint8), 0, -1).reshape(4096, 4096, 3).copy()


@settings(max_examples=12)
@given(gray_map=maps)
@pytest.mark.slow
def test_one_level_of_input_moves_the_gray_by_six_at_most(cube, gray_map):
    gray = gray_map.apply(cube).reshape((256,) * 3).astype(np.int16)
    for axis in range(3):
        assert np.abs(np.diff(gray, axis=axis)).max() <= 3
    # Also where all three channels move at once.
    for flips in (), (0,), (1,), (2,):
        turned = np.flip(gray, flips)
        assert np.abs(turned[1:, 1:, 1:] - turned[:-1, :-1, :-1]).max() <= 6


@given(maps, st.integers(0, 1000), st.booleans())
def test_darkening_never_lightens_by_a_level(gray_map, seed, in_linear_light):
    brightest = np.random.default_rng(seed).random((400, 1, 3)) ** 2
    brightest /= brightest.max(axis=2, keepdims=True)
    shade = np.linspace(1, 0, 200)[:, None]
    rays = brightest * shade
    if in_linear_light:
        rays = linear_to_srgb(srgb_to_linear(brightest) * srgb_to_linear(shade))
    gray = gray_map.apply(rays) * 255
    assert (gray - np.minimum.accumulate(gray, axis=1)).max() < 1


@given(pictures, st.sampled_from(["u1", "u2", "f4"]))
def test_strength_zero_is_luminance(image, dtype):
    image = as_dtype(image / 255, dtype)
    np.testing.assert_array_equal(decolorize(image, strength=0), decolorize(image, "luminance"))


@settings(max_examples=15)
@given(pictures, st.sampled_from([0, 0.5, 0.995, 1.5, 1.99]))
def test_strength_acts_smoothly(image, strength):
    before, after = (decolorize(image, strength=value).astype(int) for value in (strength, strength + 0.01))
    assert np.abs(after - before).max() <= 2


@settings(max_examples=12)
@given(hues, st.booleans())
def test_strength_never_flips_polarity_and_opposite_does(hue, is_photograph):
    pair = equally_light(hue)
    image = grainy(fills(*pair)) if is_photograph else fills(*pair)
    steps = np.array(
        [np.diff(grays_of(fit(image, strength=value), pair))[0] for value in (0.1, 0.5, 1, 1.5, 2)]
    )
    sizes = steps * np.sign(steps[2])
    assert (np.diff(sizes[:3], prepend=0) > 0).all()
    assert sizes[3:].min() >= 0.9 * sizes[2]  # a bold fit is at the limits already
    assert abs(steps[2]) > 40
    assert np.diff(grays_of(fit(image, opposite=True), pair))[0] * np.sign(steps[2]) < -40


@pytest.mark.parametrize("prepare", [np.asarray, grainy])
def test_opposite_keeps_a_clear_order_of_lightness(prepare):
    dark_blue, light_yellow = (20, 30, 140), (240, 220, 90)
    gray_map = fit(prepare(fills(dark_blue, light_yellow)), opposite=True)
    assert np.diff(lightness(grays_of(gray_map, [dark_blue, light_yellow])))[0] > 30


@pytest.mark.parametrize("hue", np.arange(6) * np.pi / 6)
def test_vivid_things_differ_though_they_do_not_touch(hue):
    pair, shading = equally_light(hue, 38, 68), np.linspace(0.7, 1, 50)[:, None, None]
    image = np.full((300, 400, 3), 40.0)
    image[50:100, 50:100], image[200:250, 300:350] = pair[0] * shading, pair[1] * shading
    assert np.ptp(lightness(grays_of(fit(grainy(image)), pair * 0.85))) >= 10


def test_the_limits_keep_most_of_a_bold_field():
    nodes, kept = node_colours(), []
    for random in map(np.random.default_rng, range(16)):
        field = sum(
            random.normal(0, 120) * np.exp(-np.square(nodes - random.random((3, 1))).sum(axis=0) / 0.05)
            for _ in range(8)
        )
        kept.append(np.abs(limits.enforce(field)).sum() / np.abs(np.clip(field, *limits.room(nodes))).sum())
    assert np.median(kept) >= 0.8


def test_rounding_in_the_solver_cannot_run_away(monkeypatch):
    """Some BLAS builds sum a product one term at a time, and a flat picture leaves no margin for that."""

    def term_by_term(left, right):
        terms = left * right if right.ndim == 1 else left[..., None, :] * right.T
        return np.cumsum(terms, axis=-1)[..., -1]

    monkeypatch.setattr(solver, "product", term_by_term)
    for colour in [(135, 64, 21), *np.random.default_rng(0).integers(0, 256, (20, 3))]:
        image = fills(colour, side=1)
        assert np.abs(decolorize(image).astype(int) - decolorize(image, "luminance")).max() <= 2


def test_equally_light_colours_are_never_taken_for_a_sequential_scale():
    for hue in np.linspace(0, np.pi, 24, endpoint=False):
        pair = equally_light(hue)
        assert np.ptp(grays_of(fit(grainy(fills(*pair))), pair)) > 40, hue

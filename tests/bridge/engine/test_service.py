"""The engine gives the core's pixels, in this process and through the worker."""

import numpy as np
import pytest

from bridge.helpers import SAMPLES, as_pixels, convert
from decolor_bridge import Cancelled, Pixels
from decolor_core import METHODS, decolorize, fit
from decolor_core.color import linear_to_srgb
from gimp.pictures import assert_gray, colours, stored, with_alpha

LARGE = stored(with_alpha(colours(1300, 1700)))


@pytest.mark.parametrize("method", METHODS)
def test_every_method(engine, method):
    source = stored(with_alpha(colours()))
    assert_gray(convert(engine, as_pixels(source), method), source, decolorize(source, method), levels=0)


@pytest.mark.parametrize("dtype", SAMPLES)
@pytest.mark.parametrize("layout", ["RGB", "RGBA", "BGRA", "opaque BGRA"])
def test_every_layout(engine, layout, dtype):
    channels, unit = layout.split()[-1], with_alpha(colours())
    if "opaque" in layout:
        unit[..., 3] = 1
    source = stored(unit[..., : len(channels)], dtype)
    raw = source[..., ["RGBA".index(channel) for channel in channels]]
    assert_gray(convert(engine, as_pixels(raw, channels)), raw, decolorize(source), levels=0)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["grundland", "sharpen"])
def test_strips_join_and_progress_rises(engine, method):
    reports = []
    assert_gray(
        convert(engine, as_pixels(LARGE), method, reports.append), LARGE, decolorize(LARGE, method), 0
    )
    assert reports == sorted(reports)
    assert (reports[0], reports[-1]) == (0, 1)
    assert len(set(reports)) > 3


@pytest.mark.parametrize("dtype", ["uint8", "float32"])
def test_mask_weights_the_fit_and_blends(engine, dtype):
    source = stored(colours(), dtype)
    mask = stored(with_alpha(colours())[..., 3])
    gray = decolorize(np.dstack([source, stored(mask / np.float32(255), dtype)]), "grundland")
    assert_gray(convert(engine, as_pixels(source, mask=mask.tobytes()), "grundland"), source, gray, levels=0)

    blended = convert(engine, as_pixels(source, mask=mask.tobytes(), blend=True), "grundland")
    weight = mask[..., None] / 255
    tolerance = 0.5 if dtype == "uint8" else 1e-6
    assert np.abs(blended - (source * (1 - weight) + gray[..., None] * weight)).max() <= tolerance
    np.testing.assert_array_equal(blended[mask == 0], source[mask == 0])


def test_layers_share_the_map_of_another_picture(engine):
    together = stored(colours())
    whole, gray = as_pixels(together), decolorize(together, "grundland")
    for part in (np.s_[:, :30], np.s_[:, 30:]):
        layer = together[part].copy()
        assert (decolorize(layer, "grundland") != gray[part]).any()
        assert_gray(convert(engine, as_pixels(layer), "grundland", fit_on=whole), layer, gray[part], levels=0)
    assert_gray(convert(engine, whole, "grundland", fit_on=whole), together, gray, levels=0)


@pytest.mark.parametrize("straight_toe", [False, True])
def test_negative_values_are_brought_into_the_gamut(engine, straight_toe):
    linear = np.array([[[-0.2, 0.8, 0.1], [0.3, 0.5, 0.1]]])
    source = np.where(straight_toe & (linear < 0), 12.92 * linear, linear_to_srgb(linear))
    result = convert(engine, as_pixels(source, straight_toe=straight_toe), "average")
    gray = linear[0, 0] @ [0.2126, 0.7152, 0.0722]
    linear[0, 0] = gray + (linear[0, 0] - gray) * gray / (gray + 0.2)
    np.testing.assert_allclose(result[..., 0], linear_to_srgb(linear).mean(axis=2), atol=1e-4)


def test_the_map_that_was_used_comes_back_and_can_be_kept(engine):
    first, second = stored(colours()), stored(colours(seed=5))
    used = engine.convert(as_pixels(first), "grundland", {}, lambda *strip: None)
    assert used == fit(first, "grundland").to_json()
    assert engine.gray_map(as_pixels(second), "grundland", {}, like=used) == used
    assert engine.convert(as_pixels(second), "sharpen", {}, lambda *strip: None, like=used) == ""


def test_other_frames_have_a_say_in_the_fit(engine):
    first, second = stored(colours()), stored(colours(30, 40, seed=5))
    result = convert(engine, as_pixels(first, other_frames=as_pixels(second)), "grundland")
    assert_gray(result, first, fit([first, second], "grundland").apply(first), levels=0)


@pytest.mark.slow
@pytest.mark.parametrize("after", [0, 1, 3])
def test_cancel_then_carry_on(engine, after):
    reports = []

    def progress(fraction):
        reports.append(fraction)
        if len(reports) > after:
            raise Cancelled

    pixels = as_pixels(LARGE)
    with pytest.raises(Cancelled):
        convert(engine, pixels, "retinex", progress, iterations=64)
    assert_gray(convert(engine, pixels, "luma"), LARGE, decolorize(LARGE, "luma"), levels=0)


def test_errors_keep_their_type_and_words(engine):
    pixels = as_pixels(colours())
    with pytest.raises(ValueError, match="no method 'lumen'"):
        convert(engine, pixels, "lumen")
    with pytest.raises(TypeError, match="no parameter 'size'"):
        convert(engine, pixels, size=3)
    with pytest.raises(ValueError, match="NaN"):
        convert(engine, as_pixels(colours() * np.nan))
    assert_gray(convert(engine, pixels), colours(), decolorize(colours()), levels=0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((bytes(15), 2, 2), "15 bytes; 2 × 2 needs 16"),
        ((b"", 0, 2), "no pixels"),
        ((bytes(16), 2, 2, "ARGB"), "'ARGB'"),
        ((bytes(16), 2, 2, "RGBA", "i8"), "'i8'"),
        ((bytes(16), 2, 2, "RGBA", "u8", bytes(3)), "selection has 3 bytes"),
    ],
)
def test_malformed_pixels(arguments, message):
    with pytest.raises(ValueError, match=message):
        Pixels(*arguments)

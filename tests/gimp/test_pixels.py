"""Batch conversions in real GIMP match the core, for every method, precision and profile."""

import numpy as np
import pytest
from PIL import ImageCms

from decolor_core import DEFAULT_METHOD, METHODS, decolorize
from decolor_core.color import desaturate_into_gamut, linear_to_srgb, srgb_to_linear
from gimp.pictures import assert_gray, canvas, colours, open_picture, pixels, stored, to_unit, with_alpha
from support.wide_gamut import display_p3

pytestmark = pytest.mark.editor

DTYPES = {"U8": "u1", "U16": "u2", "U32": "u4", "HALF": "f2", "FLOAT": "f4", "DOUBLE": "f8"}
# One step of the type, or for the finer ones what single precision allows.
STEPS = {"U8": 1 / 255, "U16": 1 / 65535, "U32": 1e-5, "HALF": 2**-10, "FLOAT": 1e-5, "DOUBLE": 1e-5}
ADOBE_GAMMA = 563 / 256
ADOBE_TO_SRGB = np.array([[1.39836, -0.39836, 0], [0, 1, 0], [0, -0.04293, 1.04293]])


def unusual_value(parameter):
    if parameter.type is bool:
        return not parameter.default
    if parameter.name == "pins":
        return "#2ca02c=30"
    if parameter.choices:
        return next(value for value, _ in parameter.choices if value != parameter.default)
    low, high = parameter.slider or parameter.limits
    return parameter.type(low + 0.7 * (high - low))


@pytest.mark.parametrize("method", METHODS)
def test_every_method_and_parameter(gimp, method):
    source = stored(with_alpha(colours()))
    levels = int(method in (DEFAULT_METHOD, "patterns"))  # their fit rounds differently in GIMP's numpy
    for parameters in [{}, *({p.name: unusual_value(p)} for p in METHODS[method].parameters)]:
        open_picture(gimp, source)
        assert gimp.decolor("picture", method=method, **parameters) is None
        assert_gray(
            pixels(gimp.snapshot()["picture"]), source, decolorize(source, method, **parameters), levels
        )


@pytest.mark.parametrize("curve", ["NON_LINEAR", "LINEAR"])
@pytest.mark.parametrize("depth", DTYPES)
def test_every_precision(gimp, depth, curve):
    decode, encode = (linear_to_srgb, srgb_to_linear) if curve == "LINEAR" else (np.asarray, np.asarray)
    source = stored(with_alpha(encode(colours())), DTYPES[depth])
    srgb = np.dstack([decode(to_unit(source[..., :3])), to_unit(source[..., 3])])
    if curve == "NON_LINEAR" and depth in ("U8", "U16"):
        srgb = source
    # A fit magnifies the last bits in which GIMP's curves differ from ours; a fixed mix does not.
    for method, tolerance in (("grundland", 1 / 255), ("luma", STEPS[depth])):
        open_picture(gimp, source, f"{depth}_{curve}")
        assert gimp.decolor("picture", method=method) is None
        result = to_unit(pixels(gimp.snapshot()["picture"], DTYPES[depth]))
        expected = encode(to_unit(decolorize(srgb, method)))
        assert np.abs(result[..., :3] - expected[..., None]).max() <= tolerance
        assert np.abs(result[..., 3] - to_unit(source[..., 3])).max() < 1e-7


@pytest.mark.parametrize("curve", ["NON_LINEAR", "LINEAR"])
def test_all_16_bit_grays_survive(gimp, curve):
    source = np.arange(65536, dtype=np.uint16).reshape(256, 256, 1).repeat(3, axis=2)
    open_picture(gimp, source, f"U16_{curve}")
    assert gimp.decolor("picture") is None
    np.testing.assert_array_equal(pixels(gimp.snapshot()["picture"], np.uint16), source)


def test_highlights_above_white_survive(gimp):
    source = colours().astype(np.float32)
    source[:10] = 4.0
    open_picture(gimp, source, "FLOAT_LINEAR")
    assert gimp.decolor("picture") is None
    np.testing.assert_allclose(pixels(gimp.snapshot()["picture"], np.float32)[:10], 4.0, rtol=1e-4)


@pytest.mark.parametrize("precision", ["U8_NON_LINEAR", "U16_NON_LINEAR", "FLOAT_NON_LINEAR", "FLOAT_LINEAR"])
def test_wide_gamut_profile(gimp, precision):
    dtype, gamma = DTYPES[precision.partition("_")[0]], ADOBE_GAMMA if "NON" in precision else 1
    source = stored(colours(), dtype)
    source[:20, :20] = stored(np.array([0.1, 0.9, 0.1]), dtype)
    open_picture(gimp, source, precision)
    gimp.execute("image.set_color_profile(Gimp.ColorProfile.new_rgb_adobe())")
    assert gimp.decolor("picture", method="luma") is None

    linear = np.moveaxis(to_unit(source) ** gamma @ ADOBE_TO_SRGB.T, 2, 0).copy()
    assert linear.min() < -0.1
    srgb = np.dstack(list(linear_to_srgb(desaturate_into_gamut(linear))))
    expected = srgb_to_linear(decolorize(srgb, "luma")) ** (1 / gamma)
    assert np.abs(to_unit(pixels(gimp.snapshot()["picture"], dtype)) - expected[..., None]).max() <= 1 / 255


def test_embedded_srgb_profile(gimp):
    source, profile = stored(colours()), ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    open_picture(gimp, source)
    assert gimp.execute(
        f"result = image.set_color_profile(Gimp.ColorProfile.new_from_icc_profile({profile}))"
    )
    assert gimp.decolor("picture") is None
    assert_gray(pixels(gimp.snapshot()["picture"]), source, decolorize(source))


def test_linear_profile_at_a_non_linear_precision(gimp):
    source = stored(colours(), np.uint16)
    open_picture(gimp, source, "U16_NON_LINEAR")
    gimp.execute("image.set_color_profile(Gimp.ColorProfile.new_rgb_srgb_linear())")
    assert gimp.decolor("picture", method="luma") is None
    expected = srgb_to_linear(decolorize(linear_to_srgb(to_unit(source)), "luma"))
    assert_gray(pixels(gimp.snapshot()["picture"], np.uint16), source, expected * 65535)


@pytest.mark.parametrize("size", [(1, 1), (1, 300), (1500, 1100)])
def test_sizes_from_one_pixel_to_several_strips(gimp, size):
    source = stored(colours(*size))
    open_picture(gimp, source)
    assert gimp.decolor("picture") is None
    assert_gray(pixels(gimp.snapshot()["picture"]), source, decolorize(source))


def test_display_p3_gets_the_gray_that_the_command_gives(gimp):
    path, expected = display_p3(gimp.home.tmp)
    gimp.new_image(1, 1)
    gimp.execute(
        "from gi.repository import Gio; image.delete(); "
        f"state['image'] = Gimp.file_load(Gimp.RunMode.NONINTERACTIVE, Gio.File.new_for_path({str(path)!r}))"
    )
    assert gimp.decolor(*gimp.snapshot(), method="average") is None
    assert np.abs(255 * canvas(gimp)[0, :, :3] - expected[:, None]).max() <= 1

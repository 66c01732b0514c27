"""One picture gives the same visible gray in every colour space."""

import numpy as np
import pytest

from decolor_core import METHODS, decolorize
from decolor_core.color import linear_to_srgb, srgb_to_linear
from support.needs import shared
from support.wide_gamut import display_p3

from .documents import CANVAS, DTYPES, LINEAR, SRGB, picture, read, space_of, with_alpha

pytestmark = pytest.mark.editor

ADOBE = "ClayRGB-elle-V2-g22.icc"
REC_2020 = "Rec2020-elle-V4-g10.icc"
RGB_SPACES = [
    ("RGBA", depth, profile)
    for profile in (SRGB, LINEAR, ADOBE, REC_2020)
    for depth in DTYPES
    if depth != "U8" or profile in (SRGB, ADOBE)  # 8 linear bits cannot hold the picture
]
OTHER_SPACES = [
    ("RGBA", "U8", "sRGB built-in"),
    ("RGBA", "U16", "ClayRGB-elle-V4-srgbtrc.icc"),
    *(("CMYKA", depth, "Chemical proof") for depth in ("U8", "U16", "F32")),
    *(("LABA", depth, "Lab identity built-in") for depth in ("U8", "U16", "F32")),
    ("YCbCrA", "U16", "ITU-R BT.709-6 YCbCr ICC V4 profile"),
    ("XYZA", "U16", "XYZ identity built-in"),
]


def test_runs_the_installed_copy_where_it_is_meant_to(studio, runner_home):
    document, node = studio.photo()
    studio.convert_layer(document, node)
    files = studio.remote.execute(
        "import sys; result = [sys.modules[m].__file__ for m in names]", names=PACKAGES
    )
    assert all("/krita/pykrita/decolor_krita/" in file for file in files)
    assert studio.remote.execute("result = 'numpy' in sys.modules") is not runner_home.hide_numpy
    assert list(runner_home.processes()) == [studio.remote.process.pid]


PACKAGES = ["decolor_krita", "decolor_bridge", "decolor_core"]


@pytest.mark.parametrize("method", METHODS)
def test_every_method_matches_the_core(studio, method):
    image = with_alpha(picture())
    result = read(studio.convert_layer(*studio.photo(image), method))
    assert np.abs(result[..., :3] - decolorize(image, method)[..., None].astype(int)).max() <= 1
    assert np.array_equal(result[..., 3], image[..., 3])


def test_parameters_reach_the_core(studio):
    result = read(studio.convert_layer(*studio.photo(), "grundland", enhancement=1.0))[..., 0].astype(int)
    assert np.abs(result - decolorize(picture(), "grundland", enhancement=1.0)).max() <= 1
    assert np.abs(result - decolorize(picture(), "grundland")).max() > 3


@pytest.mark.parametrize("space", RGB_SPACES + OTHER_SPACES, ids=" ".join)
def test_same_visible_gray(studio, space):
    image = with_alpha(picture())
    document, node = studio.photo(image)
    node.setColorSpace(*space)
    document.setColorSpace(*space)
    seen, alpha = studio.visible(node), read(node)[..., -1]
    # These profiles shift the picture's colours on the way in, and may tint a gray slightly.
    is_faithful = space[0] not in ("CMYKA", "YCbCrA")
    rounding = 1.5 if space[1] == "U8" else 0.0

    # A fixed formula shows any error of colour; an adaptive fit also moves with the rounding of its input.
    # `auto` can move much further, to another arrangement, so it would say nothing of the colour space.
    for method, tolerance in (("luminance", 0.3), ("grundland", 5)):
        result = studio.convert_layer(document, node, method, new_layer=True)
        assert space_of(result) == space
        assert np.array_equal(read(result)[..., -1], alpha)
        shown = studio.visible(result)[..., :3]
        assert np.ptp(shown, axis=2).max() < (0.3 if is_faithful else 8)
        gray = shown @ [0.2126, 0.7152, 0.0722]
        assert np.abs(gray - 255 * decolorize(seen / 255, method)).max() < tolerance + rounding
        if is_faithful:
            assert np.abs(gray - 255 * decolorize(image / 255, method)).max() < tolerance + 3 * rounding


def test_layer_in_another_space_than_its_document(studio):
    document, node = studio.photo()
    node.setColorSpace("RGBA", "F32", REC_2020)
    result = studio.convert_layer(document, node, "luminance")
    assert space_of(result) == ("RGBA", "F32", REC_2020)
    assert np.abs(studio.visible(result)[..., 1] - decolorize(picture(), "luminance")).max() < 1


@pytest.mark.parametrize("profile", [SRGB, LINEAR, ADOBE, REC_2020])
def test_sixteen_bit_grays_keep_their_precision(studio, profile):
    ramp = np.linspace(0, 65535, CANVAS[2] * CANVAS[3]).reshape(CANVAS[3], CANVAS[2])
    image = np.dstack([ramp] * 3 + [np.full_like(ramp, 65535)]).astype(np.uint16)
    document = studio.document(("RGBA", "U16", profile))
    result = read(studio.convert_layer(document, studio.layer(document, image)))
    assert np.abs(result.astype(int) - image)[ramp > 1500].max() <= 3
    assert np.abs(result.astype(int) - image).max() < 128


@pytest.mark.parametrize("profile", [SRGB, LINEAR, ADOBE, REC_2020])
@pytest.mark.parametrize("depth", ["F16", "F32"])
def test_grays_brighter_than_white_survive(studio, depth, profile):
    image = (picture() / 255).astype(DTYPES[depth])
    image[:8, :, :3] = 3.0
    document = studio.document(("RGBA", depth, profile))
    result = read(studio.convert_layer(document, studio.layer(document, image)))
    assert result[:8, :, :3] == pytest.approx(3.0, rel=0.005)


def test_colours_beyond_srgb_are_not_clipped_first(studio):
    from_rec_2020 = np.array(
        [[1.6605, -0.5876, -0.0728], [-0.1246, 1.1329, -0.0083], [-0.0182, -0.1006, 1.1187]]
    )
    image = np.ones((CANVAS[3], CANVAS[2], 4), np.float32)
    image[..., :3] = srgb_to_linear(picture()[..., :3] / 255) * [0.1, 1.0, 0.1]
    as_srgb = linear_to_srgb(image[..., :3] @ from_rec_2020.T)
    assert as_srgb.min() < -0.3
    document = studio.document(("RGBA", "F32", REC_2020))
    result = read(studio.convert_layer(document, studio.layer(document, image), "luminance"))
    assert result[..., 1] == pytest.approx(image[..., :3] @ [0.2627, 0.6780, 0.0593], abs=0.002)


@pytest.mark.parametrize("name", ["adobergb_xmp_test.jpg", "rgb-to-gbr-test.jpg", "P3-sRGB-color-bars.png"])
def test_profiles_embedded_in_files(studio, name):
    document = studio.open(shared(f"data/formats/{name}"))
    document.crop(document.width() // 3, document.height() // 3, *CANVAS[2:])
    document.waitForDone()
    node = document.topLevelNodes()[0]
    linear = studio.document(space_of(node))
    copy = studio.layer(linear, read(node))
    copy.setColorSpace("RGBA", "F32", LINEAR)
    expected = 255 * linear_to_srgb(read(copy)[..., :3] @ [0.2126, 0.7152, 0.0722])
    result = studio.convert_layer(document, node, "luminance")
    assert np.abs(studio.visible(result)[..., :3] - expected[..., None]).max() <= 1.1


def test_a_lab_layer_larger_than_one_strip(studio):
    image = picture(1100, 600)
    area = (0, 0, 1100, 600)
    document, node = studio.photo(image)
    node.setColorSpace("LABA", "U16", "Lab identity built-in")
    result = studio.convert_layer(document, node, "luminance")
    assert np.abs(studio.visible(result, area)[..., 1] - decolorize(image, "luminance")).max() <= 1.1


def test_display_p3_gets_the_gray_that_the_command_gives(studio):
    path, expected = display_p3(studio.remote.home.tmp)
    document = studio.open(path)
    result = studio.convert_layer(document, document.topLevelNodes()[0], "average")
    assert np.abs(studio.visible(result, (0, 0, len(expected), 1))[0, :, :3] - expected[:, None]).max() <= 1


@pytest.mark.parametrize(("depth", "full"), [("U8", 255), ("U16", 65535), ("F32", 100)])
def test_cmyk_gray_is_black_ink_alone_and_black_ink_stays(studio, depth, full):
    document, node = studio.photo()
    document.setColorSpace("CMYKA", depth, "Chemical proof")
    inks = read(node).copy()
    inks[:8, :, :4] = 0
    inks[:8, :, 3] = np.linspace(0, full, CANVAS[2])
    node.setPixelData(inks.tobytes(), *CANVAS)
    result = read(studio.convert_layer(document, node))
    assert not result[..., :3].any()
    assert np.array_equal(result[:8], inks[:8])
    assert np.ptp(result[8:, :, 3]) > 0.2 * full

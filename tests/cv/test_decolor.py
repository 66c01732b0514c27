import cv2
import numpy as np
import pytest
from PIL import Image
from skimage import data
from skimage.color import rgb2lab

import decolor_cv
from decolor_core import METHODS, decolorize, fit
from support.pictures import as_dtype, as_unit, fills, scenery

RGB = as_dtype(scenery(), "u1")
BGR = RGB[..., ::-1].copy()


@pytest.mark.slow
def test_returns_what_opencv_does_on_a_photograph():
    source = np.ascontiguousarray(data.coffee()[..., ::-1])
    for ours, theirs in zip(decolor_cv.decolor(source), cv2.decolor(source), strict=True):
        assert (type(ours), ours.shape, ours.dtype) == (type(theirs), theirs.shape, theirs.dtype)
        assert ours.flags.c_contiguous


@pytest.mark.parametrize("dtype", ["u1", "u2", "f4", "f8"])
def test_boost_is_the_source_at_the_grays_lightness(dtype):
    rgb = as_dtype(0.35 + 0.3 * scenery(), dtype)
    gray, boost = decolor_cv.decolor(rgb[..., ::-1].copy())
    np.testing.assert_array_equal(gray, decolorize(rgb))
    expected = rgb2lab(as_unit(rgb))
    expected[..., 0] = rgb2lab(as_unit(np.dstack([gray] * 3)))[..., 0]
    np.testing.assert_allclose(
        rgb2lab(as_unit(boost[..., ::-1])), expected, atol=0.7 if dtype == "u1" else 0.03
    )


@pytest.mark.parametrize("decolor", [decolor_cv.decolor, cv2.decolor], ids=["ours", "opencv"])
def test_output_arrays_behave_as_in_opencv(decolor):
    gray, boost = np.zeros(BGR.shape[:2], np.uint8), np.zeros_like(BGR)
    results = decolor(src=BGR, grayscale=gray, color_boost=boost)
    assert results[0] is gray
    assert results[1] is boost
    for filled, expected in zip(results, decolor(BGR), strict=True):
        np.testing.assert_array_equal(filled, expected)
    too_small = np.zeros((2, 2), np.uint8)
    assert decolor(BGR, too_small)[0].shape == BGR.shape[:2]
    assert not too_small.any()


@pytest.mark.slow
def test_umat_in_and_out():
    expected = decolor_cv.decolor(BGR)
    targets = cv2.UMat(*BGR.shape[:2], cv2.CV_8UC1), cv2.UMat(*BGR.shape[:2], cv2.CV_8UC3)
    for results in decolor_cv.decolor(cv2.UMat(BGR)), decolor_cv.decolor(cv2.UMat(BGR), *targets), targets:
        for result, array in zip(results, expected, strict=True):
            np.testing.assert_array_equal(result.get(), array)
    np.testing.assert_array_equal(decolor_cv.to_gray(cv2.UMat(BGR)).get(), expected[0])


def test_alpha_weights_the_fit_and_stays_in_boost():
    alpha = np.where(np.arange(64) < 30, 255, 0).astype(np.uint8)[None].repeat(48, axis=0)
    gray, boost = decolor_cv.decolor(np.dstack([BGR, alpha]))
    np.testing.assert_array_equal(gray, decolorize(np.dstack([RGB, alpha])))
    np.testing.assert_array_equal(boost[..., 3], alpha)


def test_gray_sources_come_back_unchanged():
    for result in decolor_cv.decolor(BGR[..., 0]):
        np.testing.assert_array_equal(result, BGR[..., 0])


@pytest.mark.parametrize(
    "source",
    [as_dtype(scenery(1, 2000), "u1"), fills((0, 0, 255), (0, 130, 0)), fills((0, 0, 0), (255,) * 3)],
)
def test_what_opencv_blanks_is_not_blank(source):
    assert np.ptp(decolor_cv.decolor(source)[0]) > 60


def test_one_pixel():
    gray, boost = decolor_cv.decolor(BGR[:1, :1])
    assert gray.tolist() == decolorize(RGB[:1, :1]).tolist()
    assert boost.shape == (1, 1, 3)


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_to_gray_reaches_every_method_and_parameter(method):
    changed = {
        p.name: p.slider[1] if p.slider else p.choices[-1][0] if p.choices else True
        for p in method.parameters
        if p.name != "pins"
    }
    for parameters in {}, changed, *([{"pins": "#2ca02c=30"}] if method.name == "auto" else []):
        expected = decolorize(RGB, method.name, **parameters)
        np.testing.assert_array_equal(decolor_cv.to_gray(BGR, method.name, **parameters), expected)


def test_a_failed_imread_is_named():
    with pytest.raises(TypeError, match="file that it cannot read"):
        decolor_cv.decolor(None)


@pytest.mark.parametrize("channels", [3, 4])
@pytest.mark.parametrize("wrap", [np.asarray, np.asfortranarray, Image.fromarray])
def test_the_table_of_a_large_pictures_colours_gives_the_same_bytes(monkeypatch, channels, wrap):
    source = wrap(as_dtype(np.dstack([scenery(), scenery(seed=1)])[..., :channels], "u1"))
    direct = decolor_cv.decolor(source)
    monkeypatch.setattr("decolor_cv._boost.TABLE_PIXELS", 0)
    for result, expected in zip(decolor_cv.decolor(source), direct, strict=True):
        np.testing.assert_array_equal(result, expected)


@pytest.mark.slow
def test_a_pillow_image_is_rgb():
    image = Image.fromarray(RGB)
    gray, boost = decolor_cv.decolor(BGR)
    for result in decolor_cv.to_gray(image), decolor_cv.VideoFilter()(image), decolor_cv.decolor(image)[0]:
        np.testing.assert_array_equal(result, gray)
    np.testing.assert_array_equal(decolor_cv.decolor(image)[1], boost[..., ::-1])


def test_levels_held_as_floats_are_warned_of_once_at_the_callers_line():
    for entry in decolor_cv.decolor, decolor_cv.to_gray, decolor_cv.VideoFilter():
        with pytest.warns(UserWarning, match="divide it by 255") as caught:
            entry(BGR.astype(np.float32))
        assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.slow
def test_to_gray_takes_an_earlier_map():
    earlier = fit(BGR[:8, :8, ::-1])
    np.testing.assert_array_equal(
        decolor_cv.to_gray(BGR, like=earlier), decolorize(BGR[..., ::-1], like=earlier)
    )

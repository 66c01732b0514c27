import numpy as np
import pytest

from decolor_core import decolorize
from decolor_core._shared import tiling
from decolor_core.fusion import fuse
from support.pictures import as_dtype, scenery

every_method = pytest.mark.parametrize("method", ["poisson", "retinex"])
BANDS = np.dstack([scenery(seed=seed) for seed in range(3)])[..., :7]


def spots(channels):
    """A dim ground with one square in each channel, as a microscope gives."""
    image = np.random.default_rng(0).normal(200, 5, (24, 24 * channels, channels))
    for channel in range(channels):
        image[8:16, 24 * channel + 8 :][:, :8, channel] += 2000
    return image.astype(np.uint16)


@every_method
@pytest.mark.parametrize("channels", [1, 2, 4, 31])
def test_what_only_one_channel_shows_is_kept(method, channels):
    gray = fuse(spots(channels), method)
    assert (gray.shape, gray.dtype) == ((24, 24 * channels), np.uint16)
    assert (gray[12, 12::24] > 2 * gray[12, 2::24]).all()


@every_method
def test_regions_of_one_mean_and_maximum_are_told_apart_through_noise(method):
    image = np.random.default_rng(0).normal(0.3, 0.002, (40, 40, 5))
    image[..., 0] += 0.6
    image[..., 1] += 0.4
    image[10:30, 10:30] += 0, -0.4, 0, 0.4, 0
    gray = fuse(image, method)
    assert gray[:8].mean() - gray[12:28, 12:28].mean() > 0.07 > 4 * gray[12:28, 12:28].std()


def test_one_edge_has_the_papers_contrast():
    left, right = np.array([1, 0.2, 0.5, 0.9, 0.3]), np.array([0.3, 0.1, 0.6, 0.2, 0.4])
    steps = np.log((left + left.max()) / 2 + 0.05) - np.log((right + right.max()) / 2 + 0.05)
    logs = np.log(fuse(np.array([[left, right]]))[0] + 0.05)
    assert logs[0] - logs[1] == pytest.approx(np.sqrt(np.mean(steps**2)), abs=1e-6)
    tones = [np.log((side.mean() + side.max()) / 2 + 0.05) for side in (left, right)]
    assert logs.mean() == pytest.approx(np.mean(tones), abs=1e-6)


@pytest.mark.parametrize("dtype", ["u1", "u2", "i2", ">i4", "f2", "f4", "f8"])
def test_copies_of_one_channel_come_back(dtype):
    plane = (as_dtype(scenery()[..., 0], "u1") - (0.0 if "u" in dtype else 99.0)).astype(dtype)
    for count in 1, 5:
        gray = fuse(np.dstack([plane] * count).astype(dtype))
        assert gray.dtype == dtype
        np.testing.assert_allclose(gray, plane, atol=1e-3)


def test_retinex_is_the_one_of_decolorize():
    plane = scenery()[..., 0] / scenery()[..., 0].max()
    settings = {"iterations": 2, "floor": "paper"}
    expected = decolorize(plane, "retinex", **settings)
    np.testing.assert_allclose(fuse(np.dstack([plane] * 4), "retinex", **settings), expected, atol=1e-6)


@every_method
def test_units_layout_and_bands_make_no_difference(method, monkeypatch):
    expected = fuse(BANDS, method)
    monkeypatch.setattr(tiling, "bands", lambda shape, pixels=0: tiling.spans(shape[0], 5))
    for scale in 1e-9, 4095:
        np.testing.assert_allclose(
            fuse(np.asfortranarray(BANDS * scale), method) / scale, expected, atol=1e-4
        )


def test_extremes_are_squeezed_in_and_not_clipped():
    image = np.eye(4)[None] * (0.6, 0.7, 0.8, 0.9)  # every edge is a step down, as the channels take turns
    gray = fuse(image, saturation=1)[0]
    assert gray[[0, -1]] == pytest.approx([0.9, 0])
    assert (np.diff(gray) < 0).all()


@every_method
def test_flat_and_tiny_arrays_come_back(method):
    for image in np.zeros((5, 5, 4), np.uint8), np.full((1, 1, 2), 7.0), np.full((3, 1, 6), -2, np.int8):
        np.testing.assert_allclose(fuse(image, method), image[..., 0], atol=1e-5)


def test_masked_samples_have_no_say():
    holes = np.zeros(BANDS.shape, bool)
    holes[5:9, 5:9] = True
    one, other = (fuse(np.ma.masked_array(np.where(holes, mark, BANDS), holes)) for mark in (np.nan, -9999))
    np.testing.assert_array_equal(one, other)
    assert np.abs(one - fuse(BANDS))[20:].max() < 0.05


@every_method
def test_progress_ends_at_one(method):
    reports = []
    fuse(BANDS, method, progress=reports.append)
    assert (reports, reports[0], reports[-1]) == (sorted(reports), 0, 1)


@pytest.mark.parametrize(
    ("image", "arguments", "error", "message"),
    [
        (BANDS[..., 0], {}, ValueError, r"\(H, W, N\).*got \(48, 64\)"),
        (BANDS[..., :0], {}, ValueError, "not empty"),
        (BANDS > 0.5, {}, TypeError, "got bool"),
        (BANDS.astype(np.int64), {}, TypeError, "32 bits.*got int64"),
        (BANDS * np.nan, {}, ValueError, "got NaN"),
        ([[[1, 2]]], {}, TypeError, "got list"),
        (BANDS, {"method": "auto"}, ValueError, "poisson, retinex; got 'auto'"),
        (BANDS, {"method": None}, TypeError, "got None"),
        (BANDS, {"iterations": 2}, TypeError, "no parameter 'iterations'"),
    ],
)
def test_bad_input_is_named(image, arguments, error, message):
    with pytest.raises(error, match=message):
        fuse(image, **arguments)


def test_channels_first_gets_a_warning():
    with pytest.warns(UserWarning, match="looks like channels first") as caught:
        fuse(np.moveaxis(BANDS, -1, 0))
    assert caught[0].filename == __file__
    fuse(BANDS[:2])  # a thin strip gets none

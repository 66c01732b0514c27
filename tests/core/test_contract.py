"""The input contract, for every method."""

import os
import pickle
import subprocess
import sys
import threading

import numpy as np
import pytest
from PIL import Image

import decolor_core
from decolor_core import METHODS, decolorize, fit, metrics
from support.needs import CHECKOUT
from support.pictures import as_dtype, as_unit, fills, scenery

GLOBAL = [name for name, method in METHODS.items() if method.is_global]
DTYPES = ["u1", "u2", "f2", "f4", "f8"]
KEEPS_GRAYS = sorted(set(METHODS) - {"snecg", "retinex", "sharpen"})
every_method = pytest.mark.parametrize("method", METHODS)


def awkward_pictures():
    two = fills((200, 30, 30), (40, 120, 250), side=5) / 255
    yield "one pixel", scenery()[:1, :1], False
    yield "one row", scenery()[:1], True
    yield "one column", scenery()[:, :1], True
    yield "black", np.zeros((6, 6, 3)), False
    yield "white", np.ones((6, 6, 3)), False
    yield "constant", np.full((6, 6, 3), (0.8, 0.3, 0.1)), False
    yield "gray", scenery()[..., :1].repeat(3, axis=2), True
    yield "two colours", two, True
    for name, pair in ("dark then light", two[:1, 4:6]), ("light then dark", two[:1, 5:3:-1]):
        yield name, pair, True
    yield "transparent", np.dstack([scenery(), np.zeros((48, 64))]), True


@every_method
@pytest.mark.parametrize("dtype", DTYPES)
def test_awkward_pictures_give_a_finite_gray_that_is_not_blank(method, dtype):
    for name, unit, varies in awkward_pictures():
        gray = decolorize(as_dtype(unit, dtype), method)
        assert (gray.shape, gray.dtype) == (unit.shape[:2], dtype), name
        assert 0 <= as_unit(gray).min() <= as_unit(gray).max() <= 1, name
        assert not varies or np.ptp(as_unit(gray)) > 0.003, name


@pytest.mark.parametrize(
    "method", ["auto", "grundland", "necg", "snecg", "cog", "retinex", "poisson", "sharpen"]
)
def test_fitted_methods_never_cancel_two_primaries(method):
    primaries = [(255, 0, 0), (0, 255, 0), (0, 0, 255), (255, 255, 0), (0, 255, 255), (255, 0, 255)]
    for index, first in enumerate(primaries):
        for second in primaries[:index]:
            assert np.ptp(decolorize(fills(first, second, side=8), method)) > 0, (first, second)


@every_method
def test_layout_in_memory_makes_no_difference(method):
    image = as_dtype(scenery(), "u2")
    expected = decolorize(image, method)
    layouts = [
        np.asfortranarray(image),
        image.astype(">u2"),
        image[::-1, ::-1, ::-1].copy()[::-1, ::-1, ::-1],
        image.repeat(2, axis=1)[:, ::2],
        np.dstack([image, image])[..., :3],
    ]
    for layout in layouts:
        layout.flags.writeable = False
        gray = decolorize(layout, method)
        assert gray.dtype == layout.dtype
        np.testing.assert_array_equal(gray, expected)


@every_method
def test_depths_agree(method):
    image = as_dtype(scenery(), "u1")
    expected = as_unit(decolorize(image, method))
    for dtype in "u2", "f4", "f8":
        gray = as_unit(decolorize(as_dtype(image / 255, dtype), method))
        assert np.abs(gray - expected).max() <= 1 / 255


@pytest.mark.parametrize("method", KEEPS_GRAYS)
@pytest.mark.parametrize("dtype", DTYPES)
def test_gray_input_comes_back_unchanged(method, dtype):
    gray = as_dtype(scenery()[..., 0], dtype)
    opaque = as_dtype(np.ones(gray.shape), dtype)
    for image in gray, gray[..., None], np.dstack([gray, opaque]), np.dstack([gray] * 3):
        np.testing.assert_array_equal(decolorize(image, method), gray)


@every_method
@pytest.mark.parametrize(("dtype", "peak"), [("f2", 6e4), ("f4", 50), ("f4", 3e38), ("f8", 1e30)])
def test_floats_beyond_the_range_are_legal(method, dtype, peak):
    image = (scenery() * 1.6 - 0.3).astype(dtype)
    image[0, :3] = (peak,) * 3, (peak, 0, -peak), (-0.25,) * 3
    gray = decolorize(image, method)
    assert np.isfinite(gray).all()
    if method in KEEPS_GRAYS and METHODS[method].is_global:
        assert gray[0, [0, 2]].tolist() == image[0, [0, 2], 0].tolist()


@every_method
def test_invisible_pixels_have_no_say(method):
    alpha = np.zeros((48, 64, 1))
    alpha[8:40, 10:30] = np.linspace(0.2, 1, 20)[:, None]
    visible = alpha[..., 0] > 0
    one, other = (np.dstack([np.where(alpha > 0, scenery(), scenery(seed=seed)), alpha]) for seed in (1, 2))
    np.testing.assert_array_equal(decolorize(one, method)[visible], decolorize(other, method)[visible])


@pytest.mark.parametrize("method", ["auto", "grundland", "necg", "snecg", "cog"])
def test_a_small_selection_of_a_large_picture_is_fitted_like_the_selection_alone(method):
    part = as_dtype(scenery(seed=3), "u1")
    canvas = np.zeros((1500, 2000, 4), np.uint8)
    canvas[700:748, 900:964] = np.dstack([part, np.full(part.shape[:2], 255)])
    scale = {"scale": 10} if method == "grundland" else {}
    difference = fit(canvas, method, **scale).apply(part).astype(int) - decolorize(part, method, **scale)
    assert np.abs(difference).mean() <= 2


@every_method
def test_thread_count_does_not_change_a_byte(method, monkeypatch):
    image = as_dtype(scenery(400, 700), "u1")
    results = []
    for threads in "1", "5":
        monkeypatch.setenv("DECOLOR_THREADS", threads)
        results.append(decolorize(image, method))
    np.testing.assert_array_equal(*results)


@pytest.mark.slow
def test_linear_algebra_threads_do_not_change_a_map():
    code = (
        "import decolor_core as d, support.pictures as p;"
        "print([d.fit(i, m).to_json() for m in ('auto', 'cog', 'grundland')"
        " for i in (p.scenery(300, 400), p.fills((200, 0, 0), (0, 99, 0), (9, 9, 250)))])"
    )
    path = os.pathsep.join([str(CHECKOUT), str(CHECKOUT / "tests")])
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", code],
            env={**os.environ, "PYTHONPATH": path, "OPENBLAS_NUM_THREADS": count},
        )
        for count in ("1", "4")
    }
    assert len(outputs) == 1


@every_method
def test_progress_rises_to_one_on_the_calling_thread_and_cancels(method, monkeypatch):
    monkeypatch.setattr("decolor_core._shared.tiling.REPORT_SECONDS", 0)
    image, reports = as_dtype(scenery(300, 600), "u1"), []
    decolorize(image, method, progress=lambda done: reports.append((done, threading.get_ident())))
    fractions, threads = zip(*reports, strict=True)
    assert list(fractions) == sorted(fractions)
    assert (fractions[0], fractions[-1]) == (0, 1)
    assert set(threads) == {threading.get_ident()}

    def cancel(done):
        if done >= 0.1:
            raise InterruptedError

    running = threading.active_count()
    with pytest.raises(InterruptedError):
        decolorize(image, method, progress=cancel)
    assert threading.active_count() == running


def test_global_random_state_is_untouched():
    before = pickle.dumps(np.random.get_state())  # noqa: NPY002
    for method in METHODS:
        decolorize(scenery(), method)
    assert pickle.dumps(np.random.get_state()) == before  # noqa: NPY002


GOOD = np.zeros((2, 2, 3), np.uint8)


@pytest.mark.parametrize(
    ("image", "arguments", "error", "message"),
    [
        (np.full((2, 2, 3), np.nan), {}, ValueError, "finite; got NaN"),
        (np.full((2, 2, 4), (0, 0, 0, -np.inf), np.float16), {}, ValueError, "finite; got infinity"),
        (np.full((2, 2), 1e200), {}, ValueError, "must lie within"),
        (np.zeros((0, 4, 3), np.uint8), {}, ValueError, r"empty shape \(0, 4, 3\)"),
        (np.zeros((2, 2, 5), np.uint8), {}, ValueError, r"RGBA.*got \(2, 2, 5\)"),
        (np.zeros(7, np.uint8), {}, ValueError, r"got \(7,\)"),
        (np.zeros((2, 2, 3), np.int64), {}, TypeError, "uint8.*got int64"),
        (np.zeros((2, 2), bool), {}, TypeError, "got bool"),
        ("photo.jpg", {}, TypeError, "numpy array; got str"),
        (None, {}, TypeError, "got NoneType"),
        (Image.new("CMYK", (2, 2)), {}, ValueError, "mode CMYK"),
        (GOOD, {"method": "best"}, ValueError, "one of auto, .*got 'best'"),
        (GOOD, {"method": None}, TypeError, "got None"),
        (GOOD, {"power": 1}, TypeError, "no parameter 'power'.*strength"),
        (GOOD, {"method": "value", "strength": 1}, TypeError, "takes none"),
        (GOOD, {"strength": 9}, ValueError, "from 0 to 2; got 9"),
        (GOOD, {"strength": float("nan")}, ValueError, "got nan"),
        (GOOD, {"strength": "1"}, TypeError, "got '1'"),
        (GOOD, {"strength": True}, TypeError, "got True"),
        (GOOD, {"opposite": "no"}, TypeError, "True or False"),
        (GOOD, {"method": "cog", "levels": 1.5}, TypeError, "whole number"),
        (GOOD, {"method": "luma", "standard": "2020"}, ValueError, "'601', '709'; got '2020'"),
    ],
)
def test_bad_input_is_named(image, arguments, error, message):
    for entry in decolorize, fit:
        with pytest.raises(error, match=message):
            entry(image, **arguments)


def test_fit_refuses_local_methods_and_empty_or_bad_sequences():
    with pytest.raises(ValueError, match=r"'sharpen' is local.*auto"):
        fit(GOOD, "sharpen")
    with pytest.raises(ValueError, match="at least one image"):
        fit([])
    with pytest.raises(ValueError, match="got NaN"):
        fit([GOOD, np.full((1, 1), np.nan)], "luma")


@pytest.mark.parametrize("method", GLOBAL)
def test_fit_then_apply_is_decolorize(method):
    image = as_dtype(scenery(), "u1")
    for source in image, [image], iter([image]), Image.fromarray(image):
        np.testing.assert_array_equal(fit(source, method).apply(image), decolorize(image, method))


def test_every_image_of_a_long_sequence_has_an_equal_say():
    red, blue = np.full((300, 300, 3), (255, 0, 0), np.uint8), np.full((9, 9, 3), (0, 0, 255), np.uint8)
    gray_map = fit((red if index < 30 else blue for index in range(40)), "necg")
    assert gray_map.apply(fills((200, 0, 0), (0, 0, 200), side=1)).tolist() == [[150, 50]]


def test_a_fit_reports_the_share_of_images_read():
    reports = []
    fit([GOOD] * 4, "necg", progress=reports.append)
    assert reports == [0, 0.25, 0.5, 0.75, 1]
    reports.clear()
    fit(iter([GOOD] * 2), "necg", progress=reports.append)  # of unknown length
    assert reports == [0, 0, 1]


def test_a_local_method_keeps_a_flat_result_of_a_flat_picture():
    assert decolorize(fills((200, 30, 30)), "retinex").tolist() == np.full((24, 24), 200).tolist()


def test_declarations_are_readable_without_numpy():
    code = (
        "import sys; sys.modules['numpy'] = None; import decolor_core as d;"
        "print(len([m.resolve({}) for m in d.METHODS.values()]))"
    )
    assert int(subprocess.check_output([sys.executable, "-c", code], cwd=CHECKOUT)) == len(METHODS)


OTHER_ENDS = {bool: (True, False), str: ("", "#2ca02c=30")}


@pytest.mark.slow
def test_a_parameter_name_has_one_declaration_whose_ends_work():
    seen = {}
    for method in METHODS.values():
        for parameter in method.parameters:
            assert seen.setdefault(parameter.name, parameter) == parameter
            if parameter.limits:
                low, high = parameter.limits
                assert low <= parameter.slider[0] <= parameter.default <= parameter.slider[1] <= high
            for value in parameter.limits or dict(parameter.choices) or OTHER_ENDS[parameter.type]:
                gray = decolorize(scenery(12, 16), method.name, **{parameter.name: value})
                assert np.isfinite(gray).all()


def test_public_names():
    """Whatever is added here must keep working in every later release."""
    assert set(decolor_core.__all__) == {
        *("DEFAULT_METHOD", "METHODS", "GrayMap", "Method", "Parameter", "decolorize", "fit", "fuse")
    }
    assert set(metrics.__all__) == {
        "Scores",
        "Separation",
        "lost_contrast",
        "mark_lost_contrast",
        "score",
        "score_separation",
    }

"""Drawn test pictures, and their way into and out of GIMP."""

import functools

import numpy as np

from decolor_core import decolorize, fit


def colours(height=70, width=90, seed=0):
    """Patches of colour over gradients, as floats in 0..1 that use every bit."""
    random = np.random.default_rng(seed)
    rows, columns = np.mgrid[:height, :width]
    patches = random.uniform(0.05, 0.8, (4, 5, 3))[rows * 4 // height, columns * 5 // width]
    return patches + 0.15 * np.dstack([rows / height, columns / width, (rows + columns) / (height + width)])


def photograph():
    """Blue above and green below, with grain, so that it has no palette."""
    ground = np.where(np.arange(300)[:, None, None] < 150, (70, 120, 220), (90, 150, 50))
    return (ground + np.random.default_rng(0).normal(0, 9, (300, 400, 3))).clip(0, 255).astype(np.uint8)


def chart():
    bars = np.full((300, 400, 3), 255, np.uint8)
    for place, colour in enumerate([(214, 39, 40), (31, 119, 180), (44, 160, 44)]):
        bars[20:280, 30 + 120 * place : 120 + 120 * place] = colour
    return bars


def rainbow_figure():
    """A field in `jet`, with its colour bar."""
    rows, columns = np.mgrid[-1:1:240j, -1:1:300j]
    figure = np.ones((300, 400, 3))
    for area, values in (
        (np.s_[30:270, 20:320], 1 - np.hypot(rows, columns) / 2**0.5),
        (np.s_[30:270, 350:366], (1 - rows[:, :16]) / 2),
    ):
        figure[area] = np.clip(1.5 - np.abs(4 * values[..., None] - (3, 2, 1)), 0, 1)
    return stored(figure)


@functools.cache
def earlier_map():
    """One with default parameters, under which `chart` has other grays than a fresh fit gives it."""
    earlier = fit(chart(), like=fit(chart(), "mixer", red=0.8, green=0.0, blue=0.2))
    assert np.abs(decolorize(chart(), like=earlier).astype(int) - decolorize(chart())).max() > 20
    return earlier


def passed_on(times):
    """The gray of `chart` after so many fits from `earlier_map` on. Each may move it by a level or two."""
    gray_map = earlier_map()
    for _ in range(times):
        gray_map = fit(chart(), like=gray_map)
    assert np.abs(gray_map.apply(chart()).astype(int) - earlier_map().apply(chart())).max() <= 3
    return gray_map.apply(chart())


def shows_warning(shown):
    """Whether a screenshot has a good patch of amber."""
    return (np.asarray(shown)[..., :3] == (0xFF, 0xDF, 0x80)).all(axis=2).sum() > 2000


def with_alpha(rgb):
    """Alpha runs from fully transparent to opaque."""
    ramp = np.clip(np.linspace(-0.1, 1.5, rgb.shape[1]), 0, 1)
    return np.dstack([rgb, np.broadcast_to(ramp, rgb.shape[:2])])


def stored(unit, dtype=np.uint8):
    dtype = np.dtype(dtype)
    return (np.rint(unit * np.iinfo(dtype).max) if dtype.kind == "u" else unit).astype(dtype)


def to_unit(samples):
    return samples.astype(np.float64) / (np.iinfo(samples.dtype).max if samples.dtype.kind == "u" else 1)


def add(gimp, name, samples, **options):
    gimp.add_layer(name, samples.tobytes(), samples.shape, **options)


def open_picture(gimp, samples, precision="U8_NON_LINEAR"):
    """A new image with one layer, "picture"."""
    gimp.new_image(samples.shape[1], samples.shape[0], precision)
    add(gimp, "picture", samples)


def pixels(layer, dtype=np.uint8):
    """The samples of one layer of a snapshot."""
    return np.frombuffer(layer["data"], dtype).reshape(layer["shape"])


def retouch(gimp, name):
    """Paint a few black pixels on a layer."""
    painted = pixels(gimp.snapshot()[name]).copy()
    painted[5:8, 5:8, :3] = 0
    gimp.paint(name, painted.tobytes())


def canvas(gimp):
    data, shape = gimp.canvas()
    return np.frombuffer(data, np.float32).reshape(shape)


def properties(layer):
    return {name: value for name, value in layer.items() if name != "data"}


def assert_gray(result, source, gray, levels=1):
    """`result` is neutral, within `levels` of `gray`, and has the alpha of `source`."""
    assert result.shape == source.shape
    error = np.abs(result[..., :3].astype(float) - gray[..., None])
    assert error.max() <= levels, f"up to {error.max()} off, and {error.mean():.3f} on average"
    assert np.ptp(result[..., :3], axis=2).max() == 0
    np.testing.assert_array_equal(result[..., 3:], source[..., 3:])


def assert_refused(gimp, message, *layers, **arguments):
    gimp.execute("image.clean_all()")
    before = gimp.snapshot()
    assert message in gimp.decolor(*layers, **arguments)
    assert gimp.snapshot() == before
    assert not gimp.execute("result = image.is_dirty()")

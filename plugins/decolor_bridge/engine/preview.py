"""Composes what the preview shows."""

from functools import cached_property
from itertools import pairwise

import numpy as np

from decolor_bridge.engine.buffers import Array, DecodedPixels
from decolor_bridge.scene import Scene
from decolor_core.color import REC_709, linear_to_srgb, srgb_to_linear
from decolor_core.host import pack, unpack, white_level
from decolor_core.metrics import mark_lost_contrast

CHECK_SIZE = 8
CHECK_GRAYS = np.array([1.0, 0.8], np.float32)  # light, so that they do not hide the usual mid-gray results
LUMINANCE = np.array(REC_709, np.float32)
GRIP_HALF_HEIGHT = 14


class View:
    """An area of the picture at screen size.

    A reduced view keeps 2 × 2 true pixels for each one on the screen, and averages after the conversion:
    the gray of an averaged colour is not the average of the grays.
    """

    def __init__(
        self, picture: DecodedPixels, area: tuple[int, int, int, int], size: tuple[int, int]
    ) -> None:
        left, top, width, height = self._area = area
        self.scale = size[0] / width
        self._oversampling = 2 if width > size[0] or height > size[1] else 1
        self._rows = top + _spread(height, size[1] * self._oversampling)
        self._columns = left + _spread(width, size[0] * self._oversampling)
        self.colour = self.pick(picture.colour)
        opaque = np.ones(self.colour.shape[:2], np.float32)
        self._alpha = opaque if picture.alpha is None else _unit(self.pick(picture.alpha))
        self._selected = self._alpha if picture.mask is None else self._alpha * _unit(self.pick(picture.mask))
        self._coverage = self._shrink(self._selected)
        checks = np.add.outer(np.arange(size[1]) // CHECK_SIZE, np.arange(size[0]) // CHECK_SIZE) % 2
        self._checks = (CHECK_GRAYS[checks] * (1 - self._shrink(self._alpha)))[..., None]
        self._unselected = self._checks
        if picture.mask is not None:
            self._unselected = self._checks + self._shrink_colour(self._alpha - self._selected)
        self._desaturated: dict[bool, Array] = {}

    def pick(self, whole: Array) -> Array:
        """This view's samples of an array the size of the picture."""
        return whole[self._rows[:, None], self._columns]

    def average(self, whole: Array) -> Array:
        """Like `pick`, but with a box filter, since point sampling a fine pattern gives moiré."""
        if self.scale * self._oversampling >= 1:
            return self.pick(whole)
        left, top, width, height = self._area
        rows, columns = (
            np.arange(len(samples) + 1) * length // len(samples)
            for samples, length in ((self._rows, height), (self._columns, width))
        )
        part = whole[top : top + height, left : left + width]
        bands = np.stack([part[a : max(b, a + 1)].mean(axis=0, dtype=np.float32) for a, b in pairwise(rows)])
        means = np.add.reduceat(bands, columns[:-1], axis=1) / np.maximum(np.diff(columns), 1)
        return (np.rint(means) if whole.dtype.kind == "u" else means).astype(whole.dtype)

    @cached_property
    def miniature(self) -> Array:
        """The view as a float RGBA image, on which a slow method can be tried."""
        colour = self._shrink_colour(self._selected) / np.maximum(self._coverage, 1e-6)[..., None]
        return np.dstack([colour, self._coverage])

    @cached_property
    def averaged(self) -> Array:
        """The selected colour at each pixel of the screen, in bytes; black where there is none."""
        return _to_bytes(self.miniature[..., :3])

    @cached_property
    def distinct(self) -> tuple[Array, Array]:
        """`averaged`, to 7 bits, as one row of its distinct colours; and each pixel's place in that row."""
        codes, places = np.unique(pack(self.averaged | 1).ravel(), return_inverse=True)
        return unpack(codes)[None], places.reshape(self.averaged.shape[:2])

    def show(self, gray: Array, lost_contrast: bool) -> Array:
        """The layer with `gray` in its selected part: (height, width, 3) uint8.

        `gray` has one value a sample, or for a draft one for each pixel of the screen.
        """
        if gray.shape == self._coverage.shape:
            shade = (_unit(gray) * self._coverage)[..., None]
        else:
            shade = self._shrink(_unit(gray) * self._selected)[..., None]
        if lost_contrast:
            straight = shade[..., 0] / np.maximum(self._coverage, 1e-6)
            marked = mark_lost_contrast(_to_bytes(self.miniature), _to_bytes(straight))
            shade = _unit(marked) * self._coverage[..., None]
        shown = _to_bytes(self._unselected + shade)
        return shown if shown.shape[2] == 3 else np.dstack([shown] * 3)

    def compare(self, result: Array, scene: Scene) -> Array:
        """`result` right of the split, and the original or its plain desaturation left of it."""
        if scene.compare == "off":
            return result
        other = self._original if scene.compare == "original" else self._plain(scene.lost_contrast)
        frame = np.concatenate([other[:, : scene.split], result[:, scene.split :]], axis=1)
        _draw_divider(frame, scene.split, max(1, round(scene.scale)))
        return frame

    @cached_property
    def _original(self) -> Array:
        return _to_bytes(self._checks + self._shrink_colour(self._alpha))

    def _plain(self, lost_contrast: bool) -> Array:
        if lost_contrast not in self._desaturated:
            gray = linear_to_srgb(srgb_to_linear(_unit(self.colour)) @ LUMINANCE)
            self._desaturated[lost_contrast] = self.show(gray, lost_contrast)
        return self._desaturated[lost_contrast]

    def _shrink_colour(self, weight: Array) -> Array:
        return np.dstack([self._shrink(_unit(self.colour[..., channel]) * weight) for channel in range(3)])

    def _shrink(self, samples: Array) -> Array:
        if self._oversampling == 1:
            return samples
        pairs = samples[::2] + samples[1::2]
        return (pairs[:, ::2] + pairs[:, 1::2]) * np.float32(0.25)


def _spread(length: int, count: int) -> Array:
    """The pixels under the centres of `count` equal cells."""
    return (2 * np.arange(count, dtype=np.int64) + 1) * length // (2 * count)


def _unit(samples: Array) -> Array:
    if samples.dtype.kind == "u":
        return np.multiply(samples, np.float32(1 / white_level(samples.dtype)), dtype=np.float32)
    return np.fmin(np.fmax(samples, 0), 1).astype(np.float32, copy=False)  # unlike clip, these drop NaN


def _to_bytes(unit: Array) -> Array:
    return (unit * 255 + 0.5).astype(np.uint8)


def _draw_divider(frame: Array, column: int, unit: int) -> None:
    """A white line with a dark edge, to show on any picture, and a grip at its middle."""
    height, width = frame.shape[:2]
    column = min(column, width - 1)

    def columns(reach: int) -> slice:
        return slice(max(0, column - reach * unit), column + (reach + 1) * unit)

    top, bottom = max(0, height // 2 - GRIP_HALF_HEIGHT * unit), height // 2 + GRIP_HALF_HEIGHT * unit
    frame[:, columns(1)] //= 2
    frame[top:bottom, columns(3)] = 48
    frame[top + unit : bottom - unit, columns(2)] = 255
    frame[:, columns(0)] = 255

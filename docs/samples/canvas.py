"""What the samples share. They are painted in CIELAB, where two colours can be given one lightness."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image

from decolor_core.color import lab_to_rgb

Array = NDArray[Any]
WIDTH, HEIGHT = 960, 640


def to_bytes(lab: ArrayLike) -> Array:
    return np.rint(255 * lab_to_rgb(np.asarray(lab, float)).clip(0, 1)).astype(np.uint8)


def paint(lab: ArrayLike) -> tuple[int, ...]:
    return tuple(to_bytes(np.reshape(lab, (1, 3)))[0].tolist())


def mix(first: ArrayLike, second: ArrayLike, share: ArrayLike) -> Array:
    weight = np.clip(share, 0, 1)[..., None]
    return np.asarray(first) * (1 - weight) + np.asarray(second) * weight


def clouds(random: np.random.Generator, columns: int, rows: int) -> Array:
    """Smooth noise over the whole canvas, with about that many bumps across and down."""
    coarse = Image.fromarray(random.normal(size=(rows, columns)).astype(np.float32))
    return np.asarray(coarse.resize((WIDTH, HEIGHT), Image.Resampling.BICUBIC))

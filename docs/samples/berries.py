"""Red berries that are as light as the green leaves around them."""

import numpy as np
from PIL import Image, ImageFilter

from decolor_core.color import rgb_to_lab
from docs.samples.canvas import HEIGHT, WIDTH, Array, mix, to_bytes

LIGHTNESS = 45
BUNCHES = ((285, 255, 21), (655, 385, 25), (775, 130, 8), (175, 520, 7))  # x, y, berries
TO_LIGHT = np.array([-0.45, -0.55, 0.70])


def draw() -> Image.Image:
    random = np.random.default_rng(3)
    canvas = np.full((HEIGHT, WIDTH, 3), (24.0, -18, 10))
    for count, lightness, blur in ((110, LIGHTNESS - 12, 4), (60, LIGHTNESS - 4, 1.5)):
        for x, y in random.uniform((-40, -40), (WIDTH + 40, HEIGHT + 40), (count, 2)):
            _leaf(canvas, random, x, y, random.uniform(0, 2 * np.pi), lightness)
        soft = Image.fromarray(to_bytes(canvas)).filter(ImageFilter.GaussianBlur(blur))
        canvas = rgb_to_lab(np.asarray(soft) / 255)
    for x, y, count in BUNCHES:
        leaves = 5 + count // 3
        for angle in random.permutation(np.linspace(0, 2 * np.pi, leaves, endpoint=False)):
            _leaf(canvas, random, x, y, angle + random.normal(0, 0.15), LIGHTNESS + 1)
    for x, y, count in BUNCHES:
        for index in reversed(range(count)):  # a sunflower's spiral, the middle on top
            radius, angle = 24 * np.sqrt(index), index * 2.4
            offset = radius * np.array([1.1 * np.cos(angle), 0.9 * np.sin(angle)]) + random.normal(0, 3, 2)
            _berry(canvas, random, x + offset[0], y + offset[1])
    return Image.fromarray(to_bytes(canvas))


def _patch(canvas: Array, x: float, y: float, reach: float) -> tuple[Array, Array, Array]:
    """The part of the canvas around a point, and its pixels' offsets from that point."""
    top, bottom = np.clip([y - reach, y + reach], 0, HEIGHT).astype(int)
    left, right = np.clip([x - reach, x + reach], 0, WIDTH).astype(int)
    rows, columns = np.mgrid[top:bottom, left:right]
    return canvas[top:bottom, left:right], columns - x, rows - y


def _leaf(
    canvas: Array, random: np.random.Generator, x: float, y: float, angle: float, lightness: float
) -> None:
    length = random.uniform(170, 250)
    cos, sin = np.cos(angle), np.sin(angle)
    patch, right, down = _patch(canvas, x + cos * length / 2, y + sin * length / 2, length / 2 + 16)
    along = (right * cos + down * sin) / length + 0.5
    across = down * cos - right * sin + random.normal(0, 50) * along * (1 - along)
    vein = (along * 8 - np.abs(across) / 22) % 1
    outline = 0.2 * length * np.sin(np.pi * np.clip(along, 0, 1) ** 0.9) * (0.96 + 0.05 * (along * 22 % 1))
    inside = outline - np.abs(across) - length * np.maximum(np.abs(along - 0.5) - 0.5, 0)

    colour = np.full(patch.shape, random.normal((lightness, -36, 30), (2.5, 3, 7)))
    colour[..., 0] += 3 * np.tanh(across / 2) * cos + 3 * np.sin(np.pi * vein) + 8 * (along - 0.65)
    veins = np.maximum(1.8 - np.abs(across) - along, 0.55 - np.minimum(vein, 1 - vein) * 11)
    colour = mix(colour, (lightness + 15, -30, 42), veins * 0.8)
    patch[..., 0] -= 8 * np.clip(1 + inside / 14, 0, 1) ** 2
    patch[:] = mix(patch, colour, inside)


def _berry(canvas: Array, random: np.random.Generator, x: float, y: float) -> None:
    radius = random.uniform(21, 25)
    patch, right, down = _patch(canvas, x, y, radius + 12)
    distance = np.hypot(right, down)
    height = np.sqrt(np.clip(radius**2 - distance**2, 0, None))
    facing = np.clip(np.dstack([right, down, height]) @ TO_LIGHT / radius, 0, 1)

    colour = mix((LIGHTNESS - 7, 58, 34), (LIGHTNESS + 4, 68, 48), facing) + random.normal(0, (1, 2, 4))
    colour = mix(colour, (70, 42, 26), 0.6 * facing**36)
    eye = random.normal(4, 5, 2)
    colour = mix(colour, (27, 34, 18), 0.8 * np.clip(2.4 - np.hypot(right - eye[0], down - eye[1]), 0, 1))
    patch[..., 0] -= 4 * np.clip((radius + 6 - np.hypot(right - 2, down - 3)) / 8, 0, 1)
    patch[:] = mix(patch, colour, radius - distance + 0.5)

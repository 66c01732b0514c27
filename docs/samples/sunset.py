"""A harbour in loose brush strokes. The sun is exactly as light as the sky, and its path as the water."""

import cmath

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw

from docs.samples.canvas import HEIGHT, WIDTH, Array, clouds, mix, to_bytes

ZOOM = 2  # painted larger and reduced, for smooth edges
HORIZON = 372
SUN_X, SUN_Y, SUN_RADIUS = 610, 232, 62
LIGHTNESS = 62
SUN = (LIGHTNESS, 53, 62)
SHADOW = (22, -2, -15)
CLOUDS = (
    (170, 80, 230, 17),
    (400, 135, 170, 11),
    (790, 150, 240, 19),
    (900, 235, 150, 10),
    (90, 205, 170, 11),
)
BOATS = ((255, 505, 1.0), (418, 418, 0.5), (832, 402, 0.32))  # x, waterline, size
# One dab's outline, there and back. It is widest near where the brush came down.
ALONG = np.cos(np.linspace(0, 2 * np.pi, 20))
DAB = np.sin(np.linspace(0, 2 * np.pi, 20)) * (1 - 0.35 * ALONG)
ARC = 1 - ALONG**2


def draw() -> Image.Image:
    random = np.random.default_rng(7)
    scene = _scene(random)
    image = Image.fromarray(to_bytes(scene)).resize((WIDTH * ZOOM, HEIGHT * ZOOM))
    brush = Brush(random)
    for count, length, width in ((2500, 60, 9), (7000, 30, 4.5)):
        _cover(brush, scene, count, length, width)
    _sun(brush)
    _path_of_light(brush, scene)
    for boat in BOATS:
        _boat(brush, *boat)
    for x, y, span in ((300, 150, 13), (338, 172, 10), (268, 186, 8)):
        for side in (-1, 1):
            brush.stroke(x + side * span / 2, y - 3, span, 2.2, (32, 0, -16), slope=-0.5 * side, bend=-2)
    brush.paint_on(image)
    return image.reduce(ZOOM)


class Brush:
    """Collects shapes, so that all their colours are converted in one step."""

    def __init__(self, random: np.random.Generator) -> None:
        self.random = random
        self._outlines: list[Array] = []
        self._colours: list[ArrayLike] = []

    def stroke(
        self,
        x: float,
        y: float,
        length: float,
        width: float,
        lab: ArrayLike,
        slope: float = 0,
        bend: float = 0,
    ) -> None:
        points = ALONG * length / 2 + 1j * (DAB * width / 2 + ARC * bend)
        self.fill(complex(x, y) + points * cmath.rect(1, slope), lab)

    def fill(self, outline: Array, lab: ArrayLike) -> None:
        """The outline's points are complex: x + iy."""
        self._outlines.append(outline)
        self._colours.append(lab)

    def paint_on(self, image: Image.Image) -> None:
        pen = ImageDraw.Draw(image)
        for outline, colour in zip(self._outlines, to_bytes(np.array(self._colours)).tolist(), strict=True):
            pen.polygon((outline * ZOOM).view(float).tolist(), tuple(colour))


def _scene(random: np.random.Generator) -> Array:
    y, x = np.mgrid[:HEIGHT, :WIDTH]
    distance = np.hypot(x - SUN_X, y - SUN_Y)
    sky = mix((53, 4, -32), (LIGHTNESS + 3, -12, -19), y / 300)
    drift = y + 0.1 * x + 9 * clouds(random, 11, 7)
    for middle, height, length, thickness in CLOUDS:
        cloud = np.exp(-(((x - middle) / length) ** 2) - ((drift - height) / thickness) ** 2)
        sky = mix(sky, (77, 19, 12), 0.95 * cloud)
    sky = mix(sky, (74, 19, 8), np.exp(-(((y - HORIZON) / 75) ** 2)) * 0.85)
    sky = mix(sky, (LIGHTNESS, -5, -21), 1.5 - distance / 150)
    water = mix((LIGHTNESS + 2, -13, -14), (47, -19, -17), ((y - HORIZON) / (HEIGHT - HORIZON)) ** 2)
    water[..., 0] += 2 * clouds(random, 7, 46)
    scene = np.where((y < HORIZON)[..., None], sky, water)
    for reach, height, colour in ((560, 92, (53, 6, -22)), (370, 58, (40, 0, -21))):
        ridge = height * np.sqrt(np.clip(1 - x / reach, 0, 1)) * (1 + 0.14 * clouds(random, 16, 1))
        scene = mix(scene, colour, np.where(y < HORIZON, y - HORIZON + ridge, 0))
        scene = mix(scene, colour, 0.45 * ((y >= HORIZON) & (y < HORIZON + 0.6 * ridge)))
    return scene


def _cover(brush: Brush, scene: Array, count: int, length: float, width: float) -> None:
    random = brush.random
    for x, y in random.uniform((0, 0), (WIDTH, HEIGHT), (count, 2)):
        colour = scene[int(y), int(x)] + random.normal(0, (1.3, 2.5, 3))
        if y > HORIZON - 12:  # ripples lie flat, and shrink with distance
            size, slope = 0.5 + (y - HORIZON) / 300, random.normal(0, 0.025)
        else:  # the sky turns around the sun
            around = np.arctan2(y - SUN_Y, x - SUN_X) % np.pi - np.pi / 2
            near = np.hypot(x - SUN_X, y - SUN_Y) < random.uniform(70, 135)
            size, slope = random.uniform(0.6, 1.2), around if near else random.normal(-0.1, 0.1)
        brush.stroke(x, y, length * size, width * size, colour, slope, random.normal(0, size))


def _sun(brush: Brush) -> None:
    random = brush.random
    brush.fill(complex(SUN_X, SUN_Y) + SUN_RADIUS * np.exp(2j * np.pi * np.linspace(0, 1, 60)), SUN)
    for _ in range(900):
        radius, angle = SUN_RADIUS * np.sqrt(random.random()), random.uniform(0, 2 * np.pi)
        x, y = SUN_X + radius * np.cos(angle), SUN_Y + radius * np.sin(angle)
        colour = SUN + random.normal(0, (1.3, 2, 5))
        brush.stroke(x, y, 26, 5, colour, angle + np.pi / 2, -1.4)


def _path_of_light(brush: Brush, scene: Array) -> None:
    random = brush.random
    for depth in random.random(230) ** 1.35:
        y = HORIZON + 4 + depth * (HEIGHT - HORIZON - 40)
        x = SUN_X + random.normal(0, 17 + 26 * depth)
        colour = random.normal((scene[int(y), int(x), 0], 48, 52), (1.3, 3, 6))
        length = random.uniform(18, 46) * (0.8 + depth)
        brush.stroke(x, y, length, 2.6 + 4 * depth, colour, random.normal(0, 0.03), random.normal())


def _boat(brush: Brush, x: float, y: float, size: float) -> None:
    random = brush.random
    haze = 1 - size
    for depth in random.random(int(70 * size)):
        colour = mix(SHADOW, (52, -16, -16), 0.3 + 0.5 * depth + 0.2 * haze)
        where = x + size * random.normal(0, 20), y + size * depth**1.5 * 85
        brush.stroke(*where, size * 70 * (1.1 - depth), size * 4, colour, bend=random.normal())
    for outline, shade in (
        (((-2, -188), (-20, -130), (-44, -72), (-70, -28), (-2, -24)), (34, 2, -18)),
        (((5, -170), (30, -112), (52, -66), (70, -26), (34, -32), (7, -27), (12, -96)), (40, 4, -17)),
        (((-2, -198), (1, -198), (3, -10), (-2, -10)), SHADOW),
        (((-78, -17), (0, -14), (84, -23), (64, 3), (0, 6), (-66, 3)), SHADOW),
    ):
        brush.fill(
            complex(x, y) + size * (np.array(outline) @ (1, 1j)), mix(shade, (52, 0, -20), 0.55 * haze)
        )

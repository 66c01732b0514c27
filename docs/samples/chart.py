"""A stacked chart of made-up figures, whose four colours have one lightness."""

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from docs.samples.canvas import HEIGHT, WIDTH, paint

ZOOM = 3  # drawn larger and reduced, for smooth edges
LEFT, RIGHT, TOP, BOTTOM = 90, 915, 150, 570
MOST_CRATES = 400
MONTHS = ("Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov")
LIGHTNESS = 62
# Name, a* and b*, then the season: crates all year, crates more at its peak, and when that is.
FRUIT = (
    ("Blueberries", (-4, -42), 30, 85, 0.50),
    ("Apples", (-44, 38), 40, 125, 0.80),
    ("Cherries", (54, 14), 25, 120, 0.25),
    ("Apricots", (18, 64), 25, 80, 0.55),
)
INK, FAINT_INK, GRID = "#20242b", "#5d6470", "#e2e4e8"


def draw() -> Image.Image:
    image = Image.new("RGB", (WIDTH * ZOOM, HEIGHT * ZOOM), "white")
    pen = ImageDraw.Draw(image)

    def write(x: float, y: float, text: str, size: int, colour: str, anchor: str) -> None:
        pen.text((x * ZOOM, y * ZOOM), text, colour, ImageFont.load_default(size * ZOOM), anchor)

    write(LEFT, 52, "Crates picked each week", 34, INK, "lm")
    for crates in range(0, MOST_CRATES + 1, 100):
        y = BOTTOM - (BOTTOM - TOP) * crates / MOST_CRATES
        pen.line([ZOOM * value for value in (LEFT, y, RIGHT, y)], GRID, ZOOM)
        write(LEFT - 14, y, str(crates), 20, FAINT_INK, "rm")
    for x, month in zip(np.linspace(LEFT, RIGHT, len(MONTHS)), MONTHS, strict=True):
        write(x, BOTTOM + 26, month, 20, FAINT_INK, "mm")

    season = np.linspace(0, 1, 300)
    across, floor = LEFT + (RIGHT - LEFT) * season, np.full(season.shape, float(BOTTOM))
    for index, (name, hue, base, peak, when) in enumerate(FRUIT):
        colour = paint((LIGHTNESS, *hue))
        ceiling = (
            floor - (base + peak * np.exp(-(((season - when) / 0.18) ** 2))) * (BOTTOM - TOP) / MOST_CRATES
        )
        outline = np.r_[np.c_[across, floor], np.c_[across, ceiling][::-1]]
        pen.polygon((ZOOM * outline).ravel().tolist(), colour)
        floor = ceiling
        x = LEFT + 185 * index
        pen.rounded_rectangle([ZOOM * value for value in (x, 92, x + 36, 118)], 5 * ZOOM, colour)
        write(x + 46, 105, name, 22, INK, "lm")
    return image.reduce(ZOOM)

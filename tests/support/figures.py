"""Charts, maps, slides and screenshots, drawn with matplotlib for the tests of `auto`."""

import io

import numpy as np
from matplotlib import colormaps
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from PIL import Image


def _levels(colours):
    return np.rint(np.array([to_rgb(colour) for colour in colours]) * 255).astype(np.uint8)


PALETTES = {
    "tableau": _levels(colormaps["tab10"].colors[:5]),
    "set1": _levels(colormaps["Set1"].colors[:5]),
    "set2": _levels(colormaps["Set2"].colors[:5]),
    "dark2": _levels(colormaps["Dark2"].colors[:6]),
    "pastel": _levels(colormaps["Pastel1"].colors[:4]),
    "equal-lightness": _levels(["#f8766d", "#7cae00", "#00bfc4", "#c77cff"]),
    "office": _levels(["#4472c4", "#ed7d31", "#a5a5a5", "#ffc000", "#70ad47"]),
    "okabe-ito": _levels(["#e69f00", "#56b4e9", "#009e73", "#0072b2", "#d55e00", "#cc79a7"]),
    "signal": _levels(["#e03030", "#208820", "#4060f0"]),
}
GROUNDS = {"white": ("#ffffff", "#000000"), "dark": ("#1e1e1e", "#f0f0f0")}


def bars(axes, colours):
    axes.bar(range(len(colours)), 3 + np.arange(len(colours)) % 3, color=colours)


def pie(axes, colours):
    axes.pie(2 + np.arange(len(colours)) % 3, colors=colours)


def _waves(axes, colours, width):
    x = np.linspace(0, 6, 200)
    for index, colour in enumerate(colours):
        axes.plot(x, np.sin(x + index) + index / 2, color=colour, linewidth=width)


def lines(axes, colours):
    _waves(axes, colours, 1.5)


def hairlines(axes, colours):
    _waves(axes, colours, 0.8)


def markers(axes, colours):
    points = np.random.default_rng(0).random((len(colours), 2, 10))
    for (x, y), colour in zip(points, colours, strict=True):
        axes.scatter(x, y, s=22, color=colour)


def swatches(axes, colours):
    """One large area, and the other colours only in a legend."""
    axes.fill_between([0, 1], [0.3, 0.5], color=colours[0])
    for index, colour in enumerate(colours[1:]):
        axes.bar([0.5], [0], color=colour, label=f"Series {index}")
    axes.set_ylim(0, 1)
    axes.legend(fontsize=7, frameon=False, labelcolor=axes.spines["left"].get_edgecolor()[:3])


def regions(axes, colours):
    """A map: every colour borders the others."""
    y, x = np.mgrid[:500, :700]
    seeds = np.random.default_rng(1).random((4 * len(colours), 2)) * (500, 700)
    nearest = np.argmin([np.hypot(y - row, x - column) for row, column in seeds], axis=0)
    axes.imshow(np.array(colours)[nearest % len(colours)], interpolation="bilinear")


def slide(axes, colours):
    axes.axis("off")
    for index, colour in enumerate(colours):
        axes.text(0, index / len(colours), "Quarterly results, by region", color=colour, fontsize=16)


KINDS = {kind.__name__: kind for kind in (bars, pie, lines, hairlines, markers, swatches, regions, slide)}


def draw(kind, palette, ground="white", dpi=100):
    paper, ink = GROUNDS[ground]
    figure = Figure(figsize=(4.8, 3.2), dpi=dpi, facecolor=paper)
    axes = figure.add_subplot(facecolor=paper)
    axes.tick_params(colors=ink)
    for spine in axes.spines.values():
        spine.set_color(ink)
    KINDS[kind](axes, [tuple(colour / 255) for colour in PALETTES[palette]])
    return pixels(figure, dpi)


def pixels(figure, dpi=100):
    figure.set_dpi(dpi)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.array(canvas.buffer_rgba())[..., :3]


def as_jpeg(image, quality=85):
    saved = io.BytesIO()
    Image.fromarray(image).save(saved, "JPEG", quality=quality)
    return np.asarray(Image.open(saved))

"""The palette rule: one palette gets one set of grays, and text stays readable."""

from functools import cache

import numpy as np
import pytest
from matplotlib import cycler
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from decolor_core import decolorize, fit
from decolor_core.controls import pins
from support import figures
from support.needs import shared
from support.pictures import as_dtype, contrast, grays_of, lightness, read, scenery

draw = cache(figures.draw)


def tones(image, colours, **parameters):
    return lightness(grays_of(fit(image, **parameters), colours))


@pytest.mark.slow
@pytest.mark.parametrize("palette", ["tableau", "set2", "signal"])
def test_a_palette_gets_the_same_grays_in_every_kind_of_chart(palette):
    kinds = "bars", "pie", "lines", "markers", "swatches"
    shown = [tones(draw(kind, palette), figures.PALETTES[palette]) for kind in kinds]
    assert np.ptp(shown, axis=0).max() <= 4


@pytest.mark.slow
@pytest.mark.parametrize("kind", figures.KINDS)
def test_a_mirror_image_or_a_crop_gets_the_same_grays(kind):
    figure, colours = draw(kind, "tableau"), figures.PALETTES["tableau"]
    shown = [tones(copy, colours) for copy in (figure, figure[:, ::-1], figure[::-1], figure[4:-4, 4:-4])]
    assert np.ptp(shown, axis=0).max() <= 2


@pytest.mark.slow
def test_a_large_copy_gets_the_same_grays():
    colours = figures.PALETTES["tableau"]
    large = figures.draw("lines", "tableau", dpi=600)
    assert tones(large, colours) == pytest.approx(tones(draw("lines", "tableau"), colours), abs=2)


@pytest.mark.parametrize("kind", ["bars", "lines", "markers"])
def test_a_gray_series_gets_the_gap_of_any_other(kind):
    colours = np.array([(68, 114, 196), (237, 125, 49), (165, 165, 165)])
    figure = Figure(figsize=(6, 4))
    axes = figure.add_subplot()
    for index, values in enumerate(np.random.default_rng(0).uniform(1, 9, (3, 25))):
        if kind == "bars":
            axes.bar(np.arange(4) + index / 4, values[:4], 0.25, color=colours[index] / 255)
        else:
            axes.plot(values, "-" if kind == "lines" else "o", color=colours[index] / 255)
    assert np.diff(np.sort(tones(figures.pixels(figure), colours))).min() >= 15


def test_a_gray_grid_is_no_series():
    colours, shown = figures.PALETTES["tableau"][:3], []
    for has_grid in False, True:
        figure = Figure(figsize=(6, 4))
        axes = figure.add_subplot(prop_cycle=cycler(color=list(colours / 255)))
        axes.plot(np.random.default_rng(0).normal(size=(30, 3)).cumsum(axis=0))
        axes.grid(has_grid)
        shown.append(tones(figures.pixels(figure), colours))
    assert shown[1] == pytest.approx(shown[0], abs=2)


def waves(count, *, bands=False):
    """Matplotlib's colours as lines on a grid, some of which pass under the legend."""
    figure, x = Figure(figsize=(6, 4)), np.linspace(0, 10, 60)
    axes = figure.add_subplot()
    for index in range(count):
        y = np.sin(0.6 * x + index) + 0.6 * index
        axes.plot(x, y, label=f"Series {index}")
        if bands:
            axes.fill_between(x, y - 0.4, y + 0.4, color=f"C{index}", alpha=0.25, linewidth=0)
    axes.grid()
    axes.legend(loc="center left")
    return figures.pixels(figure), as_dtype(np.array(figures.colormaps["tab10"].colors[:count]), "u1")


@pytest.mark.parametrize("count", [2, 3, 4])
def test_confidence_bands_leave_the_grays_of_their_lines_alone(count):
    assert tones(*waves(count, bands=True)) == pytest.approx(tones(*waves(count)), abs=4)


@pytest.mark.parametrize("opacity", [0.15, 0.3])
def test_lines_stay_apart_when_one_never_runs_alone_in_its_band(opacity):
    figure, x = Figure(figsize=(6, 4), layout="constrained"), np.linspace(0, 10, 60)
    axes, width = figure.add_subplot(), 0.3 + x / 30
    for index in range(5):
        y = np.sin(x / 2 + 0.8 * index) + 0.2 * index
        axes.plot(x, y, label=f"s{index}")
        axes.fill_between(x, y - width, y + width, color=f"C{index}", alpha=opacity, linewidth=0)
    axes.legend()
    colours = as_dtype(np.array(figures.colormaps["tab10"].colors[:5]), "u1")
    assert np.diff(np.sort(tones(figures.pixels(figure), colours))).min() >= 8


@pytest.mark.parametrize("count", [8, 9])
def test_many_lines_stay_apart_on_a_grid_and_under_a_legend(count):
    assert np.diff(np.sort(tones(*waves(count)))).min() >= 5.5


@pytest.mark.parametrize("scale", ["coolwarm", "RdYlGn"])
def test_labels_on_a_diverging_heat_map_keep_their_contrast(scale):
    values = np.random.default_rng(3).random((6, 7))
    colours = figures.colormaps[scale](values.ravel(), bytes=True)[:, :3]
    own = tones(colours[None], colours, method="luminance")
    figure, inks = Figure(figsize=(6.2, 4)), np.where(own <= 68, 100, 0)
    axes = figure.add_subplot()
    axes.imshow(colours.reshape(6, 7, 3))
    for ((row, column), value), ink in zip(np.ndenumerate(values), inks, strict=True):
        axes.text(column, row, f"{value:.2f}", ha="center", va="center", color=str(ink / 100))
    shown = tones(figures.pixels(figure), colours)
    assert (contrast(shown, inks) >= 0.95 * np.minimum(contrast(own, inks), 3)).all()


@pytest.mark.parametrize("ends", [("#ff8000", "#00b3b3"), ("#ff66b3", "#4db3ff")])
def test_black_text_on_a_gradient_stays_readable(ends):
    ramp = as_dtype(np.linspace(*map(to_rgb, ends), 900), "u1")
    figure = Figure(figsize=(9, 4.5))
    figure.figimage(ramp[None].repeat(450, axis=0))
    figure.text(0.5, 0.5, "Quarterly results", ha="center", size=64, weight="bold")
    assert contrast(tones(figures.pixels(figure), ramp[80:820]), 0).min() >= 3


def test_specks_on_a_pale_fill_are_not_taken_for_text_that_keeps_it_pale():
    figure = np.full((400, 600, 3), 255, np.uint8)
    figure[100:300, 100:500] = yellow = 255, 255, 191
    figure[110:290:20, 110:490:20] = 255, 212, 128
    assert tones(figure, [yellow])[0] <= 92


def test_a_short_yellow_line_among_many_does_not_fade_into_the_page():
    long = ["#3690c0", "#6f4e9c", "#0a3c85", "#ff3300", "#672f17", "#019377", "#ff7300"]
    figure, yellow = np.full((700, 900, 3), 255, np.uint8), (255, 217, 0)
    for index, code in enumerate(long):
        figure[60 + 80 * index : 66 + 80 * index, 100:800] = tuple(bytes.fromhex(code[1:]))
    figure[640:646, 100:116] = yellow
    assert tones(figure, [yellow])[0] <= 89


def test_lines_on_a_transparent_background_separate():
    figure, colours = draw("bars", "equal-lightness"), figures.PALETTES["equal-lightness"]
    cut_out = np.dstack([figure, 255 * (figure.min(axis=2) < 255)]).astype(np.uint8)
    assert np.diff(np.sort(tones(cut_out, colours))).min() >= 12


@pytest.mark.parametrize("save", [np.asarray, figures.as_jpeg], ids=["exact", "jpeg"])
@pytest.mark.parametrize(("ink", "tone"), [("black", 0), ("white", 100)])
@pytest.mark.parametrize("palette", ["tableau", "dark2", "signal"])
def test_labels_keep_their_contrast(palette, ink, tone, save):
    colours = figures.PALETTES[palette]
    figure = Figure(figsize=(5, 4))
    figure.add_subplot().pie(
        np.arange(len(colours)) + 3, colors=colours / 255, autopct="%.0f%%", textprops={"color": ink}
    )
    image = save(figures.pixels(figure))
    before = contrast(tones(image, colours, method="luminance"), tone)
    assert (contrast(tones(image, colours), tone) >= 0.97 * np.minimum(before, 3)).all()


@pytest.mark.slow
def test_labels_keep_their_contrast_among_more_fills_than_gray_can_space():
    colours = figures.colormaps["tab20"].colors[:16]
    figure = Figure(figsize=(6, 4))
    axes = figure.add_subplot()
    axes.bar_label(axes.barh(range(16), 5, 0.95, color=colours), ["some label"] * 16, label_type="center")
    axes.axis("off")
    image, levels = figures.pixels(figure, dpi=150), as_dtype(np.array(colours), "u1")
    assert contrast(tones(image, levels), 0).min() >= 3


def test_an_ordered_ramp_keeps_its_order():
    colours = figures.colormaps["YlGnBu"](np.linspace(0.1, 1, 6), bytes=True)[:, :3]
    figure = np.pad(colours[None].repeat(60, 0).repeat(40, 1), [(40,), (40,), (0,)], constant_values=255)
    assert np.diff(tones(figure, colours)).max() <= -6


@pytest.mark.slow
def test_a_photograph_beside_a_chart_keeps_its_tones():
    chart = draw("bars", "equal-lightness")
    photograph = as_dtype(scenery(*chart.shape[:2], grain=0.04), "u1")
    gray = decolorize(np.hstack([chart, photograph]))[:, chart.shape[1] :]
    ours, plain = lightness(gray), lightness(decolorize(photograph, "luminance"))
    assert np.abs(ours - plain).mean() <= np.abs(lightness(decolorize(photograph)) - plain).mean() + 1
    assert np.diff(ours).std() <= 1.2 * np.diff(lightness(decolorize(photograph))).std(), (
        "its grain is amplified"
    )


def test_a_pin_on_a_colours_own_gray_moves_nothing_and_one_step_little():
    figure, colours = draw("bars", "tableau"), figures.PALETTES["tableau"]
    before = tones(figure, colours)
    for step in -1, 0, 1:
        pin = pins.to_text({tuple(colours[2].tolist()): before[2] + step})
        assert np.abs(np.delete(tones(figure, colours, pins=pin) - before, 2)).max() <= 1.5


@pytest.mark.slow
def test_no_colour_merges_with_two_pins():
    figure = read(shared("data/real/chart/friendsdontletfr-reorder-stacked-bars.png"))
    colours = as_dtype(np.array(figures.colormaps["Set2"].colors[:7]), "u1")
    for first, second in (35, 60), (50, 70), (72, 44):
        shown = tones(figure, colours, pins=f"#66c2a5={first},#fc8d62={second}")
        assert np.abs(shown[2:, None] - [first, second]).min() >= 5


@pytest.mark.slow
def test_text_in_a_tinted_gray_takes_no_room_from_the_series(monkeypatch):
    colours = figures.PALETTES["equal-lightness"]
    monkeypatch.setitem(figures.GROUNDS, "slate", ("#ffffff", "#535a68"))
    slate = figures.draw("bars", "equal-lightness", "slate", dpi=200)
    assert tones(slate, colours) == pytest.approx(tones(draw("bars", "equal-lightness"), colours), abs=2)

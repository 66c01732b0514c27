"""`auto` on charts, maps, slides and screenshots."""

import itertools
import json
from functools import cache

import numpy as np
import pytest
from PIL import Image

from decolor_core import decolorize, fit
from decolor_core.steering import Steering
from support import figures
from support.needs import shared
from support.pictures import as_dtype, fills, grays_of, lightness, read, scenery

formats = pytest.mark.parametrize("save", [np.asarray, figures.as_jpeg], ids=["exact", "jpeg"])

VISIBLE = 5.5  # L* between any two series
# The median gap over the palettes, as a share of an even split of 60 L*: exact, and as JPEG.
TYPICAL = {
    "bars": (1.1, 1.1),
    "pie": (1.1, 1.0),
    "regions": (1.0, 1.0),
    "swatches": (0.85, 0.6),
    "markers": (0.8, 0.7),
    "lines": (0.8, 0.7),
    "slide": (0.85, 0.6),
    "hairlines": (0.8, 0.5),
}


def is_stated_limit(kind, palette, is_jpeg):
    """As docs/auto.md lists them. `office` has a gray series, and `okabe-ito` a blue and its tint."""
    if kind in ("bars", "pie", "regions", "markers"):
        return False
    if is_jpeg:
        return kind == "swatches" or palette in ("pastel", "office")
    return kind == "hairlines" and palette in ("office", "okabe-ito")


def least_gap(grays):
    return np.diff(np.sort(lightness(grays))).min()


def shown_grays(figure, gray, colours):
    """The gray that a reader sees where the figure has each colour most purely."""
    distances = [np.abs(figure.astype(np.int16) - colour).sum(axis=2) for colour in colours]
    return [np.median(gray[apart <= np.partition(apart, 30, axis=None)[30]]) for apart in distances]


@formats
def test_reported_cases_have_their_gaps(save):
    for name, groups in json.loads(shared("cases/gaps.json").read_text()).items():
        figure = read(shared(f"cases/{name}"))
        gray_map = fit(save(figure))
        for group in groups:
            assert least_gap(grays_of(gray_map, group["colours"])) >= group["min_gap"], name
            if save is figures.as_jpeg:
                shown = shown_grays(figure, gray_map.apply(save(figure)), np.array(group["colours"]))
                assert least_gap(shown) >= 0.7 * group["min_gap"], name


@pytest.mark.parametrize("crop", range(8))
def test_jpeg_ringing_does_not_darken_highlights(crop):
    page = figures.as_jpeg(read(shared("cases/highlighted-text.png"))[crop:, crop:])
    assert lightness(grays_of(fit(page), [(255, 255, 0), (0, 255, 255), (255, 105, 180)])).min() >= 48


@pytest.mark.parametrize("crop", range(8))
def test_sky_blue_text_is_not_taken_for_thin_blue_text(crop):
    slide = figures.draw("slide", "okabe-ito")[crop:, crop:]
    assert least_gap(grays_of(fit(slide), figures.PALETTES["okabe-ito"])) >= VISIBLE


@pytest.mark.slow
@formats
@pytest.mark.parametrize("ground", figures.GROUNDS)
@pytest.mark.parametrize("kind", figures.KINDS)
def test_series_separate(kind, ground, save):
    gaps, shares, is_jpeg = {}, [], save is figures.as_jpeg
    for name, palette in figures.PALETTES.items():
        figure = figures.draw(kind, name, ground)
        colours = [*palette, figure[0, 0]]
        gaps[name] = least_gap(shown_grays(figure, decolorize(save(figure)), colours))
        shares.append(gaps[name] * len(colours) / 60)
    assert {
        n: gap for n, gap in gaps.items() if gap < VISIBLE and not is_stated_limit(kind, n, is_jpeg)
    } == {}
    assert np.median(shares) >= TYPICAL[kind][is_jpeg], np.round(shares, 2)


@formats
@pytest.mark.parametrize("ground", figures.GROUNDS)
@pytest.mark.parametrize("kind", ["lines", "hairlines", "slide"])
@pytest.mark.parametrize("colour", ["#1f77b4", "#0000ff", "#000080", "#d62728", "#2ca02c", "#ffd700"])
@pytest.mark.slow
def test_a_lone_ink_keeps_its_contrast(colour, kind, ground, save, monkeypatch):
    ink = np.array([list(bytes.fromhex(colour[1:]))], np.uint8)
    monkeypatch.setitem(figures.PALETTES, "lone", ink)
    figure = figures.draw(kind, "lone", ground)
    ours, plain = (
        least_gap(shown_grays(figure, decolorize(save(figure), method), [*ink, figure[0, 0]]))
        for method in ("auto", "luminance")
    )
    assert ours >= 0.98 * plain


def test_stacked_bars_separate_in_the_set2_palette():
    colours = as_dtype(np.array(figures.colormaps["Set2"].colors[:7]), "u1")
    heights = np.random.default_rng(0).dirichlet(np.ones(7), 40).cumsum(axis=1)
    bars = colours[(np.linspace(0, 1, 300, endpoint=False)[:, None, None] > heights).sum(axis=2)].repeat(
        10, axis=1
    )
    figure = np.pad(bars, ((30, 30), (30, 30), (0, 0)), constant_values=255)
    assert least_gap(grays_of(fit(figure), [*colours, (255, 255, 255)])) >= 7.5


def test_a_small_legend_of_a_large_figure_is_found():
    figure = np.full((3000, 4000, 3), 255, np.uint8)
    colours = figures.PALETTES["equal-lightness"]
    figure[1500:, :3000] = colours[0]
    for index, colour in enumerate(colours[1:]):
        figure[100 + 50 * index :][:20, 3700:3740] = colour
    assert least_gap(grays_of(fit(figure), colours)) >= 10


@pytest.mark.parametrize("palette", figures.PALETTES)
@pytest.mark.parametrize(("kind", "ground"), [("lines", "white"), ("lines", "dark"), ("regions", "white")])
def test_anti_aliased_edges_have_no_rims(kind, ground, palette, request):
    if kind == "regions" and palette in ("dark2", "okabe-ito"):
        why = "two of its fills blend to the hue of a third, which is far darker"
        request.applymarker(pytest.mark.xfail(reason=why, raises=AssertionError, strict=True))
    figure = figures.draw(kind, palette, ground)
    gray_map, colours = fit(figure), figures.PALETTES[palette].astype(float)
    edges = [(colour, figure[0, 0], 2) for colour in colours]
    if kind == "regions":  # a blend of two fills can be a third's colour, which has a gray of its own
        edges += [(*pair, 7) for pair in itertools.combinations(colours, 2)]
    for one, other, slack in edges:
        blend = lightness(gray_map.apply(np.linspace(one, other, 33)[None] / 255)[0] * 255)
        low, high = sorted(blend[[0, -1]])
        # Where a blend passes near gray, it cannot leave its own lightness, because grays stay.
        mixed = np.linspace(one, other, 33)
        own = lightness(decolorize(mixed[None] / 255, "luminance")[0] * 255)[np.ptp(mixed, axis=1) < 30]
        assert min(low - slack, own.min(initial=100) - 2) <= blend.min()
        assert blend.max() <= max(high + slack, own.max(initial=0) + 2)


@pytest.mark.parametrize("panel", [(229, 245, 253), (255, 244, 230)])
def test_a_pale_panel_stays_visible_on_white(panel):
    figure = np.full((300, 500, 3), 255, np.uint8)
    figure[60:240, 80:420] = panel
    for index, colour in enumerate(figures.PALETTES["tableau"]):
        figure[130:170, 100 + 60 * index :][:, :40] = colour
    ours, plain = (least_gap(grays_of(fit(figure, m), [panel, figure[0, 0]])) for m in ("auto", "luminance"))
    assert ours >= 0.8 * plain


def test_a_chart_beside_a_photograph_separates():
    colours = figures.PALETTES["equal-lightness"]
    chart = figures.draw("bars", "equal-lightness")
    slide = np.hstack([chart, as_dtype(scenery(*chart.shape[:2], grain=0.04), "u1")])
    assert least_gap(grays_of(fit(slide), colours)) >= 10


def test_one_map_separates_the_colours_of_several_figures():
    colours = figures.PALETTES["equal-lightness"]
    gray_map = fit(fills(colour, (255, 255, 255)) for colour in colours)
    assert least_gap(grays_of(gray_map, colours)) >= 12


@cache
def logos():
    colours = figures.PALETTES["signal"]
    logo = np.pad(
        np.dstack([fills(*colours, side=200), np.full((200, 600), 255, np.uint8)]), [(70,), (70,), (0,)]
    )
    resized = np.asarray(
        Image.fromarray(logo).rotate(10, Image.Resampling.BICUBIC).resize((300, 140), Image.LANCZOS)
    )
    return colours, logo, resized


def test_the_fringe_of_a_resized_logo_is_no_palette():
    colours, _, resized = logos()
    assert sorted(Steering([resized]).palette) == sorted(map(tuple, colours.tolist()))
    assert least_gap(grays_of(fit(resized), colours)) >= 20


def test_a_resized_logo_keeps_its_grays():
    colours, logo, resized = logos()
    assert np.abs(grays_of(fit(resized), colours) - grays_of(fit(logo), colours)).max() <= 4

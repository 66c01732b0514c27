"""`patterns` in PDF and SVG, as poppler, MuPDF and librsvg show them."""

import io
import itertools
import re

import numpy as np
import pikepdf
import pytest
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from decolor_files.documents.recipe import Recipe
from documents import svg_helper
from support import pdfs

COLOURS = ["#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd", "#8c564b", "#e377c2", "#bcbd22"]
WIDTH, HEIGHT = 600, 400  # points, which are the figures' own units
VIEWERS = pytest.mark.parametrize("viewer", [*pdfs.VIEWERS, "librsvg"])


def figure(draw, kind):
    drawing = Figure(figsize=(WIDTH / 72, HEIGHT / 72))
    axes = drawing.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(HEIGHT, 0))
    axes.axis("off")
    draw(axes)
    drawing.savefig(saved := io.BytesIO(), format=kind)
    return (
        re.sub(rb'(width|height)="(\d+)pt"', rb'\1="\2"', saved.getvalue())
        if kind == "svg"
        else saved.getvalue()
    )


def shown(draw, viewer, **parameters):
    """The gray of a figure, at a pixel a point."""
    if viewer == "librsvg":
        data, notes = svg_helper.convert(figure(draw, "svg"), Recipe("patterns", parameters))
        assert b"<image" not in data
    else:
        data, notes = pdfs.convert(figure(draw, "pdf"), "patterns", parameters=parameters)
    page = svg_helper.viewed(data) if viewer == "librsvg" else pdfs.viewed(data, viewer)
    assert (notes, np.ptp(page, axis=2).max()) == ([], 0)
    return page[..., 0]


def bars(axes):
    for index, colour in enumerate(COLOURS):
        axes.bar(30 + 68 * index, 200, 60, 150, align="edge", color=colour)
        axes.bar(30 + 68 * index, 60, 60, 40, align="edge", color=colour)


def spectrum(patch):
    """It does not depend on where the pattern starts."""
    window = np.outer(*map(np.hanning, patch.shape))
    power = np.abs(np.fft.fft2((patch - patch.mean()) * window))
    return power / np.linalg.norm(power)


@pytest.mark.slow
@VIEWERS
def test_eight_series_have_their_own_patterns_in_the_legend_too(viewer):
    page = shown(bars, viewer, pitch=12)
    swatches, areas = (
        [page[top : top + 48, 36 + 68 * index : 84 + 68 * index] for index in range(8)] for top in (46, 200)
    )
    assert all(np.percentile(area, 75) > 170 and (area < 128).mean() > 0.02 for area in areas)
    for index, swatch in enumerate(swatches):
        assert page[250, 28 + 68 * index : 32 + 68 * index].min() < 190  # the outline
        assert np.argmax([(spectrum(swatch) * spectrum(area)).sum() for area in areas]) == index
    assert max((spectrum(a) * spectrum(b)).sum() for a, b in itertools.combinations(areas, 2)) < 0.9


@pytest.mark.slow
@VIEWERS
@pytest.mark.parametrize("ink", ["black", "white"])
def test_a_label_is_dark_and_the_pattern_keeps_clear_of_it(viewer, ink):
    def labelled(axes):
        bars(axes)
        axes.text(60, 250, "I   I", color=ink, size=14, weight="bold", ha="center", va="center")

    page = shown(labelled, viewer, pitch=12)
    is_stem = page[246:252, 44:76].max(axis=0) < 100
    assert np.count_nonzero(np.diff(is_stem)) == 4
    beside = 44 + np.flatnonzero(is_stem)[0] - 2
    assert page[246:252, beside].min() > 170


@pytest.mark.slow
@VIEWERS
def test_lines_get_dashes_but_dashed_ones_and_rules_are_left_alone(viewer):
    def lines(axes):
        for row, (colour, style) in enumerate(zip(COLOURS, ["-", "-", "-", (0, (10, 10))], strict=False)):
            y = 50 + 60 * row
            axes.plot([20, 400, 450], [y, y, y + 30], color=colour, linestyle=style, linewidth=3)
            axes.plot([500, 560], [y, y], color=colour, linestyle=style, linewidth=3)
        axes.plot([20, 400], [350, 350], color=COLOURS[4], linewidth=3)

    is_ink = shown(lines, viewer) < 200
    charted, legend = is_ink[50:231:60, 21:79], is_ink[50:231:60, 501:559]
    assert (charted != legend).mean() < 0.05
    assert len({row.tobytes() for row in charted}) == 4
    assert np.count_nonzero(np.diff(is_ink[230, 25:385])) == 12
    assert is_ink[350, 22:398].all()


@pytest.mark.slow
@VIEWERS
def test_the_cool_side_of_a_diverging_scale_is_hatched(viewer):
    def heat_map(axes):
        ramp = np.linspace(-1, 1, 120)[:, None]
        for left, right in (40, 400), (480, 496):
            axes.pcolormesh([left, right], np.linspace(40, 360, 121), ramp, cmap="RdBu_r")

    page = shown(heat_map, viewer, pitch=12)
    for columns in np.s_[60:380], np.s_[482:494]:
        assert np.ptp(page[130:140, columns], axis=1).min() > 60
        assert np.ptp(page[260:270, columns], axis=1).max() < 10
    assert (page[70:150, 60:380] > 128).any(axis=1).all()  # after a threshold too


@pytest.mark.slow
@pytest.mark.parametrize("viewer", ["poppler", "librsvg"])
def test_a_series_that_comes_near_a_colour_bar_keeps_its_own_pattern(viewer):
    def chart(axes):
        axes.bar([60, 140, 220], 200, 60, 100, color=COLOURS[:3])

    def beside_a_heat_map(axes):
        chart(axes)
        ramp = np.linspace(-1, 1, 160)[:, None]
        for left, right in (320, 440), (480, 496):
            axes.pcolormesh([left, right], np.linspace(40, 360, 161), ramp, cmap="RdBu_r")

    alone, page = (shown(draw, viewer, pitch=12) for draw in (chart, beside_a_heat_map))
    np.testing.assert_array_equal(page[110:290, 35:85], alone[110:290, 35:85])
    assert np.ptp(page[64:150, 330:430], axis=1).min() > 60  # the scale passes that blue at row 77


@pytest.mark.slow
@pytest.mark.parametrize("viewer", ["poppler", "librsvg"])
def test_labelled_horizontal_bars_get_patterns_however_long(viewer):
    def chart(axes):
        drawn = axes.barh([100, 150, 200], [560, 400, 300], 36, 20, color=COLOURS[:3])
        axes.bar_label(drawn, ["Control", "Low dose", "High dose"], label_type="center", color="white")

    page = shown(chart, viewer, pitch=12)
    assert all(np.ptp(page[y - 12 : y + 12, 40:80]) > 80 for y in (100, 150, 200))


def boxes(colours):
    return "".join(f"{pdfs.fill(c)}{12 + 24 * n} 24 24 40 re f " for n, c in enumerate(colours))


@pytest.mark.slow
def test_a_series_keeps_its_pattern_from_page_to_page():
    builder = pdfs.Builder()
    for colours in ["#3070c0", "#ff7f0e"], ["#3070c0", "#1f77b4", "#2ca02c"]:
        builder.page(boxes(colours))
    one, other = pdfs.render(pdfs.convert(builder.save(), "patterns")[0], scale=4)
    assert np.ptp(one[240:368, 60:132]) > 150
    np.testing.assert_array_equal(one[240:368, 60:132], other[240:368, 60:132])


@pytest.mark.slow
@pytest.mark.parametrize("viewer", pdfs.VIEWERS)
def test_a_pattern_has_one_pitch_and_direction_in_a_scaled_form_on_a_turned_page(viewer):
    builder, content = pdfs.Builder(), boxes(COLOURS[:2])
    builder.page(content)
    form = builder.form(content, "/Matrix [0 1 -1 0 120 0]")
    form.write(b"0.1 0 0 0.1 0 0 cm 5 0 0 5 0 0 cm " + content.encode())
    builder.page("2 0 0 2 -120 0 cm /X Do", XObject={"X": form}).Rotate = 90
    data = pdfs.convert(builder.save(), "patterns", parameters={"pitch": 8})[0]
    plain, turned = (pdfs.viewed(data, viewer, page)[59:93, 15:33, 0] for page in (0, 1))
    assert (spectrum(plain) * spectrum(turned)).sum() > 0.9


@pytest.mark.slow
def test_a_path_that_also_clips_and_an_inline_picture_survive():
    builder = pdfs.Builder()
    picture = "q 9 0 0 9 100 100 cm BI /W 5 /H 1 /BPC 8 /CS /G ID  Q ( \nEI Q "
    builder.page(picture + boxes(COLOURS[:2]) + "0 70 30 30 re W f 0 g 0 0 120 120 re f")
    data = pdfs.convert(builder.save(), "patterns")[0]
    page = pdfs.render(data, scale=4)[0][..., 0]
    assert (page[100, 60], page[100, 200]) == (0, 255)
    assert np.ptp(page[240:368, 60:132]) > 150
    with pikepdf.open(io.BytesIO(data)) as pdf:
        assert [tile.PatternType for tile in pdf.pages[0].Resources.Pattern.values()] == [1, 1]


@pytest.mark.slow
def test_a_legend_gets_no_patterns_if_its_map_is_a_picture():
    def picture_and_legend(axes):
        axes.imshow([[to_rgb(colour) for colour in COLOURS[:3]]], extent=(30, 400, 350, 50), aspect="auto")
        axes.bar([480] * 3, 30, 40, [50, 100, 150], color=COLOURS[:3])

    assert np.ptp(shown(picture_and_legend, "poppler")[55:75, 465:495]) == 0


@pytest.mark.slow
def test_letters_in_the_colour_of_a_series_get_no_pattern():
    def titled(axes):
        bars(axes)
        axes.text(30, 20, "Blue title", color=COLOURS[0], size=14, weight="bold")

    assert (
        b"decolor-"
        not in re.search(
            rb'<g id="text_1">.*?</g>',
            svg_helper.convert(figure(titled, "svg"), Recipe("patterns"))[0],
            re.DOTALL,
        )[0]
    )


@pytest.mark.slow
@pytest.mark.parametrize("priority", ["", " !important"])
def test_svg_shapes_of_every_kind_are_patterned_under_style_sheets_and_transforms(priority):
    body = (
        f"<style>.a{{fill:#1f77b4{priority}}} #b{{fill:#ff7f0e{priority}}}</style>"
        "<g transform='translate(20 20) scale(2)'>"
        "<rect class='a' width='30' height='30'/><circle id='b' cx='55' cy='15' r='15'/>"
        "<path fill='#2ca02c' d='M0 55a15 15 0 1130 0a15 15 0 11-30 0z'/>"
        "<svg x='40' y='40' width='30' height='30' viewBox='0 0 3 3'>"
        "<polygon fill='#d62728' points='0,0 3,0 3,3 0,3'/></svg></g>"
    )
    source = svg_helper.svg(body).replace(svg_helper.BOX.encode(), b'width="240" height="240"')
    page = svg_helper.viewed(svg_helper.convert(source, Recipe("patterns", {"pitch": 8}))[0])[..., 0]
    for top, left in itertools.product((35, 115), repeat=2):
        patch = page[top : top + 30, left : left + 30]
        assert patch.min() < 100 < 170 < patch.max()

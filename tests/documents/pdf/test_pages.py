"""The map: each page's own, with one gray for what pages share."""

import colorsys
import itertools

import numpy as np
import pytest

from decolor_core import decolorize, fit
from decolor_core.color import gray_to_lightness
from decolor_files.documents.pdf.document import PdfDocument
from decolor_files.documents.recipe import Recipe
from decolor_files.problem import Problem
from support import pdfs
from support.pdf_sources import CAL_RGB, LAB, icc, picture
from support.pdfs import Builder, bar_levels, bars, chart, convert, fill, render

RED, GREEN, BLUE, PURPLE, OCHRE = "#e04040", "#208c20", "#3078e0", "#b050c0", "#987410"  # all near L* 52
BAND = fill("#c05a20") + "0 100 120 20 re f "


def least_gap(levels):
    lightness = gray_to_lightness(np.array(levels) / 255)
    return min(abs(a - b) for a, b in itertools.combinations(lightness, 2))


def hues(count, start):
    rgbs = (colorsys.hls_to_rgb(start + step / count, 0.42, 0.7) for step in range(count))
    return ["#" + bytes(round(255 * part) for part in rgb).hex() for rgb in rgbs]


def gray_pages(data, *method, **recipe):
    return render(convert(data, *method, **recipe)[0])


@pytest.fixture
def renders(monkeypatch):
    """The pages that are rendered for a fit."""
    seen, original = [], PdfDocument.render
    monkeypatch.setattr(
        PdfDocument, "render", lambda self, page, *side: seen.append(page) or original(self, page, *side)
    )
    return seen


def test_a_page_gets_the_grays_of_its_picture():
    data = chart([RED, GREEN, BLUE])
    expected = decolorize(render(data, 900 / pdfs.SIDE)[0])[450, [150, 450, 750]]
    assert bar_levels(gray_pages(data)[0], 3) == pytest.approx(expected, abs=1)


def test_each_page_has_the_whole_gray_scale():
    for page in gray_pages(chart(*(hues(3, number / 19) for number in range(6)))):
        assert least_gap(bar_levels(page, 3)) >= 10


@pytest.mark.parametrize("method", ["auto", "grundland"])
@pytest.mark.parametrize(
    "theme", ["drawn on each page", "a form", "copies of a picture", "copies of a gradient"]
)
def test_a_theme_has_one_gray(theme, method):
    b = Builder()
    form = b.form(BAND)
    for colours in ([RED, GREEN], [BLUE, PURPLE, OCHRE], ["#ffee00", "#00b0b0"]):
        logo = b.image(picture().tobytes(), 24, 24, "/ColorSpace /DeviceRGB")
        ramp = "<< /FunctionType 2 /Domain [0 1] /N 1 /C0 [1 0 0] /C1 [0 .6 0] >>"
        shading = b.object(
            f"<< /ShadingType 2 /ColorSpace /DeviceRGB /Coords [0 0 120 0] /Function {ramp} >>"
        )
        content = {
            "drawn on each page": BAND,
            "a form": "/X Do",
            "copies of a picture": "120 0 0 20 0 100 cm /I Do",
            "copies of a gradient": "0 100 120 20 re W n /S sh",
        }[theme]
        b.page(bars(colours) + content, XObject={"X": form, "I": logo}, Shading={"S": shading})
    first, *others = (page[:20] for page in gray_pages(b.save(), method))
    assert first.min() < 200
    assert all(np.array_equal(first, other) for other in others)


def test_series_keep_clear_of_the_theme():
    theme = OCHRE
    for page in gray_pages(chart([RED, theme, GREEN], [BLUE, theme, PURPLE])):
        assert least_gap(bar_levels(page, 3)) >= 10


def test_colours_that_meet_late_stay_apart():
    pages = gray_pages(chart([RED], [GREEN], [RED, GREEN], [RED], [GREEN]))
    red, green = bar_levels(pages[2], 2)
    assert least_gap([red, green]) >= 10
    assert [bar_levels(pages[number], 1)[0] for number in (0, 1, 3, 4)] == [red, green, red, green]


def test_a_series_keeps_its_gray_through_a_long_document():
    colours, chance = [RED, GREEN, BLUE, PURPLE, OCHRE, "#00898f", "#d84080"], np.random.default_rng(0)
    charts = [chance.choice(colours, count, replace=False).tolist() for count in [2, 3, 4] * 8]
    grays = {}
    for series, page in zip(charts, gray_pages(chart(*charts)), strict=True):
        levels = bar_levels(page, len(series))
        assert levels == [grays.setdefault(*pair) for pair in zip(series, levels, strict=True)]
        assert least_gap(levels) >= 6


def test_a_series_keeps_its_gray_beside_a_picture_and_among_new_colours():
    b = Builder()
    image = b.image(picture().tobytes(), 24, 24, "/ColorSpace /DeviceRGB")
    b.page(bars(["#ff7f0e", BLUE, GREEN]))
    b.page(bars(["#ff7f0e", "#ffe000", RED]) + "120 0 0 25 0 95 cm /I Do", XObject={"I": image})
    b.page(bars(["#ff7f0e", PURPLE, "#60d0f0"]))
    levels = [bar_levels(page, 3) for page in gray_pages(b.save())]
    assert len({orange for orange, *_ in levels}) == 1
    assert min(map(least_gap, levels)) >= 6


@pytest.mark.parametrize("ink", ["black", "white"])
def test_text_keeps_its_contrast_on_a_fill_that_an_earlier_page_has_without_text(ink):
    colours = ["#e04040", "#d04898", "#6868f0", "#208c20"]  # both inks have a contrast of over 3 on each
    b = Builder()
    b.page(bars(colours))
    b.page(
        bars(colours)
        + fill(ink)
        + "".join(f"BT /F 3 Tf {4 + 30 * n} 80 Td (a label) Tj ET " for n in range(4))
    )
    plain, labelled = (bar_levels(page, 4) for page in gray_pages(b.save()))
    assert plain == labelled
    assert min(pdfs.contrast(level, 255 * (ink == "white")) for level in labelled) >= 3


def test_coloured_text_keeps_its_contrast_with_the_paper():
    b = Builder()
    b.page(bars(["#262686", "#3333b3", "green"]) + fill("red") + "BT /F 25 Tf 10 0 Td (Hill) Tj ET")
    assert pdfs.contrast(gray_pages(b.save())[0][102:, :, 0].min(), 255) >= 3


def test_a_crowded_page_does_not_set_the_grays_of_a_theme():
    plain = [["#3333b3"]] * 5
    alone = bar_levels(gray_pages(chart(*plain))[0], 1)
    crowd = ["#3333b3", RED, GREEN, BLUE, PURPLE, OCHRE]
    assert bar_levels(gray_pages(chart(*plain, crowd, crowd))[0], 1) == alone


def test_an_earlier_map_gives_its_grays():
    earlier = fit(render(chart([RED, GREEN, BLUE, OCHRE]))[0])
    expected = earlier.apply(render(chart([GREEN, RED]))[0])[60, [30, 90]]
    levels = bar_levels(gray_pages(chart([GREEN, RED, PURPLE]), like=earlier)[0], 3)
    assert levels[:2] == pytest.approx(expected, abs=1)
    assert least_gap(levels) >= 6


@pytest.mark.slow
def test_a_shared_colour_bar_stays_the_legend_of_each_map():
    b = Builder()
    scale = np.linspace((230, 60, 60), (30, 140, 200), 120).astype(np.uint8)
    legend = b.image(scale.tobytes(), 120, 1, "/ColorSpace /DeviceRGB")
    for number, others in enumerate(([GREEN, PURPLE], [OCHRE, "#00ff80"])):
        cells = b.image(np.roll(scale, 30 * number + 30, axis=0).tobytes(), 120, 1, "/ColorSpace /DeviceRGB")
        content = bars(others) + "q 120 0 0 10 0 110 cm /L Do Q 120 0 0 10 0 0 cm /C Do"
        b.page(content, XObject={"L": legend, "C": cells})
    for number, page in enumerate(gray_pages(b.save())):
        assert page[115, :, 0] == pytest.approx(np.roll(page[5, :, 0], 30 * number + 30).astype(int), abs=8)


@pytest.mark.slow
def test_shared_is_one_fit_for_all_pages():
    data = chart([RED, GREEN], [BLUE, PURPLE])
    gray_map = fit(render(data, 900 / pdfs.SIDE))
    for colour, gray in zip(render(data), gray_pages(data, shared=True), strict=True):
        assert bar_levels(gray, 2) == pytest.approx(gray_map.apply(colour)[60, [30, 90]], abs=1)


def test_pages_with_only_coloured_text_are_not_rendered(renders):
    b = Builder()
    for content in (bars([RED, GREEN]), bars(["black"]), f"{fill(BLUE)}BT /F 9 Tf 9 9 Td (A link) Tj ET"):
        b.page(content)
    convert(b.save())
    assert renders == [0]


def test_a_fixed_method_or_a_given_map_renders_nothing(renders):
    gray_map = fit(picture(), "luma", standard="709")
    assert bar_levels(gray_pages(chart(["red"]), "luma")[0], 1) == [76]
    assert bar_levels(gray_pages(chart(["red"]), gray_map=gray_map)[0], 1) == [54]
    assert renders == []


def test_the_users_pins_hold_on_every_page():
    pages = gray_pages(
        chart([RED, GREEN], [RED, GREEN, BLUE], [BLUE, PURPLE]), parameters={"pins": f"{BLUE}=30"}
    )
    levels = np.array([bar_levels(pages[1], 3)[2], bar_levels(pages[2], 2)[0]])
    assert gray_to_lightness(levels / 255) == pytest.approx(30, abs=1.5)


def test_translucent_series_stay_apart():
    b = Builder()
    b.page("/A gs " + bars(["#ff2020", "#30a050"]), ExtGState={"A": b.object("<< /ca .4 >>")})
    assert least_gap(bar_levels(gray_pages(b.save())[0], 2)) >= 6


@pytest.mark.parametrize(("paper", "ink"), [("white", "yellow"), ("#202020", "#0000b0")])
def test_a_coloured_word_beside_a_picture_stays_legible(paper, ink):
    b = Builder()
    content = (
        f"{fill(paper)}0 0 120 120 re f {fill(ink)}BT /F 4 Tf 9 9 Td (Ill) Tj ET 120 0 0 50 0 70 cm /I Do"
    )
    b.page(content, XObject={"I": b.image(picture().tobytes(), 24, 24, "/ColorSpace /DeviceRGB")})
    word = render(convert(b.save())[0], 8)[0][800:, :200]
    assert least_gap([word.min(), word.max()]) >= 15


@pytest.mark.parametrize("method", ["auto", "grundland", "cog", "necg"])
def test_black_white_and_grays_stay(method):
    page = gray_pages(chart(["black", "white", "#777777", RED, GREEN]), method)[0]
    assert bar_levels(page, 5)[:3] == [0, 255, 0x77]


@pytest.mark.parametrize(
    ("space", "full", "half"),
    [
        ("/DeviceCMYK", "0 0 0 1", "0 0 0 .5"),
        ("[/Separation /Black /DeviceRGB << /C0 [1 1 1] /C1 [.14 .12 .13] {} >>]", "1", ".5"),
        ("[/Separation /All /DeviceCMYK << /C0 [0 0 0 0] /C1 [1 1 1 1] {} >>]", "1", ".5"),
        ("[/Separation /Schwarz /DeviceCMYK << /C0 [0 0 0 0] /C1 [0 0 0 1] {} >>]", "1", ".5"),
    ],
)
def test_black_ink_keeps_its_amount(space, full, half):
    b = Builder()
    space = b.object(f"[{space.format('/FunctionType 2 /Domain [0 1] /N 1')}]")[0]
    samples = b"".join(bytes(round(255 * float(word)) for word in ink.split()) for ink in (full, half))
    content = f"/C cs {full} scn 0 0 60 90 re f {half} scn 60 0 60 90 re f 120 0 0 30 0 90 cm /I Do"
    b.page(content, ColorSpace={"C": space}, XObject={"I": b.image(samples, 2, 1, ColorSpace=space)})
    page = gray_pages(b.save())[0]
    assert page[[60, 60, 9, 9], [2, 117, 2, 117], 0] == pytest.approx([0, 128, 0, 128], abs=2)


@pytest.mark.parametrize(
    ("space", "black", "white"),
    [
        (LAB, "0 0 0", "100 0 0"),
        (CAL_RGB, "0 0 0", "1 1 1"),
        ("[/CalRGB << /WhitePoint [.9642 1 .8249] >>]", "0 0 0", "1 1 1"),
        (("a98", 3), "0 0 0", "1 1 1"),
        (("default_cmyk", 4), "0 0 0 1", "0 0 0 0"),
        ("[/DeviceCMYK]", "1 1 1 1", "0 0 0 0"),
        ("[/DeviceCMYK]", ".4 0 0 1", "0 0 0 0"),
    ],
)
def test_black_and_white_of_every_space_stay(space, black, white):
    b = Builder()
    space = b.object(space) if isinstance(space, str) else icc(b, *space)
    b.page(f"/C cs {black} scn 0 0 60 120 re f {white} scn 60 0 60 120 re f", ColorSpace={"C": space})
    assert bar_levels(gray_pages(b.save())[0], 2) == [0, 255]


def test_no_ink_stays_invisible():
    b = Builder()
    space = b.object(
        "[/Separation /None /DeviceRGB << /FunctionType 2 /Domain [0 1] /N 1 /C0 [1 1 1] /C1 [1 0 0] >>]"
    )
    b.page("0 0 120 120 re f /C cs 1 scn 0 0 120 120 re f", ColorSpace={"C": space})
    gray, _ = convert(b.save())
    assert pdfs.colour_spaces(gray) == {"/Separation"}
    assert np.array_equal(render(gray)[0], render(b.save())[0])


def test_a_local_method_is_refused_with_the_reason():
    with pytest.raises(Problem, match=r"poisson is a local method.*one gray for each colour.*auto"):
        Recipe("poisson")


@pytest.mark.parametrize("opacity", [0.3, 0.5])
def test_the_overlap_of_translucent_series_differs_from_both(opacity):
    b = Builder()
    content = f"/A gs {fill('#1f77b4')}10 10 60 60 re f {fill('#ff7f0e')}50 10 60 60 re f"
    b.page(content, ExtGState={"A": b.object(f"<< /ca {opacity} >>")})
    page = gray_pages(b.save())[0]
    assert least_gap(page[len(page) * 2 // 3, np.array([1, 2, 3]) * page.shape[1] // 4, 0]) >= 6

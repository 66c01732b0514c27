"""Dragging on the preview, and the row of a graphic's colours."""

import numpy as np
import pytest

from bridge.helpers import as_pixels, open_model, shown, wait_to_show
from decolor_bridge import wording
from decolor_bridge.dialog.steering import with_pin
from decolor_bridge.stored.presets import BUILT_IN
from decolor_core import decolorize
from decolor_core.color import gray_to_lightness
from decolor_core.controls import pins
from gimp.pictures import chart, photograph, rainbow_figure
from support.editors import wait_for

GREEN = "#2ca02c"


def drag(model, x, y, across, down):
    model.press(x, y)
    model.drag(x + across / 2, y + down / 2)
    model.drag(x + across, y + down)
    said = model.hint
    model.release()
    return said


def lightness(gray):
    return gray_to_lightness(gray / 255).mean()


@pytest.mark.slow
@pytest.mark.parametrize(("across", "down", "sign"), [(0, 60, -1), (5, -60, 1), (-60, 0, -1)])
def test_a_drag_on_a_photograph_moves_that_hue_only(engine, across, down, sign):
    source = photograph()
    before = decolorize(source, strength=0)
    with open_model(engine, source, values={"strength": 0}) as model:
        wait_to_show(model, before)
        assert model.palette == []
        assert f"Blues {20 * sign:+}" in drag(model, 200, 70, across, down)
        after = decolorize(source, **model.settings.parameters())
        wait_to_show(model, after)
    assert 12 < sign * (lightness(after[:150]) - lightness(before[:150])) < 25
    assert lightness(after[150:]) == pytest.approx(lightness(before[150:]), abs=0.5)


def test_a_drag_finds_its_colour_in_a_zoomed_view(engine):
    source = photograph()
    with open_model(engine, source) as model:
        model.wheel(200, 299, 1)
        wait_to_show(model, decolorize(source)[150:, 100:300].repeat(2, axis=0).repeat(2, axis=1))
        assert "Greens +20" in drag(model, 200, 20, 0, -60)  # where the sky was


def test_a_chart_shows_its_grays_and_a_drag_pins_one(engine):
    source = chart()
    gray = decolorize(source)
    with open_model(engine, source) as model:
        wait_to_show(model, gray)
        swatches = {swatch.colour: swatch for swatch in model.palette}
        assert set(swatches) == {"#d62728", "#1f77b4", GREEN}
        assert abs(int(swatches[GREEN].gray[1:3], 16) - int(gray[100, 300])) <= 1
        drag(model, 300, 100, 1, 1)
        assert drag(model, 10, 10, 0, 60) == wording.GRAYS_STAY
        assert model.settings.values == {}

        drag(model, 300, 100, 0, 30)
        wanted = round(swatches[GREEN].lightness - 10)
        assert [(s.colour, s.lightness) for s in model.palette if s.pinned] == [(GREEN, wanted)]
        wait_to_show(model, decolorize(source, pins=f"{GREEN}={wanted}"))
        model.pin(GREEN, None)
        wait_to_show(model, gray)


def test_remembered_pins_stay_only_for_colours_that_the_picture_has(engine):
    remembered = f"{GREEN}=30,#ff7f0e=70"
    for source, kept in ((photograph(), ""), (chart(), f"{GREEN}=30")):
        with open_model(engine, source, values={"pins": remembered}) as model:
            assert model.settings.parameters()["pins"] == kept


def test_a_result_keeps_all_its_pins_in_sight(engine):
    with open_model(engine, photograph(), values={"pins": f"{GREEN}=30"}, from_result=True) as model:
        assert [(swatch.colour, swatch.pinned) for swatch in model.palette] == [(GREEN, True)]
        model.set_method("luma")
        assert model.palette == []


@pytest.mark.slow
def test_a_drag_on_the_colour_side_shows_the_gray_until_it_ends(engine):
    source = photograph()
    with open_model(engine, source) as model:
        wait_to_show(model, decolorize(source))
        model.set_view(compare="original")
        model.press(50, 70)
        model.drag(50, 130)
        wait_to_show(model, decolorize(source, **model.settings.parameters()))
        assert model.captions[0] == ""
        model.release()
        wait_for(lambda: (shown(model.frame)[:, :190] == source[:, :190]).all(), "the split to return")


@pytest.mark.slow
def test_unfolding_is_offered_for_a_rainbow_or_while_it_is_off(engine):
    def is_offered():
        return next(control.visible for control in model.controls() if control.parameter.name == "unfold")

    with open_model(engine, rainbow_figure()) as model:
        wait_to_show(model, decolorize(rainbow_figure()))
        assert is_offered()
        model.show(as_pixels(chart()))
        wait_to_show(model, decolorize(chart()))
        assert not is_offered()
        model.set_value("unfold", False)
        assert is_offered()


def test_a_pin_stops_where_it_can_no_longer_hold():
    pale, near_green = (250, 225, 225), (44, 165, 44)
    assert pins.parse(with_pin("", pale, 0)) == {pale: pins.reach(pale)[0]}
    assert 30 < pins.parse(with_pin(f"{GREEN}=30", near_green, 140))[near_green] < 60


def test_the_filters_darken_a_sky_in_their_order():
    sky = np.full((8, 8, 3), (90, 140, 220), np.uint8)
    filters = [
        decolorize(sky, **BUILT_IN[f"{name} filter"].parameters)[0, 0] for name in ("Yellow", "Orange", "Red")
    ]
    assert decolorize(sky, "luminance")[0, 0] > filters[0] > filters[1] > filters[2]

"""Typing, dragging and undoing in the dialog, and its warnings, in real GIMP."""

import json

import numpy as np
import pytest

from decolor_bridge.stored.presets import FILE_NAME
from decolor_core import decolorize
from gimp.pictures import (
    add,
    assert_gray,
    chart,
    open_picture,
    photograph,
    pixels,
    rainbow_figure,
    shows_warning,
)
from support.editors import wait_for

pytestmark = [pytest.mark.editor, pytest.mark.parametrize("screen", ["numpy hidden"], indirect=True)]

LEFT, RIGHT = np.s_[40, 10:190], np.s_[40, 210:]  # parts of one row, on either side of the split
GREEN = (44, 160, 44)


def find_swatch(user, colour, gray):
    return user.find(np.array([colour] * 9 + [(gray,) * 3] * 9, np.uint8), "a colour beside its gray")


def type_pin(user, source, *keys):
    x, y = find_swatch(user, GREEN, decolorize(source)[100, 300])
    user.click(x - 15, y + 45)
    user.press("ctrl+a", *keys)


def test_a_typed_pin_is_previewed_and_enter_does_not_convert(user):
    source = chart()
    pinned = decolorize(source, pins="#2ca02c=85")
    user.open_on(source)
    before = user.gimp.snapshot()
    type_pin(user, source, "8", "5")
    user.find(pinned[RIGHT], "the preview to follow the digits")
    user.press("Return", "ctrl+z")
    user.find(decolorize(source)[RIGHT], "Undo to take the pin back")
    user.press("ctrl+shift+z")
    user.find(pinned[RIGHT], "Redo")
    user.type_in_first_slider("0.5", confirm=False)
    user.press("Return")
    user.find(decolorize(source, pins="#2ca02c=85", strength=0.5)[RIGHT], "Enter to take the strength")
    user.close_dialog("Escape")
    assert user.gimp.snapshot() == before


def test_pins_and_zoom_do_not_follow_to_an_unrelated_picture(user):
    user.open_on(chart())
    type_pin(user, chart(), "8", "5", "Tab", "alt+1", "alt+n")
    user.close_dialog()
    assert user.settings_of("picture (gray)")["pins"] == "#2ca02c=85"
    small = photograph()[90:210, 100:300].copy()
    user.open_on(small)
    user.find(small[40, 5:60].repeat(3, axis=0), "the picture to fill the preview")
    user.close_dialog()
    assert user.settings_of("picture (gray)")["pins"] == ""


def test_grays_leave_the_row_to_the_colours(user):
    source = chart()
    source[280:] = np.arange(10, 250, 15).repeat(25)[:, None]
    user.open_on(source)
    gray = decolorize(source)
    for column in (50, 200, 300):
        find_swatch(user, source[100, column], gray[100, column])


def tick_below_the_sliders(user, source):
    user.open_on(source)
    user.find(decolorize(source)[RIGHT], "the preview")
    x, y = user.find(np.full((12, 3), (255, 0, 255), np.uint8), "the colour of the Magentas slider")
    user.click(x + 60, y + 36)


def test_unfolding_is_offered_for_a_rainbow(user):
    tick_below_the_sliders(user, rainbow_figure())
    user.find(decolorize(rainbow_figure(), unfold=False)[RIGHT], "the scale as it is")
    user.close_dialog("Escape")


def test_with_no_rainbow_the_next_check_box_adds_patterns(user):
    tick_below_the_sliders(user, chart())
    user.press("Tab", "ctrl+a", "1", "2", "Return")  # the pitch
    expected = decolorize(chart(), "patterns", pitch=12)
    user.find(expected[RIGHT], "the patterns")
    user.close_dialog()
    assert_gray(pixels(user.gimp.snapshot()["picture"]), chart(), expected)


def test_a_diagonal_drag_on_the_colour_side_shows_and_keeps_its_sign(user):
    source = photograph()
    user.open_on(source)
    x, y = user.find(source[LEFT], "the colour side")
    moves = [
        word for step in ((30, 29), (59, 60), (62, 60)) for word in ("mousemove", x + step[0], y + step[1])
    ]
    user.desktop.xdotool("mousemove", x, y, "mousedown", 1, *moves)
    try:
        wait_for(
            lambda: np.ptp(user.desktop.screenshot().getpixel((x + 5, y))) == 0, "gray under the pointer", 60
        )
    finally:
        user.desktop.xdotool("mouseup", 1)
    user.find(source[LEFT], "the colour to return")
    user.press("ctrl+z")
    user.find(decolorize(source)[RIGHT], "one Undo to take back the whole drag")
    user.press("ctrl+y", "alt+n")
    user.close_dialog()
    assert user.settings_of("picture (gray)")["blues"] == -20


def test_a_long_preset_name_moves_nothing_and_deleting_asks(user):
    source, path = photograph(), user.gimp.home.gimp_plugins.parent / FILE_NAME
    user.open_on(source)
    place = user.find(source[LEFT], "the preview")
    user.close_dialog("Escape")
    preset = {"method": "auto", "parameters": {"strength": 0}}
    path.write_text(json.dumps({"version": 1, "presets": {"W" * 200: preset}}))
    user.open_dialog()
    user.press("alt+e", "End")
    user.find(decolorize(source, strength=0)[RIGHT], "the preset")
    assert user.find(source[LEFT], "the preview") == place
    user.press("Tab", "Tab", "space")
    user.answer("Return")
    user.close_dialog("Escape")
    assert "WWW" in path.read_text()


def test_with_a_mask_active_a_warning_stands_out(user):
    open_picture(user.gimp, photograph())
    add(user.gimp, "top", chart())
    user.gimp.add_mask("top", bytes([255]) * 400 * 300)
    user.gimp.show("top")
    user.gimp.execute("item('top').set_edit_mask(False)")
    user.open_dialog()
    user.find(chart()[LEFT], "the preview")
    assert not shows_warning(user.look())
    user.close_dialog("Escape")
    user.gimp.execute("item('top').set_edit_mask(True)")
    user.open_dialog()
    user.find(chart()[LEFT], "the preview")
    assert shows_warning(user.look())
    user.close_dialog()
    assert "Whole picture (gray)" in user.gimp.snapshot()

"""The dialog in real GIMP on a virtual screen, worked by keyboard and mouse."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from decolor_bridge.stored.presets import BUILT_IN, FILE_NAME
from decolor_core import decolorize, fit
from decolor_core.color import gray_to_lightness
from gimp.documents import add_filter, mixed_document
from gimp.pictures import add, assert_gray, canvas, chart, colours, photograph, pixels, stored
from gimp.user import SCREEN, at_the_screen
from support.editors import wait_for

pytestmark = pytest.mark.editor

REMEMBERED = "GimpProcedureConfigRun-python-fu-decolor.last"
SOURCE = stored(colours(300, 400))
LEFT, RIGHT = np.s_[40, 10:190], np.s_[40, 210:]  # parts of one row, on either side of the split


def test_change_a_control_apply_undo_and_repeat(user):
    expected = decolorize(SOURCE, "grundland", enhancement=0.9)
    user.open_on(SOURCE)
    before = user.gimp.snapshot()
    user.find(SOURCE[LEFT], "the original beside the split")
    user.press("alt+u")  # Published
    user.type_in_first_slider("0.9")
    user.find(expected[RIGHT], "the preview to follow the slider")
    _, _, width, height = user.desktop.geometry(user.window)
    assert width <= SCREEN[0]
    assert height <= SCREEN[1] - 100, "room for a title bar and a task bar"
    assert user.gimp.snapshot() == before
    user.close_dialog()
    after = user.gimp.snapshot()
    assert_gray(pixels(after["picture"]), SOURCE, expected, levels=0)
    user.undo_to(before)

    user.press_in_image("ctrl+f")  # Repeat Last
    wait_for(lambda: user.gimp.snapshot() == after, "the same result again")
    user.wait_for_plug_in()
    user.undo_to(before)

    user.open_dialog()
    x, y = user.find(expected[RIGHT], "the remembered settings")
    user.drag(x - 10, y, -240, 0)
    user.find(expected[LEFT], "the split to follow the mouse")
    user.press("alt+r")  # GTK presses a button a moment after its key, so wait for the effect
    user.find(decolorize(SOURCE)[LEFT], "Reset to restore the defaults")
    user.close_dialog("Escape")
    assert user.gimp.snapshot() == before


def test_settings_that_the_first_release_remembered(user):
    folder = user.gimp.home.gimp_plugins.parent / "plug-in-settings"
    folder.mkdir(exist_ok=True)
    shutil.copy(Path(__file__).with_name("remembered-1.last"), folder / REMEMBERED)
    user.open_on(SOURCE)
    user.close_dialog()
    expected = decolorize(SOURCE, "grundland", enhancement=0.8)
    assert_gray(pixels(user.gimp.snapshot()["picture (gray)"]), SOURCE, expected, levels=0)


def test_the_whole_picture_comes_first_until_the_user_chooses(user):
    names = mixed_document(user.gimp, 0)
    user.gimp.show(*names)
    before, seen = user.gimp.snapshot(), stored(canvas(user.gimp))
    user.open_dialog()
    user.press("alt+1")
    user.find(decolorize(seen)[5, 52:], "the composite's gray")
    user.close_dialog()
    assert_gray(stored(canvas(user.gimp)), seen, decolorize(seen))
    first = user.gimp.snapshot()
    user.gimp.execute("image.set_selected_layers([item('ground')])")
    user.open_dialog()
    user.type_in_first_slider("0")
    user.close_dialog()
    assert list(user.gimp.snapshot()) == list(first), "the earlier gray is made again"
    assert_gray(stored(canvas(user.gimp)), seen, decolorize(seen, strength=0), levels=0)
    user.undo_to(first)
    user.undo_to(before)

    user.gimp.execute("image.set_selected_layers(image.get_layers())")
    user.open_dialog()
    user.press("alt+s", "alt+n")  # Selected layers, to new ones
    user.type_in_first_slider("0.4", confirm=False)
    user.close_dialog()
    assert [name for name in user.gimp.snapshot() if name not in before] == [f"{n} (gray)" for n in names]
    assert user.settings_of("loose (gray)")["strength"] == 0.4
    user.undo_to(before)
    assert user.gimp.execute("result = item('loose').get_parasite_list()") == []

    user.open_dialog()
    user.close_dialog()
    assert "loose (gray)" in user.gimp.snapshot()


def test_the_preview_shows_the_layers_together_with_their_filters(user):
    user.gimp.new_image(400, 300)
    add(user.gimp, "left", SOURCE[:, :300].copy())
    add(user.gimp, "right", SOURCE[:, 300:].copy(), offset=(300, 0))
    add_filter(user.gimp, "right", "gegl:invert-gamma")
    seen = stored(canvas(user.gimp))
    add(user.gimp, "cover", SOURCE[::-1].copy())
    user.gimp.show("left", "right")
    user.open_dialog()
    user.press("alt+s")
    user.find(decolorize(seen)[RIGHT], "both layers in one gray")
    user.gimp.execute("item('left').invert(False)")  # work behind the open dialog is kept
    user.close_dialog()
    seen[:, :300, :3] = 255 - seen[:, :300, :3]
    assert_gray(pixels(user.gimp.snapshot()["left"]), seen[:, :300, :3], decolorize(seen)[:, :300])


def test_steer_by_dragging_then_change_your_mind(user):
    source = photograph()
    user.open_on(source)
    x, y = user.find(decolorize(source)[RIGHT], "the preview")
    user.drag(x + 50, y, 0, 60)  # down, on the sky
    user.press("alt+n")
    user.close_dialog()
    chosen, steered = user.settings_of("picture (gray)"), user.gimp.snapshot()
    assert (chosen["blues"], chosen["cyans"] < 0, chosen["greens"], chosen["pins"]) == (-20, True, 0, "")
    assert_gray(pixels(steered["picture (gray)"]), source, decolorize(source, **chosen))

    for remembered in user.gimp.home.gimp_plugins.parent.glob("plug-in-settings/*decolor*"):
        remembered.unlink()
    user.open_dialog()
    user.find(decolorize(source, **chosen)[RIGHT], "the result's own settings, on its source")
    x, y = user.find(np.full((12, 3), (0, 0, 255), np.uint8), "the colour of the Blues slider")
    user.click(x + 200, y + 6, times=2)
    chosen["blues"] = 0
    user.find(decolorize(source, **chosen)[RIGHT], "a double-click to reset Blues")
    user.close_dialog()
    after = user.gimp.snapshot()
    assert list(after) == list(steered)
    assert_gray(pixels(after["picture (gray)"]), source, decolorize(source, **chosen))
    user.undo_to(steered)
    assert user.settings_of("picture (gray)")["blues"] == -20


def test_pin_a_colour_of_a_chart(user):
    source = chart()
    user.open_on(source)
    gray = decolorize(source)[100, 300]
    x, y = user.find(np.array([(44, 160, 44)] * 9 + [(gray,) * 3] * 9, np.uint8), "green beside its gray")
    user.click(x - 15, y + 45)
    user.press("ctrl+a", "8", "5", "Tab")
    user.find(decolorize(source, pins="#2ca02c=85")[RIGHT], "the preview to follow the pin")
    user.close_dialog()
    result = pixels(user.gimp.snapshot()["picture"])
    assert gray_to_lightness(result[100, 300, :1] / 255) == pytest.approx(85, abs=1.5)


def test_presets_zoom_and_help(user):
    source, stored_presets = photograph(), user.gimp.home.gimp_plugins.parent / FILE_NAME
    user.open_on(source)
    user.press("alt+e", "Down")
    yellow = BUILT_IN["Yellow filter"].parameters
    user.find(decolorize(source, **yellow)[RIGHT], "the first filter")
    user.type_in_first_slider("0.5")
    user.press("alt+e", "Tab", "space")
    user.desktop.xdotool("sleep", 1, "type", "<b>&_Sky")
    user.press("Return")
    wait_for(stored_presets.exists, "the preset to be saved")
    user.close_dialog("alt+c")

    mine = fit(source, **yellow | {"strength": 0.5}).apply(source)
    user.open_dialog()
    user.press("alt+e", "End")
    x, y = user.find(mine[RIGHT], "the saved preset")
    user.press("Tab", "Tab", "space")
    user.answer("alt+d")
    wait_for(lambda: "Sky" not in stored_presets.read_text(), "the preset to be deleted")

    user.click(x + 90, y + 110, button=4, times=2)  # the wheel, to 300%
    tripled = mine[150, 300:330].repeat(3)
    x, y = user.find(tripled, "the preview to zoom about the pointer")
    user.drag(x + 20, y, 30, 21, button=2)
    wait_for(lambda: user.find(tripled, "the panned preview") == (x + 30, y + 21), "the picture to pan")

    user.press("alt+h")
    opened = user.gimp.home.path / "opened"
    wait_for(lambda: opened.exists() and "Steer the gray" in opened.read_text(), "the manual to open")
    user.close_dialog("Escape")


def test_a_dense_screen_gets_every_pixel():
    source = photograph()[:299, :399]  # odd sizes are no whole number of logical pixels
    with at_the_screen(scale=2) as user:
        user.open_on(source)
        user.press("alt+1")
        user.find(decolorize(source)[RIGHT], "one pixel of the picture in each of the screen")

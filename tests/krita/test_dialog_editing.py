"""Typing, dragging and undoing in the dialog, and its warnings, in Krita's window."""

import json

import numpy as np
import pytest

from decolor_bridge.stored.presets import FILE_NAME
from decolor_core import decolorize
from gimp.pictures import chart, photograph, rainbow_figure, shows_warning

from .documents import read, state

pytestmark = [pytest.mark.editor, pytest.mark.parametrize("running", ["numpy hidden"], indirect=True)]

GREEN = "#2ca02c"


def value(dialog, name):
    return dialog.window.model.settings.parameters().get(name)


def type_in(window, field, *keys):
    window.click(field)
    window.desktop.xdotool("key", "--delay", 80, "ctrl+a", *keys)


def test_a_typed_pin_is_previewed_and_enter_does_not_convert(window):
    source, pinned = chart(), decolorize(chart(), pins=f"{GREEN}=85")
    document, dialog = window.open_on(source)
    before = state(document.rootNode())
    dialog.until_it_shows(decolorize(source))
    field = dialog.one("QSpinBox", GREEN)
    fitted = field.text()
    type_in(window, field, "8", "5")
    dialog.until_it_shows(pinned)
    window.desktop.xdotool("key", "Return", "ctrl+z")
    dialog.until_it_shows(decolorize(source))
    assert field.text() == fitted
    window.desktop.xdotool("key", "ctrl+shift+z")
    dialog.until_it_shows(pinned)
    type_in(window, dialog.one("QDoubleSpinBox", "strength"), "0", "period", "5", "Return")
    dialog.until_it_shows(decolorize(source, pins=f"{GREEN}=85", strength=0.5))
    window.cancel(dialog)
    assert state(document.rootNode()) == before


def test_pins_and_zoom_do_not_follow_to_an_unrelated_picture(window):
    _, dialog = window.open_on(chart())
    dialog.until_it_shows(decolorize(chart()))
    dialog.one("QSpinBox", GREEN).setValue(85)
    window.accept(dialog)
    _, dialog = window.open_on(photograph())
    assert (value(dialog, "pins"), dialog["fit"].isChecked()) == ("", True)
    window.cancel(dialog)
    assert value(window.open_on(chart())[1], "pins") == f"{GREEN}=85"


def test_grays_leave_the_row_to_the_colours(window):
    source = chart()
    source[280:] = np.arange(10, 250, 15).repeat(25)[:, None]
    _, dialog = window.open_on(source)
    cells = dialog.until(lambda: dialog.all("_Cell"), "the row")
    assert {cell.objectName() for cell in cells} == {"#d62728", "#1f77b4", GREEN}


def test_unfolding_is_offered_only_for_a_rainbow(window):
    for source, is_offered in ((chart(), False), (rainbow_figure(), True)):
        _, dialog = window.open_on(source)
        dialog.until_it_shows(decolorize(source))
        assert dialog["unfold"].isVisible() == is_offered
        if is_offered:
            dialog.one("QCheckBox", "unfold").click()
            dialog.until_it_shows(decolorize(source, unfold=False))
        window.cancel(dialog)


def test_a_check_box_adds_patterns(window):
    document, dialog = window.open_on(chart())
    assert not dialog["pitch"].isVisible()
    window.click(dialog.one("QCheckBox", "patterns"))
    dialog.until(dialog["pitch"].isVisible, "the pitch")
    dialog.one("QDoubleSpinBox", "pitch").setValue(12)
    expected = decolorize(chart(), "patterns", pitch=12).astype(int)
    dialog.until_it_shows(expected)
    window.accept(dialog)
    assert np.abs(read(document.topLevelNodes()[0], (0, 0, 400, 300))[..., 0] - expected).max() <= 1


def test_a_diagonal_drag_on_the_colour_side_shows_and_keeps_its_sign(window):
    source = photograph()
    _, dialog = window.open_on(source)
    dialog.until_it_shows(decolorize(source))
    dialog.choose(dialog["compare"], "original")

    def has_colour():
        return np.ptp(dialog.centre(400, 300)[40, 20]) > 0

    dialog.until(has_colour, "the split")
    preview, (height, width) = dialog.one("Preview"), dialog.preview().shape[:2]
    x, y = width // 2 - 150, height // 2 - 100
    moves = [("MouseMove", x + across, y + down) for across, down in ((30, 29), (59, 60), (62, 60))]
    dialog.send(preview, ("MouseButtonPress", x, y), *moves)
    dialog.until(lambda: not has_colour(), "gray under the pointer")
    dialog.send(preview, ("MouseButtonRelease", x + 62, y + 60))
    dialog.until(has_colour, "the colour to return")
    assert value(dialog, "blues") == -20
    window.desktop.xdotool("key", "ctrl+z")
    dialog.until(lambda: value(dialog, "blues") == 0, "one Undo to take back the whole drag")


def test_a_long_preset_name_moves_nothing_and_deleting_asks(window):
    path, name = window.remote.home.krita_resources / FILE_NAME, "W" * 200
    _, dialog = window.open_on(photograph())
    sizes = dialog.window.width(), dialog.preview().shape
    window.cancel(dialog)
    path.write_text(
        json.dumps({"version": 1, "presets": {name: {"method": "auto", "parameters": {"reds": 1}}}})
    )
    dialog = window.open_dialog()
    dialog.choose(dialog["presets"], name)
    assert (dialog.window.width(), dialog.preview().shape) == sizes
    window.click(dialog["delete_preset"])
    window.answer("QMessageBox")
    assert name in path.read_text()
    path.unlink()


def test_with_a_mask_active_a_warning_stands_out(window):
    document, node = window.photo()
    window.layer(document, name="Second")
    mask = document.createTransparencyMask("Fade")
    node.addChildNode(mask, None)
    window.show(document)
    window.select(document, "Photo")
    dialog = window.open_dialog()
    assert not shows_warning(dialog.grab(dialog.window))
    window.cancel(dialog)
    document.setActiveNode(mask)
    window.until_active(document, mask)
    dialog = window.open_dialog()
    assert shows_warning(dialog.grab(dialog.window))
    assert dialog["warning"].text().startswith("“Selected layers” cannot be chosen. “Fade” is a mask")
    assert (dialog["scope"].currentData(), "mask" in dialog["note"].text()) == ("whole", False)

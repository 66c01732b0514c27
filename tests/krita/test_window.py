"""The whole of Krita on a virtual screen: the menu entry, the undo history and failures."""

import re

import numpy as np
import pytest

from decolor_core import decolorize, fit
from support.editors import wait_for
from support.needs import CHECKOUT

from .documents import CANVAS, Studio, names, picture, read, state, with_alpha

pytestmark = pytest.mark.editor


without_numpy = pytest.mark.parametrize("running", ["numpy hidden"], indirect=True)


def test_the_entry_is_disabled_without_a_document(window):
    wait_for(lambda: not window.action("decolor_krita").isEnabled(), "the entry to be disabled")
    window.show(window.photo()[0])
    wait_for(window.action("decolor_krita").isEnabled, "the entry to be enabled")


def test_from_the_menu_to_gray_and_back(window):
    image = with_alpha(picture())
    document, node = window.photo(image)
    window.show(document)
    document.setModified(False)
    before, processes = state(document.rootNode()), set(window.remote.home.processes())

    window.click_menu("Filter", "Adjust", "Decolor...")
    dialog = window.dialog()
    dialog.set_method("grundland")
    dialog.one("QDoubleSpinBox", "enhancement").setValue(0.9)
    dialog.until(lambda: window.is_drafted(dialog), "the draft")
    assert state(document.rootNode()) == before
    window.click(dialog.button("OK"))
    window.until_done()

    (result,) = document.topLevelNodes()
    assert (
        np.abs(
            read(result)[..., :3] - decolorize(image, "grundland", enhancement=0.9)[..., None].astype(int)
        ).max()
        <= 1
    )
    assert document.modified()
    window.until_active(document, result)
    assert not [
        line
        for pid, line in window.remote.home.processes().items()
        if pid not in processes and "python" in line
    ]
    after = state(document.rootNode())

    window.press("ctrl+z")
    wait_for(lambda: state(document.rootNode()) == before, "undo")
    assert np.array_equal(read(document.topLevelNodes()[0]), image)
    wait_for(lambda: document.pixelData(*CANVAS) == node.pixelData(*CANVAS), "the canvas")
    window.until_active(document, node)
    window.press("ctrl+shift+z")
    wait_for(lambda: state(document.rootNode()) == after, "redo")

    dialog = window.open_dialog()
    assert dialog.window.model.method.name == "grundland"
    assert dialog.one("QDoubleSpinBox", "enhancement").value() == 0.9
    window.cancel(dialog)


def test_ok_applies_the_last_choice_and_not_an_earlier_draft(window):
    document, _ = window.photo()
    window.show(document)
    dialog = window.open_dialog()
    dialog.until(lambda: window.is_drafted(dialog), "the draft")
    dialog.set_method("value")
    dialog.button("OK").click()
    window.until_done()
    assert np.array_equal(read(document.topLevelNodes()[0])[..., 0], picture()[..., :3].max(axis=2))


def test_earlier_and_later_history_stays_intact(window):
    document, _ = window.photo()
    window.show(document)
    states = [state(document.rootNode())]
    for convert in (False, True, False, True, True):
        if convert:
            window.until_active(document, window.convert_layer(document, document.activeNode(), "poisson"))
        else:
            window.step(document, "krita_filter_invert")
            wait_for(lambda: state(document.rootNode()) != states[-1], "the inversion")
            document.waitForDone()
        states.append(state(document.rootNode()))
    for expected in states[-2::-1]:
        window.step(document, "edit_undo")
        assert state(document.rootNode()) == expected
    for expected in states[1:]:
        window.step(document, "edit_redo")
        assert state(document.rootNode()) == expected


def test_a_script_converts_many_layers_without_a_pause(window):
    document, _ = window.photo()
    window.layer(document, picture(seed=1), "Second")
    window.show(document)
    before = state(document.rootNode())
    source = "for node in document.topLevelNodes(): convert(document, convert(document, node))"
    window.remote.execute(
        source, document=document, convert=window.remote.module("decolor_krita").convert_layer
    )
    assert names(document.rootNode()) == ["Photo", "Second"]
    for _ in range(4):
        window.step(document, "edit_undo")
    assert state(document.rootNode()) == before


def cmyk(window):
    document, node = window.photo()
    document.setColorSpace("CMYKA", "U8", "Chemical proof")
    return document, node


def masked_and_selected(window):
    document, node = window.photo()
    node.addChildNode(document.createTransparencyMask("Fade"), None)
    document.setSelection(window.selection(np.full((30, 30), 128)))
    return document, node


def multiplying_group(window):
    document = window.document()
    group = window.group(document)
    window.layer(document, picture(), parent=group)
    group.setBlendingMode("multiply")
    return document, group


@pytest.mark.parametrize("new_layer", [False, True], ids=["replace", "new layer"])
@pytest.mark.parametrize("build", [Studio.photo, cmyk, masked_and_selected, multiplying_group])
def test_one_undo_takes_back_all_of_it(window, build, new_layer):
    document, node = build(window)
    window.show(document)
    before, history = state(document.rootNode()), window.history_position()
    window.convert_layer(document, node, new_layer=new_layer)
    assert state(document.rootNode()) != before
    window.step(document, "edit_undo")
    assert state(document.rootNode()) == before
    wait_for(lambda: window.history_position() == history, "the history to be where it was")


def test_work_done_from_the_halfway_state_is_undone_step_by_step(window):
    document, node = window.photo()
    window.show(document)
    window.convert_layer(document, node)
    window.undo_one_command(document)
    window.layer(document, name="First")
    window.layer(document, name="Second")
    window.step(document, "edit_undo")
    assert names(document.rootNode()) == ["Photo", "Photo", "First"]


@pytest.mark.parametrize("tool", ["KisToolTransform", "KritaTransform/KisToolMove"])
def test_undo_within_an_unfinished_stroke_leaves_it_open(window, tool):
    document, node = window.photo()
    window.show(document)
    window.until_active(document, window.convert_layer(document, node))
    gray, history = read(document.topLevelNodes()[0]), window.history_length()
    window.action(tool).trigger()
    for _ in range(2):
        window.drag_on_canvas(document)
    window.press("ctrl+z")
    # Transform takes one Escape to reset, and one to end.
    wait_for(lambda: window.press("Escape") or window.is_idle(document), "the stroke to be dropped")
    window.action("KritaShape/KisToolBrush").trigger()
    assert window.history_length() == history
    assert np.array_equal(read(document.topLevelNodes()[0]), gray)


def test_cancel_leaves_no_trace(window):
    document, _ = cmyk(window)
    window.show(document)
    document.setModified(False)

    def traces():
        remembered = [window.krita.readSetting("", key, "") for key in ("imageWidthDef", "colorModelDef")]
        remembered.append(window.krita.readSetting("decolor", "settings", ""))
        return (
            state(document.rootNode()),
            window.history_position(),
            len(window.krita.documents()),
            remembered,
        )

    before = traces()
    dialog = window.open_dialog()
    dialog.until(lambda: window.is_drafted(dialog), "the draft")
    window.cancel(dialog)
    assert traces() == before
    assert not document.modified()


def test_the_pixels_are_freed_with_the_dialog(window):
    window.show(window.photo()[0])
    window.trigger()
    # The test must hold no reference to the dialog itself.
    watch = """
dialog = QtWidgets.QApplication.activeModalWidget()
if dialog:
    import gc, weakref
    gc.disable()
    result = weakref.ref(dialog._work.args[0].conversion.pixels)
    dialog.accept()
del dialog
"""
    pixels = wait_for(lambda: window.remote.execute(watch), "the dialog")
    try:
        wait_for(lambda: window.remote.execute("result = pixels() is None", pixels=pixels), "the memory", 30)
    finally:
        window.remote.execute("gc.enable()")


def test_a_slow_read_can_be_cancelled(window):
    document, node = window.photo(picture(3000, 2000))
    node.setColorSpace("LABA", "U16", "Lab identity built-in")
    window.show(document)
    history = window.history_position()
    window.remote.execute("from decolor_krita.dialog import messages; messages.PATIENCE = 0")
    window.trigger()
    cancel = "result = QtWidgets.QApplication.activeModalWidget(); result and result.cancel()"
    assert wait_for(lambda: window.remote.execute(cancel), "the progress window")
    window.until_done()
    window.remote.execute("messages.PATIENCE = 60")
    assert (window.history_position(), len(window.krita.documents())) == (history, 1)


@without_numpy
def test_a_dead_worker_gives_a_message_and_no_change(window):
    document, _ = window.photo()
    window.show(document)
    before = state(document.rootNode())
    dialog = window.open_dialog()
    dialog.until(lambda: dialog.window.model.frame is not None, "the preview")
    (worker,) = (pid for pid, line in window.remote.home.processes().items() if "worker/main.py" in line)
    window.remote.module("os").kill(worker, 9)
    dialog.set_method("luma")  # the first choice may be converted already
    dialog.until(lambda: "install.py" in dialog["failure"].text(), "the message")
    assert not dialog.button("OK").isEnabled()
    dialog.window.accept()
    assert "install.py" in window.message()
    assert state(document.rootNode()) == before


def test_a_refusal_shows_the_name_as_plain_text(window):
    document, node = window.photo()
    node.setName("<h1>Sky</h1>")
    node.setLocked(True)
    window.show(document)
    window.trigger()
    assert "“<h1>Sky</h1>” is locked" in window.message()


def test_all_keyframes_are_converted_in_one_step(window):
    images = [picture(seed=seed) for seed in range(3)]
    document, _ = window.animation(dict(zip((0, 4, 8), images, strict=True)))
    window.show(document)
    document.setCurrentTime(9)
    wait_for(lambda: document.currentTime() == 9, "the frame")
    history, gray_map = window.history_position(), fit([images[2], np.vstack(images)], "grundland")
    dialog = window.open_dialog()
    assert "All 3 keyframes" in dialog["note"].text()
    dialog.set_method("grundland")
    dialog.until_it_shows(gray_map.apply(images[2]))
    window.accept(dialog)

    def frames():
        return [read(document.topLevelNodes()[0], CANVAS, "pixelDataAtTime", time) for time in (0, 4, 8)]

    assert np.array_equal(np.array(frames())[..., 0], list(map(gray_map.apply, images)))
    window.step(document, "edit_undo")
    assert np.array_equal(frames(), images)
    assert window.history_position() == history


def test_the_shortcut_can_be_assigned(window):
    document, _ = window.photo()
    window.show(document)
    window.press("ctrl+alt+shift+F9")
    window.cancel(window.dialog())


def test_the_manuals_scripter_example(window):
    document, _ = window.photo()
    window.show(document)
    example = re.findall(r"```python\n(.*?)```", (CHECKOUT / "docs/krita.md").read_text("utf-8"), re.DOTALL)[
        0
    ]
    window.remote.execute(example)
    assert names(document.rootNode()) == ["Photo", "Photo (gray)"]


def test_presets_are_kept_in_the_resource_folder_and_damage_is_named(window):
    path = window.remote.home.krita_resources / "decolor-presets.json"
    window.show(window.photo()[0])
    dialog = window.open_dialog()
    dialog.window.model.save_preset("Mine")
    window.cancel(dialog)
    assert "Mine" in path.read_text()
    path.write_text("{")
    dialog = window.open_dialog()
    path.unlink()
    assert any("damaged" in label.text() for label in dialog.all("QLabel"))

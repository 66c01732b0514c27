"""Coming back to a result in Krita's window: it keeps its grays, and nothing that the user made is lost."""

import numpy as np
import pytest

from decolor_bridge.layers import messages
from decolor_core import decolorize
from support.editors import wait_for

from .documents import assert_shows_gray_of, canvas, names, picture, read, state, with_alpha, write

pytestmark = [pytest.mark.editor, pytest.mark.parametrize("running", ["numpy hidden"], indirect=True)]


def converted(window, whole, method="luma", selection=None):
    document, node = window.photo()
    window.show(document)
    document.setSelection(None if selection is None else window.selection(selection))
    result = window.convert_layer(document, document.rootNode() if whole else node, method, new_layer=True)
    document.setSelection(None)
    return document, result


def make_live(window):
    document, node = window.photo()
    window.show(document)
    dialog = window.open_dialog()
    dialog["live"].setChecked(True)
    window.accept(dialog)
    return document, node


@pytest.mark.parametrize("whole", [False, True])
def test_a_crop_keeps_the_grays_until_a_fresh_fit_is_asked_for(window, whole):
    document, result = converted(window, whole, "grundland")
    name, area = result.name(), (0, 0, 30, 20)
    document.crop(60, 50, *area[2:])
    before = canvas(document, area)
    window.select(document, name)
    window.accept(window.open_dialog())
    assert np.array_equal(canvas(document, area), before)
    window.select(document, name)
    dialog = window.open_dialog()
    dialog.window.model.fit_again()
    window.accept(dialog)
    assert names(document.rootNode()) == ["Photo", name]
    assert np.array_equal(canvas(document, area)[..., 0], decolorize(picture()[50:70, 60:90], "grundland"))
    assert np.abs(canvas(document, area) - before.astype(int)).max() > 6


@pytest.mark.parametrize("whole", [False, True])
def test_it_asks_before_retouching_is_lost_even_from_a_layer_below(window, whole):
    document, result = converted(window, whole)
    write(result, np.full((3, 3, 4), 255, np.uint8), 5, 5)
    painted, before, name = read(result), state(document.rootNode()), result.name()
    for answer, count in (("Cancel", 2), (messages.KEEP_RETOUCHED, 3), (messages.REPLACE_RETOUCHED, 2)):
        window.select(document, "Photo")
        window.open_dialog().button("OK").click()
        assert f"“{name}” may have been painted on" in window.choose(answer)
        window.until_done()
        layers = document.topLevelNodes()
        assert len(layers) == count
        assert np.array_equal(read(layers[1]), painted) == (answer != messages.REPLACE_RETOUCHED)
        if answer != "Cancel":
            assert_shows_gray_of(document, picture(), "luma")
            window.step(document, "edit_undo")
        assert state(document.rootNode()) == before


@pytest.mark.parametrize(("whole", "selected"), [(False, "Photo (gray)"), (False, "Photo"), (True, "Photo")])
def test_a_second_selection_leaves_the_first_gray(window, whole, selected):
    document, _ = converted(window, whole, selection=np.full((20, 30), 255))
    document.setSelection(window.selection(np.full((20, 30), 255), 50, 40))
    window.select(document, selected)
    window.accept(window.open_dialog())
    expected = picture()
    for part in (np.s_[:20, :30], np.s_[40:60, 50:80]):
        expected[part][..., :3] = decolorize(picture()[part], "luma")[..., None]
    assert np.array_equal(canvas(document), expected)
    assert [node.type() for node in document.topLevelNodes()].count("paintlayer") == 2


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("change", ["crop", "flip"])
def test_a_remembered_selection_follows_the_picture(window, change, whole):
    feathered = np.clip(np.linspace(900, 0, 40), 0, 255) * np.ones((30, 1))
    document, result = converted(window, whole, selection=feathered)
    if change == "crop":
        document.crop(12, 9, 80, 60)
    else:
        window.step(document, "mirrorImageHorizontal")
    area = document.bounds().getRect()
    before = canvas(document, area).astype(int)
    assert not np.array_equal(before, picture())
    window.select(document, result.name())
    window.accept(window.open_dialog())
    assert np.abs(canvas(document, area) - before).max() <= 1


def test_one_of_joint_results_changes_them_all(window):
    document = window.document()
    window.layer(document, picture()[:, :50].copy(), "Left")
    window.layer(document, picture()[:, 50:].copy(), "Right", at=(50, 0))
    window.show(document)
    window.select(document, "Left", "Right")
    dialog = window.open_dialog()
    dialog.choose(dialog["scope"], "layers")
    dialog["new_layer"].setChecked(True)
    window.accept(dialog)
    window.select(document, "Left (gray)")
    dialog = window.open_dialog()
    dialog.set_method("value")
    dialog.until_it_shows(decolorize(picture(), "value"))
    window.accept(dialog)
    assert_shows_gray_of(document, picture(), "value")
    assert len(document.topLevelNodes()) == 4


@pytest.mark.parametrize("case", ["pixels under a layer", "live under a layer", "live hidden"])
def test_the_whole_pictures_gray_is_found_and_not_stacked(window, case):
    document, _ = make_live(window) if "live" in case else converted(window, whole=True)
    if "hidden" in case:
        document.topLevelNodes()[1].setVisible(False)
    else:
        window.layer(document, name="Notes")
    layers = names(document.rootNode())
    window.krita.writeSetting("decolor", "settings", "")
    window.select(document, "Photo")
    dialog = window.open_dialog()
    dialog.set_method("value")
    window.accept(dialog)
    assert names(document.rootNode()) == layers
    assert np.abs(canvas(document)[..., 0] - decolorize(picture(), "value").astype(int)).mean() < 1.5


@pytest.mark.parametrize("selected", ["Photo", "Live gray"])
def test_undo_and_redo_of_a_live_refit(window, selected):
    document, _ = make_live(window)
    first = canvas(document)
    window.select(document, selected)
    dialog = window.open_dialog()
    dialog.set_method("value")
    window.accept(dialog)
    second = canvas(document)
    assert np.abs(second - first.astype(int)).mean() > 5
    for action, expected in [("edit_undo", first), ("edit_redo", second)] * 2:
        window.step(document, action)
        window.pause()
        assert np.array_equal(canvas(document), expected)
        assert document.activeNode().name() == "Photo"
        assert all(part.locked() for part in document.topLevelNodes()[1].childNodes())


@pytest.mark.parametrize("by_script", [False, True])
def test_replacing_a_result_at_once_leaves_its_source_hidden(window, by_script):
    document, node = window.photo(with_alpha(picture()))
    window.show(document)
    if by_script:  # with no turn of the event loop between the two, in which the history could be followed
        convert = window.remote.module("decolor_krita").convert_layer
        source = "convert(document, convert(document, node, new_layer=True))"
        window.remote.execute(source, convert=convert, document=document, node=node)
    else:
        window.select(document, window.convert_layer(document, node, new_layer=True).name())
        window.accept(window.open_dialog())
    for _ in range(2):
        window.pause()
        assert not node.visible()
        window.step(document, "edit_undo")
    assert node.visible()


@pytest.mark.parametrize("tool", ["KisToolTransform", "KritaTransform/KisToolMove"])
def test_an_unfinished_stroke_is_applied_only_if_the_user_says_so(window, tool):
    document, _ = window.photo()
    window.show(document)
    history = window.history_length()
    window.action(tool).trigger()
    window.drag_on_canvas(document)
    window.trigger()
    assert "unfinished" in window.choose("Cancel")
    window.until_done()
    assert (window.is_idle(document), window.history_length()) == (False, history)
    window.trigger()
    window.choose("Apply it and go on")
    window.cancel(window.dialog())
    window.action("KritaShape/KisToolBrush").trigger()
    wait_for(lambda: window.history_length() == history + 1, "the stroke to be applied")


def test_a_fault_of_decolors_own_goes_to_a_log(window):
    document, _ = window.photo()
    window.show(document)
    before, log = state(document.rootNode()), window.remote.home.krita_resources / "decolor.log"
    window.remote.execute(
        "from decolor_krita.conversion import run; place, run._place = run._place, lambda target: int('bug')"
    )
    try:
        window.open_dialog().button("OK").click()
        assert f"The details are in {log}" in window.message()
    finally:
        window.remote.execute("run._place = place")
    assert state(document.rootNode()) == before
    for expected in ("Krita 5.", "Python 3.", "run.py", "ValueError: invalid literal"):
        assert expected in log.read_text()

"""In Krita's window: the whole picture, several layers, views and Compositions."""

import numpy as np
import pytest

from decolor_core import decolorize
from support.editors import wait_for

from . import effects
from .documents import assert_shows_gray_of, canvas, names, picture, read, state, with_alpha

pytestmark = pytest.mark.editor


def colourfulness(document):
    shown = canvas(document)
    return np.ptp(shown[shown[..., 3] > 0][:, :3], axis=1).max()


def three_fills(window):
    document = window.document()
    for index, name in enumerate(("Red", "Green", "Blue")):
        fill = np.full((72, 32, 4), 255, np.uint8)
        fill[..., :3] = [(200, 70, 60), (50, 135, 50), (80, 105, 220)][index]
        window.layer(document, fill, name, at=(32 * index, 0))
    window.show(document)
    return document


def test_the_whole_picture_is_offered_first_until_the_user_chooses(window):
    window.show(window.photo()[0])
    dialog = window.open_dialog()
    assert dialog["scope"].currentData() == "layers"
    window.accept(dialog)
    document = three_fills(window)
    dialog = window.open_dialog()
    assert dialog["scope"].currentData() == "whole"
    assert (dialog["new_layer"].isChecked(), dialog["new_layer"].isEnabled()) == (True, False)
    dialog.choose(dialog["scope"], "layers")
    window.accept(dialog)
    assert names(document.rootNode()) == ["Red", "Green", "Blue"]
    dialog = window.open_dialog()
    assert dialog["scope"].currentData() == "layers"
    window.cancel(dialog)


def test_the_whole_picture_of_a_mixed_document_and_undo(window):
    document = effects.mixed_document(window, 3)
    effects.add_adjustments(window, document)
    window.show(document)
    window.select(document, "Group 9")
    layers, before = state(document.rootNode()), canvas(document)
    dialog = window.open_dialog()
    assert "pass-through" in dialog["warning"].text()  # why its selected group is not on offer
    dialog.set_method("luminance")
    window.accept(dialog)
    assert_shows_gray_of(document, before)
    window.step(document, "edit_undo")
    assert state(document.rootNode()) == layers
    assert np.array_equal(canvas(document), before)


@pytest.mark.parametrize("new_layer", [False, True])
def test_several_layers_get_one_map_in_one_step(window, new_layer):
    document = three_fills(window)
    window.layer(document, picture(), "Other").setVisible(False)
    window.layer(document, name="Blank")
    window.select(document, "Red", "Green", "Blue", "Blank")
    before, flat = state(document.rootNode()), canvas(document)
    dialog = window.open_dialog()
    dialog.choose(dialog["scope"], "layers")
    dialog["new_layer"].setChecked(new_layer)
    dialog.until_it_shows(decolorize(flat))
    window.accept(dialog)
    assert_shows_gray_of(document, flat, "auto")
    assert np.diff(np.sort(canvas(document)[0, ::32, 0])).min() > 20
    assert len(document.topLevelNodes()) == (8 if new_layer else 5)
    after = state(document.rootNode())
    window.step(document, "edit_undo")
    assert state(document.rootNode()) == before
    window.step(document, "edit_redo")
    assert state(document.rootNode()) == after


@pytest.mark.parametrize("seed", [4, 5])
def test_converted_layers_leave_no_colour_and_undo_restores_all(window, seed):
    document = effects.mixed_document(window, seed)
    window.show(document)
    window.select(document, *names(document.rootNode()))
    layers, before = state(document.rootNode()), canvas(document)
    dialog = window.open_dialog()
    dialog.choose(dialog["scope"], "layers")
    window.accept(dialog)
    window.settle(document)
    assert colourfulness(document) <= 1
    assert np.abs(canvas(document)[..., 3] - before[..., 3].astype(int)).max() <= 2
    after = state(document.rootNode())
    window.step(document, "edit_undo")
    assert state(document.rootNode()) == layers
    window.settle(document)
    np.testing.assert_array_equal(canvas(document), before)
    window.step(document, "edit_redo")
    assert state(document.rootNode()) == after


def test_a_hidden_source_follows_the_undo_history_docker_but_not_a_deletion(window):
    document, node = window.photo(with_alpha(picture()))
    window.show(document)
    start = window.history_position()
    result = window.convert_layer(document, node, new_layer=True)
    assert not node.visible()
    window.click_history(start)
    wait_for(node.visible, "the source to show")
    assert np.array_equal(canvas(document), read(node))
    window.click_history(start + 1)
    wait_for(lambda: not node.visible(), "the source to hide")
    result.remove()
    window.layer(document, name="Later")
    window.step(document, "edit_undo")
    window.settle(document)
    assert not node.visible()


def test_each_view_converts_its_own_layer(window):
    document = three_fills(window)
    window.select(document, "Red")
    window.show(document)
    window.select(document, "Green")
    assert [node.name() for view in window.krita.views() for node in view.selectedNodes()].count("Green")
    dialog = window.open_dialog()
    dialog.choose(dialog["scope"], "layers")
    window.accept(dialog)
    assert [bool(np.ptp(pixel[:3])) for pixel in canvas(document)[0, ::32]] == [True, False, True]


def test_saved_compositions_keep_working(window):
    document, _ = window.photo()
    window.show(document)
    window.save_composition()
    dialog = window.open_dialog()
    assert "Compositions" in dialog["note"].text()
    window.accept(dialog)
    assert_shows_gray_of(document, picture(), "auto")
    window.apply_composition()
    wait_for(lambda: np.array_equal(canvas(document), picture()), "the composition")

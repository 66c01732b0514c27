"""In Krita's window: results that remember their source, and the live layer."""

import json

import numpy as np
import pytest

from decolor_core import decolorize, fit
from support.editors import wait_for
from support.needs import CHECKOUT

from . import effects
from .documents import (
    LINEAR,
    SRGB,
    assert_shows_gray_of,
    canvas,
    names,
    picture,
    read,
    state,
    with_alpha,
    write,
)

pytestmark = pytest.mark.editor


def repaint(document, node, image):
    write(node, image)
    document.refreshProjection()


def test_a_result_is_made_again_after_reopening(window):
    document, node = window.photo(with_alpha(picture()))
    window.convert_layer(document, node, new_layer=True, reds=-20).setName("Mine")
    document = window.reopen(document)
    window.show(document)
    source, result = document.topLevelNodes()
    repaint(document, source, with_alpha(picture(seed=1)))
    result.setOpacity(200)
    effects.black_shadow(window, document, result)
    window.select(document, "Mine")
    before = state(document.rootNode())

    dialog = window.open_dialog()
    assert dialog.one("QDoubleSpinBox", "reds").value() == -20
    assert "“Photo”" in dialog["note"].text()
    dialog.one("QDoubleSpinBox", "greens").setValue(15)
    window.accept(dialog)

    assert names(document.rootNode()) == ["Photo", "Mine"]
    result = document.topLevelNodes()[1]
    assert (result.opacity(), "DrSh" in result.layerStyleToAsl()) == (200, True)
    earlier = fit(with_alpha(picture()), reds=-20)
    expected = decolorize(with_alpha(picture(seed=1)), like=earlier, greens=15).astype(int)
    assert np.abs(window.visible(result)[..., 0] - expected).max() <= 1.1
    window.step(document, "edit_undo")
    assert state(document.rootNode()) == before


def test_a_result_keeps_its_selection_and_its_shared_map(window):
    document, _ = window.photo()
    window.layer(document, picture(40, 72, seed=1), "Strip")
    window.show(document)
    document.setSelection(window.selection(np.full((40, 70), 255)))
    window.select(document, "Photo", "Strip")
    dialog = window.open_dialog()
    dialog.choose(dialog["scope"], "layers")
    dialog["new_layer"].setChecked(True)
    window.accept(dialog)
    first, identity = canvas(document), document.nodeByName("Strip (gray)").uniqueId().toString()
    document.setSelection(None)
    window.select(document, "Strip (gray)")
    window.accept(window.open_dialog())
    assert document.nodeByName("Strip (gray)").uniqueId().toString() != identity
    assert np.abs(canvas(document) - first.astype(int)).max() <= 1
    document.nodeByName("Strip").move(0, 10)
    window.select(document, "Strip (gray)")
    window.accept(window.open_dialog())
    coloured = np.ptp(read(document.nodeByName("Strip (gray)"))[:, :40, :3], axis=2).any(axis=1)
    assert np.flatnonzero(coloured).min() == 50


def test_the_whole_picture_is_made_again_from_what_lies_below(window):
    document = effects.mixed_document(window, 0)
    window.show(document)
    layers = names(document.rootNode())
    result = window.convert_image(document, "luminance")
    window.layer(document, picture(10, 10), "Signature")
    window.layer(document, picture(seed=1), "Ground", above=document.topLevelNodes()[0])
    layers.insert(1, "Ground")
    window.select(document, result.name())
    window.accept(window.open_dialog())
    assert names(document.rootNode()) == [*layers, "Whole picture (gray)", "Signature"]
    document.topLevelNodes()[-1].remove()
    gray = canvas(document)
    document.topLevelNodes()[-1].remove()
    window.settle(document)
    assert np.abs(gray[..., 0] - decolorize(canvas(document), "luminance").astype(int)).max() <= 1


def test_a_hidden_vector_source_is_drawn_as_it_now_is(window):
    document = window.document()
    node = effects.shapes(window, document)
    window.show(document)
    result = window.convert_layer(document, node, "luminance")
    expected = canvas(document)[..., 3].copy()
    expected[8:48, 8:48] = 0
    next(shape for shape in node.shapes() if shape.boundingBox().x() < 10).remove()
    window.select(document, result.name())
    window.accept(window.open_dialog())
    assert np.array_equal(canvas(document)[..., 3], expected)


def test_a_recipe_of_version_1_opens_and_a_damaged_one_is_named(window):
    document, source = window.photo()
    result = window.layer(document, picture(), "Result")
    window.show(document)
    window.select(document, "Result")
    stored = json.loads((CHECKOUT / "tests/bridge/stored/recipe-1.json").read_text("utf-8"))
    stored["source"] = source.uniqueId().toString()
    annotation = f"decolor-{result.uniqueId().toString()[1:-1]}"
    document.setAnnotation(annotation, "", json.dumps(stored).encode())
    dialog = window.open_dialog()
    assert dialog.one("QDoubleSpinBox", "strength").value() == stored["parameters"]["strength"]
    assert "“Photo”" in dialog["note"].text()
    window.cancel(dialog)
    document.setAnnotation(annotation, "", b"{")
    window.trigger()
    assert "damaged" in window.message()


@pytest.mark.parametrize("whole", [False, True])
def test_without_its_source_a_result_is_converted_as_it_stands(window, whole):
    document, node = window.photo()
    window.show(document)
    document.setSelection(window.selection(np.full((72, 30), 255)))
    result = window.convert_layer(document, document.rootNode() if whole else node, new_layer=True)
    document.setSelection(None)
    node.remove()
    before = read(result)
    window.select(document, result.name())
    dialog = window.open_dialog()
    words = "none of them is left" if whole else "“Photo”, which is gone"
    assert any(words in label.text() and label.isVisible() for label in dialog.all("QLabel"))
    window.accept(dialog)
    assert len(document.topLevelNodes()) == 1
    assert_shows_gray_of(document, before, "auto")


def make_live(window):
    dialog = window.open_dialog()
    dialog["live"].setChecked(True)
    return dialog


@pytest.mark.parametrize("depth", ["U8", "U16"])
def test_a_live_layer_gives_what_the_preview_showed(window, depth):
    image = picture()
    image[:8, :, :3] = np.random.default_rng(0).integers(0, 256, (8, 96, 3))
    image[8:12, :, :3] = np.linspace(0, 255, 96)[:, None]
    document, _ = window.photo(image)
    document.setColorSpace("RGBA", depth, SRGB)
    window.show(document)
    before = state(document.rootNode())
    dialog = make_live(window)
    dialog.one("QDoubleSpinBox", "strength").setValue(0)
    dialog.one("QDoubleSpinBox", "reds").setValue(-30)
    dialog.show_result_at_actual_size()
    dialog.until(lambda: window.is_drafted(dialog), "the curves")
    preview = dialog.centre(96, 72)
    window.accept(dialog)

    shown = canvas(document)[..., :3] / (257 if depth == "U16" else 1)
    assert not np.ptp(shown, axis=2).any()
    assert np.abs(shown - preview).mean() < 0.35
    assert np.quantile(np.abs(shown - preview), 0.99) <= 1  # a few roundings are ties
    assert np.abs(shown[12:, :, 0] - decolorize(image, strength=0, reds=-30)[12:]).mean() < 3
    assert np.abs(shown[8:12] - image[8:12, :, :3]).max() < 0.5
    assert len(window.krita.documents()) == 1
    window.step(document, "edit_undo")
    assert state(document.rootNode()) == before
    assert np.abs(canvas(document) / (257 if depth == "U16" else 1) - image).max() < 0.5
    window.step(document, "edit_redo")
    assert np.array_equal(canvas(document)[..., :3] / (257 if depth == "U16" else 1), shown)


def test_a_live_layer_follows_the_brush_outlasts_saving_and_is_fitted_again(window):
    document, node = window.photo(with_alpha(picture()))
    window.show(document)
    dialog = make_live(window)
    dialog.set_method("grundland")
    window.accept(dialog)
    assert np.array_equal(canvas(document)[..., 3], with_alpha(picture())[..., 3])
    window.until_active(document, node)
    other = picture(seed=1)[..., [1, 2, 0, 3]]
    repaint(document, node, other)
    painted = canvas(document)
    assert not np.ptp(painted[..., :3], axis=2).any()
    assert np.corrcoef(painted[..., 0].ravel(), decolorize(other, "luminance").ravel())[0, 1] > 0.6

    assert np.abs(painted[..., 0] - decolorize(other, "grundland").astype(int)).mean() > 4
    document = window.reopen(document)
    window.show(document)
    window.settle(document)
    assert np.array_equal(canvas(document), painted)
    for selected in ("Live gray", "Photo"):
        window.krita.writeSetting("decolor", "settings", "")
        window.select(document, selected)
        dialog = window.open_dialog()
        assert dialog["live"].isChecked()
        if selected == "Live gray":
            window.accept(dialog)
            kept = fit(with_alpha(picture()), "grundland").apply(other).astype(int)
            assert np.abs(canvas(document)[..., 0] - kept).mean() < 4
            assert np.abs(canvas(document)[..., 0] - decolorize(other, "grundland").astype(int)).mean() > 4
            window.select(document, selected)
            dialog = window.open_dialog()
            dialog.window.model.fit_again()
        window.accept(dialog)
        assert names(document.rootNode()) == ["Photo", "Live gray"]
        assert np.abs(canvas(document)[..., 0] - decolorize(other, "grundland").astype(int)).mean() < 4
    document.resizeImage(0, 0, 200, 72)
    window.layer(document, picture(), at=(100, 0), above=document.topLevelNodes()[0])
    wait_for(
        lambda: (read := canvas(document, (100, 0, 96, 72)))[0, 0, 3] and not np.ptp(read[0, 0, :3]), "gray"
    )


def test_a_layer_put_into_a_live_layer_is_not_lost(window):
    document, _ = window.photo()
    window.show(document)
    window.accept(make_live(window))
    window.layer(document, picture(), "Ink", parent=document.topLevelNodes()[1])
    window.select(document, "Live gray")
    window.trigger()
    assert "Move “Ink” out of “Live gray”" in window.message()


def test_where_a_live_layer_is_not_offered(window):
    document, _ = window.photo()
    window.show(document)
    dialog = make_live(window)
    dialog.set_method("retinex")
    assert (dialog["live"].isChecked(), dialog["live"].isEnabled()) == (False, False)
    window.accept(dialog)
    assert document.topLevelNodes()[1].type() == "paintlayer"
    for space, reason in ((("RGBA", "U16", LINEAR), "sRGB"), (("RGBA", "U8", SRGB), "Deselect")):
        document, _ = window.photo()
        document.setColorSpace(*space)
        document.setSelection(window.selection(np.full((30, 30), 255)))
        window.show(document)
        dialog = window.open_dialog()
        dialog.set_method("auto")
        assert not dialog["live"].isEnabled()
        assert reason in dialog["live"].toolTip()
        window.cancel(dialog)

"""Scripts convert what the user sees: the whole picture, and layers with masks and styles."""

import numpy as np
import pytest

from decolor_core import decolorize

from . import effects
from .documents import LINEAR, assert_shows_gray_of, canvas, names, picture, read, state
from .effects import black_shadow, fade, group, half_opacity, move, paint, red_shadow, shapes, tint, wash

pytestmark = pytest.mark.editor


@pytest.mark.parametrize("seed", range(3))
def test_the_whole_picture_becomes_the_gray_of_the_canvas(studio, seed):
    document = effects.mixed_document(studio, seed)
    effects.add_adjustments(studio, document)
    document.topLevelNodes()[0].setLocked(True)
    before, layers = canvas(document), state(document.rootNode())[-1]
    result = studio.convert_image(document, "luminance")
    assert state(document.rootNode())[-1] == [*layers, state(result)]
    assert_shows_gray_of(document, before)


def test_an_opaque_picture_gets_an_ordinary_layer_and_the_parameters_count(studio):
    document, _ = studio.photo()
    wash(studio, document)
    before = canvas(document)
    result = studio.convert_image(document, blues=-20)
    assert (result.name(), result.blendingMode()) == ("Whole picture (gray)", "normal")
    assert np.abs(read(result)[..., 0] - decolorize(before, blues=-20).astype(int)).max() <= 1


@pytest.mark.parametrize("depth", ["U16", "F16", "F32"])
def test_colour_does_not_show_through_a_translucent_picture(studio, depth):
    document = studio.document()
    wash(studio, document)
    document.setColorSpace("RGBA", depth, LINEAR)
    alpha = canvas(document)[..., 3]
    studio.convert_image(document)
    assert np.array_equal(canvas(document)[..., 3], alpha)
    assert not np.ptp(canvas(document)[alpha > 0][:, :3], axis=1).any()


def test_the_whole_picture_within_a_selection(studio):
    document, _ = studio.photo()
    wash(studio, document)
    expected = canvas(document).astype(int)
    document.setSelection(studio.selection(np.full((30, 40), 255)))
    expected[:30, :40, :3] = decolorize(canvas(document), "luminance")[:30, :40, None]
    studio.convert_image(document, "luminance")
    assert np.abs(canvas(document) - expected).max() <= 1


def test_refusals_of_the_whole_picture(studio):
    with pytest.raises(ValueError, match="Open an image"):
        studio.convert_image(None)
    document, node = studio.photo()
    node.setVisible(False)
    with pytest.raises(ValueError, match="No layer of this picture is visible"):
        studio.convert_image(document)
    document.setColorSpace("GRAYA", "U8", "Gray-D50-elle-V2-srgbtrc.icc")
    with pytest.raises(ValueError, match="already gray"):
        studio.convert_image(document)
    assert names(document.rootNode()) == ["Photo"]


def test_a_script_hears_that_one_frame_covers_an_animation(studio):
    document, _ = studio.animation({0: picture(), 4: picture(seed=1)})
    document.setCurrentTime(4)
    with pytest.warns(UserWarning, match="holds frame 4"):
        studio.convert_image(document, "luminance")
    assert_shows_gray_of(document, picture(seed=1))


@pytest.mark.parametrize("new_layer", [False, True])
@pytest.mark.parametrize(
    ("kind", "effect"),
    [
        *((paint, effect) for effect in (black_shadow, red_shadow, tint, move, fade)),
        *((group, effect) for effect in (move, red_shadow)),
        (wash, half_opacity),
        (shapes, black_shadow),
    ],
)
def test_a_layer_shows_its_gray_once_and_whole(studio, kind, effect, new_layer):
    document = studio.document()
    node = kind(studio, document)
    studio.settle(document)
    plain = canvas(document)
    effect(studio, document, node)
    studio.settle(document)
    before = canvas(document)
    assert not np.array_equal(before, plain)
    studio.convert_layer(document, node, "luminance", new_layer=new_layer)
    studio.settle(document)
    assert_shows_gray_of(document, before, tolerance=4)  # mixing grays is not quite mixing colours


@pytest.mark.parametrize(("effect", "count"), [(black_shadow, 1), (move, 1), (red_shadow, 2), (tint, 2)])
def test_masks_and_styles_stay_editable(studio, effect, count):
    document = studio.document()
    node = paint(studio, document)
    effect(studio, document, node)
    before = node.layerStyleToAsl(), names(node)
    studio.convert_layer(document, node)
    layers = document.topLevelNodes()
    assert (len(layers), layers[0].layerStyleToAsl(), names(layers[0])) == (count, *before)


def test_a_selection_lies_where_a_transform_mask_shows_the_layer(studio):
    document = studio.document()
    node = paint(studio, document)
    move(studio, document, node)
    studio.settle(document)
    before = canvas(document)
    document.setSelection(studio.selection(np.full((72, 50), 255)))
    studio.convert_layer(document, node, "luminance")
    after, is_shown = canvas(document), before[..., 3] > 0
    assert not np.ptp(after[:, :50][is_shown[:, :50]][:, :3], axis=1).any()
    assert np.array_equal(after[:, 50:][is_shown[:, 50:]], before[:, 50:][is_shown[:, 50:]])


def test_a_file_with_compositions_keeps_its_layers(studio):
    document, node = studio.photo()
    identity = node.uniqueId().toString()
    saved = f'<compositions><composition name="A"><value uuid="{identity}" visible="1"/></composition>'
    document = studio.reopen(
        document, lambda text: text.replace("</IMAGE>", f"{saved}</compositions></IMAGE>")
    )
    studio.convert_layer(document, document.topLevelNodes()[0])
    assert names(document.rootNode()) == ["Photo", "Photo (gray)"]
    assert document.topLevelNodes()[0].uniqueId().toString() == identity

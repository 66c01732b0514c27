"""Selections, offsets, masks, groups and text, in real GIMP."""

import numpy as np
import pytest

from decolor_core import decolorize, fit
from decolor_core.color import linear_to_srgb, srgb_to_linear
from gimp.pictures import (
    add,
    assert_gray,
    canvas,
    colours,
    open_picture,
    pixels,
    properties,
    stored,
    to_unit,
    with_alpha,
)

pytestmark = pytest.mark.editor

SOURCE = stored(with_alpha(colours()))
MASK = bytes(range(90)) * 70
STYLE = "item({0!r}).set_opacity(60); item({0!r}).set_mode(Gimp.LayerMode.MULTIPLY)"


def styled_layer(gimp):
    """A layer that overhangs the canvas, inside a group, with a mask, an opacity and a blend mode."""
    gimp.new_image(80, 60)
    gimp.add_group("folder")
    add(gimp, "picture", SOURCE, offset=(-7, 12), parent="folder")
    gimp.add_mask("picture", MASK)
    gimp.execute(STYLE.format("picture"))
    return gimp.snapshot()


def test_in_place_changes_only_the_colour(gimp):
    before = styled_layer(gimp)
    gimp.execute("item('picture').set_lock_alpha(True); item('picture').set_lock_position(True)")
    assert gimp.decolor("picture") is None
    after = gimp.snapshot()
    assert list(after) == ["folder", "picture"]
    assert properties(after["picture"]) == properties(before["picture"])
    assert_gray(pixels(after["picture"]), SOURCE, decolorize(SOURCE))


def test_new_layer_stands_in_for_the_original(gimp):
    before = styled_layer(gimp)
    assert gimp.decolor("picture", new_layer=True) is None
    after = gimp.snapshot()
    assert list(after) == ["folder", "picture (gray)", "picture"]
    assert after["picture"] == before["picture"] | {"visible": False}
    assert properties(after["picture (gray)"]) == properties(before["picture"])
    assert_gray(pixels(after["picture (gray)"]), SOURCE, decolorize(SOURCE))
    assert gimp.execute("result = [x.get_name() for x in image.get_selected_layers()]") == ["picture (gray)"]


@pytest.mark.parametrize("new_layer", [False, True])
def test_several_layers_share_the_map_of_what_they_show(gimp, new_layer):
    fills = {"red": (220, 70, 70), "green <&> é": (40, 146, 40), "blue": (80, 110, 255)}
    gimp.new_image(90, 70)
    add(gimp, "other", SOURCE)
    for place, (name, colour) in enumerate(fills.items()):
        add(gimp, name, np.full((70, 30, 3), colour, np.uint8), offset=(30 * place, 0))
    add(gimp, "hidden", stored(colours()))
    gimp.execute("item('hidden').set_visible(False)")
    flattened = stored(canvas(gimp))
    assert gimp.decolor(*fills, "red", "hidden", new_layer=new_layer) is None
    after = gimp.snapshot()
    assert len(after) == (9 if new_layer else 5)
    assert_gray(stored(canvas(gimp)), flattened, decolorize(flattened))
    hidden = pixels(after["hidden (gray)" if new_layer else "hidden"])
    assert_gray(hidden, stored(colours()), fit(flattened).apply(stored(colours())))
    np.testing.assert_array_equal(pixels(after["other"]), SOURCE)


def test_a_local_method_converts_each_layer_alone(gimp):
    sources = {"a": SOURCE, "b": stored(colours(30, 40, seed=1))}
    gimp.new_image(90, 70)
    for name, source in sources.items():
        add(gimp, name, source)
    assert gimp.decolor(*sources, method="sharpen") is None
    for name, layer in gimp.snapshot().items():
        assert_gray(pixels(layer), sources[name], decolorize(sources[name], "sharpen"))


@pytest.mark.parametrize("new_layer", [False, True])
def test_selection_bounds_the_fit_and_the_change(gimp, new_layer):
    styled_layer(gimp)
    gimp.select((20, 0, 45, 50))
    assert gimp.decolor("picture", new_layer=new_layer, method="grundland") is None
    result = pixels(gimp.snapshot()["picture (gray)" if new_layer else "picture"]).copy()
    inside = np.s_[:38, 27:72]
    gray = decolorize(SOURCE[inside], "grundland")
    assert np.abs(gray.astype(int) - decolorize(SOURCE, "grundland")[inside]).max() > 3
    assert_gray(result[inside], SOURCE[inside], gray)
    result[inside] = SOURCE[inside]
    np.testing.assert_array_equal(result, SOURCE)


@pytest.mark.parametrize("new_layer", [False, True])
def test_feathered_selection_weights_the_fit_and_blends(gimp, new_layer):
    source = stored(colours(50, 60))
    gimp.new_image(90, 70)
    add(gimp, "picture", source, offset=(15, 10))
    selection = np.frombuffer(gimp.select((35, 25, 22, 20), feather=12), np.float32).reshape(70, 90)[
        10:60, 15:75
    ]
    assert ((selection > 0.2) & (selection < 0.8)).any()
    assert gimp.decolor("picture", new_layer=new_layer, method="grundland") is None

    rows, columns = np.nonzero(selection)
    box = np.s_[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
    gray = to_unit(decolorize(np.dstack([source, stored(selection)])[box], "grundland"))[..., None]
    expected, weight = to_unit(source), selection[box][..., None]
    # GIMP blends in linear light.
    expected[box] = linear_to_srgb(
        srgb_to_linear(expected[box]) * (1 - weight) + srgb_to_linear(gray) * weight
    )
    assert (
        np.abs(pixels(gimp.snapshot()["picture (gray)" if new_layer else "picture"]) - 255 * expected).max()
        <= 1
    )


def test_group_goes_to_a_new_layer(gimp):
    gimp.new_image(120, 100)
    gimp.add_group("folder")
    add(gimp, "back", stored(colours(30, 40, seed=1)), offset=(10, 20), parent="folder")
    add(gimp, "front", SOURCE, offset=(10, 20), parent="folder")
    gimp.add_mask("folder", MASK)
    gimp.execute(STYLE.format("folder"))
    before = gimp.snapshot()
    assert gimp.decolor("folder") is None
    after = gimp.snapshot()
    result, source = after.pop("folder (gray)"), pixels(before["folder"])
    assert after == before | {"folder": before["folder"] | {"visible": False}}
    assert properties(result) == properties(before["folder"]) | {"kind": "pixels"}
    assert np.ptp(source[..., :3], axis=2).max() > 50
    assert_gray(pixels(result), source, decolorize(source))


def test_pass_through_group(gimp):
    gimp.new_image(90, 70)
    gimp.add_group("folder")
    source = stored(np.dstack([colours(), np.ones((70, 90))]))
    add(gimp, "picture", source, parent="folder")
    gimp.execute("item('folder').set_mode(Gimp.LayerMode.PASS_THROUGH)")
    assert gimp.decolor("folder") is None
    assert_gray(pixels(gimp.snapshot()["folder (gray)"]), source, decolorize(source))


def test_text_stays_text_and_goes_to_a_new_layer(gimp):
    gimp.new_image(120, 70)
    gimp.add_text("Title", "#d04020", (9, 14))
    before = gimp.snapshot()["Title"]
    assert gimp.decolor("Title") is None
    after = gimp.snapshot()
    assert after["Title"] == before | {"visible": False}
    assert properties(after["Title (gray)"]) == properties(before) | {"kind": "pixels"}
    assert pixels(before)[..., 3].max() == 255
    assert_gray(pixels(after["Title (gray)"]), pixels(before), decolorize(pixels(before)))


def test_floating_selection_is_converted_in_place_only(gimp):
    open_picture(gimp, stored(colours()))
    gimp.select((10, 10, 50, 40))
    name = gimp.execute("result = Gimp.Selection.float(image, [item('picture')], 0, 0).get_name()")
    before = gimp.snapshot()
    assert "floating selection" in gimp.decolor(name, new_layer=True)
    assert gimp.snapshot() == before
    assert gimp.decolor(name) is None
    assert_gray(pixels(gimp.snapshot()[name]), pixels(before[name]), decolorize(pixels(before[name])))


def test_fully_transparent_layer(gimp):
    source = SOURCE * np.array([1, 1, 1, 0], np.uint8)
    open_picture(gimp, source)
    assert gimp.decolor("picture") is None
    assert not pixels(gimp.snapshot()["picture"])[..., 3].any()


@pytest.mark.parametrize("option", ["", "new_layer", "whole_image"])
def test_an_indexed_image_becomes_rgb(gimp, option):
    open_picture(gimp, stored(colours()))
    assert gimp.execute("result = image.convert_indexed(0, 0, 16, False, False, '')")
    before, mode = stored(canvas(gimp)), "result = image.get_base_type().value_nick"
    assert "no method" in gimp.decolor("picture", method="lumen")
    assert gimp.execute(mode) == "indexed"
    assert gimp.decolor("picture", method="grundland", **({option: True} if option else {})) is None
    assert gimp.execute(mode) == "rgb"
    assert_gray(stored(canvas(gimp)), before, decolorize(before, "grundland"), levels=0)
    assert gimp.execute("result = len(Gimp.get_images())") == 1

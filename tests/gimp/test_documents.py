"""In real GIMP, layered documents are converted as the user sees them."""

import numpy as np
import pytest

from decolor_core import decolorize
from gimp.documents import FILTERS, add_filter, mixed_document
from gimp.pictures import add, assert_gray, canvas, colours, open_picture, pixels, stored, with_alpha

pytestmark = pytest.mark.editor

SOURCE = stored(colours(40, 50))


def assert_canvas(gimp, before, gray, levels=1):
    """The canvas has that gray and the alpha of `before`. The error counts as much as it shows."""
    after = canvas(gimp)
    assert 255 * np.abs(after[..., 3] - before[..., 3]).max() <= levels + 0.01
    assert 255 * (np.abs(after[..., :3] - gray[..., None]) * before[..., 3:]).max() <= levels + 0.01


def assert_canvas_is_gray_of(gimp, before, levels=1):
    assert np.ptp(before[before[..., 3] > 0.2][:, :3], axis=1).max() > 0.1
    assert_canvas(gimp, before, decolorize(before, "luminance"), levels)


@pytest.mark.parametrize("seed", [0, 1, 3, 8])
def test_whole_picture_is_the_gray_of_the_canvas(gimp, seed):
    mixed_document(gimp, seed)
    layers, before = gimp.snapshot(), canvas(gimp)
    assert gimp.decolor("loose", whole_image=True, method="luminance") is None
    assert_canvas_is_gray_of(gimp, before)
    after = gimp.snapshot()
    assert list(after) == ["Whole picture (gray)", *layers]
    assert {name: after[name] for name in layers} == layers
    assert gimp.execute("result = len(Gimp.get_images())") == 1


@pytest.mark.parametrize("seed", range(4))
def test_converted_layers_leave_no_colour_and_keep_their_shapes(gimp, seed):
    names = mixed_document(gimp, seed)
    layers, before = gimp.snapshot(), canvas(gimp)
    assert gimp.decolor(*names, new_layer=seed % 3 == 0) is None
    seen, after = canvas(gimp), gimp.snapshot()
    assert 255 * (np.ptp(seen[..., :3], axis=2) * seen[..., 3]).max() <= 1
    assert 255 * np.abs(seen[..., 3] - before[..., 3]).max() <= 1.01
    for name, layer in layers.items():
        if layer["filters"] or layer["kind"] != "pixels" or layer["parent"]:
            assert after[name] == layer | {"visible": name not in names}


@pytest.mark.parametrize("precision", ["U8_NON_LINEAR", "U16_NON_LINEAR", "FLOAT_LINEAR"])
def test_whole_picture_fits_the_composite_at_its_own_precision(gimp, precision):
    mixed_document(gimp, 0)
    gimp.execute(f"image.convert_precision(Gimp.Precision.{precision})")
    before = canvas(gimp)
    assert gimp.decolor(whole_image=True, method="grundland") is None
    assert_canvas(gimp, before, decolorize(before, "grundland"), levels=1 if "U8" in precision else 0.05)


def test_whole_picture_ignores_locks_and_channels_and_keeps_to_the_selection(gimp):
    open_picture(gimp, SOURCE)
    gimp.select((10, 5, 20, 30))
    gimp.execute("item('picture').set_lock_content(True); Gimp.Selection.save(image).set_visible(True)")
    assert gimp.decolor("picture", whole_image=True) is None
    expected = SOURCE.copy()
    expected[5:35, 10:30] = decolorize(SOURCE[5:35, 10:30])[..., None]
    np.testing.assert_allclose(
        pixels(gimp.snapshot()["Whole picture (gray)"])[..., :3], expected.astype(int), atol=1
    )


@pytest.mark.parametrize("operation", ["gegl:sepia", "gegl:dropshadow"])
@pytest.mark.parametrize("kind", ["layer", "masked layer", "text", "group", "layer in a group"])
def test_filters_are_in_the_gray_and_stay_editable(gimp, kind, operation):
    gimp.new_image(100, 80)
    name = "Title" if kind == "text" else "folder" if "group" in kind else "picture"
    if kind == "text":
        gimp.add_text("Title", "#d04020", (9, 14))
    else:
        if name == "folder":
            gimp.add_group("folder")
        add(gimp, "picture", SOURCE, offset=(20, 15), parent="folder" if name == "folder" else None)
    if kind == "masked layer":
        gimp.add_mask("picture", bytes(range(100, 250, 3)) * 40)
    add_filter(gimp, "picture" if kind == "layer in a group" else name, operation)
    layers, before = gimp.snapshot(), canvas(gimp)
    assert gimp.decolor(name, method="luminance") is None
    assert_canvas_is_gray_of(gimp, before)
    after = gimp.snapshot()
    assert after.pop(f"{name} (gray)")["filters"] == []
    assert after == layers | {name: layers[name] | {"visible": False}}


def test_a_stack_of_filters_that_spreads_beyond_a_disabled_mask(gimp):
    gimp.new_image(100, 80)
    add(gimp, "picture", SOURCE, offset=(20, 15))
    gimp.add_mask("picture", bytes(40 * 50))
    gimp.execute("item('picture').set_apply_mask(False)")
    for operation in reversed(FILTERS):
        add_filter(gimp, "picture", operation)
    before = canvas(gimp)
    assert gimp.decolor("picture", method="luminance") is None
    assert_canvas_is_gray_of(gimp, before)
    assert gimp.snapshot()["picture (gray)"]["shape"] < (80, 100)


def test_a_filter_that_is_turned_off_has_no_say(gimp):
    open_picture(gimp, SOURCE)
    add_filter(gimp, "picture", "gegl:sepia")
    gimp.execute("effect, = item('picture').get_filters(); effect.set_visible(False); effect.update()")
    assert gimp.decolor("picture") is None
    (after,) = gimp.snapshot().values()
    assert after["filters"] == ["gegl:sepia"]
    assert_gray(pixels(after), SOURCE, decolorize(SOURCE))


def test_a_pass_through_group_that_blends_points_to_the_whole_picture(gimp):
    open_picture(gimp, SOURCE)
    gimp.add_group("folder")
    add(gimp, "shade", stored(colours(40, 50, seed=3)), parent="folder")
    gimp.style("folder", "PASS_THROUGH")
    gimp.style("shade", "MULTIPLY")
    layers, before = gimp.snapshot(), canvas(gimp)
    assert "Convert the Whole picture instead" in gimp.decolor("folder")
    assert gimp.snapshot() == layers
    assert gimp.decolor("folder", whole_image=True, method="luminance") is None
    assert_canvas_is_gray_of(gimp, before)


def test_an_original_whose_visibility_is_locked_does_not_show_through(gimp):
    open_picture(gimp, stored(with_alpha(colours())))
    gimp.execute("item('picture').set_lock_visibility(True)")
    before = canvas(gimp)
    assert gimp.decolor("picture", new_layer=True, method="luminance") is None
    assert_canvas_is_gray_of(gimp, before)
    assert gimp.execute("result = item('picture').get_lock_visibility()")

"""`convert_layer` on each kind of layer, and what it refuses."""

import numpy as np
import pytest

from decolor_core import decolorize, fit

from .documents import (
    CANVAS,
    HEIGHT,
    LINEAR,
    WIDTH,
    canvas,
    names,
    picture,
    read,
    space_of,
    state,
    with_alpha,
)
from .effects import SQUARES

pytestmark = pytest.mark.editor


def assert_is_gray_of(result, image):
    assert np.array_equal(result[..., 3], image[..., 3])
    error = np.abs(result[..., :3] - decolorize(image)[..., None].astype(int))
    assert error[image[..., 3] > 0].max() <= 1


def test_replacing_keeps_all_but_the_colour(studio):
    document = studio.document()
    group = studio.group(document)
    _, node, _ = (studio.layer(document, picture(), name, parent=group) for name in ("Low", "<b>Zoë", "High"))
    node.setOpacity(140)
    node.setBlendingMode("multiply")
    node.setAlphaLocked(True)
    node.setInheritAlpha(True)
    node.setColorLabel(3)
    node.setVisible(False)
    mask = document.createTransparencyMask("Fade")
    node.addChildNode(mask, None)
    fade = with_alpha(picture())[..., 3].tobytes()
    mask.setPixelData(fade, *CANVAS)
    document.setModified(False)

    result = studio.convert_layer(document, node)

    assert names(group) == ["Low", "<b>Zoë", "High"]
    assert state(group.childNodes()[1]) == state(result)
    assert (result.opacity(), result.blendingMode(), result.colorLabel()) == (140, "multiply", 3)
    assert (result.alphaLocked(), result.inheritAlpha(), result.visible()) == (True, True, False)
    assert [(child.name(), child.pixelData(*CANVAS)) for child in result.childNodes()] == [("Fade", fade)]
    assert_is_gray_of(read(result), picture())
    assert document.modified()


def test_the_canvas_shows_the_result(studio):
    document, node = studio.photo(with_alpha(picture()))
    result = studio.convert_layer(document, node)
    assert document.pixelData(*CANVAS) == result.pixelData(*CANVAS)


def test_new_layer(studio):
    document, node = studio.photo()
    studio.layer(document, name="Top")
    before = state(node)
    result = studio.convert_layer(document, node, new_layer=True)
    assert names(document.rootNode()) == ["Photo", "Photo (gray)", "Top"]
    assert state(node) == before
    assert_is_gray_of(read(result), picture())


def test_layer_that_overhangs_the_canvas(studio):
    document, image = studio.document(), picture(200, 150)
    node = studio.layer(document, image, at=(-30, -50))
    node.move(-7, 11)
    area = (-37, -39, 200, 150)
    result = studio.convert_layer(document, node)
    assert tuple(result.bounds().getRect()) == area
    assert_is_gray_of(read(result, area), image)


def feather():
    y, x = np.mgrid[:HEIGHT, :WIDTH]
    return np.clip((30 - np.hypot(x - 30, y - 30)) * 20, 0, 255).astype(np.uint8)


def test_feathered_selection_fits_and_blends(studio):
    document, image, mask = studio.document(), picture(), feather()
    node = studio.layer(document, image[10:, 20:], at=(20, 10))
    document.setSelection(studio.selection(mask))

    result = read(studio.convert_layer(document, node))

    area = slice(10, 60), slice(20, 60)
    gray = decolorize(np.dstack([image[area][..., :3], mask[area]]))
    weight = mask[area][..., None] / 255
    assert (
        np.abs(result[area][..., :3] - (image[area][..., :3] * (1 - weight) + gray[..., None] * weight)).max()
        <= 1
    )
    assert np.array_equal(result[mask == 0], read(node)[mask == 0])
    assert document.selection().pixelData(*CANVAS) == mask.tobytes()


@pytest.mark.parametrize("space", [("RGBA", "F16", LINEAR), ("CMYKA", "U8", "Chemical proof")], ids=" ".join)
def test_selection_in_other_spaces(studio, space):
    document, node = studio.photo()
    document.setColorSpace(*space)
    before, mask = read(node).astype(float), feather()
    whole = read(studio.convert_layer(document, node, "luminance", new_layer=True))
    document.setSelection(studio.selection(mask))
    result = read(studio.convert_layer(document, node, "luminance"))
    assert np.array_equal(result[mask == 0], before[mask == 0])
    expected = before + (whole - before) * (mask[..., None] / 255)
    assert np.abs(result - expected).max() <= (0.51 if space[1] == "U8" else 0.001)


def test_group_goes_to_a_new_layer(studio):
    document = studio.document()
    group = studio.group(document)
    studio.layer(document, picture(), parent=group)
    studio.layer(document, with_alpha(picture(40, 30, seed=1)), parent=group)
    group.setOpacity(200)
    group.setBlendingMode("multiply")
    before, merged = state(group), read(group, CANVAS, "projectionPixelData")
    assert not np.array_equal(merged, picture())
    result = studio.convert_layer(document, group)
    assert names(document.rootNode()) == ["Group", "Group (gray)"]
    assert (result.type(), result.opacity(), result.blendingMode()) == ("paintlayer", 200, "multiply")
    assert not group.visible()  # else it would multiply twice
    group.setVisible(True)
    assert state(group) == before
    assert_is_gray_of(read(result), merged)


def test_hidden_group(studio):
    document = studio.document()
    group = studio.group(document)
    group.setVisible(False)
    studio.layer(document, picture(), parent=group)
    assert_is_gray_of(read(studio.convert_layer(document, group)), picture())


def test_group_in_another_space_with_a_selection(studio):
    document = studio.document()
    group = studio.group(document)
    studio.layer(document, picture(), parent=group)
    group.setColorSpace("RGBA", "F32", LINEAR)
    document.setSelection(studio.selection(np.full((HEIGHT, 40), 255)))
    result = studio.convert_layer(document, group, "luminance")
    assert space_of(result) == space_of(document)
    expected = picture().astype(int)
    expected[:, :40, :3] = decolorize(picture(), "luminance")[:, :40, None]
    assert np.abs(read(result) - expected).max() <= 1


def test_the_root_stands_for_the_whole_picture(studio):
    document, _ = studio.photo()
    result = studio.convert_layer(document, document.rootNode())
    assert state(document.topLevelNodes()[1]) == state(result)
    assert_is_gray_of(read(result), picture())


def test_vector_layer_goes_to_a_new_layer(studio):
    document = studio.document()
    vector = document.createVectorLayer("Shapes")
    document.rootNode().addChildNode(vector, None)
    vector.addShapesFromSvg(SQUARES)
    result = studio.convert_layer(document, vector)
    area = (8, 8, 80, 59)
    drawn = read(vector, area, "projectionPixelData")
    assert drawn[20, 20].tolist() == [0xD0, 0x40, 0x30, 255]
    assert names(document.rootNode()) == ["Shapes", "Shapes (gray)"]
    assert len(vector.shapes()) == 3
    assert_is_gray_of(read(result, area), drawn)


def test_clone_and_filter_layers_go_to_a_new_layer(studio):
    document, node = studio.photo()
    everything = studio.selection(np.full((HEIGHT, WIDTH), 255))
    clone = document.createCloneLayer("Clone", node)
    inverse = document.createFilterLayer("Inverse", studio.krita.filter("invert"), everything)
    for layer in (clone, inverse):
        document.rootNode().addChildNode(layer, None)
    document.refreshProjection()
    assert_is_gray_of(read(studio.convert_layer(document, inverse)), picture() ^ np.uint8([255, 255, 255, 0]))
    assert_is_gray_of(read(studio.convert_layer(document, clone)), picture())


def test_the_source_of_a_clone_layer_is_kept(studio):
    document, node = studio.photo()
    document.rootNode().addChildNode(document.createCloneLayer("Clone", node), None)
    studio.convert_layer(document, node)
    layers = [(layer.name(), layer.type()) for layer in document.topLevelNodes()]
    assert layers == [("Photo", "paintlayer"), ("Photo (gray)", "paintlayer"), ("Clone", "clonelayer")]


@pytest.mark.parametrize("new_layer", [False, True])
def test_all_keyframes_are_converted_with_one_map(studio, new_layer):
    images = [picture(), picture(seed=1)[..., [1, 2, 0, 3]], picture(seed=2)]
    images[0][:, 60:] = images[1][:30] = 0  # so that each has other bounds
    images[2][40:, :50] = images[1][40:, :50] = images[0][40:, :50]
    document, node = studio.animation(dict(zip((0, 4, 150), images, strict=True)))
    document.setCurrentTime(5)
    result = studio.convert_layer(document, node, "grundland", new_layer=new_layer)
    assert [time for time in range(200) if result.hasKeyframeAtTime(time)] == [0, 4, 150]
    assert (document.currentTime(), result.visible()) == (5, True)
    gray_map = fit([images[1], np.vstack(images)], "grundland")
    for time, image in zip((0, 4, 150), images, strict=True):
        frame = read(result, CANVAS, "pixelDataAtTime", time)
        assert np.array_equal(frame[..., 3], image[..., 3])
        assert np.array_equal(frame[..., :3], np.dstack([gray_map.apply(image)] * 3))
        assert np.array_equal(read(node, CANVAS, "pixelDataAtTime", time), image) or not new_layer
    document.setCurrentTime(150)
    assert np.array_equal(canvas(document), frame)


def test_cloned_keyframes_are_converted_once_and_within_the_selection(studio):
    step, other = picture(), picture(seed=1)
    document, node = studio.animation({0: step, 2: other, 4: step})
    document.setSelection(studio.selection(np.full((HEIGHT, 40), 128)))
    result = studio.convert_layer(document, node, "luma")
    for time, image in ((0, step), (2, other), (4, step)):
        expected = image.astype(float)
        expected[:, :40, :3] = (image[..., :3] / 2 + decolorize(image, "luma")[..., None] / 2)[:, :40]
        assert np.abs(read(result, CANVAS, "pixelDataAtTime", time) - expected).max() <= 1


def test_an_animation_is_converted_from_an_empty_frame_and_can_be_cancelled(studio):
    document, node = studio.animation({0: np.zeros_like(picture()), 4: picture()})
    cancel = studio.remote.execute("def result(fraction):\n    if 0.5 < fraction < 1: raise InterruptedError")
    with pytest.raises(InterruptedError):
        studio.convert_layer(document, node, "luma", progress=cancel)
    assert np.array_equal(read(document.topLevelNodes()[0], CANVAS, "pixelDataAtTime", 4), picture())
    result = studio.convert_layer(document, node, "luma")
    assert np.array_equal(read(result, CANVAS, "pixelDataAtTime", 4)[..., 0], decolorize(picture(), "luma"))


def locked(studio, document, node):
    node.setLocked(True)
    return node


def in_locked_group(studio, document, node):
    group = studio.group(document)
    node = studio.layer(document, picture(), parent=group)
    group.setLocked(True)
    return node


def empty(studio, document, node):
    return studio.layer(document, name="Blank")


def gray(studio, document, node):
    document.setColorSpace("GRAYA", "U8", "Gray-D50-elle-V2-srgbtrc.icc")
    return node


def mask(studio, document, node):
    node.addChildNode(document.createTransparencyMask("Fade"), None)
    return node.childNodes()[0]


def pass_through(studio, document, node):
    group = studio.group(document)
    studio.layer(document, picture(), parent=group)
    group.setPassThroughMode(True)
    return group


def beside_selection(studio, document, node):
    document.setSelection(studio.selection(np.full((9, 9), 255), 60, 60))
    return studio.layer(document, picture(20, 20))


def inside_hole_of_selection(studio, document, node):
    document.setSelection(studio.selection(np.pad(np.zeros((40, 40)), 4, constant_values=255)))
    return studio.layer(document, picture(20, 20), at=(10, 10))


def replaced(studio, document, node):
    studio.convert_layer(document, node)
    return node


def foreign(studio, document, node):
    return studio.photo()[1]


def not_finite(studio, document, node):
    document.setColorSpace("RGBA", "F32", LINEAR)
    image = (picture() / 255).astype(np.float32)
    image[40, 40, 1] = np.nan
    return studio.layer(document, image)


@pytest.mark.parametrize(
    ("prepare", "message"),
    [
        (locked, "“Photo” is locked"),
        (in_locked_group, "locked group"),
        (empty, "“Blank” is empty"),
        (gray, "already gray"),
        (mask, "“Fade” is a mask"),
        (pass_through, "pass-through"),
        (beside_selection, "selection does not touch"),
        (inside_hole_of_selection, "selection does not touch"),
        (replaced, "not in this document"),
        (foreign, "not in this document"),
        (not_finite, "NaN"),
    ],
)
def test_refusals_name_the_cause_and_change_nothing(studio, prepare, message):
    document, node = studio.photo()
    node = prepare(studio, document, node)
    before = state(document.rootNode())
    with pytest.raises(ValueError, match=message):
        studio.convert_layer(document, node)
    assert state(document.rootNode()) == before


def test_bad_arguments(studio):
    document, node = studio.photo()
    before = state(document.rootNode())
    with pytest.raises(ValueError, match="Open an image"):
        studio.convert_layer(None, None)
    with pytest.raises(ValueError, match="Select a layer"):
        studio.convert_layer(document, document.nodeByName("absent"))
    with pytest.raises(ValueError, match="grundland"):
        studio.convert_layer(document, node, "sepia")
    with pytest.raises(ValueError, match="enhancement"):
        studio.convert_layer(document, node, "grundland", enhancement=-5)
    with pytest.raises((ValueError, TypeError), match="warmth"):
        studio.convert_layer(document, node, warmth=1)
    assert state(document.rootNode()) == before


@pytest.mark.parametrize("space", [None, ("LABA", "U16", "Lab identity built-in")], ids=["RGB", "Lab"])
def test_progress_and_cancelling(studio, space):
    document, node = studio.photo(picture(1200, 1000))
    if space:
        node.setColorSpace(*space)
    before, documents = state(document.rootNode()), len(studio.krita.documents())
    document.setModified(False)
    cancel = studio.remote.execute("def result(fraction):\n    if fraction > 0.2: raise InterruptedError")
    with pytest.raises(InterruptedError):
        studio.convert_layer(document, node, progress=cancel)
    assert state(document.rootNode()) == before
    assert not document.modified()
    assert len(studio.krita.documents()) == documents

    studio.convert_layer(document, node, progress=studio.remote.execute("seen = []; result = seen.append"))
    seen = studio.remote.execute("result = seen")
    assert seen == sorted(seen)
    assert (seen[0], seen[-1]) == (0, 1)

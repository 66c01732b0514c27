"""In real GIMP, a result on a new layer is made again from its source."""

import json

import numpy as np
import pytest

from decolor_core import decolorize, fit
from gimp.documents import add_filter
from gimp.pictures import (
    add,
    assert_gray,
    assert_refused,
    canvas,
    colours,
    open_picture,
    pixels,
    properties,
    retouch,
    stored,
)

pytestmark = pytest.mark.editor

SOURCE, REPAINTED = stored(colours()), stored(colours(seed=5))
RESULT, WHOLE = "picture (gray)", "Whole picture (gray)"
AFTERWARDS = {
    "saved": lambda gimp: gimp.save_and_reopen(),
    "duplicated": lambda gimp: gimp.execute("state['image'] = image.duplicate(); image.delete()"),
    "with a copy of the source": lambda gimp: gimp.execute(
        "image.insert_layer(item('picture').copy(), None, 1)"
    ),
}


@pytest.fixture
def converted(gimp):
    open_picture(gimp, SOURCE)
    assert gimp.decolor("picture", new_layer=True) is None
    return gimp


@pytest.mark.parametrize("case", AFTERWARDS)
def test_it_follows_the_source_and_keeps_what_the_user_gave_it(converted, case):
    gimp = converted
    gimp.add_mask(RESULT, bytes(range(90)) * 70)
    gimp.style(RESULT, "MULTIPLY", 60)
    add_filter(gimp, RESULT, "gegl:sepia")
    gimp.execute(f"layer = item({RESULT!r}); layer.set_offsets(4, 9); layer.set_name('print')")
    AFTERWARDS[case](gimp)
    gimp.paint("picture", REPAINTED.tobytes())
    gimp.execute("item('picture').set_name('renamed'); item('renamed').set_lock_content(True)")
    before = gimp.snapshot()
    assert gimp.decolor("print", new_layer=True, blues=-20.0) is None
    after = gimp.snapshot()
    result = after.pop("print")
    assert properties(result) == properties(before.pop("print"))
    assert after == before
    assert_gray(pixels(result), SOURCE, decolorize(REPAINTED, like=fit(SOURCE), blues=-20))


def test_it_follows_a_source_that_moved_and_grew(converted):
    gimp = converted
    gimp.execute(f"item({RESULT!r}).set_lock_position(True); item({RESULT!r}).set_lock_alpha(True)")
    gimp.execute("item('picture').add_alpha(); item('picture').resize(100, 90, 7, 3)")
    assert gimp.decolor(RESULT, fit_again=True) is None
    after = gimp.snapshot()
    assert after[RESULT]["offset"] == after["picture"]["offset"] == (-7, -3)
    assert_gray(pixels(after[RESULT]), pixels(after["picture"]), decolorize(pixels(after["picture"])))
    assert gimp.execute(
        f"result = item({RESULT!r}).get_lock_position() and item({RESULT!r}).get_lock_alpha()"
    )


def test_it_keeps_its_selection_and_another_adds_to_it(gimp):
    def assert_gray_only(method, *parts):
        expected = SOURCE.copy()
        for part in parts:
            expected[part] = decolorize(SOURCE[part], method)[..., None]
        np.testing.assert_array_equal(pixels(gimp.snapshot()[RESULT]), expected)

    open_picture(gimp, SOURCE)
    gimp.select((10, 20, 30, 40))
    assert gimp.decolor("picture", new_layer=True) is None
    gimp.execute("Gimp.Selection.none(image); image.resize(120, 100, 11, 6)")
    assert gimp.decolor(RESULT, method="grundland") is None
    assert_gray_only("grundland", np.s_[20:60, 10:40])
    gimp.select((61, 6, 30, 20))
    assert gimp.decolor(RESULT, method="luma") is None
    assert_gray_only("luma", np.s_[20:60, 10:40], np.s_[:20, 50:80])
    left = "result = tuple(Gimp.Selection.bounds(image))[2:], image.get_channels()"
    assert gimp.execute(left) == ((61, 6, 91, 26), [])


@pytest.mark.parametrize("chosen", [["left (gray)"], ["left (gray)", "right (gray)"]])
def test_results_that_shared_a_map_still_do(gimp, chosen):
    gimp.new_image(90, 70)
    add(gimp, "left", SOURCE[:, :40].copy())
    add(gimp, "right", SOURCE[:, 40:].copy(), offset=(40, 0))
    assert gimp.decolor("left", "right", new_layer=True, method="luma") is None
    assert gimp.decolor(*chosen, method="grundland") is None
    expected = decolorize(SOURCE, "grundland")
    if len(chosen) == 1:
        expected[:, 40:] = decolorize(SOURCE, "luma")[:, 40:]
    np.testing.assert_array_equal(stored(canvas(gimp))[..., 0], expected)
    assert len(gimp.snapshot()) == 4


@pytest.mark.parametrize("whole_image", [False, True])
def test_the_whole_picture_is_made_again_from_the_layers_below(gimp, whole_image):
    open_picture(gimp, SOURCE)
    assert gimp.decolor("picture", whole_image=True) is None
    gimp.execute(f"image.insert_layer(item({WHOLE!r}).copy(), None, 1)")
    gimp.add_text("Caption", "#d04020", (0, 0))
    gimp.save_and_reopen()
    gimp.paint("picture", REPAINTED.tobytes())
    names = list(gimp.snapshot())
    assert gimp.decolor(WHOLE, whole_image=whole_image) is None
    after = gimp.snapshot()
    assert list(after) == names
    assert_gray(pixels(after[WHOLE])[..., :3], SOURCE, decolorize(REPAINTED, like=fit(SOURCE)))

    gimp.execute("item('picture').set_visible(False)")
    assert_refused(gimp, "none of them is left or visible", WHOLE)


def test_a_source_that_is_gone_is_named(converted):
    converted.execute("image.remove_layer(item('picture'))")
    add(converted, "picture", REPAINTED)
    assert_refused(converted, "was made from the layer “picture”, which is gone", RESULT)


def test_a_damaged_record_is_named(converted):
    converted.execute(f"item({RESULT!r}).attach_parasite(Gimp.Parasite.new('decolor-recipe', 1, b'{{'))")
    assert_refused(converted, "damaged", RESULT)


def test_among_other_layers_a_result_is_converted_like_them(converted):
    assert converted.decolor(RESULT, "picture", method="luma") is None
    after = converted.snapshot()
    assert_gray(pixels(after["picture"]), SOURCE, decolorize(SOURCE, "luma"))
    assert_gray(pixels(after[RESULT]), SOURCE, decolorize(SOURCE))


@pytest.mark.parametrize("whole_image", [False, True])
def test_a_crop_keeps_the_grays_unless_a_fresh_fit_is_asked_for(gimp, whole_image):
    open_picture(gimp, SOURCE)
    assert gimp.decolor("picture", new_layer=True, whole_image=whole_image, method="grundland") is None
    gimp.execute("image.crop(40, 30, 50, 40)")
    gimp.save_and_reopen()
    cropped, name = gimp.snapshot(), WHOLE if whole_image else RESULT
    assert gimp.decolor(name, method="grundland") is None
    assert gimp.snapshot() == cropped
    assert gimp.decolor(name, method="grundland", fit_again=True) is None
    fresh = pixels(gimp.snapshot()[name])[..., 0]
    np.testing.assert_array_equal(fresh, decolorize(SOURCE[40:, 50:], "grundland"))
    assert np.abs(fresh.astype(int) - pixels(cropped[name])[..., 0]).max() > 6


@pytest.mark.parametrize("earlier", ["luma", "grundland"])
def test_another_method_fits_afresh(gimp, earlier):
    open_picture(gimp, SOURCE)
    assert gimp.decolor("picture", new_layer=True, method=earlier) is None
    assert gimp.decolor(RESULT, method="auto") is None
    assert_gray(pixels(gimp.snapshot()[RESULT]), SOURCE, decolorize(SOURCE))


def as_made_by_0_2_0(gimp, name):
    recipe = json.loads(
        gimp.execute(f"result = bytes(item({name!r}).get_parasite('decolor-recipe').get_data())")
    )
    del recipe["gray_map"], recipe["checksum"], recipe["run_id"]
    text = json.dumps(recipe).encode()
    gimp.execute(f"item({name!r}).attach_parasite(Gimp.Parasite.new('decolor-recipe', 1, {text!r}))")


@pytest.mark.parametrize("is_old", [False, True], ids=["new", "of 0.2.0"])
@pytest.mark.parametrize("is_retouched", [False, True], ids=["untouched", "retouched"])
def test_only_a_retouched_result_is_kept_under_a_new_one(gimp, is_retouched, is_old):
    open_picture(gimp, SOURCE)
    assert gimp.decolor("picture", new_layer=True, method="grundland") is None
    gimp.style(RESULT, "MULTIPLY", 60)
    if is_old:
        as_made_by_0_2_0(gimp, RESULT)
    if is_retouched:
        retouch(gimp, RESULT)
    before = gimp.snapshot()
    assert gimp.decolor(RESULT, method="luma") is None
    top, *others = gimp.snapshot().values()
    assert_gray(pixels(top), SOURCE, decolorize(SOURCE, "luma"), levels=0)
    assert properties(top) == properties(before[RESULT])
    assert others == [before[RESULT] | {"visible": False}] * is_retouched + [before["picture"]]


CHANGES = {
    "crop": "image.crop(75, 55, 15, 15)",
    "flip": "image.flip(Gimp.OrientationType.HORIZONTAL)",
    "turn": "image.rotate(Gimp.RotationType.DEGREES90)",
}


@pytest.mark.parametrize("whole_image", [False, True])
@pytest.mark.parametrize("change", CHANGES)
def test_a_remembered_selection_follows_the_picture(gimp, change, whole_image):
    open_picture(gimp, SOURCE)
    gimp.select((10, 20, 30, 40), feather=6)
    assert gimp.decolor("picture", new_layer=True, whole_image=whole_image, method="luma") is None
    gimp.execute(f"Gimp.Selection.none(image); {CHANGES[change]}")
    before, name = stored(canvas(gimp)).astype(int), WHOLE if whole_image else RESULT
    for _ in range(2):
        assert gimp.decolor(name, method="luma") is None
        assert len(gimp.snapshot()) == 2
        assert np.abs(stored(canvas(gimp)) - before).max() <= 2

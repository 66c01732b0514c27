"""Coming back to a result in real GIMP's window, by keyboard: nothing that the user made is lost."""

import numpy as np
import pytest

from decolor_core import decolorize, fit
from gimp.pictures import (
    add,
    assert_gray,
    canvas,
    chart,
    colours,
    earlier_map,
    open_picture,
    pixels,
    retouch,
    stored,
)
from support.editors import wait_for

pytestmark = [pytest.mark.editor, pytest.mark.parametrize("screen", ["numpy hidden"], indirect=True)]

SOURCE = stored(colours(300, 400))
RIGHT = np.s_[40, 210:]  # part of a row, right of the split
RESULT = "picture (gray)"


def converted(user, selected=RESULT, selection=None, **arguments):
    open_picture(user.gimp, SOURCE)
    if selection:
        user.gimp.select(selection)
    assert user.gimp.decolor("picture", new_layer=True, **arguments) is None
    user.gimp.show(selected)


def answer_question(user, key):
    user.open_dialog()
    user.press("alt+o")
    user.desktop.window("keep your changes")
    user.close_dialog(key)


def test_the_dialog_asks_before_retouching_is_lost_and_repeat_keeps_it(user):
    converted(user, method="luma")
    clean = user.gimp.snapshot()
    retouch(user.gimp, RESULT)
    retouched = user.gimp.snapshot()
    kept = [clean[RESULT], retouched[RESULT] | {"visible": False}, clean["picture"]]
    answer_question(user, "Escape")
    assert user.gimp.snapshot() == retouched
    answer_question(user, "Return")
    assert list(user.gimp.snapshot().values()) == kept
    user.undo_to(retouched)
    answer_question(user, "alt+r")
    assert user.gimp.snapshot() == clean
    user.undo_to(retouched)
    user.press_in_image("ctrl+f")
    wait_for(lambda: list(user.gimp.snapshot().values()) == kept, "Repeat to add a layer", timeout=60)
    user.wait_for_plug_in()
    user.desktop.window("Message")  # which says that it was kept
    user.press("Return")


def test_a_cropped_result_keeps_its_grays_and_repeat_does_not_pass_them_on(user):
    converted(user, method="grundland")
    user.gimp.execute("image.crop(200, 120, 200, 180)")
    cropped = user.gimp.snapshot()
    user.open_dialog()
    user.press("alt+1")
    user.find(fit(SOURCE, "grundland").apply(SOURCE)[200, 310:], "the earlier grays")
    user.close_dialog()
    assert user.gimp.snapshot() == cropped

    other = stored(colours(seed=5))
    open_picture(user.gimp, other)
    user.gimp.show("picture")
    user.press_in_image("ctrl+f")
    wait_for(lambda: not np.ptp(canvas(user.gimp)[..., :3], axis=2).any(), "Repeat", timeout=60)
    user.wait_for_plug_in()
    assert_gray(pixels(user.gimp.snapshot()["picture"]), other, decolorize(other, "grundland"))


@pytest.mark.parametrize("selected", [RESULT, "picture"])
def test_a_second_selection_leaves_the_first_gray(user, selected):
    converted(user, selected, (10, 10, 50, 50), method="luma")
    user.gimp.select((200, 100, 80, 60))
    user.open_dialog()
    user.close_dialog()
    expected = SOURCE.copy()
    for part in (np.s_[10:60, 10:60], np.s_[100:160, 200:280]):
        expected[part] = decolorize(SOURCE[part], "luma")[..., None]
    np.testing.assert_array_equal(stored(canvas(user.gimp))[..., :3], expected)
    assert len(user.gimp.snapshot()) == 2


def test_without_its_source_a_result_is_converted_as_it_stands(user):
    converted(user, selection=(0, 0, 100, 300), method="luma")
    user.gimp.execute("Gimp.Selection.none(image); image.remove_layer(item('picture'))")
    before = pixels(user.gimp.snapshot()[RESULT])
    user.open_dialog()
    user.close_dialog()
    assert_gray(pixels(user.gimp.snapshot()[RESULT]), before, decolorize(before))
    assert user.gimp.execute(f"result = item({RESULT!r}).get_parasite_list()") == []


def test_one_of_joint_results_changes_them_all(user):
    user.gimp.new_image(400, 300)
    add(user.gimp, "left", SOURCE[:, :300].copy())
    add(user.gimp, "right", SOURCE[:, 300:].copy(), offset=(300, 0))
    assert user.gimp.decolor("left", "right", new_layer=True, method="grundland") is None
    user.gimp.show("left (gray)")
    expected = decolorize(SOURCE, "grundland", enhancement=0.9)
    user.open_dialog()
    user.type_in_first_slider("0.9")
    user.find(expected[RIGHT], "both results in the preview")
    user.close_dialog()
    np.testing.assert_array_equal(stored(canvas(user.gimp))[..., 0], expected)


def test_a_layer_above_the_whole_pictures_gray_does_not_hide_it(user):
    converted(user, "picture", whole_image=True, method="grundland")
    add(user.gimp, "signature", SOURCE[:9, :9].copy())
    user.gimp.execute("image.set_selected_layers([item('picture')])")
    user.open_dialog()
    user.type_in_first_slider("0.9")
    user.close_dialog()
    after = user.gimp.snapshot()
    assert list(after) == ["signature", "Whole picture (gray)", "picture"]
    gray = pixels(after["Whole picture (gray)"])[..., 0]
    np.testing.assert_array_equal(gray, decolorize(SOURCE, "grundland", enhancement=0.9))


def test_one_undo_makes_an_indexed_image_indexed_again(user):
    open_picture(user.gimp, SOURCE)
    assert user.gimp.execute("result = image.convert_indexed(0, 0, 16, False, False, '')")
    user.gimp.show("picture")
    before, mode = stored(canvas(user.gimp)), "result = image.get_base_type().value_nick"
    user.open_dialog()
    user.find(before[40, 10:190, :3], "the preview")
    user.close_dialog("Escape")
    assert (user.gimp.execute(mode), user.gimp.execute("result = image.is_dirty()")) == ("indexed", False)
    user.open_dialog()
    user.close_dialog()
    assert_gray(stored(canvas(user.gimp)), before, decolorize(before))
    user.press_in_image("ctrl+z")
    wait_for(lambda: user.gimp.execute(mode) == "indexed", "one undo", timeout=60)
    np.testing.assert_array_equal(stored(canvas(user.gimp)), before)


def test_repeat_gives_the_next_page_the_grays_that_the_user_chose(user):
    path = user.gimp.home.tmp / "cast.json"
    path.write_text(earlier_map().to_json())
    user.open_on(chart())
    user.press("alt+g")
    user.desktop.xdotool("sleep", 1, "key", "l")  # Grays > Load a gray map
    user.answer("Return", str(path))
    user.find(decolorize(chart(), like=earlier_map())[RIGHT], "the file's grays")
    user.close_dialog()
    page = chart()[::-1, ::-1].copy()
    open_picture(user.gimp, page)
    user.gimp.show("picture")
    user.press_in_image("ctrl+f")
    wait_for(lambda: not np.ptp(canvas(user.gimp)[..., :3], axis=2).any(), "Repeat", timeout=60)
    user.wait_for_plug_in()
    assert_gray(pixels(user.gimp.snapshot()["picture"]), page, decolorize(page, like=earlier_map()))

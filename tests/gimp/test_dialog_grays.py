"""The Grays menu in real GIMP: gray maps from and to files, presets and the last conversion."""

import numpy as np
import pytest

from decolor_bridge.stored.presets import FILE_NAME
from decolor_core import GrayMap, decolorize, fit
from gimp.pictures import assert_gray, chart, colours, earlier_map, passed_on, pixels, stored
from support.editors import wait_for

pytestmark = [pytest.mark.editor, pytest.mark.parametrize("screen", ["numpy hidden"], indirect=True)]

SOURCE = chart()
RIGHT = np.s_[40, 210:]


def choose(user, key):
    user.press("alt+g")
    user.desktop.xdotool("sleep", 1, "key", key)


def test_grays_pass_from_a_file_to_the_next_picture_and_to_a_preset(user):
    folder, kept, fresh = user.gimp.home.tmp, decolorize(SOURCE, like=earlier_map()), decolorize(SOURCE)
    (folder / "page-1.json").write_text(earlier_map().to_json())
    user.open_on(SOURCE)
    user.find(fresh[RIGHT], "the preview")
    choose(user, "l")
    user.answer("Return", str(folder / "page-1.json"))
    user.find(kept[RIGHT], "the file's grays")
    for key, name in (("s", "page-2.json"), ("i", "page-2.icc")):
        choose(user, key)
        user.answer("Return", str(folder / "page-2"))  # in place of the selected stem
        wait_for((folder / name).exists, name, 60)
    assert (
        np.abs(GrayMap.from_json((folder / "page-2.json").read_text()).apply(SOURCE) - kept.astype(int)).max()
        <= 1
    )
    assert (folder / "page-2.icc").read_bytes()[36:40] == b"acsp"
    user.close_dialog()
    assert_gray(pixels(user.gimp.snapshot()["picture"]), SOURCE, kept)

    user.open_on(SOURCE)
    user.find(fresh[RIGHT], "a fresh fit")
    choose(user, "k")
    user.find(passed_on(2)[RIGHT], "the last conversion's grays")
    user.press("alt+e", "Tab", "space")
    user.desktop.xdotool("sleep", 1, "type", "Cast")
    user.press("Return")
    wait_for((user.gimp.home.gimp_plugins.parent / FILE_NAME).exists, "the preset to be saved")
    user.press("alt+t")
    user.find(fresh[RIGHT], "Fit again")
    user.close_dialog()

    user.open_on(SOURCE)
    user.press("alt+e", "End")
    user.find(passed_on(3)[RIGHT], "the preset's grays")
    user.close_dialog()
    assert_gray(pixels(user.gimp.snapshot()["picture"]), SOURCE, passed_on(3))


def test_a_result_keeps_its_grays_until_fit_again(user):
    path = user.gimp.home.tmp / "earlier.json"
    path.write_text(earlier_map().to_json())
    user.open_on(SOURCE)
    choose(user, "l")
    user.answer("Return", str(path))
    user.press("alt+n")
    user.close_dialog()
    user.open_dialog()
    user.find(passed_on(2)[RIGHT], "the result's grays")
    user.press("alt+t")
    user.find(decolorize(SOURCE)[RIGHT], "Fit again")
    user.close_dialog()
    assert_gray(pixels(user.gimp.snapshot()["picture (gray)"]), SOURCE, decolorize(SOURCE))


def test_soft_proofing_shows_the_gray_and_leaves_the_colour(user):
    source = stored(colours(300, 400))
    user.open_on(source)
    before = user.gimp.snapshot()
    user.gimp.execute("image.set_simulation_profile(Gimp.ColorProfile.new_rgb_adobe())")
    choose(user, "u")
    user.answer("Return")  # declines to replace the user's own profile
    assert "Adobe" in user.gimp.execute("result = image.get_simulation_profile().get_label()")
    choose(user, "u")
    user.answer("alt+r")
    user.answer("Return")
    user.close_dialog("Escape")
    user.window = user.desktop.window("[0-9]x[0-9].*GIMP$")
    x, y = user.find(source[10, 20:380], "the canvas")
    area = (x, y + 5, x + 360, y + 280)
    colour = np.asarray(user.desktop.screenshot().crop(area))
    left, top, width, height = user.desktop.geometry(user.window)
    user.click(left + width - 25, top + height - 17)  # Proof Colors, at the end of the status bar

    def error():
        return np.abs(
            np.asarray(user.desktop.screenshot().crop(area))
            - fit(source).apply(colour)[..., None].astype(int)
        )

    wait_for(lambda: error().max() <= 3, "the canvas to show the gray", 60)
    assert error().mean() < 0.5
    assert user.gimp.snapshot() == before

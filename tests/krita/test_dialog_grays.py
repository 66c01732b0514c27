"""The Grays menu in Krita's window: gray maps from and to files, presets and the last conversion."""

import numpy as np
import pytest
from PIL import Image

from decolor_bridge import wording
from decolor_bridge.stored.presets import FILE_NAME
from decolor_core import GrayMap, decolorize
from gimp.pictures import chart, earlier_map, passed_on
from support.editors import installed_home, wait_for

from .documents import read, state
from .window import Window

pytestmark = pytest.mark.editor

SOURCE = chart()
# The steps that the dialog and the manual give, in Krita's Image Properties.
CHOOSE_PROFILE = """
properties = QtWidgets.QApplication.activeModalWidget()
if properties:
    properties.findChild(QtWidgets.QCheckBox, "chkSaveProofing").setChecked(True)
    selector = properties.findChild(QtWidgets.QWidget, "proofSpaceSelector")
    for name, text in (("cmbColorModels", "Grayscale/Alpha"), ("cmbProfile", "Decolor ")):
        box = selector.findChild(QtWidgets.QComboBox, name)
        box.setCurrentIndex(box.findText(text, QtCore.Qt.MatchFlag.MatchStartsWith))
        box.activated.emit(box.currentIndex())
    result = box.currentText()
    QtCore.QTimer.singleShot(1000, properties.accept)
"""


def choose(window, dialog, label):
    window.click(dialog["grays"])
    window.click_menu(label)


@pytest.mark.parametrize("running", ["numpy hidden"], indirect=True)
def test_grays_pass_from_a_file_to_the_next_picture_and_to_a_preset(window):
    folder, kept, fresh = window.remote.home.tmp, decolorize(SOURCE, like=earlier_map()), decolorize(SOURCE)
    (folder / "page-1.json").write_text(earlier_map().to_json())
    document, dialog = window.open_on(SOURCE)
    assert not dialog["fit_again"].isVisible()
    choose(window, dialog, wording.LOAD_MAP)
    window.answer("QFileDialog", str(folder / "page-1.json"))
    dialog.until_it_shows(kept)
    for label, name in ((wording.SAVE_MAP, "page-2.json"), (wording.SAVE_PROFILE, "page-2.icc")):
        choose(window, dialog, label)
        window.answer("QFileDialog", str(folder / "page-2"))
        wait_for((folder / name).exists, name, 60)
    assert (
        np.abs(GrayMap.from_json((folder / "page-2.json").read_text()).apply(SOURCE) - kept.astype(int)).max()
        <= 1
    )
    assert (folder / "page-2.icc").read_bytes()[36:40] == b"acsp"
    window.accept(dialog)
    assert np.abs(read(document.topLevelNodes()[0], (0, 0, 400, 300))[..., 0] - kept.astype(int)).max() <= 1

    _, dialog = window.open_on(SOURCE)
    dialog.until_it_shows(fresh)
    choose(window, dialog, wording.KEEP_LAST)
    dialog.until_it_shows(passed_on(2))
    assert dialog["kept"].text() == "Keeps the grays of the last conversion."
    window.click(dialog["save_preset"])
    window.answer("_SavePreset", "Cast")
    window.click(dialog["fit_again"])
    dialog.until_it_shows(fresh)
    window.accept(dialog)

    document, dialog = window.open_on(SOURCE)
    (window.remote.home.krita_resources / FILE_NAME).unlink()
    dialog.choose(dialog["presets"], "Cast")
    window.accept(dialog)
    gray = read(document.topLevelNodes()[0], (0, 0, 400, 300))[..., 0]
    assert np.abs(gray - passed_on(3).astype(int)).max() <= 1


@pytest.mark.parametrize("running", ["numpy hidden"], indirect=True)
def test_a_result_keeps_its_grays_until_fit_again(window):
    path = window.remote.home.tmp / "earlier.json"
    path.write_text(earlier_map().to_json())
    document, dialog = window.open_on(SOURCE)
    choose(window, dialog, wording.LOAD_MAP)
    window.answer("QFileDialog", str(path))
    dialog["new_layer"].click()
    window.accept(dialog)
    window.until_active(document, document.topLevelNodes()[1])
    dialog = window.open_dialog()
    dialog.until_it_shows(passed_on(2))
    assert dialog["kept"].text() == "Keeps the grays of this result."
    dialog["fit_again"].click()
    window.accept(dialog)
    _, result = document.topLevelNodes()
    assert np.abs(read(result, (0, 0, 400, 300))[..., 0] - decolorize(SOURCE).astype(int)).max() <= 1


def test_soft_proofing_shows_the_gray_and_leaves_the_colour():
    with installed_home("krita") as home, Window.start(home, opengl=True) as window:

        def screen():
            window.screenshot(home.tmp / "screen.png")
            return np.asarray(Image.open(home.tmp / "screen.png").convert("RGB")).astype(int)[
                120:700, 80:1080
            ]

        document, dialog = window.open_on(SOURCE)
        before = state(document.rootNode())
        choose(window, dialog, wording.SOFT_PROOF)
        steps = window.answer("QMessageBox")
        window.cancel(dialog)
        window.remote.execute("QtCore.QTimer.singleShot(0, it.trigger)", it=window.action("image_properties"))
        assert f"“{wait_for(lambda: window.remote.execute(CHOOSE_PROFILE), 'Image Properties')}”" in steps
        wait_for(
            lambda: not window.remote.execute("result = QtWidgets.QApplication.activeModalWidget()"), "OK"
        )

        def bars():
            places = [(screen() == SOURCE[100, column]).all(axis=2) for column in (50, 200, 300)]
            return all(place.sum() > 20_000 for place in places) and places

        places, grays = wait_for(bars, "the canvas", 60), decolorize(SOURCE)[100, [50, 200, 300]]
        window.press("ctrl+y")

        def errors():
            return [np.abs(screen()[place] - gray).max() for place, gray in zip(places, grays, strict=True)]

        wait_for(lambda: max(errors()) <= 3, "the canvas to show the gray", 60)
        assert state(document.rootNode()) == before

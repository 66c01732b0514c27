"""The installed dialog, offscreen: under Krita 5's binding, and on a dense screen under Krita 6's."""

import contextlib

import numpy as np
import pytest

from decolor_bridge.dialog.controls import GROUPS
from decolor_core import DEFAULT_METHOD, METHODS, decolorize
from support.editors import installed_home
from support.needs import missing

from . import remote
from .dialogs import PRELUDE, Dialog
from .documents import picture

pytestmark = pytest.mark.editor

START = """
import os, threading
os.environ["QT_SCALE_FACTOR"] = str(scale)
failures = []
sys.excepthook = lambda kind, error, trace: failures.append(repr(error))
from decolor_bridge import Engine, Pixels
from decolor_bridge.dialog.output import Output, Scope
from decolor_bridge.stored.presets import Presets
from decolor_bridge.stored.settings import Settings
from decolor_krita.dialog import DecolorDialog, LiveOffer
application = QtWidgets.QApplication(["test"])
"""
ANSWER = """
def answer():
    question = QtWidgets.QApplication.activeModalWidget()
    question.name.setText(text)
    question.accept()
QtCore.QTimer.singleShot(0, answer)
"""
AGREE = """
QtCore.QTimer.singleShot(0, lambda: next(
    button for button in QtWidgets.QApplication.activeModalWidget().buttons() if button.text() == "Delete"
).click())
"""
OPEN = """
engine, settings, strips, gate = Engine(), Settings.from_json(remembered), [], threading.Event()
pixels = Pixels(data, width, height)

def work(method, parameters, live, progress):
    while not gate.wait(0.01):
        progress(0.4)
    strips.clear()
    write = lambda top, rows, strip: strips.append(strip)
    engine.convert(pixels, method, parameters, write, progress)

output = Output(settings, Scope(lambda: pixels, why_new_layer=why), Scope(lambda: pixels))
offers = LiveOffer(), Presets(None), None
result = dialog = DecolorDialog(engine, output, settings, work, "<b>Zoë</b>", *offers)
dialog.resize(1100, 680)
dialog.show()
"""


@pytest.fixture(scope="module", params=["PyQt5", "PyQt6"])
def python(request):
    with installed_home("krita") as home, remote.bare_python(home) as python:
        try:
            python.module(f"{request.param}.QtWidgets")
        except ImportError:
            missing(request.param)
        python.execute(PRELUDE)
        plugins = str(home.krita_resources / "pykrita")
        python.execute("sys.path.insert(0, plugins); import decolor_krita", plugins=plugins)
        python.scale = {"PyQt5": 1, "PyQt6": 2}[request.param]
        python.execute(START, scale=python.scale)
        assert python.execute("result = [name for name in sys.modules if name in ('PyQt5', 'PyQt6')]") == [
            request.param
        ]
        yield python


@contextlib.contextmanager
def opened(python, image, remembered="", why=""):
    height, width = image.shape[:2]
    window = python.execute(
        OPEN, data=image.tobytes(), width=width, height=height, remembered=remembered, why=why
    )
    dialog = Dialog(python, window)
    try:
        yield dialog
    finally:
        window.reject()
        dialog.until(lambda: not window.isVisible(), "the dialog to close")
        python.execute("engine.close()")
    assert python.execute("result, failures = failures, []") == []
    assert python.execute("result = threading.active_count()") == 1


@pytest.fixture
def dialog(python):
    with opened(python, picture(240, 160)) as dialog:
        yield dialog


def parameters(dialog):
    return dict(dialog.remote.execute("result = list(settings.parameters().items())"))


def test_every_method_has_its_controls_thumbnail_and_preview(dialog):
    drawn = """
buttons = [button for button in strip.findChildren(QtWidgets.QToolButton) if button.isVisible()]
icons = [button.icon().pixmap(button.iconSize()).toImage() for button in buttons]
result = [b.objectName() for b, icon in zip(buttons, icons) if icon.pixelColor(icon.rect().center()).alpha()]
result = all(b.width() >= b.iconSize().width() for b in buttons) and result
"""
    for group in GROUPS:
        for method in group.methods:
            dialog.set_method(method.name)
            assert method.summary in [label.text() for label in dialog.all("QLabel")]
            dialog.until_it_shows(decolorize(picture(240, 160), method.name))
            names = dialog.remote.execute(
                "result = [c.objectName() for c in panel.children() if c.objectName() and c.isVisible()]",
                panel=dialog.one("ControlPanel"),
            )
            assert set(names) - {"patterns"} == {p.name for p in method.parameters} - {"pins", "unfold"}
        expected = {method.name for method in group.methods if group.has_thumbnails}
        strip = dialog.one("ThumbnailStrip")
        dialog.until(lambda: set(dialog.remote.execute(drawn, strip=strip)) == expected, "thumbnails")  # noqa: B023


def test_slider_field_and_reset(dialog):
    dialog.set_method("grundland")
    slider, field = dialog.one("QSlider", "enhancement"), dialog.one("QDoubleSpinBox", "enhancement")
    slider.setValue(slider.maximum())
    assert field.value() == parameters(dialog)["enhancement"] == 1
    dialog.until_it_shows(decolorize(picture(240, 160), "grundland", enhancement=1.0))
    field.setValue(0)
    assert slider.value() == slider.minimum()

    dialog["reset"].click()
    assert (dialog.window.model.method.name, dialog["groups"].currentIndex()) == (DEFAULT_METHOD, 0)
    dialog.set_method("grundland")
    assert parameters(dialog) == METHODS["grundland"].resolve({})


def test_a_hue_slider_has_its_colour_and_a_double_click_resets_it(dialog):
    slider = dialog.one("QSlider", "greens")
    slider.setValue(-30)
    dialog.one("QSlider", "reds").setValue(10)
    dialog.until_it_shows(decolorize(picture(240, 160), greens=-30, reds=10))
    track = dialog.grab(slider)
    red, green, blue = track[len(track) // 2, track.shape[1] // 2].astype(int)
    assert green > max(red, blue) + 60
    dialog.send(slider, ("MouseButtonDblClick", 5, 5))
    assert (slider.value(), parameters(dialog)["greens"], parameters(dialog)["reds"]) == (0, 0, 10)


def test_dragging_a_colour_moves_its_slider_and_shift_pans(python):
    image = np.full((1200, 1600, 4), 255, np.uint8)
    image[..., :3] = np.random.default_rng(0).integers(-25, 25, (1200, 1600, 3)) + np.array([60, 70, 200])
    with opened(python, image) as dialog:
        dialog.show_result_at_actual_size()
        dialog.until(lambda: dialog.window.model.frame, "the preview")
        dialog.until(lambda: dialog.window.model.frame.width == min(1600, dialog.preview().shape[1]), "100%")
        dialog.drag((100, 100), (100, 100 + 60 * python.scale))
        assert dialog.one("QSlider", "blues").value() == parameters(dialog)["blues"] == -20
        corner = dialog.window.model._viewport.area[:2]
        dialog.drag((100, 100), (130, 110), shift=True)
        assert dialog.window.model._viewport.area[:2] == [corner[0] - 30, corner[1] - 10]
        assert parameters(dialog)["blues"] == -20


def test_the_wheel_zooms(dialog):
    dialog["actual_size"].click()
    dialog.wheel(60)
    assert dialog.window.model.zoom == 1
    dialog.wheel(60)
    assert dialog.window.model.zoom > 1
    assert [dialog[name].isChecked() for name in ("actual_size", "fit")] == [False, False]
    dialog["fit"].click()
    assert dialog.window.model.zoom is None


def test_editing_a_colour_of_a_graphic_pins_it(python):
    image = np.full((160, 240, 4), 255, np.uint8)
    image[20:140, 20:110, :3], image[20:140, 130:220, :3] = (0x2C, 0xA0, 0x2C), (0xD6, 0x27, 0x28)
    with opened(python, image) as dialog:
        dialog.until(lambda: dialog["#2ca02c"], "the palette")
        dialog.one("QSpinBox", "#2ca02c").setValue(25)
        assert parameters(dialog)["pins"] == "#2ca02c=25"
        dialog.until_it_shows(decolorize(image, pins="#2ca02c=25"))
        unpin = dialog.one("QToolButton", "#2ca02c")
        assert unpin.isVisible()
        unpin.click()
        assert parameters(dialog)["pins"] == ""


def test_presets_are_applied_saved_and_deleted(dialog, python):
    dialog.choose(dialog["presets"], "Red filter")
    assert dialog.one("QSlider", "reds").value() == parameters(dialog)["reds"] > 0
    assert not dialog["delete_preset"].isEnabled()
    dialog.one("QSlider", "reds").setValue(3)
    assert dialog["presets"].currentText() == "Custom"
    python.execute(ANSWER, text="<b>Mine")
    dialog["save_preset"].click()
    dialog["reset"].click()
    dialog.choose(dialog["presets"], "<b>Mine")
    assert parameters(dialog)["reds"] == 3
    python.execute(AGREE)
    dialog["delete_preset"].click()
    assert dialog["presets"].findData("<b>Mine") == -1


def test_help_shows_the_manual(dialog):
    dialog.button("Help").click()
    assert dialog["manual"].isVisible()
    assert "Show lost contrast" in dialog["manual"].toPlainText()
    dialog["manual"].window().close()


def test_the_preview_has_every_pixel_of_a_dense_screen(python):
    image = picture(240, 160)
    with opened(python, image) as dialog:
        dialog.until_it_shows(decolorize(image))
        ratio = dialog.window.devicePixelRatioF()
        assert ratio == python.scale
        assert dialog.preview().shape[1] == ratio * dialog.one("Preview").width()


def test_controls_without_effect_are_disabled(dialog):
    dependent = [(m, p) for m in METHODS.values() for p in m.parameters if p.only_when]
    assert dependent
    for method, parameter in dependent:
        dialog.set_method(method.name)
        name, needed = parameter.only_when
        master = next(other for other in method.parameters if other.name == name)
        for value in [choice for choice, _ in master.choices or ()] or [True, False]:
            if master.choices:
                dialog.choose(dialog.one("QComboBox", name), value)
            else:
                dialog.one("QCheckBox", name).setChecked(value)
            assert dialog[parameter.name].isEnabled() is (value == needed)


def test_dragging_the_split(dialog):
    dialog["actual_size"].click()
    image = picture(240, 160)
    gray = decolorize(image)[..., None]

    def split_at(column):
        shown = dialog.centre(240, 160)
        left, right = np.s_[:, : column - 12], np.s_[:, column + 12 :]
        return (
            np.array_equal(shown[left], image[left][..., :3])
            and np.abs(shown[right] - gray[right]).max() <= 1
        )

    dialog.until(lambda: split_at(120), "the split in the middle")
    height, width = dialog.preview().shape[:2]
    dialog.drag((width // 2, height // 2), (width // 2 - 70, height // 2))
    dialog.until(lambda: split_at(50), "the split to follow")


def test_lost_contrast(python):
    image = np.full((160, 240, 4), 255, np.uint8)
    image[:, :120, :3], image[:, 120:, :3] = (200, 50, 50), (50, 200, 50)
    with opened(python, image) as dialog:
        dialog.set_method("average")
        dialog.until_it_shows(np.full((160, 240), 100))
        dialog["lost_contrast"].click()
        dialog.until(lambda: np.ptp(dialog.centre(240, 160)[80, 115:125], axis=1).max() > 80, "the highlight")
        assert np.ptp(dialog.centre(240, 160)[80, 10]) == 0


def test_remembered_settings(python):
    remembered = (
        '{"version": 1, "method": "grundland", "values": {"enhancement": 0.25}, "new_layer": true,'
        ' "compare": "desaturated", "actual_size": true, "lost_contrast": true}'
    )
    with opened(python, picture(), remembered) as dialog:
        assert (dialog.window.model.method.name, dialog["compare"].currentData()) == (
            "grundland",
            "desaturated",
        )
        assert dialog.one("QDoubleSpinBox", "enhancement").value() == 0.25
        assert all(dialog[name].isChecked() for name in ("new_layer", "fit", "lost_contrast"))


def test_a_forced_new_layer_is_explained_and_not_remembered(python):
    with opened(python, picture(), why="It is a group.") as dialog:
        assert (dialog["new_layer"].isChecked(), dialog["new_layer"].isEnabled()) == (True, False)
        assert "It is a group." in [label.text() for label in dialog.all("QLabel")]
        assert python.execute("result = settings.new_layer") is False


@pytest.mark.parametrize("cancel", [False, True])
def test_progress_then_finish_or_cancel(dialog, python, cancel):
    dialog.button("OK").click()
    bar = dialog.one("QProgressBar")
    dialog.until(lambda: bar.value() == 40, "progress")
    assert bar.isVisible()
    assert not dialog["groups"].isEnabled()
    if cancel:
        dialog.button("Cancel").click()
    else:
        python.execute("gate.set()")
    dialog.until(lambda: not dialog.window.isVisible(), "the dialog to close")
    assert (dialog.window.result(), dialog.window.error) == (int(not cancel), None)
    written = np.frombuffer(python.execute("result = b''.join(strips)"), np.uint8)
    assert np.array_equal(written[::4], [] if cancel else decolorize(picture(240, 160)).ravel())

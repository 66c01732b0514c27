"""The dialog's logic, with no toolkit."""

import contextlib
import json
import threading

import numpy as np
import pytest

from bridge.helpers import as_pixels, shown
from decolor_bridge import Engine, wording
from decolor_bridge.dialog import Control, DialogModel
from decolor_bridge.settings import Settings, all_parameters
from decolor_core import DEFAULT_METHOD, METHODS, decolorize
from gimp.pictures import colours, stored
from support.editors import wait_for

SOURCE = stored(colours(300, 400))
VERSION_1 = (
    '{"version": 1, "method": "grundland", "values": {"enhancement": 0.8, "standard": "709"},'
    ' "new_layer": true, "compare": "desaturated", "actual_size": true, "lost_contrast": true}'
)


@contextlib.contextmanager
def open_model(engine, source=SOURCE, notify=lambda: None, **settings):
    model = DialogModel(engine, as_pixels(source), Settings(compare="off", **settings), notify)
    with contextlib.closing(model):
        model.resize(400, 300)
        yield model


def wait_to_show(model, gray):
    wait_for(lambda: model.frame and (shown(model.frame)[..., 0] == gray).all(), "the preview", timeout=60)


def test_only_the_latest_wish_is_drawn():
    held, release, drawn = threading.Event(), threading.Event(), []

    class SlowEngine(Engine):
        def render(self, pixels, method, parameters, scene, progress):
            if scene.size == (400, 300):
                drawn.append(parameters["enhancement"])
                held.set()
                release.wait(60)
            return super().render(pixels, method, parameters, scene, progress)

    with SlowEngine() as engine, open_model(engine, method="grundland") as model:
        assert held.wait(60)
        for step in range(11):
            model.set_value("enhancement", step / 10)
        assert (model.frame, model.status) == (None, wording.WORKING)
        release.set()
        wait_to_show(model, decolorize(SOURCE, "grundland", enhancement=1.0))
    assert drawn == [0.5, 1.0]


def test_a_local_method_gets_a_draft_then_thumbnails_then_the_result(engine):
    with open_model(engine, method="luma") as model:
        model.set_method("poisson")
        wait_to_show(model, decolorize(SOURCE, "poisson"))
        wait_for(lambda: model.frame.exact and not model.status, "the exact frame")
        assert list(model.thumbnails) == list(METHODS)
        assert {(frame.width, frame.height) for frame in model.thumbnails.values()} == {(80, 60)}
        assert model.thumbnails["value"] != model.thumbnails["minimum"]


def test_work_is_prepared_at_rest_and_interrupted_by_news(engine):
    started = []

    def prepare(method, parameters, progress):
        started.append((method, parameters))
        wait_for(lambda: progress(0), "the interruption", timeout=60)

    model = DialogModel(engine, as_pixels(SOURCE), Settings("value"), lambda: None, prepare)
    with contextlib.closing(model):
        model.resize(400, 300)
        wait_for(lambda: started, "the first preparation")
        model.set_method("luma")
        wait_for(lambda: len(started) == 2, "the second preparation")
    assert started == [("value", {}), ("luma", {"standard": "601"})]
    assert not model.failed


def test_an_error_is_shown(engine):
    told = threading.Event()
    with open_model(engine, colours() * np.nan, told.set) as model:
        assert told.wait(60)
        assert (model.failed, model.frame, "NaN" in model.status) == (True, None, True)


def test_controls_follow_the_method_and_reset(engine):
    with open_model(engine) as model:
        for name, method in METHODS.items():
            model.set_method(name)
            assert [control.parameter for control in model.controls()] == [
                p for p in method.parameters if p.name != "pins"
            ]
        model.set_method("mixer")
        assert all(control.enabled for control in model.controls())
        model.set_value("preset", "red")
        assert [control.parameter.name for control in model.controls() if control.enabled] == ["preset"]
        model.set_value("seed", 2.9999)
        model.set_value("enhancement", 1.0001)
        assert model.settings.values == {"preset": "red", "seed": 3, "enhancement": 1.0}
        model.reset()
        assert (model.settings.method, model.settings.values) == (DEFAULT_METHOD, {})


@pytest.mark.parametrize(
    "parameter", [p for p in all_parameters().values() if p.type is float], ids=lambda p: p.name
)
def test_sliders_are_fine_enough(parameter):
    control = Control(parameter, parameter.default, True)
    assert 100 <= (control.slider[1] - control.slider[0]) / control.step < 1000
    assert round(control.step, control.digits) == pytest.approx(control.step)
    assert round(parameter.default, control.digits) == pytest.approx(parameter.default, rel=0.02)


def test_version_1_settings_open():
    settings = Settings.from_json(VERSION_1)
    assert settings == Settings(
        "grundland", {"enhancement": 0.8, "standard": "709"}, True, "desaturated", True, True
    )
    assert Settings.from_json(settings.to_json()) == settings


@pytest.mark.parametrize(
    "text", [None, "", "{", "[]", '{"version": 99, "method": "luma"}', "[" * 100_000], ids=range(6)
)
def test_unreadable_settings_become_the_defaults(text):
    assert Settings.from_json(text) == Settings()


@pytest.mark.parametrize("values", [[], "text", {"enhancement": 7, "seed": "x", "gone": 1, "standard": []}])
def test_damaged_parts_do_not_spoil_the_rest(values):
    stored_text = json.dumps(
        {"version": 1, "method": ["gone"], "compare": 3, "values": values, "new_layer": True}
    )
    assert Settings.from_json(stored_text) == Settings(new_layer=True)

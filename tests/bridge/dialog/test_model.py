"""The dialog's logic, with no toolkit."""

import contextlib
import re
import runpy
import threading

import numpy as np
import pytest

from bridge.helpers import SOURCE, as_pixels, open_model, wait_to_show
from decolor_bridge import Engine, wording
from decolor_bridge.dialog import history
from decolor_bridge.dialog.controls import GROUPS, Control
from decolor_bridge.dialog.model import HELP_PAGE, DialogModel
from decolor_bridge.stored.settings import Settings, all_parameters
from decolor_core import DEFAULT_METHOD, METHODS, decolorize
from gimp.pictures import chart, colours, photograph
from support.editors import wait_for
from support.needs import CHECKOUT


def test_only_the_latest_request_is_drawn():
    held, release, drawn = threading.Event(), threading.Event(), []

    class SlowEngine(Engine):
        def render(self, pixels, method, parameters, scene, *more):
            if scene.size == (400, 300):
                drawn.append(parameters["enhancement"])
                held.set()
                release.wait(60)
            return super().render(pixels, method, parameters, scene, *more)

    with SlowEngine() as engine, open_model(engine, method="grundland") as model:
        assert held.wait(60)
        for step in range(11):
            model.set_value("enhancement", step / 10)
        assert (model.frame, model.status) == (None, wording.WORKING)
        release.set()
        wait_to_show(model, decolorize(SOURCE, "grundland", enhancement=1.0))
    assert drawn == [0.5, 1.0]


@pytest.mark.slow
def test_a_local_method_gets_a_draft_then_thumbnails_then_the_result(engine):
    with open_model(engine, method="luma") as model:
        model.set_method("poisson")
        wait_to_show(model, decolorize(SOURCE, "poisson"))
        wait_for(lambda: model.frame.exact and not model.status, "the exact frame")
        assert {method.name for method in model.group.methods} <= set(model.thumbnails)
        assert "auto" not in model.thumbnails
        assert {(frame.width, frame.height) for frame in model.thumbnails.values()} == {(80, 60)}
        assert model.thumbnails["necg"] != model.thumbnails["retinex"]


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
            shown = {control.parameter.name for control in model.controls() if control.visible}
            assert shown - {"patterns"} == {p.name for p in method.parameters} - {"pins", "unfold"}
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


def test_the_groups_hold_every_method_and_remember_their_own(engine):
    assert sorted(method.name for group in GROUPS for method in group.methods) == sorted(METHODS)
    assert [len(group.methods) for group in GROUPS] == [2, 7, 7]
    with open_model(engine, method="luma") as model:
        model.set_group("published")
        assert model.method.name == "grundland"
        model.set_group("plain")
        assert (model.group.name, model.method.name) == ("plain", "luma")


@pytest.mark.slow
def test_a_switch_adds_patterns_with_no_thumbnails(engine):
    with open_model(engine, chart(), values={"pins": "#2ca02c=60"}) as model:
        model.set_value("patterns", True)
        wait_to_show(model, decolorize(chart(), "patterns", pins="#2ca02c=60"))
        assert (model.group.name, model.thumbnails) == ("automatic", {})
        assert [swatch.colour for swatch in model.palette] == ["#2ca02c"]
        model.set_value("patterns", False)
        assert (model.method.name, model.settings.values) == ("auto", {"pins": "#2ca02c=60"})


@pytest.mark.slow
def test_another_picture_replaces_the_first(engine):
    with open_model(engine) as model:
        wait_to_show(model, decolorize(SOURCE))
        model.show(as_pixels(255 - SOURCE))
        wait_to_show(model, decolorize(255 - SOURCE))


def test_undo_and_redo_take_whole_changes(engine, monkeypatch):
    def state():
        return model.method.name, {name: value for name, value in model.settings.values.items() if value}

    with open_model(engine, photograph()) as model:
        wait_for(lambda: model.frame, "the preview")
        states = [state()]
        monkeypatch.setattr(history, "MERGE_SECONDS", 60)
        for value in (1, 5, 10):
            model.set_value("reds", value)
        states.append(state())
        monkeypatch.setattr(history, "MERGE_SECONDS", 0)
        model.set_value("reds", 20)
        states.append(state())
        model.press(200, 70)
        for y in (90, 110, 130):
            model.drag(200, y)
        model.release()
        states.append(state())
        model.set_method("luma")
        model.set_view(lost_contrast=True)
        states.append(state())
        model.reset()
        for expected in [*states[::-1], states[0]]:
            model.undo()
            assert state() == expected
        for expected in states[1:3]:
            model.redo()
            assert state() == expected
        model.set_value("greens", 3)
        model.redo()
        assert state() == ("auto", {"reds": 20, "greens": 3})


def test_the_help_page_is_current():
    made = runpy.run_path(str(CHECKOUT / "docs/help_page.py"))["help_page"]()
    assert HELP_PAGE.read_text(encoding="utf-8") == made, "run docs/help_page.py"
    assert "<h2>Presets</h2>" in made
    assert not re.search("href=|src=", made), "it must need nothing but itself"

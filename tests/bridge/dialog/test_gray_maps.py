"""Keeping earlier grays in the dialog: those of a result, the last conversion, a file or a preset."""

import json

import numpy as np
import pytest

from bridge.helpers import as_pixels, open_model, wait_to_show
from decolor_bridge import BridgeError
from decolor_bridge.stored.presets import Preset, Presets
from decolor_core import GrayMap, decolorize, fit
from decolor_core.host import proof_profile
from gimp.pictures import chart, earlier_map

SOURCE = chart()


@pytest.mark.slow
def test_a_result_keeps_its_grays_until_it_is_fitted_again(engine):
    earlier = earlier_map()
    with open_model(engine, SOURCE, values=earlier.parameters, like=earlier.to_json()) as model:
        wait_to_show(model, decolorize(SOURCE, like=earlier))
        assert model.kept_grays == "Keeps the grays of this result."
        model.fit_again()
        assert (model.kept_grays, model.settings.like) == ("", "")
        wait_to_show(model, decolorize(SOURCE, **earlier.parameters))
        model.undo()
        wait_to_show(model, decolorize(SOURCE, like=earlier))


def test_earlier_grays_are_kept_only_while_the_settings_ask_for_them(engine):
    with open_model(engine, SOURCE, like=fit(SOURCE).to_json()) as model:
        for name, value, is_kept in (("reds", 9, True), ("opposite", True, False), ("opposite", False, True)):
            model.set_value(name, value)
            assert bool(model.settings.like) == bool(model.kept_grays) == is_kept
    with open_model(engine, SOURCE, method="necg", like=fit(SOURCE, "necg").to_json()) as model:
        assert model.kept_grays
        model.set_method("auto")
        wait_to_show(model, decolorize(SOURCE))
        assert not model.kept_grays


def test_each_scope_brings_its_results_grays_unless_the_user_chose_others(engine):
    own, last = fit(SOURCE).to_json(), earlier_map().to_json()
    with open_model(engine, SOURCE, like=own, last_map=last) as model:
        for result_map in ("", own):
            model.show(as_pixels(SOURCE), result_map)
            assert model.settings.like == result_map
        model.keep_last_grays()
        model.show(as_pixels(SOURCE), own)
        assert model.settings.like == last


def test_the_last_conversion_brings_its_method_and_values(engine):
    last = fit(255 - SOURCE, "grundland", enhancement=0.9)
    with open_model(engine, SOURCE, last_map=last.to_json()) as model:
        model.keep_last_grays()
        wait_to_show(model, last.apply(SOURCE))
        assert (model.method.name, model.settings.parameters()) == ("grundland", last.parameters)
        assert "the last conversion" in model.kept_grays


def test_a_map_is_loaded_and_saved_as_the_command_does(engine, tmp_path):
    (tmp_path / "page-1.json").write_text(earlier_map().to_json(), encoding="utf-16")
    expected = fit(SOURCE, like=earlier_map())
    with open_model(engine, SOURCE) as model:
        model.load_map(tmp_path / "page-1.json")
        model.save_map(tmp_path / "page-2.json")
        model.save_profile(tmp_path / "page-2.icc")
        wait_to_show(model, expected.apply(SOURCE))
        with pytest.raises(BridgeError, match="cannot write"):
            model.save_map(tmp_path)
        model.set_method("poisson")
        with pytest.raises(BridgeError, match="no gray map"):
            model.save_map(tmp_path / "page-2.json")
    assert GrayMap.from_json((tmp_path / "page-2.json").read_bytes()) == expected
    assert (tmp_path / "page-2.icc").read_bytes() == proof_profile(expected)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (None, "cannot read"),
        (b"\x89PNG", "not a gray map"),
        (b"[]", "not a gray map"),
        ({"version": 99}, "newer Decolor"),
        ({"formula": {"kind": "mix"}}, "damaged"),
        ({"method": "future"}, "does not have"),
        ({"method": "poisson", "parameters": {}}, "does not have"),
        ({"parameters": {"standard": 5}}, "does not have"),
    ],
)
def test_an_unusable_map_is_named_and_changes_nothing(engine, tmp_path, change, message):
    path, luma = tmp_path / "odd.json", json.loads(fit(np.zeros((1, 1, 3), np.uint8), "luma").to_json())
    if change is not None:
        path.write_bytes(change if isinstance(change, bytes) else json.dumps(luma | change).encode())
    with open_model(engine, SOURCE, method="value") as model:
        with pytest.raises(BridgeError, match=f"(?=.*odd.json).*{message}"):
            model.load_map(path)
        assert (model.method.name, model.settings.like) == ("value", "")
        wait_to_show(model, SOURCE.max(axis=2))


def test_a_preset_takes_its_grays_to_another_picture(engine, tmp_path):
    earlier, path = earlier_map(), tmp_path / "presets.json"
    with open_model(engine, SOURCE, presets=Presets(path), like=earlier.to_json()) as model:
        model.save_preset("Cast", with_grays=True)
        assert model.preset == "Cast"
    with open_model(engine, SOURCE, presets=Presets(path)) as model:
        model.apply_preset("Cast")
        wait_to_show(model, decolorize(SOURCE, like=fit(SOURCE, like=earlier)))
        assert (model.preset, model.kept_grays) == ("Cast", "Keeps the grays of the preset “Cast”.")
        model.apply_preset("Default")
        wait_to_show(model, decolorize(SOURCE))
        assert (model.preset, model.kept_grays) == ("Default", "")


def test_a_preset_with_damaged_grays_is_named_and_changes_nothing(engine):
    presets = Presets(None)
    presets.save("Cast", Preset("luma", {}, "{"))
    with open_model(engine, SOURCE, presets=presets) as model:
        with pytest.raises(BridgeError, match="preset “Cast” cannot be used: not a gray map"):
            model.apply_preset("Cast")
        assert model.preset == "Default"

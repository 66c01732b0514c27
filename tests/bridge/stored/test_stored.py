"""What users store: settings, presets and the recipes of results. Released files in stored/ never change."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from bridge.helpers import open_model
from decolor_bridge import BridgeError
from decolor_bridge.areas import Selection
from decolor_bridge.stored.presets import BUILT_IN, Preset, Presets
from decolor_bridge.stored.recipe import Recipe
from decolor_bridge.stored.settings import Settings
from decolor_core import METHODS, GrayMap
from support.pictures import grays_of

STORED = Path(__file__).parent
CAST = [(214, 39, 40), (31, 119, 180), (44, 160, 44)]
LUMA = Preset("luma", {"standard": "709"})


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        (
            "1",
            Settings("grundland", {"enhancement": 0.8, "standard": "709"}, True, "desaturated", True),
        ),
        (
            "1-with-scope",
            Settings("auto", {"blues": -20, "pins": "#2ca02c=30"}, compare="off", scope="whole", live=True),
        ),
    ],
)
def test_stored_settings_open(name, expected):
    assert Settings.from_json((STORED / f"settings-{name}.json").read_text()) == expected
    assert Settings.from_json(expected.to_json()) == expected


@pytest.mark.parametrize(
    "text", [None, "", "{", "[]", '{"version": 99, "method": "luma"}', "[" * 100_000], ids=range(6)
)
def test_unreadable_settings_become_the_defaults(text):
    assert Settings.from_json(text) == Settings()


@pytest.mark.parametrize("values", [[], "text", {"enhancement": 7, "gone": 1, "standard": [], "pins": "red"}])
def test_damaged_parts_do_not_spoil_the_rest(values):
    damaged = {
        "version": 1,
        "method": ["gone"],
        "compare": 3,
        "scope": {},
        "values": values,
        "new_layer": True,
    }
    assert Settings.from_json(json.dumps(damaged)) == Settings(new_layer=True)


def test_a_stored_recipe_opens():
    recipe = Recipe.from_json((STORED / "recipe-1.json").read_text())
    selection = Selection((4, -2, 3, 2), bytes([0, 128, 255, 255, 128, 0]))
    parameters = METHODS["auto"].resolve({"strength": 0.5, "blues": -20})
    assert recipe == Recipe(
        "auto", parameters, "5f0c:7", "Sky", ("5f0c:7", "91ab:9"), False, selection, (4, -5)
    )
    assert Recipe.from_json(recipe.to_json()) == recipe
    settings = Settings("luma", {"reds": 30, "standard": "709"})
    recipe.restore(settings)
    assert (settings.parameters(), settings.values["standard"]) == (parameters, "709")


def test_a_stored_recipe_opens_with_its_map():
    recipe, settings = Recipe.from_json((STORED / "recipe-1-with-map.json").read_text()), Settings()
    recipe.restore(settings)
    assert (recipe.checksum, recipe.run_id) == ("90x70:0badcafe", "7d1e")
    assert GrayMap.from_json(settings.like).apply(np.uint8([[[255, 0, 0]]])).tolist() == [[76]]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "newer Decolor"),
        ({"version": None}, "damaged"),
        ({"method": "gone"}, "damaged"),
        ({"parameters": {"blues": 99}}, "damaged"),
        ({"origin": []}, "damaged"),
        ({"selection": {"area": [0, 0, 9, 9], "mask": "eJwDAAAAAAE="}}, "damaged"),
        ({"selection": {"area": [0, 0, 1, 1], "mask": "text"}}, "damaged"),
    ],
)
def test_an_unusable_recipe_says_why(change, message):
    with pytest.raises(BridgeError, match=message):
        Recipe.from_json(json.dumps(json.loads((STORED / "recipe-1.json").read_text()) | change))


@pytest.fixture
def path(tmp_path):
    return shutil.copy(STORED / "presets-1.json", tmp_path / "presets.json")


def test_stored_presets_open(path):
    sky = METHODS["auto"].resolve({"strength": 0.5, "blues": -30, "pins": "#2ca02c=30"})
    assert Presets(path).saved == {"Dark sky": Preset("auto", sky), "Vidéo": LUMA}


def test_a_stored_preset_with_its_grays_opens():
    presets = Presets(STORED / "presets-2.json").saved
    assert presets["Vidéo"] == LUMA
    assert presets["Cast"][:2] == ("auto", METHODS["auto"].resolve({"blues": -10}))
    assert grays_of(GrayMap.from_json(presets["Cast"].gray_map), CAST).tolist() == [47, 103, 169]


def test_a_file_has_the_oldest_version_that_can_hold_it(path):
    presets = Presets(path)
    presets.save("Cast", LUMA._replace(gray_map="{}"))
    assert json.loads(path.read_text())["version"] == 2
    assert Presets(path).saved["Cast"].gray_map == "{}"
    presets.delete("Cast")
    assert json.loads(path.read_text()) == json.loads((STORED / "presets-1.json").read_text())


def test_presets_in_the_dialog(engine, path):
    with open_model(engine, presets=Presets(path)) as model:
        assert (model.preset_names(), model.preset) == ([*BUILT_IN, "Dark sky", "Vidéo"], "Default")
        model.apply_preset("Vidéo")
        assert (model.method.name, model.can_delete_preset) == ("luma", True)
        model.apply_preset("Red filter")
        assert (model.settings.parameters()["blues"] < 0, model.can_delete_preset) == (True, False)
        model.save_preset(" my\nred ")
        assert (model.preset, model.can_delete_preset) == ("my red", True)
        model.set_value("reds", 1)
        assert model.preset == ""
        model.delete_preset("Dark sky")
        for name, message in ((" ", "needs a name"), ("Portrait", "comes with Decolor")):
            with pytest.raises(BridgeError, match=message):
                model.save_preset(name)
    assert list(Presets(path).saved) == ["my red", "Vidéo"]


def test_saving_keeps_what_another_window_or_a_later_release_saved(path):
    presets, later = Presets(path), {"method": "future", "parameters": {}}
    path.write_text(json.dumps({"version": 1, "presets": {"later": later, "other": LUMA._asdict()}}))
    presets.save("mine", LUMA)
    assert list(presets.saved) == ["mine", "other"]
    assert "“later”" in presets.problem
    assert json.loads(path.read_text())["presets"]["later"] == later


@pytest.mark.parametrize(
    ("text", "message"),
    [("{\n,", "damaged at line 2"), ("[]", "damaged"), ('{"version": 3}', "newer Decolor")],
)
def test_an_unreadable_file_of_presets_is_never_written_over(path, text, message):
    path.write_text(text)
    presets = Presets(path)
    assert (presets.all, message in presets.problem) == (BUILT_IN, True)
    with pytest.raises(BridgeError, match=message):
        presets.save("mine", LUMA)
    assert [file.read_text() for file in path.parent.iterdir()] == [text]

"""The layer rules, on documents that are only described. The editors' own tests carry plans out."""

import pytest

from decolor_bridge import BridgeError
from decolor_bridge.areas import Selection
from decolor_bridge.layers import messages
from decolor_bridge.layers.rules import plan_run
from decolor_bridge.layers.scopes import scopes_for
from decolor_bridge.layers.stack import Layer, LayerStack, NothingToConvert
from decolor_bridge.stored.recipe import Recipe
from decolor_bridge.stored.settings import Settings

LEFT, RIGHT = Selection((0, 0, 1, 1), b"\xff"), Selection((2, 0, 1, 1), b"\x80")


class Described(LayerStack):
    """Layers go by their names, from the top down. "empty" is empty, and "text" cannot be replaced."""

    def __init__(self, *layers, chosen, selection=None):
        self.layers, self.selection, self._chosen = list(layers), selection, chosen.split()

    def selected(self):
        return list(map(self.find, self._chosen))

    def find(self, identity, name=""):
        return next((layer for layer in self.layers if layer.name == identity), None)

    def check(self, task):
        if task.source and task.source.name == "empty":
            raise NothingToConvert(messages.empty("empty"))

    def why_new_layer(self, layer, selection):
        return "It is text." if layer.name == "text" else ""

    def position(self, layer):
        return 0, 0

    checksum = overlay = None  # only the review reads pixels


def layer(name, **facts):
    return Layer(None, name, **facts)


def result(name, source="", visible=True, locked=False, **recipe):
    record = Recipe("luma", {}, source, source, **{"gray_map": f"map of {name}", **recipe}).to_json()
    return layer(name, record=record, is_visible=visible, is_locked=locked)


def outline(plan):
    """Each task's source, and the result that it makes again."""
    return [tuple(layer and layer.name for layer in (task.source, task.earlier)) for task in plan.tasks]


def names(layers):
    return [layer.name for layer in layers]


def test_a_user_has_empty_layers_passed_over_and_a_script_is_refused():
    stack = Described(layer("text"), layer("empty"), layer("a"), chosen="a empty text")
    plan = plan_run(stack, whole=False)
    assert [(task.source.name, task.can_replace) for task in plan.tasks] == [("text", False), ("a", True)]
    assert "“empty” is empty" in plan.note
    with pytest.raises(ValueError, match="empty"):
        plan_run(stack, whole=False, by_script=True)


def test_a_group_stands_for_its_contents_and_hidden_layers_have_no_say():
    group = layer("group", is_group=True)
    layers = group, layer("inner", parent=group), layer("hidden", is_visible=False), layer("a")
    plan = plan_run(Described(*layers, chosen="inner group hidden a"), whole=False)
    assert names(task.source for task in plan.tasks) == ["group", "hidden", "a"]
    assert names(plan.together) == ["group", "a"]


def test_a_lock_on_a_group_holds_for_its_contents():
    group = layer("group", is_group=True, is_locked=True)
    with pytest.raises(BridgeError, match="locked group"):
        plan_run(Described(group, layer("a", parent=group), chosen="a"), whole=False)


@pytest.mark.parametrize("run_id", ["first", ""], ids=["with an id", "of 0.2.0"])
def test_joint_results_are_made_again_together(run_id):
    joint = {"together": ("a", "b"), "run_id": run_id}
    layers = [result("old B", "b", visible=False, **joint), result("B", "b", **joint), layer("b")]
    layers += [
        result("other A", "a", together=("a", "b"), run_id="other"),
        result("A", "a", **joint),
        layer("a"),
    ]
    stack = Described(*layers, chosen="A")
    plan = plan_run(stack, whole=False)
    assert (outline(plan), names(plan.together)) == ([("a", "A"), ("b", "B")], ["a", "b"])
    assert (plan.note, plan.earlier_map) == (messages.remakes_joint(2), "map of A")
    assert outline(plan_run(stack, whole=False, by_script=True)) == [("a", "A")]


def test_a_joint_result_that_cannot_change_is_not_previewed_either():
    layers = result("B", "b", locked=True, together=("a", "b")), result("A", "a", together=("a", "b"))
    plan = plan_run(Described(*layers, layer("b"), layer("a"), chosen="A"), whole=False)
    assert (outline(plan), plan.together) == ([("a", "A")], [])
    assert "“B” is locked" in plan.warning


@pytest.mark.parametrize(("visible", "by_script", "earlier"), [(1, 0, "A"), (0, 0, None), (1, 1, None)])
def test_a_source_stands_for_the_result_that_shows_in_its_place(visible, by_script, earlier):
    stack = Described(result("A", "a", visible), layer("a"), chosen="a")
    assert outline(plan_run(stack, False, by_script)) == [("a", earlier)]


@pytest.mark.parametrize(
    ("visible", "live", "by_script", "earlier"),
    [(1, False, 0, "W"), (0, True, 0, "W"), (0, False, 0, None), (1, False, 1, None)],
)
def test_the_whole_picture_is_its_earlier_gray_wherever_that_lies(visible, live, by_script, earlier):
    layers = layer("top"), result("W", visible=visible, live=live), result("older", visible=False), layer("a")
    plan = plan_run(Described(*layers, chosen="a"), True, by_script)
    assert outline(plan) == [(None, earlier)]
    if earlier:
        assert names(plan.tasks[0].beneath) == ["a"]
        assert messages.ABOVE_STAY in plan.note


def test_a_new_selection_adds_to_the_gray_part():
    partly = Described(result("A", "a", selection=LEFT), layer("a"), chosen="A", selection=RIGHT)
    assert plan_run(partly, whole=False).tasks[0].selection == Selection((0, 0, 3, 1), b"\xff\0\x80")
    wholly = Described(result("A", "a"), layer("a"), chosen="A", selection=RIGHT)
    assert plan_run(wholly, whole=False).tasks[0].selection is None


@pytest.mark.parametrize("source", ["gone", ""], ids=["layer", "whole picture"])
def test_without_its_source_a_result_is_a_layer_like_any_other(source):
    stack = Described(result("A", source), chosen="A")
    plan = plan_run(stack, whole=False)
    assert (outline(plan), plan.tasks[0].can_replace) == ([("A", None)], True)
    assert messages.AS_IT_STANDS in plan.warning
    with pytest.raises(BridgeError, match="was made from"):
        plan_run(stack, whole=False, by_script=True)


def test_a_damaged_record_matters_only_for_its_own_layer():
    layers = layer("A", record="{"), layer("a")
    assert outline(plan_run(Described(*layers, chosen="a"), whole=True)) == [(None, None)]
    with pytest.raises(BridgeError, match="damaged"):
        scopes_for(Described(*layers, chosen="A"), Settings(), object)


def test_the_dialog_starts_on_a_hidden_live_layer_and_each_scope_has_its_own_grays():
    settings = Settings()
    stack = Described(result("W", visible=False, live=True), layer("a"), chosen="a")
    output, _ = scopes_for(stack, settings, str)
    assert (output.scope, settings.method, settings.live, settings.like) == (
        "whole",
        "luma",
        True,
        "map of W",
    )
    assert output.earlier_map == "map of W"
    output.choose("layers")
    assert output.earlier_map == ""


@pytest.mark.parametrize(
    ("chosen", "others", "has_choice"), [("A", "b", False), ("a", "", False), ("a", "b", True)]
)
def test_the_whole_picture_is_offered_where_it_is_more_than_the_results(chosen, others, has_choice):
    stack = Described(result("A", "a"), layer("a"), *map(layer, others), chosen=chosen)
    assert scopes_for(stack, Settings(), str)[0].has_choice == has_choice

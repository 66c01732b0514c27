"""Selected layers or the whole picture."""

import pytest

from decolor_bridge import BridgeError, wording
from decolor_bridge.dialog.output import Output, Scope
from decolor_bridge.stored.settings import Settings

LAYERS, WHOLE = Scope(object), Scope(object)
LOCKED = Scope(object, problem="It is locked.")


@pytest.mark.parametrize(
    ("chosen", "visible", "first"),
    [("", 1, "layers"), ("", 2, "whole"), ("layers", 2, "layers"), ("whole", 1, "whole")],
)
def test_what_is_offered_first(chosen, visible, first):
    settings = Settings(scope=chosen)
    output = Output(settings, LAYERS, WHOLE, visible)
    assert (output.scope, output.new_layer, settings.scope) == (first, first == "whole", chosen)


def test_a_choice_is_remembered_and_each_side_is_read_once():
    settings = Settings()
    output = Output(settings, LAYERS, WHOLE, 2)
    whole = output.pixels
    output.choose("layers")
    assert (settings.scope, output.pixels is whole) == ("layers", False)
    output.choose("whole")
    assert output.pixels is whole


def test_an_unusable_layer_gives_way_to_the_whole_picture():
    output = Output(Settings(scope="layers"), LOCKED, WHOLE, 2)
    assert (output.scope, output.note) == ("whole", "")
    assert output.warning == "“Selected layers” cannot be chosen. It is locked."
    with pytest.raises(BridgeError, match="locked"):
        output.choose("layers")
    with pytest.raises(BridgeError, match="locked"):
        Output(Settings(), LOCKED, WHOLE, 1)


def test_the_note_says_whether_the_layers_share_a_map():
    settings = Settings()
    output = Output(settings, Scope(object, count=3), None)
    assert output.note == wording.one_map(3)
    settings.method = "retinex"
    assert output.note == wording.EACH_ALONE

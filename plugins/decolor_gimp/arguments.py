"""The procedure's arguments, made from the methods' declarations."""

from dataclasses import replace
from typing import Any

from decolor_bridge import wording
from decolor_bridge.stored.settings import Settings, all_parameters
from decolor_core import DEFAULT_METHOD, METHODS, Parameter
from decolor_gimp.libraries import GObject

WHOLE_IMAGE, FIT_AGAIN, LIKE = "whole-image", "fit-again", "like"
FLAGS = {
    WHOLE_IMAGE: ("Whole picture", wording.WHOLE_NOTE),
    FIT_AGAIN: ("Fit again", "Make results again with a fresh fit, and not with the grays that they had."),
}
# Script-Fu can pass arguments by position, so released ones keep their places whatever becomes of the order
# of the methods. This only sorts: a parameter that is not named here comes after these.
RELEASED_ORDER = (
    *("enhancement", "scale", "noise", "seed", "features", "levels", "saturation", "iterations", "amount"),
    *("radius", "standard", "preset", "red", "green", "blue", "normalize", "strength", "opposite"),
    *(WHOLE_IMAGE, "reds", "yellows", "greens", "cyans", "blues", "magentas", "pins", "floor", FIT_AGAIN),
    *("unfold", "pitch", "secondary"),
)


def declare(procedure: Any) -> None:
    # Choices are strings: GObject would swap a mistyped Gimp.Choice for the default, and the run would go on.
    flags = GObject.ParamFlags.READWRITE
    methods = f"One of: {', '.join(METHODS)}"
    procedure.add_string_argument("method", wording.METHOD, methods, DEFAULT_METHOD, flags)
    procedure.add_boolean_argument("new-layer", "New layer", wording.NEW_LAYER, False, flags)
    parameters = all_parameters()
    for name in dict.fromkeys((*RELEASED_ORDER, *parameters)):
        if name in FLAGS:
            procedure.add_boolean_argument(name, *FLAGS[name], False, flags)
            continue
        parameter = parameters[name]
        heading = (_argument_name(parameter), parameter.label, _describe(parameter))
        if parameter.type is bool:
            procedure.add_boolean_argument(*heading, parameter.default, flags)
        elif parameter.type is str:
            procedure.add_string_argument(*heading, parameter.default, flags)
        else:
            add = procedure.add_int_argument if parameter.type is int else procedure.add_double_argument
            add(*heading, *parameter.limits or (), parameter.default, flags)
    procedure.add_string_aux_argument("dialog", "Dialog", "The dialog's remembered state", "", flags)
    procedure.add_string_aux_argument(LIKE, "Like", "The gray map whose grays Repeat keeps", "", flags)


def read(config: Any) -> Settings:
    """The settings in `config`. Raises ValueError for those that a script got wrong."""
    settings = replace(
        Settings.from_json(config.get_property("dialog")),
        method=config.get_property("method"),
        new_layer=config.get_property("new-layer"),
        values={p.name: config.get_property(_argument_name(p)) for p in all_parameters().values()},
    )
    if settings.method not in METHODS:
        raise ValueError(wording.no_such_method(settings.method))
    METHODS[settings.method].resolve(settings.parameters())
    return settings


def remembered(config: Any) -> Settings:
    """The settings to open the dialog with: as `read`, but whatever is unusable becomes its default."""
    try:
        return Settings.from_json(read(config).to_json())
    except (TypeError, ValueError):
        return Settings.from_json(config.get_property("dialog"))


def write(config: Any, settings: Settings, whole_image: bool, like: str) -> None:
    """Store the settings in `config`, which GIMP remembers after an interactive run and uses for Repeat."""
    config.set_property("method", settings.method)
    config.set_property(WHOLE_IMAGE, whole_image)
    config.set_property(LIKE, like)
    config.set_property("new-layer", settings.new_layer)
    for parameter in all_parameters().values():
        config.set_property(_argument_name(parameter), settings.values.get(parameter.name, parameter.default))
    config.set_property("dialog", settings.to_json())


def _argument_name(parameter: Parameter) -> str:
    return parameter.name.replace("_", "-")


def _describe(parameter: Parameter) -> str:
    users = ", ".join(name for name, method in METHODS.items() if parameter in method.parameters)
    choices = f" One of: {', '.join(dict(parameter.choices))}." if parameter.choices else ""
    return f"{parameter.help}{choices} Used by: {users}."

"""Registers `python-fu-decolor` and runs it."""

import sys
from collections.abc import Callable
from typing import Any

from decolor_bridge import BridgeError, Cancelled, Engine, Pixels, wording
from decolor_bridge.dialog.output import Output, Scope
from decolor_bridge.errors import explain
from decolor_bridge.stored.settings import Settings
from decolor_gimp import arguments, plan
from decolor_gimp.conversion import convert
from decolor_gimp.document import records, tree
from decolor_gimp.libraries import Gegl, Gimp, GLib

NAME = "python-fu-decolor"
MENUS = ("<Image>/Filters", "<Image>/Colors/Desaturate")
DETAILS = (
    "Converts the selected pixels of the layers to gray, with one map for all, in one undo step. "
    "Arguments that the chosen method does not use are ignored. "
    "New layers, which groups, text and layers with filters always get, become the selected layers. "
    "Given only such results, it makes them again from their sources."
)


class DecolorPlugIn(Gimp.PlugIn):  # type: ignore[misc]
    def do_set_i18n(self, name: str) -> bool:
        return False

    def do_query_procedures(self) -> list[str]:
        return [NAME]

    def do_create_procedure(self, name: str) -> Any:
        procedure = Gimp.ImageProcedure.new(self, name, Gimp.PDBProcType.PLUGIN, run, None)
        # A gray or indexed image gets a message that says what to do, not a disabled entry.
        procedure.set_image_types("*")
        sensitivity = Gimp.ProcedureSensitivityMask
        procedure.set_sensitivity_mask(
            sensitivity.DRAWABLE | sensitivity.DRAWABLES | sensitivity.NO_DRAWABLES
        )
        procedure.set_menu_label("De_color...")
        for menu in MENUS:
            procedure.add_menu_path(menu)
        procedure.set_documentation(wording.SUMMARY, DETAILS, name)
        procedure.set_attribution("The Decolor project", "MIT License", "2026")
        arguments.declare(procedure)
        return procedure


def run(procedure: Any, run_mode: Any, image: Any, drawables: list[Any], config: Any, data: None) -> Any:
    status, problem = Gimp.PDBStatusType.SUCCESS, None
    try:
        _run(run_mode, image, drawables, config)
    except Cancelled:
        status = Gimp.PDBStatusType.CANCEL
    except Exception as error:  # GIMP shows nothing for an exception
        status = Gimp.PDBStatusType.EXECUTION_ERROR
        problem = GLib.Error.new_literal(Gimp.PlugIn.error_quark(), explain(error), 0)
    return procedure.new_return_values(status, problem)


def _run(run_mode: Any, image: Any, drawables: list[Any], config: Any) -> None:
    Gegl.init(None)
    is_interactive, previewed = run_mode == Gimp.RunMode.INTERACTIVE, None
    with Engine() as engine:
        if is_interactive:
            from decolor_gimp.dialog import ask

            settings = arguments.remembered(config)
            output = _offer(image, drawables, settings)
            ask(engine, output, settings, image)
            whole, previewed = output.is_whole, output.pixels
        else:
            settings, whole = arguments.read(config), config.get_property(arguments.WHOLE_IMAGE)
        # Planned only now, because the image stays editable behind the dialog.
        planned = plan.for_run(image, drawables, whole, by_script=run_mode == Gimp.RunMode.NONINTERACTIVE)
        convert(engine, planned, settings, previewed)
        if is_interactive:
            arguments.write(config, settings, whole_image=planned.tasks[0].source is None)
    Gimp.displays_flush()


def _offer(image: Any, drawables: list[Any], settings: Settings) -> Output:
    """What the dialog can convert. For an earlier result, `settings` become those that it was made with."""
    if remaking := plan.for_results(image, drawables):
        records.recipe_of(drawables[0]).restore(settings)
        return Output(settings, _scope(lambda: remaking), None)
    layers = _scope(lambda: plan.for_layers(image, drawables))
    whole = _scope(lambda: plan.for_whole_picture(image, renew=True))
    output = Output(settings, layers, whole, len(tree.shown_layers(tree.every_layer(image))))
    if output.is_whole and (recipe := plan.for_whole_picture(image, renew=True).tasks[0].recipe):
        recipe.restore(settings)
    return output


def _scope(make_plan: Callable[[], plan.Plan]) -> Scope:
    def read() -> Pixels:
        Gimp.progress_init(wording.WORKING)
        try:
            return make_plan().read(Gimp.progress_update)
        finally:
            Gimp.progress_end()

    try:
        found = make_plan()
    except BridgeError as error:
        return Scope(read, problem=str(error))
    return Scope(read, found.note, found.why_new_layer, count=len(found.tasks))


def main() -> None:
    Gimp.main(DecolorPlugIn.__gtype__, sys.argv)

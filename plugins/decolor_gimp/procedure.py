"""Registers `python-fu-decolor` and runs it."""

import sys
from functools import partial
from pathlib import Path
from typing import Any

from decolor_bridge import Cancelled, Engine, Pixels, wording
from decolor_bridge.dialog.output import WHOLE
from decolor_bridge.errors import explain, keep_log
from decolor_bridge.layers import messages
from decolor_bridge.layers.review import reviewed
from decolor_bridge.layers.rules import plan_run
from decolor_bridge.layers.scopes import scopes_for
from decolor_bridge.stored import gray_maps
from decolor_gimp import arguments
from decolor_gimp.conversion import convert
from decolor_gimp.document.stack import GimpStack
from decolor_gimp.libraries import Gegl, Gimp, GLib

NAME = "python-fu-decolor"
MENUS = ("<Image>/Filters", "<Image>/Colors/Desaturate")
DETAILS = (
    "Converts the selected pixels of the layers to gray, with one map for all, in one undo step. "
    "Arguments that the chosen method does not use are ignored. "
    "New layers, which groups, text and layers with filters always get, become the selected layers. "
    "Given only such results, it makes them again from their sources, with the grays that they had. "
    "An indexed image becomes RGB."
)
INDEXED = "This image is indexed. OK also changes its mode to RGB."


class DecolorPlugIn(Gimp.PlugIn):  # type: ignore[misc]
    def do_set_i18n(self, name: str) -> bool:
        return False

    def do_query_procedures(self) -> list[str]:
        return [NAME]

    def do_create_procedure(self, name: str) -> Any:
        procedure = Gimp.ImageProcedure.new(self, name, Gimp.PDBProcType.PLUGIN, run, None)
        # A gray image gets a message that says why, not a disabled entry.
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
    keep_log(Path(Gimp.directory()), f"GIMP {Gimp.version()}")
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
    with Engine() as engine:
        if run_mode == Gimp.RunMode.INTERACTIVE:
            _run_with_dialog(engine, image, drawables, config)
        else:
            _run_without_dialog(engine, image, drawables, config, run_mode == Gimp.RunMode.NONINTERACTIVE)
    Gimp.displays_flush()


def _run_with_dialog(engine: Engine, image: Any, drawables: list[Any], config: Any) -> None:
    from decolor_gimp.dialog import ask
    from decolor_gimp.dialog.retouched import may_replace

    settings, stack = arguments.remembered(config), GimpStack(image, drawables)
    read = partial(_read_preview, image, drawables)
    output, _ = scopes_for(stack, settings, read, INDEXED if stack.is_indexed else "")
    ask(engine, output, settings, image)
    # Planned again, because the image stays editable behind the dialog.
    plan = reviewed(plan_run(GimpStack(image, drawables), output.is_whole))
    if plan.retouched and may_replace(plan.retouched):
        plan = plan.replacing_retouched()
    settings.last_map = convert(engine, plan, settings, output.pixels) or settings.last_map
    # Repeat reuses a map that the user chose, but not one that merely came with the result being made again.
    arguments.write(
        config, settings, plan.is_whole, "" if settings.like == plan.earlier_map else settings.like
    )


def _run_without_dialog(
    engine: Engine, image: Any, drawables: list[Any], config: Any, by_script: bool
) -> None:
    settings, whole = arguments.read(config), config.get_property(arguments.WHOLE_IMAGE)
    plan = reviewed(plan_run(GimpStack(image, drawables), whole, by_script))
    if not config.get_property(arguments.FIT_AGAIN):
        settings.like = gray_maps.to_keep(config.get_property(arguments.LIKE) or plan.earlier_map, settings)
    convert(engine, plan, settings)
    if plan.retouched and not by_script:
        Gimp.message(messages.kept_retouched(plan.retouched))


def _read_preview(image: Any, drawables: list[Any], scope: str) -> Pixels:
    Gimp.progress_init(wording.WORKING)
    try:
        stack = GimpStack(image, drawables)
        plan = plan_run(stack, scope == WHOLE)
        if any(task.selection for task in plan.tasks):  # the review matters only for a selection
            plan = reviewed(plan)
        return stack.read(plan, Gimp.progress_update)
    finally:
        Gimp.progress_end()


def main() -> None:
    Gimp.main(DecolorPlugIn.__gtype__, sys.argv)

"""The conversion for Scripter and kritarunner."""

import warnings
from typing import Any

from decolor_bridge import Engine
from decolor_bridge.progress import Progress, portion
from decolor_core import DEFAULT_METHOD
from decolor_krita.conversion import checks
from decolor_krita.conversion.run import Conversion, RunOptions
from decolor_krita.conversion.target import Target, selection_of
from decolor_krita.document import tree
from decolor_krita.qt import QtCore

SHAPE_DELAY_MS = 300  # Krita's own timers take 100
READING_SHARE = 0.5  # of the progress, where Krita has to convert the colours


def convert_layer(
    document: Any,
    node: Any,
    method: str = DEFAULT_METHOD,
    *,
    new_layer: bool = False,
    progress: Progress | None = None,
    **parameters: Any,
) -> Any:
    """Convert the selected part of a layer to gray, and return the node that holds the result.

    That node takes the place of `node`, or with `new_layer` goes above it, as it always does for groups and
    other layers that are not paint layers. `progress(fraction)` may raise to cancel. A layer, method or
    parameter that cannot be used raises ValueError or TypeError. On any exception the document is unchanged.
    A warning says which keyframes of an animated layer were converted.
    """
    return _convert(document, node, RunOptions(method, parameters), new_layer, progress)


def convert_image(
    document: Any, method: str = DEFAULT_METHOD, *, progress: Progress | None = None, **parameters: Any
) -> Any:
    """Convert the selected part of what the canvas shows, and return the new top layer that holds the result.

    Nothing else in the document changes. `progress` and the exceptions are those of `convert_layer`.
    """
    checks.check_document(document)
    return _convert(document, document.rootNode(), RunOptions(method, parameters), True, progress)


def _convert(document: Any, node: Any, choice: RunOptions, new_layer: bool, progress: Progress | None) -> Any:
    if node is not None:
        _let_shapes_render(node)
    conversion = Conversion(document, [Target(document, node, selection_of(document))])
    report = progress or (lambda fraction: None)
    with Engine() as engine:
        if conversion.read(portion(report, 0.0, READING_SHARE)).linear is not None:
            report = portion(report, READING_SHARE, 1.0)
        conversion.fill(engine, choice, report)
    (result,), notice = conversion.commit(new_layer)
    if notice:
        warnings.warn(notice, stacklevel=3)
    return result


def _let_shapes_render(node: Any) -> None:
    """Krita draws new shapes from a timer, which never fires while a script is running."""
    if any(member.type() == "vectorlayer" for member in (node, *tree.descendants(node))):
        loop = QtCore.QEventLoop()
        QtCore.QTimer.singleShot(SHAPE_DELAY_MS, loop.quit)
        loop.exec(QtCore.QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)

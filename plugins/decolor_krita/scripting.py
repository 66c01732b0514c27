"""The conversion for Scripter and kritarunner."""

import warnings
from typing import Any

from decolor_bridge import Engine
from decolor_bridge.layers.rules import plan_layers, plan_whole
from decolor_bridge.progress import Progress, portion
from decolor_bridge.stored.settings import checked_choice
from decolor_core import DEFAULT_METHOD
from decolor_krita.conversion import checks
from decolor_krita.conversion.run import Conversion, RunOptions
from decolor_krita.conversion.stack import KritaStack
from decolor_krita.document import tree
from decolor_krita.qt import QtCore

SHAPE_DELAY_MS = 300  # Krita's shape-rendering timers fire after 100 ms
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
    """Convert the selected part of a layer to gray, as one undo step.

    Parameters
    ----------
    document : krita.Document
    node : krita.Node
        A layer of `document`. All keyframes of an animated paint layer are converted, with one map.
    method : str, optional
        One of `decolor_core.METHODS`, which ``decolor methods`` lists.
    new_layer : bool, optional
        Put the gray above `node`, and not in its place. That always happens to layers that cannot be
        replaced, such as groups.
    progress : callable, optional
        Called with the fraction done. To cancel, raise an exception from it.
    **parameters
        Those of the method.

    Returns
    -------
    krita.Node
        The layer that holds the gray. It is a new node even in place, so use it and not `node` from here on.

    Raises
    ------
    ValueError
        If the layer is locked, empty, gray or outside the selection, or a method or value cannot be used.
        After any exception the document is unchanged.
    TypeError
        If the method has no such parameter.

    Warns
    -----
    UserWarning
        If the result is one still frame of something animated, such as a group.

    Examples
    --------
    >>> document = Krita.instance().activeDocument()
    >>> gray = convert_layer(document, document.activeNode(), new_layer=True, blues=-20)
    >>> gray.name().endswith("(gray)")
    True
    """
    checks.check_layer(document, node)
    _let_shapes_render(node)
    stack = KritaStack(document, [node])
    plan = (
        plan_whole(stack)
        if node.parentNode() is None
        else plan_layers(stack, stack.selected(), by_script=True)
    )
    return _convert(Conversion(document, plan), RunOptions(method, parameters), new_layer, progress)


def convert_image(
    document: Any, method: str = DEFAULT_METHOD, *, progress: Progress | None = None, **parameters: Any
) -> Any:
    """Convert the selected part of what the canvas shows to gray, on a new top layer.

    Parameters
    ----------
    document : krita.Document
    method, progress, **parameters
        As for `convert_layer`.

    Returns
    -------
    krita.Node
        The new layer. Nothing else in the document changes.

    Raises
    ------
    ValueError
        If the picture is gray or no layer is visible, or a method or value cannot be used. After any
        exception the document is unchanged.
    TypeError
        If the method has no such parameter.

    Warns
    -----
    UserWarning
        If the picture is animated: the new layer holds the current frame only.

    Examples
    --------
    >>> document = Krita.instance().activeDocument()
    >>> convert_image(document, "grundland", enhancement=0.8).name()
    'Whole picture (gray)'
    """
    checks.check_document(document)
    _let_shapes_render(document.rootNode())
    plan = plan_whole(KritaStack(document, []))
    return _convert(Conversion(document, plan), RunOptions(method, parameters), True, progress)


def _convert(conversion: Conversion, options: RunOptions, new_layer: bool, progress: Progress | None) -> Any:
    options = options._replace(parameters=checked_choice(options.method, options.parameters)[1])
    report = progress or (lambda fraction: None)
    with Engine() as engine:
        pixels = conversion.read(portion(report, 0.0, READING_SHARE))
        if pixels.linear is not None:
            report = portion(report, READING_SHARE, 1.0)
        conversion.fill(engine, options, report)
        conversion.fill_keyframes(engine, report)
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

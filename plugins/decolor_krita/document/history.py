"""Makes Edit > Undo and Redo treat a conversion as one step.

Krita gives Python no undoable way to write pixels or to hide a layer, and no way to group commands. So a
conversion is a series of commands that add and remove layers. When Undo or Redo stops inside that series, the
action is triggered again. Layers that were hidden under a result are shown while that result is undone.

`waitForDone` commits an unfinished Transform or Move. So nothing here waits unless Krita has just undone or
redone one of those commands, which it does only when no stroke is open.
"""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from krita import Krita

from decolor_krita.document import dockers, tree
from decolor_krita.qt import QtCore

DOCKER = "History"
WATCHED = "decolor_watched"
RETRY_MS = 100
IDLE_SECONDS = 1.5  # longer than a redraw takes; an unfinished stroke never ends by itself


class Command(NamedTuple):
    name: str | None  # as the Undo History lists it; unknown in a document that is not the active one
    layers: frozenset[str]  # the layers' ids after the command; holding nodes would keep pixels alive


@dataclass
class Step:
    commands: list[Command]
    results: set[str]
    hidden: set[str]
    has_live_layer: bool  # needs a redraw: adding or removing a pass-through group skips its filters
    keep_active: str  # id of the layer to reactivate, or Krita would activate the live layer or a filter
    is_undone: bool = False
    seen_at: float = math.inf  # the history row at which a result was last seen in the document
    is_gone: bool = False


_steps: dict[str, list[Step]] = {}  # by document


def becomes_idle(document: Any) -> bool:
    """Waits a moment for Krita to finish its work. Unlike `waitForDone`, this commits no stroke."""
    deadline = time.monotonic() + IDLE_SECONDS
    while not document.tryBarrierLock():
        if time.monotonic() > deadline:
            return False
        QtCore.QCoreApplication.processEvents(QtCore.QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        time.sleep(0.01)
    document.unlock()
    return True


def change(
    document: Any,
    add: Sequence[tuple[Any, Any, Any]],
    remove: Sequence[Any],
    hide: Sequence[Any],
    keep_active: Any = None,
) -> None:
    """Add, remove and hide layers, as one undo step.

    Each addition is a node, its parent, and the sibling that it goes above or None.
    """
    hidden, commands = {tree.identity(node) for node in hide if node.visible()}, []
    for node in hide:
        node.setVisible(False)
    for node, parent, above in add:
        parent.addChildNode(node, above)
        commands.append(_last_command(document))
    for node in remove:
        node.remove()
        commands.append(_last_command(document))
    has_live_layer = any(node.type() == "grouplayer" for node in (*(node for node, _, _ in add), *remove))
    redrawn = {tree.identity(parent) for _, parent, _ in add}
    if has_live_layer or any(tree.identity(node.parentNode()) not in redrawn for node in hide):
        document.refreshProjection()
    if hasattr(document, "setModified"):  # else Krita sets it when its event loop next runs
        document.setModified(True)
    steps, removed = _steps.setdefault(tree.key(document), []), set(map(tree.identity, remove))
    for earlier in steps:
        if earlier.results & removed:
            earlier.seen_at, earlier.is_gone = -1, True  # gone by replacement, not by Undo
    results = {tree.identity(node) for node, _, _ in add}
    step = Step(commands, results, hidden, has_live_layer, tree.identity(keep_active) if keep_active else "")
    if (view := dockers.list_in(DOCKER, document)) is not None:
        step.seen_at = view.model().rowCount() - 1
    steps.append(step)
    _activate_soon(document, step.keep_active)
    watch_window()


def _last_command(document: Any) -> Command:
    document.waitForDone()
    view = dockers.list_in(DOCKER, document)
    return Command(view and _name(view, view.model().rowCount() - 1), _layers(document))


class _Watcher(QtCore.QObject):
    """Follows the Undo History of one window."""

    def __init__(self, view: Any, undo: Any, redo: Any) -> None:
        super().__init__(view)
        self._view = view
        self._actions = undo, redo  # keep references, or garbage collection drops their connections
        self._has_moved = False
        self.is_stepping = False
        self._timer = QtCore.QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._follow_when_idle)
        view.model().modelReset.connect(self._note_move)
        undo.triggered.connect(partial(self._finish_step, undo, 1))
        redo.triggered.connect(partial(self._finish_step, redo, 0))

    def _note_move(self) -> None:
        self._has_moved = True
        self._timer.start(0)

    def _finish_step(self, action: Any, passed: int, _checked: bool = False) -> None:
        """Repeat an Undo or Redo until it is no longer in the middle of a conversion.

        `passed` is the offset from the history's current row to the command just undone or redone.
        """
        if self.is_stepping:
            return
        document, steps = _active_steps()
        ours = {command.name for step in steps for command in step.commands}
        self.is_stepping = True
        try:
            while self._has_moved and ours & {None, _name(self._view, self._row() + passed)}:
                self._has_moved = False
                document.waitForDone()
                if self._is_halfway(document, steps):
                    action.trigger()
                else:
                    self._follow(document, steps)
        finally:
            self.is_stepping = False

    def _is_halfway(self, document: Any, steps: list[Step]) -> bool:
        """Whether the history stands between two commands of one conversion.

        Command names are compared too, since the user may have clicked such a row and worked on from there.
        """
        layers, names = _layers(document), tuple(_name(self._view, self._row() + more) for more in (0, 1))
        return any(
            done.layers == layers and (done.name, following.name) in (names, (None, None))
            for step in steps
            for done, following in zip(step.commands, step.commands[1:], strict=False)
        )

    def _follow_when_idle(self) -> None:
        """Update hidden and live layers after a click in the Undo History docker, once Krita is idle."""
        self._has_moved = False
        document, steps = _active_steps()
        if (
            not any(step.hidden or step.has_live_layer for step in steps)
            or dockers.list_in(DOCKER) is not self._view
        ):
            return
        if document.tryBarrierLock():
            document.unlock()
            self._follow(document, steps)
        else:
            self._timer.start(RETRY_MS)

    def _follow(self, document: Any, steps: list[Step]) -> None:
        layers, row = _layers(document), self._row()
        for step in steps:
            is_gone = layers.isdisjoint(step.results)
            # A result that was deleted or merged is gone too, but at a later row, so it does not count as
            # undone.
            is_undone = is_gone and (step.is_undone or row < step.seen_at)
            step.seen_at = -1 if is_gone else row
            if step.hidden and is_undone != step.is_undone:
                step.is_undone = is_undone
                _set_visible(document, step.hidden, is_undone)
            if step.has_live_layer and is_gone != step.is_gone:
                document.refreshProjection()
                _activate_soon(document, step.keep_active)
            step.is_gone = is_gone

    def _row(self) -> int:
        return self._view.currentIndex().row()


_watchers: list[_Watcher] = []  # keeps the Python wrappers alive, which their C++ parents do not


def watch_window() -> None:
    """Start watching the active window's Undo and Redo. Each window has its own."""
    view, undo = dockers.list_in(DOCKER), Krita.instance().action("edit_undo")
    if view is not None and undo is not None and not undo.property(WATCHED):
        undo.setProperty(WATCHED, True)
        _watchers.append(_Watcher(view, undo, Krita.instance().action("edit_redo")))


def _active_steps() -> tuple[Any, list[Step]]:
    document = Krita.instance().activeDocument()
    is_open = document is not None and document.rootNode() is not None
    return document, _steps.get(tree.key(document), []) if is_open else []


def _name(view: Any, row: int) -> str:
    return view.model().index(row, 0).data() or ""


def _layers(document: Any) -> frozenset[str]:
    return frozenset(name for name, node in tree.by_id(document).items() if tree.is_layer(node))


def _activate_soon(document: Any, identity: str) -> None:
    """Activate a layer from the event loop, after Krita has made its own choice there."""

    def activate() -> None:
        if document.rootNode() is not None and (node := tree.by_id(document).get(identity)):
            document.setActiveNode(node)

    if identity:
        QtCore.QTimer.singleShot(0, activate)


def _set_visible(document: Any, names: set[str], visible: bool) -> None:
    for name, node in tree.by_id(document).items():
        if name in names:
            node.setVisible(visible)
    document.refreshProjection()

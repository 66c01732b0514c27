"""Undo and redo inside the dialog."""

import time
from typing import Generic, TypeVar

State = TypeVar("State")

MERGE_SECONDS = 1.0  # a slider or a typed number sends many values for what the user sees as one change


class History(Generic[State]):
    """Two stacks of states. The caller holds the present state."""

    def __init__(self) -> None:
        self._undo: list[State] = []
        self._redo: list[State] = []
        self._control: object = None
        self._changed_at = 0.0

    def record(self, before: State, control: object = None, is_held: bool = False) -> None:
        """Push an undo step. Changes of one `control` merge while they come quickly, or while it is held."""
        now = time.monotonic()
        is_recent = is_held or now - self._changed_at < MERGE_SECONDS
        if control is None or control != self._control or not is_recent:
            self._undo.append(before)
        self._control, self._changed_at = control, now
        self._redo.clear()

    def undo(self, present: State) -> State:
        return self._move(self._undo, self._redo, present)

    def redo(self, present: State) -> State:
        return self._move(self._redo, self._undo, present)

    def _move(self, source: list[State], destination: list[State], present: State) -> State:
        self._control = None
        while source:
            if (state := source.pop()) != present:  # a drag may have ended where it began
                destination.append(present)
                return state
        return present

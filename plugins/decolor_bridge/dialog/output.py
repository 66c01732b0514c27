"""The choice between the selected layers and the whole picture, and where the result goes."""

from collections.abc import Callable
from dataclasses import dataclass

from decolor_bridge import wording
from decolor_bridge.errors import BridgeError
from decolor_bridge.pixels import Pixels
from decolor_bridge.stored.settings import Settings
from decolor_core import METHODS

LAYERS, WHOLE = "layers", "whole"


@dataclass(frozen=True)
class Scope:
    """What can be converted, as the editor describes it: the selected layers, or the whole picture."""

    read: Callable[[], Pixels]
    note: str = ""
    why_new_layer: str = ""  # why the result cannot replace the pixels, or ""
    problem: str = ""  # why this scope cannot be converted, or ""
    count: int = 1  # the number of layers
    warning: str = ""  # what converting would lose, or ""
    earlier_map: str = ""  # the gray map of the result that would be made again, or ""


class Output:
    """The chosen scope, and whether the result goes on a new layer.

    It starts with the user's last choice, or failing that with the whole picture if that has several layers.
    `whole` is None when a result is being made again. Raises BridgeError if no scope can be converted.
    """

    def __init__(
        self, settings: Settings, layers: Scope, whole: Scope | None, visible_layers: int = 1
    ) -> None:
        self._settings = settings
        self._scopes = {LAYERS: layers} if whole is None else {LAYERS: layers, WHOLE: whole}
        self._read: dict[str, Pixels] = {}
        wanted = settings.scope or (WHOLE if visible_layers > 1 else LAYERS)
        # With one visible layer, report that layer's problem rather than fall back to the whole picture.
        offered = [wanted, LAYERS, WHOLE] if visible_layers > 1 else [wanted, LAYERS]
        usable = [name for name in offered if name in self._scopes and not self.problem(name)]
        if not usable:
            raise BridgeError(layers.problem)
        self.scope = usable[0]

    @property
    def has_choice(self) -> bool:
        return WHOLE in self._scopes

    @property
    def is_whole(self) -> bool:
        return self.scope == WHOLE

    @property
    def pixels(self) -> Pixels:
        """The chosen scope's pixels. They are read from the editor at first use, so use the UI thread."""
        return self._pixels(self.scope)

    @property
    def earlier_map(self) -> str:
        return self._scopes[self.scope].earlier_map

    @property
    def can_replace(self) -> bool:
        return not (self.is_whole or self._scopes[self.scope].why_new_layer)

    @property
    def new_layer(self) -> bool:
        return self._settings.new_layer or not self.can_replace

    @property
    def note(self) -> str:
        """What OK will do."""
        chosen = self._scopes[self.scope]
        notes = [chosen.note, chosen.why_new_layer]
        if chosen.count > 1:
            is_global = METHODS[self._settings.method].is_global
            notes.append(wording.one_map(chosen.count) if is_global else wording.EACH_ALONE)
        return " ".join(filter(None, notes))

    @property
    def warning(self) -> str:
        """What OK would lose, and why the other scope cannot be chosen."""
        refusals = [wording.unavailable(name, s.problem) for name, s in self._scopes.items() if s.problem]
        return " ".join(filter(None, [self._scopes[self.scope].warning, *refusals]))

    def problem(self, scope: str) -> str:
        return self._scopes[scope].problem

    def choose(self, scope: str) -> None:
        """Switch to `scope` and remember it. If its pixels cannot be read, nothing changes."""
        if self.problem(scope):
            raise BridgeError(self.problem(scope))
        self._pixels(scope)
        self.scope = self._settings.scope = scope

    def _pixels(self, scope: str) -> Pixels:
        if scope not in self._read:
            self._read[scope] = self._scopes[scope].read()
        return self._read[scope]

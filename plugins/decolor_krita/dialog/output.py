"""What is converted, and where the result goes."""

from typing import Any, NamedTuple

from decolor_bridge import wording
from decolor_bridge.dialog.model import DialogModel
from decolor_bridge.dialog.output import Output
from decolor_krita.dialog import messages
from decolor_krita.dialog.widgets import Changed, attempt, check_box, choice_box, column, row, show_value
from decolor_krita.qt import QtWidgets

LIVE = "Live layer"
LIVE_HELP = "A group of Krita's own filters, which keeps the picture gray while you paint beneath it."
LIVE_NOTE = "Keeps the whole picture gray while you paint beneath it. Run Decolor again to refit it."
NOT_GLOBAL = "This method looks at neighbouring pixels, which a live layer cannot do."


class LiveOffer(NamedTuple):
    scope: str = ""  # the scope that covers the whole picture
    options: dict[str, Any] | None = None
    problem: str = ""


class OutputPanel(QtWidgets.QWidget):
    def __init__(self, model: DialogModel, output: Output, live: LiveOffer, changed: Changed) -> None:
        super().__init__()
        self._model, self._output, self._offer, self._changed = model, output, live, changed
        self._scope = choice_box("scope", wording.SCOPE_CHOICES, self._choose)
        self._new_layer = check_box("new_layer", wording.NEW_LAYER, self._set_new_layer)
        self._live = check_box("live", LIVE, self._set_live)
        self._note = messages.plain_label(wrap=True)
        self._note.setObjectName("note")
        self._warning = messages.warning_label("warning")
        scope = QtWidgets.QWidget()
        scope.setLayout(row(messages.plain_label(f"{wording.SCOPE}:", buddy=self._scope), self._scope, 1))
        self.setLayout(column(scope, self._new_layer, self._live, self._note, self._warning))
        if output.has_choice:
            for index, (name, _) in enumerate(wording.SCOPE_CHOICES):
                self._scope.model().item(index).setEnabled(not output.problem(name))
        else:
            scope.hide()
            self._new_layer.hide()

    @property
    def wants_live(self) -> bool:
        """Whether Live layer is ticked and possible in this scope. Thread-safe: it reads no widget."""
        offer = self._offer
        return self._model.settings.live and not offer.problem and self._output.scope == offer.scope

    def refresh(self) -> None:
        output, is_global = self._output, self._model.method.is_global
        problem = self._offer.problem or ("" if is_global else NOT_GLOBAL)
        is_live = self.wants_live and is_global
        self._model.set_live(self._offer.options if is_live else None)
        show_value(self._scope, output.scope)
        show_value(self._new_layer, output.new_layer)
        show_value(self._live, is_live)
        self._new_layer.setEnabled(output.can_replace)
        self._live.setEnabled(not problem)
        self._live.setToolTip(messages.tooltip(problem or LIVE_HELP))
        messages.show_text(self._note, LIVE_NOTE if is_live and output.has_choice else output.note)
        warnings = [output.warning, NOT_GLOBAL if self.wants_live and not is_global else ""]
        messages.show_text(self._warning, " ".join(filter(None, warnings)))

    def _choose(self, scope: str) -> None:
        def show() -> None:
            self._output.choose(scope)
            self._model.show(self._output.pixels, self._output.earlier_map)

        attempt(self, show, self._changed)

    def _set_new_layer(self, wanted: bool) -> None:
        self._model.settings.new_layer = wanted

    def _set_live(self, wanted: bool) -> None:
        self._model.settings.live = wanted
        if wanted and self._output.scope != self._offer.scope:
            self._choose(self._offer.scope)
        self._changed()

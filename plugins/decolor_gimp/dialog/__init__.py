"""The dialog: GTK views of `decolor_bridge.dialog.model.DialogModel`."""

from decolor_gimp.dialog.window import ask

__all__ = ["ask"]
